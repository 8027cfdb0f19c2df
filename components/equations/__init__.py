"""What the page of typed equations shows."""
