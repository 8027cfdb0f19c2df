"""A model's text, pieces of it that remember where they came from, and what is said about them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from engine.errors import InputError


class TextError(InputError):
    """`line` and `column` count from 1, and `reason` is the message without them."""

    def __init__(self, reason: str, line: int = 1, column: int = 1) -> None:
        super().__init__(f"Line {line}, column {column}: {reason}")
        self.reason, self.line, self.column = reason, line, column


class Source:
    def __init__(self, text: str) -> None:
        self.text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
        self._notes: dict[str, dict[str, int]] = {}

    def line_of(self, at: int) -> int:
        return self.text.count("\n", 0, at) + 1

    def error(self, at: int, reason: str) -> TextError:
        return TextError(reason, self.line_of(at), at - self.text.rfind("\n", 0, at))

    def note(self, kind: str, at: int, text: str) -> None:
        """Where the text is read otherwise than XPPAUT or its writer might expect."""
        self._notes.setdefault(kind, {}).setdefault(text, at)

    @property
    def notes(self) -> list[str]:
        """Three of a kind at most."""
        found = []
        for alike in self._notes.values():
            found += [f"Line {self.line_of(at)}: {text}" for text, at in list(alike.items())[:3]]
            found[-1] += f" There are {len(alike) - 3} more like it." * (len(alike) > 3)
        return found


@dataclass(frozen=True)
class Piece:
    """Some text, and for each of its characters and its end, the offset in the source."""

    text: str
    places: Sequence[int]

    def __getitem__(self, part: slice) -> "Piece":
        first, last, _ = part.indices(len(self.text))
        return Piece(self.text[first:last], self.places[first : max(first, last) + 1])

    @property
    def at(self) -> int:
        return self.places[0]

    @property
    def stripped(self) -> "Piece":
        blanks = len(self.text) - len(self.text.lstrip())
        return self[blanks : max(len(self.text.rstrip()), blanks)]

    def group(self, found: re.Match[str], name: int | str) -> "Piece":
        return self[found.start(name) : found.end(name)]

    def replaced(self, pattern: re.Pattern[str], new: Callable[[re.Match[str]], str]) -> "Piece":
        parts, done = [], 0
        for found in pattern.finditer(self.text):
            text = new(found)
            parts += [self[done : found.start()]]
            parts += [Piece(text, [self.places[found.start()]] * (len(text) + 1))]
            done = found.end()
        return joined([*parts, self[done:]]) if parts else self

    def split(self, separators: str) -> list["Piece"]:
        """At those outside any brackets. Blank parts are left out."""
        cuts, depth = [-1], 0
        for found in re.finditer(rf"[(){{}}\[\]{separators}]", self.text):
            depth += (found[0] in "({[") - (found[0] in ")}]")
            if depth == 0 and found[0] in separators:
                cuts.append(found.start())
        parts = (self[a + 1 : b] for a, b in zip(cuts, [*cuts[1:], len(self.text)], strict=True))
        return [each.stripped for each in parts if each.text.strip()]


def joined(pieces: Iterable[Piece]) -> Piece:
    parts = list(pieces)
    places = [at for each in parts for at in each.places[:-1]]
    return Piece("".join(each.text for each in parts), [*places, parts[-1].places[-1]])


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"
