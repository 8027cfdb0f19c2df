"""Each preset of each page shows what its name says."""

import json
from urllib.parse import urlencode

import numpy as np
import pytest

from pages import all_pages

PAGES = {page.name: page for page in all_pages()}


def dwells(answer):
    return np.array([each["duration"] for each in answer["dwells"]])


def in_order(answer):
    nodes = [["forward", "pause", "reverse"].index(each["state"]) for each in answer["dwells"]]
    return len(nodes) > 2 and set(np.diff(nodes) % 3) == {1}


def ghosts_at_work(api):
    return all(each["slows"] for each in api("")["ghosts"]) and len(api("")["ghosts"]) == 3


def excitable(api):
    cycles = api("")["cycle"] or api("", noise=0)["dwells"]
    return api("")["regime"] == "multistable" and not cycles and in_order(api(""))


def survival(api):
    return api("")["survival"]["model"]


def held_by(kind):
    return lambda api: set(api("")["holds_by"].values()) == {kind}


SHOWS = {
    ("glv", "Heteroclinic"): ("saddle to saddle", lambda api: in_order(api(""))),
    ("glv", "Excitable"): ("kicks it out", excitable),
    ("glv", "Coexistence"): (
        "nothing switches",
        lambda api: any(
            e["kind"] == "stable" and min(e["state"]) > 0.5 for e in api("")["equilibria"]
        ),
    ),
    ("ctrnn", "Ghost"): (
        "slowing where it passes each ghost",
        lambda api: (
            ghosts_at_work(api)
            and api("")["cycle"]["period"] == pytest.approx(138.214999)
            and dwells(api("", duration=3000)).mean() == pytest.approx(46, abs=3)
            and api("/operator")["geometry"] == "arms"
        ),
    ),
    ("ctrnn", "Excitable"): (
        "kicks it out",
        lambda api: excitable(api) and api("/operator")["geometry"] == "arms",
    ),
    ("ctrnn", "SNIC"): (
        "slowing where it passes each ghost",
        lambda api: (
            ghosts_at_work(api) and api("/diagram")["cycles"][0]["ends"][0]["kind"] == "snic"
        ),
    ),
    ("ctrnn", "Smooth cycle"): (
        "passes no ghost",
        lambda api: (
            not any(each["slows"] for each in api("")["ghosts"])
            and api("/operator")["geometry"] == "ring"
        ),
    ),
    ("compare", "Noisy"): ("Alike", lambda api: len(api("")["glv"]["dwells"]) > 10),
    ("compare", "No noise"): ("slows without end", lambda api: api("")["glv"]["dwells"][-1] > 500),
    ("compare", "Excitable"): (
        "CTRNN: kicked from state to state",
        lambda api: {each["regime"] for each in api("").values()} == {"multistable"},
    ),
    ("langevin", "No noise"): ("never reverses", lambda api: survival(api) is None),
    ("langevin", "Calm"): ("", lambda api: survival(api) > 30),
    ("langevin", "As is"): ("reverses this run", lambda api: 10 < survival(api) < 20),
    ("langevin", "Restless"): ("reverses this run", lambda api: survival(api) < 5),
    ("slow-modes", "Hidden driver"): ("Slow modes", lambda api: api("")["basins"] == 2),
    ("slow-modes", "Three states"): ("Slow modes", lambda api: api("")["basins"] == 3),
    ("slow-modes", "A rhythm"): ("", lambda api: api("")["verdict"] in ("cyclic", "no slow modes")),
    ("slow-modes", "Real worms"): ("Slow modes", lambda api: api("")["basins"] == 2),
    ("network", "Ring"): ("saddle to saddle", lambda api: api("")["branching"]["A"]["B"] == 1),
    ("network", "Toggle"): ("within", lambda api: 2.9 < api("")["mean_dwell"]["off"] < 3.1),
    ("network", "Kirk–Silber"): (
        "within",
        lambda api: 0.55 < api("")["branching"]["B"]["C"] < 0.65,
    ),
    ("network", "Worm"): ("within", lambda api: 0.44 < api("")["branching"]["X"]["F"] < 0.52),
    ("worm", "Markov"): ("switch at random", lambda api: api("")["cv"]["F"] > 0.9),
    ("worm", "Two clusters"): ("flips two bistable", held_by("stable")),
    ("worm", "Heteroclinic GLV"): ("saddle to saddle", held_by("saddle")),
    ("worm", "Excitable GLV"): ("trap to trap", held_by("stable")),
    ("worm", "Ghost CTRNN"): ("ghosts", held_by("ghost")),
    ("worm", "Excitable CTRNN"): ("trap to trap", held_by("stable")),
}
PRESETS = {(page.name, each.label): each for page in PAGES.values() for each in page.presets}


@pytest.mark.parametrize(("name", "label"), PRESETS)
@pytest.mark.slow
def test_a_preset_shows_what_its_name_says(visitor, request, name, label):
    if label == "Real worms":
        request.getfixturevalue("data")
    page, (words, holds) = PAGES[name], SHOWS[name, label]
    named = {each.name: each for each in page.parameters}
    texts = {key: named[key].spell(value) for key, value in PRESETS[name, label].values.items()}
    texts = {key: each.spell(each.default) for key, each in named.items()} | texts
    lane = next(
        each
        for each in page.lanes
        if "sentence" in each.slots and all(texts[key] in among for key, among in each.when.items())
    )
    slots = visitor.json(f"/_lane/{name}/{lane.name}?{urlencode(texts)}")["slots"]
    assert words in text_of(slots["sentence"]) + json.dumps(slots)
    assert holds(lambda path, **more: visitor.json(f"/api/{name}{path}?{urlencode(texts | more)}"))


def text_of(markup):
    return markup if isinstance(markup, str) else "".join(map(text_of, markup["children"]))
