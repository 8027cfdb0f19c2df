"""`/equations`: the user's own model."""

from pages.equations.page import PAGE

PAGES = [PAGE]
