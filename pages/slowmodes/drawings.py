"""What each lane of the slow-mode page draws."""

from collections.abc import Callable, Sequence

from components.recordings.preview import download_offer, example_credit, preview
from components.slowmodes import animals, choices, evidence, memory, residences, series, words
from components.slowmodes.arms import arms_figure
from components.ui.markup import Element, Hints, button, el, reason, sentence
from engine.parameters import Values
from engine.recordings.choices import Question
from engine.recordings.examples import EXAMPLES, FLY_ARMS
from engine.slowmodes.analysis import Result
from engine.slowmodes.animals import occupancies
from engine.slowmodes.meaning import contrast
from service.recordings import example_ready
from service.slowmodes import exports, sources, stages
from service.web.endpoints import Drawing, Fleeting

Draw = Callable[[Values], Drawing]

_NOT_PANELS = {"sentence", "about", "which_animal", "which_basin", "hints"}
_NO_FRAMES = reason(
    "Published results only",
    "The fly recordings are not included: only their arms, criteria and spectrum are.",
)
_NO_SIGNALS = reason(
    "Clusters only", "These data come as sequences of clusters, without the signals behind them."
)


def when_ready(draw: Draw, slots: Sequence[str]) -> Draw:
    """`draw`, or in each slot the reason why the source has nothing for it."""

    def guarded(values: Values) -> Drawing:
        source, panels = values["source"], set(slots) - _NOT_PANELS
        if source == "files" and not values["files"]:
            ask = sentence("Your own files", "Choose recordings, or a result saved earlier.")
            return {**dict.fromkeys(panels, preview([])), "sentence": ask}
        if source in EXAMPLES and not example_ready(EXAMPLES[source], values["fetch"]):
            ask = sentence("Not downloaded", "This example is fetched from its authors on request.")
            return Fleeting(dict.fromkeys(panels, download_offer(EXAMPLES[source])), sentence=ask)
        if source == FLY_ARMS.name:
            return {**dict.fromkeys(panels, _NO_FRAMES), **(_flies(draw, values))}
        if source == "files" and sources.has_signals(values):
            found = sources.summaries(values)
            if isinstance(found, Question):
                ask = sentence("Which data?", "The file holds several things that could be meant.")
                return {**dict.fromkeys(panels, preview(found)), "sentence": ask}
        return draw(values)

    return guarded


def modes(values: Values) -> Drawing:
    result = stages.result(values)
    animal = _chosen(values["animal"], result.states.animals)
    return {
        "sentence": words.verdict_sentence(result.modes),
        "arms": arms_figure(result.modes, result.names, values["view"]),
        "criteria": words.criteria_table(result.modes),
        "gap": choices.spectral_gap(result.modes),
        "timescales": choices.lag_in_use(result.modes),
        "about": words.about(result.states, _origin(values["source"])),
        "separation": evidence.separation(result),
        "slow": series.slow_mode(result, animal),
        "memberships": series.memberships(result, animal),
        "which_animal": words.picker("animal", "Animal", result.states.animals),
        "which_basin": words.picker("basin", "Basin", result.names),
        "hints": words.hints(result),
    }


def recordings(values: Values) -> Drawing:
    if not sources.has_signals(values):
        return {"preview": _NO_SIGNALS}
    found = sources.summaries(values)
    if values["source"] == "files" or isinstance(found, Question):
        return {"preview": preview(found, values["columns"])}
    return {"preview": words.recordings_table(found)}


def diagnostics(values: Values) -> Drawing:
    states = stages.states(values)
    if (found := states.diagnostics) is None:
        return dict.fromkeys(
            ("spectrum", "signal", "spectrogram", "components", "cao", "entropy"), _NO_SIGNALS
        )
    return {
        "spectrum": choices.power_spectrum(found),
        "spectrogram": series.spectrogram(states, _chosen(values["animal"], states.animals)),
        "signal": evidence.signal(states.profile, states.rate) if states.profile else _NO_SIGNALS,
        "components": choices.components(found),
        "cao": choices.cao(found),
        "entropy": choices.entropy_gap(found),
    }


def timescales(values: Values) -> Drawing:
    return {"timescales": choices.implied_timescales(stages.timescales(values))}


def fixed_timescale(values: Values) -> Drawing:
    why: Element | None = None
    if values["basis"] == "fixed":
        back = button("Use wavelets", basis="wavelet")
        why = reason("Both sides would be the same", "The basis is set to fixed.", el("br"), back)
    elif not sources.has_signals(values):
        why = _NO_SIGNALS
    if why:
        return {"fixed_arms": why, "fixed_slow": why}
    # The same lag, but the choices of the wavelets' embedding do not carry over.
    own = {"components": None, "delays": None, "basins": None, "lag": stages.recipe(values).lag}
    result = stages.result({**values, **own, "basis": "fixed"})
    arms = arms_figure(result.modes, result.names, values["view"])
    arms.note += f" Verdict: {result.modes.verdict}."
    animal = _chosen(values["animal"], result.states.animals)
    return {"fixed_arms": arms, "fixed_slow": series.slow_mode(result, animal)}


def residence_times(values: Values) -> Drawing:
    result, name, basin = _basin(values)
    times, tail = stages.residence_times(values, basin)
    observed, surrogate = times.observed[basin], times.surrogate[basin]
    return {
        "survival": residences.survival(observed, surrogate, tail, name, basin),
        "laws": residences.laws(tail, name, len(observed)),
        "stays": residences.overview(result.names, times.observed, times.surrogate),
    }


def meaning(values: Values) -> Drawing:
    result, name, basin = _basin(values)
    (sure, stays, stretches), profile = stages.certainty(values), result.states.profile
    found = contrast(result, basin)
    names = result.states.cluster_names
    labels = ", ".join(
        each for each, held in zip(names, result.modes.held_by, strict=False) if held == basin
    )
    return {
        "channels": evidence.channels(found, profile.channels, name, basin)
        if found and profile
        else reason(f"The labels in {name}", labels)
        if names
        else _NO_SIGNALS,
        "bands": evidence.bands(found, result, name, basin) if found else _NO_SIGNALS,
        "examples": evidence.example_table(result.names, stretches, result.states.rate),
        "intervals": evidence.interval_table(result, sure, stays),
    }


def held_out(values: Values) -> Drawing:
    return {
        "heldout": evidence.held_out(stages.information(values), stages.result(values).modes.basins)
    }


def long_memory(values: Values) -> Drawing:
    found = stages.memory_of(values)
    return {
        "information": memory.information(found),
        "rates": memory.decay_rates(found),
        "flux": memory.irreversibility(found),
    }


def landscape(values: Values) -> Drawing:
    result, name, basin = _basin(values)
    found, shapes = stages.landscape_of(values)
    along = result.modes.hub_and_arms[1][:, 0]
    wells = [(result.names[each], int(each)) for each in (along.argmin(), along.argmax())]
    return {
        "landscape": memory.potential(found),
        "barriers": memory.barriers(found, wells),
        "shape": memory.marginal(shapes[basin], name, basin),
    }


def each_animal(values: Values) -> Drawing:
    result = stages.result(values)
    named = result.states.animals, result.names
    return {
        "occupancy": animals.occupancy_bars(occupancies(result), *named),
        "directions": animals.arm_directions(stages.arm_cosines(values), *named),
    }


def basin_map(values: Values) -> Drawing:
    result, name, basin = _basin(values)
    axes = ("first principal axis", "second principal axis")
    if values["map"] == "umap":
        axes = ("UMAP 1", "UMAP 2")
    elif result.states.speed is not None:
        axes = ("mean phase velocity of the cluster", "mean curvature of the cluster")
    return {"map": animals.enrichment_map(stages.enrichment(values), axes, name, basin)}


def _flies(draw: Draw, values: Values) -> Drawing:
    if draw not in (modes, fixed_timescale):
        return {}
    found = stages.fly_modes({**values, "basis": "fixed"} if draw is fixed_timescale else values)
    arms = arms_figure(found, exports.fly_names(found.basins), values["view"])
    arms.note = f"Published. {arms.note}"
    unused = dict.fromkeys(("low", "high", "components", "delays", "clusters"), "")
    return {
        "sentence": words.verdict_sentence(found),
        "arms": arms,
        "fixed_arms": arms,
        "criteria": words.criteria_table(found),
        "gap": choices.spectral_gap(found),
        "about": example_credit(FLY_ARMS),
        "hints": Hints({**unused, "lag": found.lag, "basins": found.basins}),
    }


def _origin(source: str) -> Element | None:
    if source == "files":
        return button("Preview and choose columns", tab="data")
    return example_credit(EXAMPLES[source]) if source in EXAMPLES else None


def _basin(values: Values) -> tuple[Result, str, int]:
    result = stages.result(values)
    basin = _chosen(values["basin"], result.names)
    return result, result.names[basin], basin


def _chosen(number: int, options: Sequence[str]) -> int:
    """A number left over from another source may be too high for this one."""
    return min(number, len(options)) - 1
