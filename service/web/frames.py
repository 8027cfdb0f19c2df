"""A lane's drawings as JSON. Each follows from its query alone, so a whole class shares them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from engine.errors import InputError
from engine.parameters import Values
from service import jobs
from service.exports import drawing_json
from service.jobs.load import LOAD
from service.storage.stores import frame_store
from service.visit import current_visit
from service.web.endpoints import Fleeting, Lane
from service.web.helpers import Helper, call_for_help

_DROPPED, _NONE = b'{"dropped":true}', b"null"


@dataclass(frozen=True)
class Frames:
    page: str
    lane: Lane

    def frame(self, values: Values, moving: bool = False) -> bytes:
        """While a slider is `moving`, this may be a draft, or for a lane that is not live, none."""
        lane = self.lane
        if found := self._recall(values, draft=False):
            return found
        if not moving:
            if not lane.live:
                return self._make(values, draft=False)
            with LOAD.turn():
                return self._make(values, draft=False)
        draft = lane.sketch is not None and (not lane.live or LOAD.crowded)
        if draft and (found := self._recall(values, draft)):
            return found
        if lane.live:
            if draft:
                call_for_help()
            with LOAD.turn() as helper:  # a classmate may have asked for the same meanwhile
                return self._recall(values, draft) or self._make(values, draft, helper)
        with LOAD.spare("detail") as room:
            made = self._make(values, draft) if room else _DROPPED
        if draft and room:
            jobs.release()  # of the sharp drawing for an earlier setting
        return made

    def ahead(self, settings: Iterable[Values]) -> Iterator[bytes]:
        """Frames that nobody waits for yet: those at hand, and new ones while there is room."""
        wanted = True
        for values in settings:
            found = self._recall(values, draft=False)
            if wanted and not found:
                with LOAD.spare("ahead") as wanted:
                    try:
                        found = self._make(values, draft=False) if wanted else None
                    except (InputError, jobs.Pending):
                        wanted = False
                        jobs.release()
            yield found or self._recall(values, draft=True) or _NONE

    def _key(self, values: Values, draft: bool) -> str:
        return f"{self.page} {self.lane.name} {draft} {list(values.values())}"

    def _recall(self, values: Values, draft: bool) -> bytes | None:
        found: bytes | None = frame_store().get(self._key(values, draft))
        return found

    def _make(self, values: Values, draft: bool, helper: Helper | None = None) -> bytes:
        fleeting, made = current_visit.get().private, None
        if helper and self.lane.sketch and not fleeting:
            made = helper.draw(self.page, self.lane.name, values, draft)
        if made is None:
            slots = self.lane.drawn(values, draft)
            fleeting |= isinstance(slots, Fleeting)
            made = drawing_json(slots, draft=draft, fleeting=fleeting)
        if not fleeting:
            frame_store().set(self._key(values, draft), made)
        return made
