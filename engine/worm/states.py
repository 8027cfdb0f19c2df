"""The worm's four locomotor states."""

STATES = ("F", "X", "R", "Y")
"""Forward; paused with both clusters of neurons off; reverse; paused with both on."""
F, X, R, Y = range(4)
