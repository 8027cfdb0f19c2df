"""The pictures and words of any graph of states."""
