"""From a query to a result and its analyses, each stage cached under what it depends on.

The public functions raise `Pending` while a job computes their stage.
"""

import threading
from dataclasses import dataclass

from engine.arrays import Floats
from engine.parameters import Values
from engine.progress import Progress, quiet
from engine.recordings.examples import FLY_ARMS
from engine.slowmodes import animals, landscape, maps, memory, published
from engine.slowmodes.analysis import Result
from engine.slowmodes.lorenz import driven_lorenz
from engine.slowmodes.meaning import Stretch, examples
from engine.slowmodes.modes import Modes, find_modes
from engine.slowmodes.resampling import Intervals, information_by_basins, intervals
from engine.slowmodes.residences import markov_surrogate, residences
from engine.slowmodes.states import Settings, States
from engine.slowmodes.tails import Tail, fit_tail
from engine.slowmodes.timescales import Counts, Timescales, scan_lags
from service.jobs import background
from service.recordings import example_files
from service.slowmodes.sources import Source, cluster, settings_of, source_of
from service.storage.cache import remembered

_QUICK_FRAMES = 2_500_000
"""Up to this many frames, a stage after the clusters takes a second or two."""
_umap_lock = threading.Lock()
"""UMAP's parallel kernels abort the process if two threads enter them at once."""


@dataclass(frozen=True)
class Recipe:
    """Everything that a result depends on."""

    source: Source
    settings: Settings
    lag: float
    basins: int | None
    counts: Counts

    def states(self) -> States:
        return cluster(self.source, self.settings).states

    def result(self) -> Result:
        return Result(self.states(), _modes(self))

    @property
    def quick(self) -> bool:
        return len(self.states().labels) <= _QUICK_FRAMES


@dataclass(frozen=True)
class Residences:
    """Seconds, for each basin."""

    observed: list[Floats]
    surrogate: list[Floats]


def states(values: Values) -> States:
    return background(cluster, source_of(values), settings_of(values)).states


def timescales(values: Values) -> Timescales:
    source, settings = source_of(values), settings_of(values)
    return background(_scan, source, settings, _counts(values))


def recipe(values: Values) -> Recipe:
    """The query's choices first, then those that came with the data, then the automatic ones."""
    source, settings = source_of(values), settings_of(values)
    given = background(cluster, source, settings)
    lag = values["lag"] or given.lag or timescales(values).suggested
    basins = values["basins"] or (given.basins if lag == given.lag else None)
    return Recipe(source, settings, lag, basins, _counts(values))


def result(values: Values) -> Result:
    return _followed(values)[1]


def fly_modes(values: Values) -> Modes:
    return published.fly_modes(example_files(FLY_ARMS, values["fetch"]), values["basis"] == "fixed")


def residence_times(values: Values, basin: int) -> tuple[Residences, Tail | None]:
    """Those of every basin, and the laws fitted to one."""
    made = _followed(values)[0]
    times = background(_residences, made, values["smoothing"], quick=made.quick)
    return times, background(_tail, times.observed[basin], quick=True)


def information(values: Values) -> dict[int, tuple[float, float]]:
    return background(_information, _followed(values)[0])


def certainty(values: Values) -> tuple[Intervals, list[Floats], list[list[Stretch]]]:
    """With each basin's residences, and its longest ones."""
    made = _followed(values)[0]
    return background(_certainty, made, values["smoothing"], quick=made.quick)


def memory_of(values: Values) -> memory.Memory:
    made = _followed(values)[0]
    return background(_memory, made, quick=made.quick)


def landscape_of(values: Values) -> tuple[landscape.Landscape, list[landscape.Shape | None]]:
    made = _followed(values)[0]
    return background(_landscape, made, values["smoothing"], quick=made.quick)


def arm_cosines(values: Values) -> Floats:
    return background(_arm_cosines, _followed(values)[0])


def enrichment(values: Values) -> maps.Enrichment:
    found = result(values)
    plane = background(_umap, found.states.map_points) if values["map"] == "umap" else None
    return maps.enrichment(found, plane)


def warm_up() -> None:
    driven_lorenz(duration=1)


def _counts(values: Values) -> Counts:
    given = background(cluster, source_of(values), settings_of(values))
    return given.counts if values["counts"] == "auto" else values["counts"]


def _followed(values: Values) -> tuple[Recipe, Result]:
    made = recipe(values)
    return made, Result(made.states(), background(_modes, made, quick=made.quick))


@remembered
def _modes(made: Recipe, progress: Progress = quiet) -> Modes:
    progress(0.5, "Finding the basins")
    return find_modes(made.states(), made.lag, made.basins, made.counts)


def _scan(source: Source, settings: Settings, counts: Counts, progress: Progress) -> Timescales:
    return scan_lags(cluster(source, settings).states, counts, progress)


def _residences(made: Recipe, smoothing: float, progress: Progress) -> Residences:
    progress(0.2, "Timing the residences")
    found = made.result()
    return Residences(residences(found, smoothing), residences(markov_surrogate(found), smoothing))


def _tail(durations: Floats, progress: Progress) -> Tail | None:
    progress(0.6, "Fitting the four laws")
    return fit_tail(durations)


def _information(made: Recipe, progress: Progress) -> dict[int, tuple[float, float]]:
    return information_by_basins(made.result(), progress)


def _certainty(
    made: Recipe, smoothing: float, progress: Progress
) -> tuple[Intervals, list[Floats], list[list[Stretch]]]:
    found = made.result()
    return intervals(found, smoothing), residences(found, smoothing), examples(found, smoothing)


def _memory(made: Recipe, progress: Progress) -> memory.Memory:
    return memory.memory(made.result(), progress)


def _landscape(
    made: Recipe, smoothing: float, progress: Progress
) -> tuple[landscape.Landscape, list[landscape.Shape | None]]:
    progress(0.3, "Tracing the landscape")
    found = made.result()
    return landscape.landscape(found, smoothing), landscape.marginal_shapes(found, smoothing)


def _arm_cosines(made: Recipe, progress: Progress) -> Floats:
    return animals.arm_cosines(made.result(), progress)


def _umap(points: Floats, progress: Progress) -> Floats:
    progress(0.1, "Embedding with UMAP, which takes a few minutes the first time")
    with _umap_lock:
        return maps.umap_plane(points)
