import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import InputError
from engine.recordings.reader import read_table
from engine.worm.markov import ROBERTS
from engine.worm.states import F, R, X, Y
from engine.worm.tables import measure_table

BOUTS = [("F", 4.0), ("X", 0.5), ("R", 2.0), ("Y", 0.25)] * 8
MEANS = [4, 0.5, 2, 0.25]
STARTS = np.cumsum([0] + [each for _, each in BOUTS])
TIMED = [(name, STARTS[k], STARTS[k + 1]) for k, (name, _) in enumerate(BOUTS)]
FRAMES = [name for name, each in BOUTS for _ in range(int(4 * each))]
HALVES = [f"{name}1/{name}2" for name in "FXRY"]
WORDS = {"F": "Forward", "X": "pause", "R": "reversal", "Y": "pause"}


def measure(header, rows, **options):
    lines = [header] * bool(header) + [",".join(map(str, row)) for row in rows]
    return measure_table(read_table("\n".join(lines).encode(), "t.csv"), **options)


@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("state,duration", BOUTS, {}),
        ("", BOUTS, {}),
        ("state,duration", [(a.replace("F", "ｆｗｄ."), b) for a, b in BOUTS], {}),
        ("Behaviour,State duration (ms)", [(WORDS[a], 1000 * b) for a, b in BOUTS], {}),
        ("state,start,end", TIMED, {}),
        ("label,startFrame,endFrame", [(a, 4 * b, 4 * c) for a, b, c in TIMED], {"rate": 4}),
        ("label,start frame,end frame", [(a, 4 * b, 4 * c - 1) for a, b, c in TIMED], {"rate": 4}),
        ("state,duration\n,ms", [(a, 1000 * b) for a, b in BOUTS], {}),
        ("state,duration", [(a, f"{1000 * b} ms") for a, b in BOUTS], {}),
        ("state,start", [(a, f"{b // 60:.0f}:{b % 60:05.2f}") for a, b, _ in TIMED], {}),
        ("state,dwell", [(a + k, b / 2) for a, b in BOUTS for k in "12"], {"labels": HALVES}),
        ("t,length,state", [(k / 4, 1.1, a) for k, a in enumerate(FRAMES)], {}),
        ("t,worm,state", [(k / 4, w, a) for k, a in enumerate(FRAMES) for w in "ab"], {}),
        ("state,onset", [row[:2] for row in TIMED], {}),
        ("frame,time_s,gait", [(k, k / 4, WORDS[a]) for k, a in enumerate(FRAMES)], {}),
        ("", [(k / 4, a) for k, a in enumerate(FRAMES)], {}),
        ("state", [(a,) for a in FRAMES], {"rate": 4}),
        ("state,dwell", [("FXRY".index(a) + 0.0, b) for a, b in BOUTS], {"labels": "0123"}),
    ],
)
def test_every_layout_gives_the_same_dwells(header, rows, options):
    seen = measure(header, rows, **options).statistics
    assert seen.mean == pytest.approx(MEANS)
    assert np.array_equal(seen.branching, np.roll(np.eye(4), 1, axis=1))


@given(st.lists(st.tuples(st.sampled_from("FXRY"), st.integers(1, 9)), min_size=60, max_size=90))
def test_frames_agree_with_counting_runs(bouts):
    frames = [name for name, count in [*bouts, *[("F", 2), ("X", 2)] * 7] for _ in range(count)]
    runs = [(name, len(list(run))) for name, run in itertools.groupby(frames)][1:-1]
    seen = measure("state", [(name,) for name in frames], rate=10).statistics
    totals = [sum(count for name, count in runs if name == state) / 10 for state in "FXRY"]
    assert np.nan_to_num(seen.mean) * seen.visits == pytest.approx(totals)


@pytest.mark.parametrize("cut", ["gap", "blank", "animal"])
def test_a_bout_that_is_cut_short_is_left_out(cut):
    rows = [[1, k / 4, name] for k, name in enumerate(FRAMES)]
    inside = 3 * 27 + 8  # halfway through the fourth run
    if cut == "gap":
        del rows[inside : inside + 4]
    elif cut == "blank":
        rows[inside][2] = ""
    else:
        rows[inside:] = [[2, *row[1:]] for row in rows[inside:]]
    seen = measure("worm,time,state", rows).statistics
    assert (seen.visits[F], seen.mean[F]) == (6, 4)


def test_what_the_table_lacks_comes_from_the_fallback_and_is_named():
    rows = sorted((name if name != "Y" else "coil", each) for name, each in BOUTS)
    measured = measure("state,duration", rows)
    merged = measured.over(ROBERTS)
    assert merged.mean == pytest.approx([*MEANS[:3], ROBERTS.mean[Y]])
    assert np.array_equal(merged.branching, ROBERTS.branching)
    assert "8 rows labelled “coil”" in " ".join(measured.notes)
    assert "Too few bouts of Y" in measured.notes[-1]


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("state", [(a,) for a in FRAMES], "frame rate"),
        ("state,time", BOUTS, "first in row 3.*name it “duration”"),
        ("state,duration_frames", BOUTS, "counts frames"),
        ("state,duration", [(1, 2.0), (2, 1.0)] * 9, "only “1”, “2”"),
        ("state,duration", [("", 2.0)] * 9, "“state” of “t.csv” is empty"),
        ("a,b", [(1, 2.0)] * 9, "no column of states"),
        ("state,duration", [*BOUTS, ("F", -1)], "row 34"),
        ("state,duration", [*BOUTS, ("F", "long")], "Row 34.*“long”"),
        ("state,duration", BOUTS[:8], "fewer than 5"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(header, rows, cause):
    with pytest.raises(InputError, match=cause):
        measure(header, rows)


def test_the_labels_of_kato_and_others(data):
    table = read_table(data / "calcium" / "kato2015_worm1.csv")
    seen = measure_table(table, labels=["fwd", "slow", "rev1/rev2/revsus", "dt/vt"]).statistics
    reversing = [row[1].startswith("rev") for row in table.rows]
    stretches = [(on, len(list(run))) for on, run in itertools.groupby(reversing)]
    runs = [length for on, length in stretches[1:-1] if on]
    assert seen.mean[R] == pytest.approx(np.mean(runs) * float(table.rows[1][0]), rel=0.01)
    assert seen.branching[R, Y] > 0.9
    assert seen.visits[X] > 5
