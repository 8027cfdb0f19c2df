"""Figures that any model or topic can use."""
