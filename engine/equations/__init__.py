"""Typed equations and XPPAUT files, as models. docs/equations.md gives the syntax."""
