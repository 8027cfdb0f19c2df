"""Users' files and the example downloads. `reader.read_recordings` is the way in."""
