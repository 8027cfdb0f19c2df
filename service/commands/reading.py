"""The flags that choose how a file is read, for every command that takes recordings."""

FLAGS = {
    "array": ("A,B", "the arrays or sheets to read"),
    "features": ("KIND", "angles, motion or eigenworms of poses; or plain columns, or labels"),
    "keypoints": ("A,B", "names or numbers; by default all but fixed landmarks"),
    "edges": ("A>B,B>C", "the skeleton; by default the file's, or the keypoints in order"),
    "animals": ("A,B", "names or numbers; by default all but stray short tracks"),
    "confidence": ("C", "points below this are missing; default 0.6, or 0 for SLEAP"),
}
