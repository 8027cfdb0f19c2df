"""The sentence agrees with the run and with the operator."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from components.plots.arms import operator_arms
from components.plots.figure import Figure
from components.plots.verdict import headline
from engine.dynamics.portrait import analyse
from engine.models.ctrnn import CTRNN
from engine.models.glv import GLV
from service.dynamics import runs

RUN = {"seed": 0, "duration": 200, "start": None, "lag": 2}


def verdict(model, **values):
    return runs.verdict(model, {**model.setting({}), "noise": model.noise, **RUN, **values})


@given(st.sampled_from([GLV, CTRNN]), st.integers(0, 10**6))
@settings(max_examples=250)
def test_over_random_settings(model, seed):
    rng = np.random.default_rng(seed)
    values = {p.name: round(rng.uniform(p.low, p.high), 1) for p in model.parameters}
    noise = rng.choice([0, 1e-4, *10 ** rng.uniform(-2, 0, 4)])
    found = verdict(model, noise=noise, **values)
    said, transfer, portrait = headline(found).text, found.transfer, found.portrait
    arms = operator_arms(transfer, model.state_names)
    caption = arms.note if isinstance(arms, Figure) else arms.text
    visits = len(found.run.dwells.durations)
    if "kicks it out" in said or "saddle to saddle" in said:
        assert visits
        assert "Nothing switches" not in caption
    if "holds" in said and "nothing holds" not in said:
        assert portrait.stable > 1
        assert not caption.startswith(("No slow modes", "No basins")) or not visits
    if "too weak to switch" in said or "for good" in said:
        assert not transfer.switches
        assert not noise or (found.run.switch_times > 40).sum() <= 1
    if "nothing switches" in said:
        assert transfer.geometry != "arms"
    if "swamps" in said:
        assert transfer.geometry == "none"
        assert not found.shaded.any()
    if "slowing where it passes" in said:
        speed = np.linalg.norm(model.system(values).field(portrait.cycle.states), axis=1)
        assert speed.max() >= 10 * speed.min()
    if transfer.cause == "trapped":
        assert "time units" not in caption
    for node, begin, shaded in zip(
        found.run.holders, found.run.switch_times, found.shaded, strict=True
    ):
        later = found.run.activity[found.run.times >= begin]
        assert not shaded or (later.argmax(axis=1) == node).any()


@pytest.mark.parametrize(
    ("model", "values", "behaviour"),
    [
        (CTRNN, {}, "circling"),
        (GLV, {"beta": 1.1}, "held"),
        (GLV, {"alpha": 1.5, "beta": 1.5, "noise": 0.6}, "swamped"),
        (GLV, {"beta": 1}, "marginal"),
        (GLV, {"alpha": 1, "beta": 2.2, "noise": 0}, "marginal"),
        (GLV, {"beta": 0.99, "noise": 1e-8, "start": (1, 0, 0)}, "lingering"),
        (CTRNN, {"wp": -6.9, "wn": -15}, "coexisting"),
    ],
)
def test_known_settings(model, values, behaviour):
    assert verdict(model, **values).behaviour == behaviour


def test_coexistence_shades_no_state():
    assert not verdict(GLV, alpha=0.5, beta=0.6).shaded.any()


@pytest.mark.parametrize(
    ("ws", "wp", "wn", "slows"),
    [(1, -5, -14, False), (4, -2.5, -14, True), (5, -2.7, -15, True), (1, -6.5, -14, False)],
)
def test_a_ghost_slows_only_a_cycle_that_passes_close_by(ws, wp, wn, slows):
    assert analyse(CTRNN.system(ws=ws, wp=wp, wn=wn)).slows.tolist() == [slows] * 3
