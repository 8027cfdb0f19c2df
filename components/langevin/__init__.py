"""The panels of `/langevin`."""
