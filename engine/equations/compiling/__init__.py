"""From declarations to machine code, by way of a checked graph of arithmetic."""
