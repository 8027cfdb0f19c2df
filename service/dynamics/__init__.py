"""The analyses of any model, from the values of its parameters."""
