"""A figure as a few kinds of mark.

The browser paints the same marks on a canvas while a slider moves, and hands them to Plotly at
rest. Colours are the names in `assets/css/theme.css` (`--c-<name>`), so figures follow the theme.
All text is plain text.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

Dash: TypeAlias = Literal["solid", "dash", "dot"]
Symbol: TypeAlias = Literal[
    "filled", "hollow", "half", "ring", "square", "diamond", "triangle", "cross"
]


@dataclass(frozen=True)
class Axis:
    """Without a `range` it fits the data; either end may be None. A fixed one is calmer."""

    label: str = ""
    range: tuple[float | None, float | None] | None = None
    log: bool = False
    ticks: Mapping[float, str] | None = None
    hidden: bool = False

    def wire(self) -> dict[str, Any]:
        ticks = (
            None if self.ticks is None else [[float(at), text] for at, text in self.ticks.items()]
        )
        return {**vars(self), "ticks": ticks}


@dataclass(frozen=True)
class Readout:
    """Hover text for many points, which the browser words when it is needed: each `{}` in
    `template` takes the next of a point's row of `values`."""

    template: str
    values: ArrayLike
    digits: int = 3

    def wire(self) -> dict[str, Any]:
        return {"template": self.template, "digits": self.digits, "values": pack(self.values)}


class Figure:
    """One pair of axes, or three that the user can rotate. Marks are painted in order.

    A mark with a `name` gets an entry in the legend. `note` is a line of text under the plot,
    and a `title` replaces the panel's own.
    Several lanes can share a panel: each draws a figure on its own `layer`, and the lowest one
    present gives the axes.
    """

    def __init__(
        self,
        x: Axis,
        y: Axis,
        z: Axis | None = None,
        *,
        equal: bool = False,
        note: str = "",
        title: str = "",
        layer: int = 0,
    ) -> None:
        self.axes, self.equal, self.note, self.layer = (x, y, z), equal, note, layer
        self.title = title
        self.marks: list[dict[str, Any]] = []
        self._links: dict[str, Any] = {}

    def line(
        self,
        *coordinates: ArrayLike,
        color: str = "ink",
        width: float = 1.6,
        dash: Dash = "solid",
        opacity: float = 1.0,
        name: str = "",
        arrows: bool = False,
        clock: float | ArrayLike | None = None,
    ) -> None:
        """x, y and perhaps z; NaN breaks the line, and `arrows` show its direction.

        With a `clock`, a dot runs along it as the page plays: give the time of each point, or the
        duration if they are evenly spaced. A line of width 0 shows that dot and its trail alone.
        """
        times = clock if clock is None or np.isscalar(clock) else pack(clock)
        style = {"color": color, "width": width, "dash": dash, "opacity": opacity}
        self._add("line", coordinates, name=name, clock=times, arrows=arrows, **style)

    def points(
        self,
        *coordinates: ArrayLike,
        color: str | Sequence[str] = "ink",
        mix: ArrayLike | None = None,
        size: float | ArrayLike = 8.0,
        symbol: Symbol = "filled",
        opacity: float = 1.0,
        name: str = "",
        hover: Sequence[str] | Readout | None = None,
        kept: bool = False,
    ) -> None:
        """With several colours, `mix` (points, colours) gives each point's share of each.
        `size` is a diameter in pixels; a newline in `hover` breaks the line. The pin button
        keeps a figure's points that are `kept`, if it has any, and otherwise its curves."""
        sizes = size if np.isscalar(size) else pack(size)
        shares = None if mix is None else pack(mix)
        style = {"color": color, "mix": shares, "size": sizes, "symbol": symbol, "opacity": opacity}
        self._add("points", coordinates, name=name, hover=hover, kept=kept, **style)

    def shape(
        self, *coordinates: ArrayLike, color: str, opacity: float = 0.2, name: str = ""
    ) -> None:
        """Filled polygons, parted by NaN."""
        self._add("shape", coordinates, color=color, opacity=opacity, name=name)

    def band(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, *, color: str, name: str = ""
    ) -> None:
        """The area between two curves, such as an interval."""
        x, low, high = np.broadcast_arrays(x, low, high)
        self.shape(np.r_[x, x[::-1]], np.r_[low, high[::-1]], color=color, name=name)

    def boxes(
        self,
        left: ArrayLike,
        right: ArrayLike,
        bottom: ArrayLike,
        top: ArrayLike,
        *,
        color: str,
        opacity: float = 0.85,
        name: str = "",
    ) -> None:
        """Rectangles: bars, histograms, or shading. ±infinity reaches the edge of the plot."""
        x, y = np.full((2, np.broadcast(left, right, bottom, top).size, 5), np.nan)
        x[:, 0] = x[:, 3] = left
        x[:, 1] = x[:, 2] = right
        y[:, 0] = y[:, 1] = bottom
        y[:, 2] = y[:, 3] = top
        self.shape(x, y, color=color, opacity=opacity, name=name)

    def segments(self, starts: ArrayLike, ends: ArrayLike, **style: Any) -> None:
        """Straight pieces, such as error bars; each argument has shape (count, 2 or 3)."""
        first, last = np.atleast_2d(starts), np.atleast_2d(ends)
        pieces = np.stack([first, last, np.full(first.shape, np.nan)], axis=1)
        self.line(*pieces.reshape(-1, first.shape[1]).T, **style)

    def rule(self, *, x: float | None = None, y: float | None = None, **style: Any) -> None:
        """A line right across the plot, at one x or one y."""
        across = [-np.inf, np.inf]
        faint: dict[str, Any] = {"color": "muted", "width": 1.0, "dash": "dash"}
        self.line(across if x is None else [x, x], across if y is None else [y, y], **faint | style)

    def arrow(
        self, start: ArrayLike, end: ArrayLike, *, color: str = "ink", width: float = 2.0
    ) -> None:
        self._add("arrow", tuple(np.column_stack([start, end])), color=color, width=width)

    def field(self, x: ArrayLike, y: ArrayLike, across: ArrayLike, up: ArrayLike) -> None:
        """Small arrows of one length, at each point along its direction."""
        self._add("field", (x, y), across=pack(across), up=pack(up))

    def label(
        self,
        *at: float,
        text: str,
        color: str = "ink",
        shift: tuple[float, float] = (0, 0),
        align: Literal["left", "center", "right"] = "center",
        bold: bool = False,
    ) -> None:
        """Text at a point, moved right and up by `shift` pixels."""
        style = {"color": color, "shift": shift, "align": align, "bold": bold}
        self._add("label", tuple([each] for each in at), text=text, **style)

    def image(
        self,
        x: tuple[float, float],
        y: tuple[float, float],
        values: ArrayLike,
        *,
        scale: Literal["heat", "diverging"] = "heat",
        limits: tuple[float, float] | None = None,
        classes: Sequence[tuple[str, str]] | None = None,
        opacity: float = 1.0,
        name: str = "",
    ) -> None:
        """`values[row, column]`, evenly spaced on screen from the first to the last centre in
        `x` and `y`. NaN is clear. With `classes` (colour, label), values are indices into them."""
        grid = np.asarray(values, np.float32)
        if limits is None:
            finite = grid[np.isfinite(grid)]
            limits = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
        packed = (
            b"B" + np.nan_to_num(grid, nan=255).astype("u1").tobytes() if classes else pack(grid)
        )
        style = {"scale": scale, "limits": limits, "classes": classes, "opacity": opacity}
        self._add("image", (x, y), values=packed, shape=grid.shape, name=name, **style)

    def follow(self, x: str, y: str | None = None) -> None:
        """Mark the current value of one parameter or two; dragging on the plot moves them."""
        self._links["follow"] = [x, y]

    def stops(self, stops: Sequence[tuple[float, float, object]]) -> None:
        """On a figure that follows a parameter: points, each with markup. A click on one moves the
        parameter exactly there, and its markup shows for as long as it stays."""
        self._links["stops"] = stops

    def on_hover(self, field: str, x: ArrayLike, y: ArrayLike) -> None:
        """While the pointer is by this line, `field` holds the index of its nearest point."""
        self._links["targets"] = {"field": field, "x": pack(x), "y": pack(y)}

    def turned(self, yaw: float) -> None:
        """Three axes are first seen from this angle, in radians."""
        self._links["yaw"] = yaw

    def carry(self) -> None:
        """Its clocked lines are a leg of a run that is carried on, and are drawn as they play."""
        self._links["carried"] = True

    def trace(self) -> None:
        """On a figure that follows a parameter: draw the height of a run that is carried on."""
        self._links["traces"] = True

    def on_click(self, action: str) -> None:
        """Send the coordinates of a click to one of the page's actions."""
        self._links["action"] = action

    def wire(self) -> dict[str, Any]:
        look = {"axes": self.axes, "equal": self.equal, "note": self.note, "layer": self.layer}
        return {"kind": "figure", "title": self.title, "marks": self.marks, **look, **self._links}

    def _add(self, kind: str, coordinates: Sequence[ArrayLike], **style: Any) -> None:
        self.marks.append({"type": kind, "at": [pack(each) for each in coordinates], **style})


def pack(values: ArrayLike) -> bytes:
    """An array as float32 behind a byte that says so. It arrives as a flat Float32Array."""
    with np.errstate(over="ignore"):
        return b"f" + np.asarray(values, "<f4").tobytes()
