"""Slow modes of the transfer operator (Kaur, Jain & Berman 2026)."""
