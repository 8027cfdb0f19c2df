"""Demos: a page in one file, with frames computed ahead."""
