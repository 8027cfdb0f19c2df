"""The analyses of the circuit page, from the values of its parameters."""
