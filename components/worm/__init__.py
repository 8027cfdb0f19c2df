"""The pictures and words of `/worm`."""
