import threading
import uuid
from collections import defaultdict
from contextlib import suppress

import pytest

from engine.errors import InputError
from service import jobs
from service.errors import BusyError, ServiceError
from service.jobs import Pending, background, threads
from service.visit import Visit, current_visit
from tests.harness import wait_until

gates, starts, stops = defaultdict(threading.Event), [], []


def gated(name, progress):
    starts.append(name)
    try:
        while not gates[name].wait(0.01):
            progress(0.4, "Halfway", "so far")
        return name
    finally:
        stops.append(name)


def failing(kind, name, progress):
    raise {"input": InputError, "bug": ZeroDivisionError}[kind]("the cause")


def as_visitor(visitor, lane, action):
    token = current_visit.set(Visit(visitor, lane))
    try:
        return action()
    except Pending as pending:
        return pending
    finally:
        current_visit.reset(token)


def ask(name, visitor="ann", lane=None):
    return as_visitor(visitor, lane, lambda: background(gated, name))


@pytest.fixture
def names():
    made = [uuid.uuid4().hex for _ in range(30)]
    yield made
    for name in made:
        gates[name].set()
    wait_until(lambda: not jobs._runner()._jobs)


def test_identical_requests_share_one_job_and_see_its_progress(names):
    wait_until(lambda: ask(names[0]).progress == 0.4)
    pending = ask(names[0], "bob")
    assert (pending.message, pending.partial) == ("Halfway", "so far")
    gates[names[0]].set()
    wait_until(lambda: ask(names[0], "bob") == names[0])
    assert ask(names[0]) == names[0]
    assert starts.count(names[0]) == 1


def test_a_lanes_new_job_stops_its_old_one_and_nothing_partial_is_cached(names):
    wait_until(lambda: ask(names[0], lane="map").progress)
    ask(names[1], lane="map")
    wait_until(lambda: names[0] in stops)
    assert isinstance(ask(names[0]), Pending)


def test_a_job_is_cancelled_only_when_its_last_watcher_leaves(names):
    for visitor in ("ann", "bob"):
        wait_until(lambda: ask(names[0], visitor, "map").progress)  # noqa: B023
    as_visitor("ann", "map", jobs.release)
    assert ask(names[0], "bob", "map").progress
    assert starts.count(names[0]) == 1
    as_visitor("bob", "map", jobs.release)
    wait_until(lambda: names[0] in stops)


def test_a_job_that_nobody_asks_about_stops(names, monkeypatch):
    wait_until(lambda: ask(names[0]).progress)
    monkeypatch.setattr(threads, "LEASE_SECONDS", 0.1)
    wait_until(lambda: names[0] in stops)


@pytest.mark.parametrize(("kind", "error"), [("input", InputError), ("bug", ServiceError)])
def test_a_failed_job_says_why(names, kind, error):
    def poll():
        with suppress(Pending):
            background(failing, kind, names[0])

    with pytest.raises(error, match="the cause"):
        wait_until(poll)


def test_one_visitor_cannot_fill_the_queue_and_others_go_first(names):
    for name in names[:4]:
        ask(name)
    with pytest.raises(BusyError, match="You already have 4"):
        ask(names[4])
    ask(names[5], "bob")
    gates[names[0]].set()
    wait_until(lambda: names[5] in starts)
    assert names[2] not in starts


def test_the_queue_is_bounded_and_quick_jobs_pass_it(names):
    for name in names[:24]:
        ask(name, visitor=name)
    with pytest.raises(BusyError, match="queue is full"):
        ask(names[24], "late")
    gates[names[25]].set()
    wait_until(
        lambda: (
            as_visitor("late", None, lambda: background(gated, names[25], quick=True)) == names[25]
        )
    )


def test_quick_jobs_that_turn_out_slow_hold_no_other_visitor_up(names, monkeypatch):
    def quickly(name, visitor):
        return as_visitor(visitor, None, lambda: background(gated, name, quick=True))

    monkeypatch.setattr(threads, "_QUICK_SECONDS", 0.1)
    for name in names[:3]:
        quickly(name, "ann")
    gates[names[3]].set()
    wait_until(lambda: quickly(names[3], "bob") == names[3])
    assert names[2] not in starts
