"""One module a page: which controls, which panels. A module's `PAGES` are found by themselves."""

import importlib
import pkgutil

from pages.shared.page import Page


def all_pages() -> list[Page]:
    modules = (importlib.import_module(f"pages.{m.name}") for m in pkgutil.iter_modules(__path__))
    found: list[Page] = [page for module in modules for page in getattr(module, "PAGES", ())]
    return sorted(found, key=lambda page: page.order)
