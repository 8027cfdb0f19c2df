"""Boxes joined by curved arrows, in SVG."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from components.ui.markup import Element, el, sets
from engine.arrays import Floats

_ALONG = np.linspace(0, 1, 161)[:, None]
_CLEARANCE = 3.0


@dataclass(frozen=True)
class Box:
    """By its centre."""

    x: float
    y: float
    width: float
    height: float

    def rectangle(self, **attributes: Any) -> Element:
        corner = {"x": round(self.x - self.width / 2, 1), "y": round(self.y - self.height / 2, 1)}
        return el("rect", **corner, width=self.width, height=self.height, rx=9, **attributes)

    def covers(self, points: Floats) -> Any:
        reach = np.array([self.width, self.height]) / 2 + _CLEARANCE
        return (np.abs(points - (self.x, self.y)) < reach).all(axis=1)


def arc(source: Box, target: Box, bend: float) -> Floats:
    """The points of a curve from edge to edge. It passes `bend` to the left of a straight line, so
    that the way back is clear of it."""
    start, end = np.array([source.x, source.y]), np.array([target.x, target.y])
    across = (end - start)[::-1] * (1, -1) / np.linalg.norm(end - start)
    curve = start + _ALONG * (end - start) + 4 * bend * _ALONG * (1 - _ALONG) * across
    return np.asarray(curve[~(source.covers(curve) | target.covers(curve))])


def loop(box: Box, side: Literal[-1, 1]) -> Floats:
    """From a box back to itself, on its left (−1) or right (1)."""
    angles = np.pi * (_ALONG[:, 0] - 0.5) * 1.25
    edge = box.x + side * (box.width / 2 + 9)
    return np.column_stack([edge + side * 13 * np.cos(angles), box.y + 11 * np.sin(angles)])


def stroke(points: Floats, width: float, head: Literal["arrow", "bar", ""] = "") -> list[Element]:
    """The line through `points`, and its head. Both take the colour of the group they are in."""
    tip, size = points[-1], 4.5 + 1.1 * width
    distances = np.linalg.norm(points - tip, axis=1)
    ahead = tip - points[np.flatnonzero(distances >= min(size, distances.max()))[-1]]
    ahead *= size / np.linalg.norm(ahead)
    aside = 0.62 * ahead[::-1] * (1, -1)
    shaft = np.vstack([points[distances > size], tip - ahead]) if head == "arrow" else points
    thinned = np.vstack([shaft[::10], shaft[-1]])
    parts = [el("polyline", points=_spelt(thinned), stroke_width=round(width, 2))]
    if head == "arrow":
        parts.append(el("polygon", points=_spelt([tip, tip - ahead + aside, tip - ahead - aside])))
    if head == "bar":
        parts.append(el("polyline", points=_spelt([tip + aside, tip - aside]), stroke_width=2.6))
    return parts


def text(x: float, y: float, words: str, **attributes: Any) -> Element:
    return el("text", words, x=round(float(x), 1), y=round(float(y), 1), **attributes)


def pressable(label: str, *parts: Element, class_: str = "", **texts: str) -> Element:
    """A part of a drawing that sets parameters, for the pointer and the keyboard alike."""
    role = {"role": "button", "tabindex": 0, "aria_label": label, "data_set": sets(**texts)}
    return el("g", el("title", label), *parts, class_=class_ or None, **role)


def _spelt(points: Any) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in np.asarray(points).tolist())
