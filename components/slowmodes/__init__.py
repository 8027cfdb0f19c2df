"""The figures and words of the slow-mode page."""
