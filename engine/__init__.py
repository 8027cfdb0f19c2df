"""The numerics: NumPy, SciPy and numba, with no knowledge of the web."""
