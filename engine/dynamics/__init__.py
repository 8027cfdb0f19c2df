"""Analyses that take any model: runs, equilibria, cycles, ghosts, continuation and sweeps."""
