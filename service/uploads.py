"""Uploads stored by 338b744 are pickles that name this module."""

from service.storage.uploads import Upload

__all__ = ["Upload"]
