"""Circuits of graded neurons, from structure to function and back."""
