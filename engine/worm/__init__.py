"""Mechanisms for the four locomotor states of C. elegans, and their fit to dwell times."""
