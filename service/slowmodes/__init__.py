"""The slow-mode page's parameters, sources, cached stages and exports."""
