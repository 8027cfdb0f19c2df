"""Other projects' scripts that the pages use."""

from importlib import resources
from pathlib import Path


def plotly_source() -> Path:
    """The copy of plotly.js inside the Plotly package, so that no page needs the network."""
    return Path(str(resources.files("plotly") / "package_data" / "plotly.min.js"))
