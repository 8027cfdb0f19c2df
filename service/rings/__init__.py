"""What only the two rings have."""
