"""Which of the theme's colours stands for what, the same on every page."""

_STATES = {"forward": "forward", "pause": "pause", "reverse": "reverse", "rest": "pause"}
_STATES |= {"F": "forward", "X": "pause", "R": "reverse", "Y": "turn"}
_SERIES = 12


def state_color(name: str, index: int = 0) -> str:
    """A behavioural state's colour; a name that is none of them takes the series' `index`."""
    return _STATES.get(name) or series_color(index)


def series_color(index: int) -> str:
    """For things that are not behavioural states: basins, animals, fits."""
    return f"series{index % _SERIES}"


def regime_color(regime: str) -> str:
    return "regime-" + regime.replace("+", "-")
