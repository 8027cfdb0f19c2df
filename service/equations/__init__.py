"""Typed equations: their fields, answers and command."""
