"""From text to declarations, with every error at its line and column."""
