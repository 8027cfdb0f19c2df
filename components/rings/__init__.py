"""What only the two rings show."""
