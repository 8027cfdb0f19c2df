"""Users' matrices: reading them, scanning them for motifs, and searching them for attractors."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from engine.circuit.command import CommandCircuit, fitted_wiring
from engine.circuit.connectome import scan_motifs, search_attractors, subcircuit
from engine.circuit.matrices import wiring_from_tables
from engine.circuit.wiring import Wiring
from engine.errors import InputError
from engine.recordings.reader import read_table

NAMED = ",A,B,C\nA,0,5,0\nB,2,0,1\nC,0,0,3\n"


def read(*texts, encoding="utf-8"):
    named = zip(texts, ("chem.csv", "gap.csv"), strict=False)
    return wiring_from_tables(*(read_table(text.encode(encoding), name) for text, name in named))


def unnamed(chemical):
    return Wiring(tuple(f"n{i}" for i in range(len(chemical))), chemical, 0 * chemical)


@pytest.mark.parametrize(
    "text",
    [
        NAMED,
        "from,A,B,C\nA,,5,\nB,2,,1\nC,,,3\n",
        ",C,A,B\nA,0,0,5\nB,1,2,0\nC,3,0,0\n",
        "A,B,C\n0,5,0\n2,0,1\n0,0,3\n",
        "A,0,5,0\nB,2,0,1\nC,0,0,3\n",
        '"A" "B" "C"\n"A" 0 5 0\n"B" 2 0 1\n"C" 0 0 3\n',
        ";A;B;C\r\nA;0;5,0;0\r\nB;2,0;0;1\r\nC;0;0;3,0\r\n",
        "Synapse counts\n\n" + NAMED,
        NAMED.replace(",A,B,C", ",a,b,c"),
        "C,B,A,\n0,5,0,A\n1,0,2,B\n3,0,0,C\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_one_matrix_in_many_spellings(text, encoding):
    wiring = read(text, encoding=encoding)
    assert wiring.names == ("A", "B", "C")
    assert wiring.chemical.T.tolist() == [[0, 5, 0], [2, 0, 1], [0, 0, 3]]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("0,5,0\n2,0,1\n0,0,3\n", ("n1", "n2", "n3")),
        (",0,1,2\n0,0,5,0\n1,2,0,1\n2,0,0,3\n", ("0", "1", "2")),
    ],
)
def test_neurons_need_no_words_for_names(text, names):
    assert (read(text).names, read(text).chemical[1, 0]) == (names, 5)


def test_a_gap_matrix_is_put_in_the_chemical_ones_order():
    assert read(NAMED, ",c,B,A\nc,0,0,4\nB,0,0,0\nA,4,0,0\n").gap[0].tolist() == [0, 0, 4]


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["0,1,0\n1,0,0\n"], "“chem.csv” is not square: it has 2 rows and 3 columns"),
        ([",A,B,Notes\nA,0,1,ok\nB,1,0,ok\n"], "“ok” in column “Notes”"),
        ([NAMED.replace("\nC", "\nD")], "only in the rows: “D”; only in the columns: “C”"),
        (
            [NAMED, ",A,B,D\nA,0,1,0\nB,1,0,0\nD,0,0,0\n"],
            "different names .only in the chemical matrix.*“C”",
        ),
        ([NAMED, "0,1\n1,0\n"], "differ in size"),
        ([NAMED, NAMED], "“gap.csv” is not symmetric: “A” to “B” is 5, but “B” to “A” is 2"),
        ([NAMED, NAMED.replace("5", "-5")], "cannot be negative"),
        ([NAMED.replace("C", "B")], "more than one row is named “B”"),
        ([NAMED.replace("5", "many")], "row 2 has “many” in column “B”"),
        ([NAMED.replace("5", "1e30")], "not a count or a weight"),
        ([("0," * 600 + "0\n") * 601], "601 neurons; the limit is 600"),
    ],
)
def test_a_bad_matrix_names_its_cause(texts, cause):
    with pytest.raises(InputError, match=cause):
        read(*texts)


def test_motifs_of_the_whole_connectome(data):
    files = (data / f"connectome/cook2019_counts_279_{kind}.csv" for kind in ("chemical", "gap"))
    scan = scan_motifs(wiring_from_tables(*map(read_table, files)))
    assert (scan.neurons, scan.self_loops, scan.self_loops_with_gap) == (279, 34, 3)
    assert (scan.reciprocal_pairs, scan.reciprocal_pairs_with_gap) == (566, 151)


@given(arrays(float, (5, 5), elements=st.sampled_from([-2.0, 0, 1, 3]), fill=st.nothing()))
def test_positive_loops_match_an_enumeration(chemical):
    loops = {
        tuple(f"n{i}" for i in ring): np.abs(links).min()
        for size in (1, 2, 3)
        for ring in itertools.permutations(range(5), size)
        if ring[0] == min(ring) and (links := chemical[np.roll(ring, -1), ring]).prod() > 0
    }
    scan = scan_motifs(unnamed(chemical))
    assert {each.neurons: each.weakest for each in scan.strongest} == loops
    assert scan.positive_loops == tuple(sum(len(ring) == n for ring in loops) for n in (1, 2, 3))


def test_independent_switches_give_every_combination():
    found = search_attractors(unnamed(np.eye(4)), 20, 0.5)
    assert len({each.active for each in found.attractors}) == 16
    assert found.shares == pytest.approx(1 / 16, abs=0.035)


def test_thirty_rivals_each_win_once():
    found = search_attractors(unnamed(2 * np.eye(30) - 1), 20, 0.5)
    assert [each.active for each in found.attractors] == [(), *((f"n{i}",) for i in range(30))]


def test_the_general_search_finds_the_command_circuits_attractors():
    found = search_attractors(fitted_wiring(), 20, 0.5)
    assert {each.active for each in found.attractors} == {
        each.active for each in CommandCircuit().attractors
    }


def test_an_oscillator_has_no_fixed_point_to_settle_at():
    ring = np.roll(-np.eye(3), 1, axis=0)
    assert search_attractors(unnamed(ring), 20, -0.5).attractors == ()


def test_a_pick_is_bounded_and_its_rivals_inhibit():
    part = subcircuit(read(NAMED), ["a"], ["B"], counts=True)
    assert part.chemical.tolist() == [[0, -0.2], [-0.5, 0]]
    wide = unnamed(np.eye(31))
    with pytest.raises(InputError, match="1 to 30 neurons, not 31"):
        subcircuit(wide, wide.names[:20], wide.names[20:], counts=False)
