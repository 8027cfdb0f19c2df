"""A page's frames at each notch of one or two sliders, within a size."""

import base64
import itertools
import math
import time
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from engine.errors import InputError
from engine.progress import Progress
from service import jobs
from service.demos.notches import MOST, Slider
from service.exports import drawing_json, to_json
from service.web.endpoints import Drawing

_SECONDS = 120
"""Notches are thinned until the frames should take no longer, but not below `_ENOUGH`."""
_ENOUGH = {1: 40, 2: 10}
_FEWEST = 4

Notches = Mapping[str, Sequence[str]]


@dataclass
class Stream:
    """One lane's frames."""

    name: str
    sliders: Sequence[str]
    """The fields that it depends on."""
    draw: Callable[[Mapping[str, str]], Drawing]
    made: dict[tuple[str, ...], str] = field(default_factory=dict)
    seconds: list[float] = field(default_factory=list)

    def frame(self, texts: tuple[str, ...]) -> str:
        if texts not in self.made:
            began = time.perf_counter()
            try:
                answer = drawing_json(self.draw(dict(zip(self.sliders, texts, strict=True))))
            except InputError as error:
                answer = to_json({"error": str(error)})
            self.made[texts] = packed(answer)
            self.seconds.append(time.perf_counter() - began)
        return self.made[texts]

    def settings(self, notches: Notches) -> list[tuple[str, ...]]:
        return list(itertools.product(*(notches[name] for name in self.sliders)))

    def cost(self, notches: Notches) -> tuple[float, float]:
        """Bytes and seconds, judging by the frames so far. The first may have had to compile."""
        count = math.prod(len(notches[name]) for name in self.sliders)
        size = sum(map(len, self.made.values())) / len(self.made)
        later = self.seconds[1:]
        return count * (size + 12), (count - len(self.made)) * sum(later) / max(len(later), 1)


@dataclass(frozen=True)
class Recording:
    """As `assets/js/demo.js` reads it."""

    notches: Notches
    lanes: Mapping[str, Mapping[str, Sequence[object]]]
    packed: Sequence[str]


def packed(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()


def record(
    streams: Sequence[Stream], sliders: Sequence[Slider], room: int, progress: Progress
) -> Recording:
    """With as many notches as fit in `room` bytes of JSON."""
    done = 0.0
    with jobs.inline(lambda *_, **__: progress(done)):
        coarse = {each.field: each.notches(_FEWEST) for each in sliders}
        for stream in streams:
            settings = stream.settings(coarse)
            for texts in settings[:: max(len(settings) // 3, 1)]:
                progress(done)
                stream.frame(texts)
        for shrink in itertools.count():
            notches = _fitted(streams, sliders, room * 0.9**shrink)
            work = [(stream, texts) for stream in streams for texts in stream.settings(notches)]
            for count, (stream, texts) in enumerate(sorted(work, key=lambda each: each[1])):
                progress(done := count / len(work))
                stream.frame(texts)
            if len(to_json(vars(recording := _gathered(streams, notches)))) <= room:
                break
    return recording


def _fitted(streams: Sequence[Stream], sliders: Sequence[Slider], room: float) -> Notches:
    """The slider with the most notches loses some, until the frames fit."""
    most = dict.fromkeys((each.field for each in sliders), MOST)
    while True:
        notches = {each.field: each.notches(most[each.field]) for each in sliders}
        size, seconds = map(sum, zip(*(each.cost(notches) for each in streams), strict=True))
        finest = max(most, key=lambda name: (most[name] > _FEWEST, len(notches[name])))
        if size <= room and (seconds <= _SECONDS or most[finest] <= _ENOUGH[len(sliders)]):
            return notches
        if most[finest] <= _FEWEST:
            raise InputError("Even five notches do not fit. Allow a larger size.")
        most[finest] = int(most[finest] * 0.85)


def _gathered(streams: Sequence[Stream], notches: Notches) -> Recording:
    places: dict[str, int] = {}
    lanes: dict[str, Mapping[str, Sequence[object]]] = {
        stream.name: {
            "sliders": stream.sliders,
            "frames": [
                places.setdefault(stream.frame(texts), len(places))
                for texts in stream.settings(notches)
            ],
        }
        for stream in streams
    }
    return Recording(notches, lanes, list(places))
