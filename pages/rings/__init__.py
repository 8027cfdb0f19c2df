"""`/glv`, `/ctrnn` and `/compare`."""

from pages.rings import compare, models

PAGES = [*models.PAGES, *compare.PAGES]
