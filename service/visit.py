"""Who is asking. Routes set this, and jobs inherit it."""

from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Visit:
    visitor: str = "local"
    """A browser's secret cookie, or the address of a client that has none."""
    lane: str | None = None
    """One lane of one browser tab. Its next job supersedes its last."""
    private: bool = False
    """The request names an upload, so whatever is computed for it expires as uploads do."""


current_visit: ContextVar[Visit] = ContextVar("visit", default=Visit())  # noqa: B039 - frozen
