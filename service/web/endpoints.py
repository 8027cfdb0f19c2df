"""What a page asks of the server. `service.web.routes` gives each of these its URL."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, TypeAlias

from engine.parameters import Number, Parameter, Values

Drawing: TypeAlias = Mapping[str, object]
"""Content (a figure, markup, a widget or hints) for each slot: a panel's id, or "sentence"."""


class Fleeting(dict[str, object]):
    """A drawing that does not follow from the query alone, and so is never cached."""


@dataclass(frozen=True)
class Route:
    """`/api/<path>`, which is public: once released, its fields stay."""

    path: str
    parameters: Sequence[Parameter]
    answer: Callable[[Values], Mapping[str, Any]]


@dataclass(frozen=True)
class Lane:
    """A stream of drawings with one request in flight, asked for while any slot is on screen."""

    name: str
    reads: Sequence[str]
    """The parameters that `draw` is given. A change in any other leaves the lane alone."""
    slots: Sequence[str]
    draw: Callable[[Values], Drawing]
    _: KW_ONLY
    live: bool = False
    """`draw` takes milliseconds: its frames are fetched ahead of a drag, and never dropped."""
    sketch: Callable[[Values], Drawing] | None = None
    """A cheaper drawing for while a slider moves. A live lane's serves only on a crowded server.
    Slots that it leaves out keep what they have, marked as out of date."""
    when: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Only while each of these parameters is spelt as one of the given texts; * is any."""
    but: Sequence[str] = ()
    """Parameters that are drawn along, or choices that name them, as a chart's axes do. The lane
    reads their ranges and not their values."""
    draw_partial: Callable[[Values, Any], Drawing] | None = None
    """Draws what a job has reported so far."""
    warm: Callable[[], None] | None = None
    """Compiles all that this lane needs, so that at a first start it draws before its page does."""

    def parameters(self, offered: Sequence[Parameter]) -> list[Parameter]:
        """Those of a page's that `draw` is given."""
        named = {each.name: each for each in offered}
        reads = [named[name] for name in self.reads]
        sliders = [each for each in reads if isinstance(each, Number) and each.slides]
        return [*reads, *(each.zoom for each in sliders if self.but)]

    def drawn(self, values: Values, draft: bool) -> Drawing:
        return (self.sketch if draft and self.sketch else self.draw)(values)


@dataclass(frozen=True)
class Action:
    """Turns a click into new values of parameters.

    `run` gets all the page's values, and where the click was: `x` and `y` if on a figure.
    """

    name: str
    run: Callable[[Values, Mapping[str, float]], Values]


@dataclass(frozen=True)
class Download:
    """A file made from all the page's values, offered in a panel's menu."""

    filename: str
    label: str
    panel: str
    make: Callable[[Values], str | bytes]
