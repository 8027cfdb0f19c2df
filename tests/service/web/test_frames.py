"""Frames are shared and fetched ahead, and under load the least needed work goes first."""

from contextlib import ExitStack

import orjson
import pytest

from engine.parameters import parse_query
from pages import all_pages
from service.exports import drawing_json
from service.jobs.load import Load
from service.storage.stores import frame_store
from service.web import frames
from service.web.endpoints import Fleeting, Lane
from service.web.frames import Frames
from service.web.helpers import Helper


@pytest.fixture
def load(monkeypatch):
    """`load(count)` puts so many frames in the queue."""
    gate = Load()
    monkeypatch.setattr(frames, "LOAD", gate)
    frame_store().clear()
    with ExitStack() as stack:

        def queue(count):
            for _ in range(count):
                gate.add_turn(None)
                stack.enter_context(gate.turn())

        yield queue


def stream(calls, live=True, kind=dict):
    def drawer(name):
        return lambda values: calls.append((name, values["x"])) or kind(slot=name)

    return Frames(
        "page", Lane(str(live), ["x"], ["slot"], drawer("whole"), live=live, sketch=drawer("draft"))
    )


def test_a_frame_is_made_once_for_everyone(load):
    calls = []
    assert stream(calls).frame({"x": 1}) == stream(calls).frame({"x": 1}, moving=True)
    assert len(list(stream(calls).ahead([{"x": 1}, {"x": 2}]))) == 2
    stream(calls).frame({"x": 2})
    assert calls == [("whole", 1), ("whole", 2)]


def test_a_fleeting_drawing_is_never_kept(load):
    calls = []
    for _ in range(2):
        assert orjson.loads(stream(calls, kind=Fleeting).frame({"x": 1}))["fleeting"]
    assert len(calls) == 2


def test_work_ahead_goes_first_then_detail_and_never_the_frame(load):
    def served(x):
        calls = []
        list(stream(calls).ahead([{"x": -x}]))
        stream(calls, live=False).frame({"x": x}, moving=True)
        stream(calls).frame({"x": x}, moving=True)
        return calls

    assert served(1) == [("whole", -1), ("draft", 1), ("whole", 1)]
    load(3)
    assert served(2) == [("draft", 2), ("whole", 2)]
    load(9)
    assert served(3) == [("draft", 3)]
    assert orjson.loads(stream([]).frame({"x": 3}))["slots"] == {"slot": "whole"}


def test_frames_ahead_are_those_of_the_lane(visitor):
    ahead = visitor.json("/_ahead/glv/frame?alpha=1.9&_along=beta&_at=0.5,1.5")["frames"]
    frame_store().clear()
    assert ahead[1] == visitor.json("/_lane/glv/frame?alpha=1.9&beta=1.5")
    assert "beta must be" in visitor.error("/_ahead/glv/frame?_along=beta&_at=7")


def test_a_helper_draws_the_same_frame_and_leaves_jobs_to_the_server():
    page = next(each for each in all_pages() if each.name == "glv")
    helper, values = Helper("pages:all_pages"), parse_query(page.parameters, {"beta": "1.2"})
    own = drawing_json(page.lanes[0].drawn(values, True), draft=True, fleeting=False)
    assert helper.draw("glv", "frame", values, True) == own
    assert helper.draw("glv", "frame", {**values, "duration": 9000}, True) is None
