"""A frame of a run that is carried on as its parameters change."""

from components.plots.figure import Figure, pack
from components.ui.markup import Leg
from engine.arrays import Floats
from engine.dynamics.integrate import Trajectory
from engine.parameters import Values
from service.web.endpoints import Drawing, Fleeting


def carried_on(drawing: Drawing, values: Values, run: Trajectory, heights: Floats) -> Drawing:
    """`heights` are the run's in the diagram."""
    for figure in (each for each in drawing.values() if isinstance(each, Figure)):
        figure.carry()
    began = values["_resume"][0] if values["_resume"] else 0.0
    return Fleeting(drawing, leg=Leg(began, *map(pack, (run.times, run.states, heights))))
