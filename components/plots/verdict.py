"""A verdict in words."""

from components.plots.colors import regime_color
from components.ui.markup import Element, sentence
from components.ui.words import REGIME_NAMES, number
from engine.dynamics.verdict import Verdict

_TITLES = {
    "resting": "at rest",
    "held": "held by a stable state",
    "rare": "held by a stable state",
    "kicked": "kicked from state to state",
    "saddles": "from saddle to saddle",
    "lingering": "lingering by a saddle",
    "marginal": "stalled",
    "ghosts": "from ghost to ghost",
    "circling": "round a smooth cycle",
    "coexisting": "a cycle beside stable states",
    "swamped": "swamped by noise",
    "neutral": "on a boundary",
    "unresolved": "unresolved",
}


def short_title(verdict: Verdict) -> str:
    return _TITLES[verdict.behaviour]


def basin_word(verdict: Verdict) -> str:
    """What the operator's arms end in: they do not prove stable states."""
    if verdict.portrait.regime == "heteroclinic":
        return "saddles" if verdict.behaviour != "marginal" else "slow corners"
    return "slow stretches" if verdict.portrait.regime in ("cycle", "single") else "basins"


def headline(verdict: Verdict) -> Element:
    """Which regime this is, and what it does to this run."""
    regime = verdict.portrait.regime
    title = "On the bifurcation" if verdict.behaviour == "marginal" else REGIME_NAMES[regime]
    return sentence(title.capitalize(), _why(verdict), color=regime_color(regime))


def _why(verdict: Verdict) -> str:
    portrait, noise, stable = verdict.portrait, verdict.noise, verdict.portrait.stable
    states = "a stable state" if stable == 1 else f"{stable} stable states"
    cycle = f"A limit cycle of period {number(portrait.cycle.period)}" if portrait.cycle else ""
    match verdict.behaviour:
        case "resting":
            if noise and (verdict.visits > 2 or (verdict.transfer and not verdict.transfer.cause)):
                return "There is one stable equilibrium, and the noise tosses the run about it."
            return "One stable equilibrium attracts every run, so nothing switches."
        case "held" if not noise:
            return f"Each of {states} holds a run for good; the start picks one."
        case "held" if verdict.transfer:
            return (
                f"There are {states}. Once a run has settled, this noise is too weak to switch it."
            )
        case "held":
            return f"There are {states}, and the noise does not keep this run switching."
        case "rare":
            return f"There are {states}. Noise does switch them, but seldom in a run this long."
        case "kicked":
            return f"Each of {states} holds the run until noise kicks it out."
        case "saddles" if noise:
            return "The run passes from saddle to saddle, and the noise sets how long it stays."
        case "saddles":
            return "The run passes from saddle to saddle, and without noise stays longer each time."
        case "lingering":
            return "Saddles hand the run on, but too slowly for a whole visit in this time."
        case "marginal":
            leave = "until noise moves it on" if noise else "for good"
            return f"The corners are neither saddles nor stable, and the run stalls by one {leave}."
        case "ghosts":
            return f"{cycle} keeps its own time, slowing where it passes each ghost."
        case "circling" if len(portrait.ghosts):
            return f"{cycle} attracts the run. It passes no ghost closely enough to linger."
        case "circling":
            return f"{cycle} attracts the run, which goes round with or without noise."
        case "coexisting":
            return f"{cycle} coexists with {states}; the start picks between them."
        case "swamped":
            what = "the cycle" if cycle else f"the {states}" if stable else "the saddles"
            return f"The noise swamps {what}: nothing holds the run, or keeps its time."
        case "neutral":
            return "Exactly on a boundary: orbits neither settle nor spread; the start picks one."
        case _:
            return "No attractor could be confirmed here; this is at or by a bifurcation."
