"""What every page that takes recordings shows of them."""
