"""The command circuit under noise: which state it is in, and how fast the worm would go."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.circuit.command import DRIVE, STATES, CommandCircuit
from engine.circuit.published import NEURONS, SPEEDS, TABLE_1
from engine.dynamics.dwells import Dwells
from engine.dynamics.integrate import simulate
from engine.recordings.recording import Recording

SPEED_PER_DRIVE = SPEEDS["forward"] / float(TABLE_1[0].states["forward"] @ DRIVE)
"""µm/s for each unit by which AVB's potential exceeds AVA's. The paper has no such readout; this
one gives its forward attractor the speed that it measured."""
_DECISIVE = 0.5
"""The state changes once one attractor is at most this share of the distance to any other."""
_CALCIUM_RATE, _CALCIUM_DECAY, _CAMERA_NOISE = 4.0, 1.0, 0.1


@dataclass(frozen=True)
class Switching:
    times: Floats
    potentials: Floats
    """Shape (samples, neurons)."""
    states: Ints
    """Indices into `STATES`."""

    @property
    def speed(self) -> Floats:
        """In µm/s, positive forward."""
        return SPEED_PER_DRIVE * (self.potentials @ DRIVE)

    @property
    def changes(self) -> Ints:
        """The samples at which a stay begins, the first included."""
        return np.flatnonzero(np.diff(self.states, prepend=-1))

    @property
    def dwells(self) -> Dwells:
        return Dwells.between(self.times[self.changes], self.states[self.changes])


@dataclass(frozen=True)
class Statistics:
    """Of a long run. Each dictionary is keyed by the states that were visited."""

    duration: float
    switches: int
    shares: dict[str, float]
    mean_dwell: dict[str, float]
    """NaN where no stay both began and ended."""
    speed_edges: Floats
    speed_shares: dict[str, Floats]
    """The share of all the time spent in each bin of speed."""


def noisy_run(
    circuit: CommandCircuit, duration: float, noise: float, seed: int, samples: int = 2001
) -> Switching:
    """From rest, with independent noise on every living neuron."""
    run = simulate(
        circuit.system, duration, noise=noise * circuit.alive, seed=seed, samples=samples
    )
    return Switching(run.times, run.states, _states(circuit, run.states))


def switching_statistics(run: Switching, bin_width: float = 20.0) -> Statistics:
    visited = {STATES[state]: state for state in np.unique(run.states)}
    speed, dwells = run.speed, run.dwells
    reach = np.ceil(max(500, np.abs(speed).max()) / bin_width)
    edges = np.arange(-reach - 0.5, reach + 1) * bin_width
    return Statistics(
        duration=float(run.times[-1]),
        switches=len(run.changes) - 1,
        shares={name: float(np.mean(run.states == state)) for name, state in visited.items()},
        mean_dwell={name: dwells.mean(state) for name, state in visited.items()},
        speed_edges=edges,
        speed_shares={
            name: np.histogram(speed[run.states == state], edges)[0] / len(speed)
            for name, state in visited.items()
        },
    )


def simulated_recording(
    circuit: CommandCircuit, duration: float, noise: float, seed: int
) -> Recording:
    """A noisy run as a microscope might see it, with the time constant taken as one second: each
    neuron's release through a slow indicator, and the camera's own noise."""
    from scipy.signal import lfilter

    run = noisy_run(circuit, duration, noise, seed, round(duration * _CALCIUM_RATE) + 1)
    interval = float(run.times[1])
    kept = np.exp(-interval / _CALCIUM_DECAY)
    release = circuit.system.activity(run.potentials) * circuit.alive
    glow = lfilter([1 - kept], [1, -kept], release, axis=0)
    glow += np.random.default_rng([seed, 1]).normal(0, _CAMERA_NOISE, glow.shape)
    labels = {"state": tuple(STATES[state] for state in run.states)}
    return Recording("simulation", NEURONS, glow, 1 / interval, labels)


def _states(circuit: CommandCircuit, potentials: Floats) -> Ints:
    """The behaviour of the nearest attractor. It changes only when another is decisively nearer,
    so that wavering at a boundary does not count as switching."""
    names = np.array([STATES.index(each.name) for each in circuit.attractors])
    if len(set(names)) < 2:
        return np.full(len(potentials), names[0] if len(names) else STATES.index("other"))
    gaps = np.full((len(STATES), len(potentials)), np.inf)
    for name, each in zip(names, circuit.attractors, strict=True):
        gaps[name] = np.minimum(gaps[name], np.linalg.norm(potentials - each.state, axis=1))
    nearest, runner_up = np.sort(gaps, axis=0)[:2]
    decided = np.where(nearest < _DECISIVE * runner_up, np.arange(len(potentials)), 0)
    return np.asarray(gaps.argmin(axis=0)[np.maximum.accumulate(decided)])
