import numpy as np
import pytest
from scipy import stats

from engine.networks.laws import FEWEST, LAWS, try_bouts, try_laws
from engine.networks.measuring import graph_of
from engine.networks.runs import walk_network
from engine.recordings.bouts import read_bouts
from engine.recordings.reader import read_table
from engine.worm.presets import presets

TRUTHS = {
    "memoryless": lambda rng, n: rng.exponential(3, n),
    "excitable": lambda rng, n: 0.6 + rng.exponential(2, n),
    "heteroclinic": lambda rng, n: 8 - np.log(np.abs(rng.standard_normal(n))),
    "ghost": lambda rng, n: stats.invgauss.rvs(0.2, loc=3, scale=10, size=n, random_state=rng),
}


def share_ruled_out(samples, law):
    return np.mean([law in try_laws(each).ruled_out for each in samples])


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("frame", [0, 0.2])
def test_a_true_law_is_seldom_ruled_out(law, frame):
    rng = np.random.default_rng(1)
    samples = [TRUTHS[law](rng, 200) for _ in range(20)]
    samples = [np.ceil(each / frame) * frame if frame else each for each in samples]
    assert share_ruled_out(samples, law) <= 0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    "model", ["glv-heteroclinic", "glv-excitable", "ctrnn-ghost", "ctrnn-excitable"]
)
def test_a_networks_own_law_is_seldom_ruled_out_and_a_clock_is_never_memoryless(model):
    bouts = walk_network(presets("graph")[model], 30_000, seed=21).bouts
    samples = [
        each
        for k in range(4)
        for each in bouts.durations[bouts.states == k][:2000].reshape(10, 200)
    ]
    law = model.split("-")[1]
    assert share_ruled_out(samples, law) <= 0.1
    assert law == "excitable" or share_ruled_out(samples, "memoryless") >= 0.95


def test_the_fewest_bouts_tell_a_clock_from_chance_and_fewer_are_not_judged():
    rng = np.random.default_rng(2)
    assert share_ruled_out([TRUTHS["ghost"](rng, FEWEST) for _ in range(20)], "memoryless") == 1
    assert try_laws(rng.exponential(1, FEWEST - 1)).doubt == "it takes 30 bouts"
    assert "equally long" in try_laws(np.full(50, 2.0)).doubt
    assert "few frames" in try_laws(rng.geometric(0.5, 300) / 25).doubt
    assert try_laws(rng.lognormal(0, 2, 400) + (rng.random(400) < 0.5) * 50).ruled_out == list(LAWS)


def test_a_table_gives_its_own_graph_and_each_animal_its_own_verdict():
    rng, lines, state = np.random.default_rng(3), ["mouse,behaviour,duration"], "rest"
    ways = {
        "rest": ["walk"],
        "walk": ["rest", "groom: face", "groom: face"],
        "groom: face": ["rest"],
    }
    for mouse, law in (("a", "memoryless"), ("b", "ghost")):
        for _ in range(500):
            lines.append(f"{mouse},{state},{TRUTHS[law](rng, 1)[0]:.4f}")
            state = rng.choice(ways[state])
    bouts = read_bouts(read_table("\n".join([*lines, "b,jump,1"]).encode(), "t.csv"))
    graph, notes = graph_of(bouts)
    assert graph.check().states == ("rest", "walk", "groom face")
    assert graph.branching[1] == pytest.approx([1 / 3, 0, 2 / 3], abs=0.06)
    assert "leaves out “jump”" in notes[0]
    found = {each.animal: each.ruled_out for each in try_bouts(bouts) if each.state == "rest"}
    assert ("memoryless" in found["a"], "memoryless" in found["b"]) == (False, True)
