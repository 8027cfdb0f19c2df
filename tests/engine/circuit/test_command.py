"""The command circuit against the paper's tables, and against its equation written out anew."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, root
from scipy.special import expit

from engine.circuit.command import MEMBERS, CommandCircuit, fitted_wiring
from engine.circuit.fit import fit_weights
from engine.circuit.motifs import MOTIFS, sketch_motif
from engine.circuit.published import AMPHID, COMMAND, PAIRS, SPEEDS
from engine.circuit.pulses import Pulse, respond, state_machine
from engine.circuit.roles import basin_shares, neuron_roles
from engine.circuit.sleep import weaken_synapses
from engine.circuit.slices import command_slice
from engine.circuit.switching import noisy_run, switching_statistics
from engine.circuit.tables import ablation_table, activation_table
from engine.errors import InputError

circuits = st.builds(
    CommandCircuit,
    ablate=st.lists(st.sampled_from(PAIRS), unique=True, max_size=2).map(tuple),
    strength=st.floats(0.5, 2),
    gap_scale=st.floats(0, 3),
    theta=st.floats(0.2, 0.9),
    k=st.floats(5, 40),
    input=st.floats(-1, 1),
    input_to=st.sampled_from([*PAIRS, "all"]),
)


def plain_field(circuit):
    alive = np.array([name[:3] not in circuit.ablate for name in circuit.wiring.names])
    driven = np.array([circuit.input_to in (name[:3], "all") for name in circuit.wiring.names])
    chemical = circuit.strength * circuit.wiring.chemical * np.outer(alive, alive)
    gap = circuit.gap_scale * circuit.wiring.gap * np.outer(alive, alive)

    def field(x):
        synaptic = chemical @ expit(circuit.k * (x - circuit.theta))
        return -x + synaptic + gap @ x - gap.sum(axis=1) * x + circuit.input * driven * alive

    return field


def settled(circuit, start):
    field = plain_field(circuit)
    return solve_ivp(lambda _, x: field(x), (0, 60), start, "LSODA", rtol=1e-7, atol=1e-8).y[:, -1]


def names(circuit):
    return [each.name for each in circuit.attractors]


@given(circuits)
def test_field_and_jacobian_follow_the_equation(circuit):
    x, field = np.random.default_rng(0).uniform(-1, 1.5, 10), plain_field(circuit)
    slopes = np.transpose([(field(x + h) - field(x - h)) / 2e-6 for h in 1e-6 * np.eye(10)])
    assert circuit.system.field(x) == pytest.approx(field(x), abs=1e-12)
    assert circuit.system.jacobian(x) == pytest.approx(slopes, abs=1e-6)


@given(circuits)
def test_wherever_scipy_settles_is_a_listed_attractor(circuit):
    field, rng = plain_field(circuit), np.random.default_rng(0)
    assert all(np.abs(field(each.state)).max() < 1e-9 for each in circuit.fixed_points)
    for start in rng.uniform(-1, 2, (6, 10)):
        end = settled(circuit, start)
        if np.abs(field(end)).max() < 1e-6:
            assert min(np.abs(each.state - end).max() for each in circuit.attractors) < 1e-3


def test_a_dense_search_finds_no_other_fixed_point():
    circuit, rng = CommandCircuit(), np.random.default_rng(0)
    known = np.array([each.state for each in circuit.fixed_points])
    starts = rng.choice([-0.5, 0.5, 0.5, 1.0], (600, 5)).repeat(2, axis=1)
    found = [each.x for start in starts if (each := root(plain_field(circuit), start)).success]
    gaps = np.abs(np.array(found)[:, None] - known).max(axis=2)
    assert gaps.min(axis=1).max() < 1e-5
    assert gaps.min(axis=0).max() < 1e-5
    assert sorted(each.kind for each in circuit.fixed_points) == ["saddle"] * 2 + ["stable"] * 3


def test_the_shipped_weights_keep_the_rules():
    weights, counts = fitted_wiring(), COMMAND.counts
    reversing = np.arange(10) >= 4
    signs = np.where(np.equal.outer(reversing, reversing), 1, -1)
    assert (np.sign(weights.chemical) == signs * (counts.chemical > 0)).all()
    assert ((weights.gap > 0) == (counts.gap > 0)).all()
    assert (weights.gap == weights.gap.T).all()
    assert np.abs(weights.chemical).max() <= 1
    assert weights.gap.max() <= 2
    sizes = np.abs(weights.chemical)
    few, some, many = (
        sizes[(low <= counts.chemical) & (counts.chemical <= high)].mean()
        for low, high in ((1, 2), (3, 7), (8, 99))
    )
    assert few < some < many


@pytest.mark.slow
def test_the_shipped_weights_are_the_fitters_output():
    """The fit stops in a flat valley, where rounding moves a few weights but no outcome."""
    fitted, shipped = fit_weights(), fitted_wiring()
    gaps = np.abs(np.r_[fitted.chemical - shipped.chemical, fitted.gap - shipped.gap])
    assert gaps.max() < 0.1
    assert gaps[gaps > 0].size == 0 or np.median(gaps[gaps > 0]) < 0.02
    refitted = CommandCircuit(wiring=fitted)
    assert all(row.agrees for row in ablation_table(refitted))
    assert [row.pair for row in activation_table(refitted) if not row.agrees] == ["AVA"]


def test_table_1_is_met_with_its_three_lost_attractors():
    lost = {}
    for row in ablation_table(CommandCircuit()):
        circuit = CommandCircuit().under(row.condition)
        assert row.agrees
        for name, published in row.condition.states.items():
            assert settled(circuit, published) == pytest.approx(published, abs=0.1), name
        for name in {"forward", "reverse", "rest"} - set(names(circuit)):
            lost[row.condition.label] = name
    assert lost == {"AVA ablated": "reverse", "AVB ablated": "forward", "AVE ablated": "reverse"}


def test_table_1_is_missed_by_weaker_synapses():
    assert not any(row.agrees for row in ablation_table(CommandCircuit(strength=0.8)))


def test_table_2_differs_only_for_ava():
    circuit = CommandCircuit()
    rows = activation_table(circuit)
    assert [(row.pair, row.outcome) for row in rows if not row.agrees] == [("AVA", "rest")]
    for row in rows[:-1]:
        ends = [
            settled(circuit, size * MEMBERS[row.pair]) for size in (1, row.least, row.least - 0.05)
        ]
        assert [circuit.name_of(end) for end in ends] == [row.outcome, row.published, "rest"]


@pytest.mark.parametrize("pulse", [Pulse(), Pulse(size=-2, hold=0.5), Pulse(size=2.5, hold=0)])
def test_the_state_machine_matches_clamped_runs_in_scipy(pulse):
    circuit = CommandCircuit()
    field, states = plain_field(circuit), {each.label: each.state for each in circuit.attractors}
    moves = state_machine(circuit, pulse)
    assert len(moves) == 15
    for move in moves:
        free = ~MEMBERS[move.pair]
        start = np.where(free, states[move.source], pulse.size)
        held = solve_ivp(lambda _, x, free=free: free * field(x), (0, pulse.hold), start, rtol=1e-8)
        assert circuit.name_of(settled(circuit, held.y[:, -1])) == move.target
        assert respond(circuit, move.source, move.pair, pulse).outcome.label == move.target


def test_an_ablation_is_watched_from_the_intact_state():
    run = respond(CommandCircuit(ablate=("AVE",)), "reverse", "", Pulse())
    assert run.states[0, MEMBERS["AVE"]].min() > 0.6
    assert np.abs(run.states[run.times >= 0][:, MEMBERS["AVE"]]).max() == 0
    assert run.outcome.name == "rest"


def test_a_slow_run_is_shown_until_it_has_settled():
    run = respond(CommandCircuit(ablate=("PVC",)), "rest", "AVA", Pulse())
    assert run.states[-1] == pytest.approx(run.outcome.state, abs=0.05)


def test_roles_are_those_that_the_paper_gives():
    assert {each.pair: (each.kind, each.state) for each in neuron_roles(CommandCircuit())} == {
        "AVB": ("holds", "forward"),
        "PVC": ("widens", "forward"),
        "AVA": ("holds", "reverse"),
        "AVD": ("widens", "reverse"),
        "AVE": ("holds", "reverse"),
    }


def test_basins_match_scipy():
    circuit, rng = CommandCircuit(), np.random.default_rng(1)
    ends = [circuit.name_of(settled(circuit, start)) for start in rng.random((200, 10))]
    for name, share in basin_shares(circuit).items():
        assert ends.count(name) / 200 == pytest.approx(share, abs=0.11)  # three standard errors
    basins = command_slice(circuit, "PVC", "reverse").basins
    for row, column in rng.integers(len(basins.x), size=(25, 2)):
        start = basins.x[column] * MEMBERS["PVC"] + basins.y[row] * (np.arange(10) >= 4)
        assert names(circuit)[basins.fates[row, column]] == circuit.name_of(settled(circuit, start))


def test_each_state_vanishes_where_the_diagram_says():
    for name, least in weaken_synapses(CommandCircuit()).weakest.items():
        start = {each.name: each.state for each in CommandCircuit().attractors}[name]
        above, below = (CommandCircuit(strength=least + step) for step in (0.005, -0.005))
        assert above.name_of(settled(above, start)) == name
        assert below.name_of(settled(below, start)) == "rest"
    assert names(CommandCircuit(strength=0.7)) == ["rest"]


def test_noise_switches_states_and_each_has_its_speed():
    found = switching_statistics(noisy_run(CommandCircuit(), 2000, 0.5, 0, 10_001))
    middles = (found.speed_edges[1:] + found.speed_edges[:-1]) / 2
    peaks = {name: middles[shares.argmax()] for name, shares in found.speed_shares.items()}
    assert peaks == pytest.approx({**SPEEDS, "rest": 0}, abs=50)
    assert sum(found.shares.values()) == pytest.approx(1)
    assert found.switches > 50
    quiet = switching_statistics(noisy_run(CommandCircuit(), 500, 0.05, 0))
    assert (quiet.switches, quiet.shares) == (0, {"rest": 1})


def test_without_synapses_the_noise_has_its_closed_form():
    run = noisy_run(CommandCircuit(strength=0, gap_scale=0, ablate=("AVD",)), 3000, 0.4, 0)
    spread = run.potentials.std(axis=0)
    assert spread[~MEMBERS["AVD"]] == pytest.approx(0.4 / np.sqrt(2), rel=0.06)
    assert not spread[MEMBERS["AVD"]].any()


def test_a_self_loop_becomes_bistable_at_its_fold():
    at = brentq(lambda x: 20 * x * (1 - expit(20 * (x - 0.5))) - 1, 0.5, 1)
    fold, model = at / expit(20 * (at - 0.5)), MOTIFS["loop"]
    below, above = (sketch_motif(model, {"w": fold + step}, [1]) for step in (-1e-3, 1e-3))
    assert [each.kind for each in below.equilibria] == ["stable"]
    assert [each.kind for each in above.equilibria] == ["stable", "unstable", "stable"]


@pytest.mark.parametrize(("name", "stable"), [("pair", 2), ("rivals", 3)])
def test_nullclines_and_basins_of_two_neurons(name, stable):
    sketch, system = sketch_motif(MOTIFS[name], {}, [1, 0]), MOTIFS[name].system()
    for neuron, pieces in enumerate(sketch.curves):
        assert np.abs(system.field(pieces)[..., neuron]).max() < 0.01
    assert set(sketch.basins.fates.ravel()) == set(range(stable))


def test_edits_reach_the_right_entries():
    edited = fitted_wiring().edited(["AVAL>AVBR:−0.25", "AVA~PVC:0"])
    assert np.argwhere(edited.chemical != fitted_wiring().chemical).tolist() == [[1, 4]]
    assert edited.weight("AVAL>AVBR") == -0.25
    assert (edited.gap != fitted_wiring().gap).sum() == 8


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ("AVA:1", "names no connection"),
        ("AVA>RIM:1", "no neuron named “RIM”"),
        ("AVA>AVB:nan", "from -2 to 2"),
        ("AVA~AVB:-1", "from 0 to 2"),
    ],
)
def test_a_bad_edit_names_its_cause(edit, cause):
    with pytest.raises(InputError, match=cause):
        fitted_wiring().edited([edit])


def test_the_built_in_counts_are_those_of_the_whole_connectome(data):
    for kind in ("chemical", "gap"):
        cells = np.loadtxt(data / f"connectome/cook2019_counts_279_{kind}.csv", str, delimiter=",")
        # The file lacks AIAL's connections.
        for counts, kept in ((COMMAND.counts, np.s_[:]), (AMPHID.counts, np.s_[1:])):
            order = [cells[0].tolist().index(name) for name in counts.names[kept]]
            whole = cells[np.ix_(order, order)].astype(float)
            if kind == "gap":  # one from a neuron to itself, as AIAR has there, does nothing
                np.fill_diagonal(whole, 0)
            assert (whole == getattr(counts, kind).T[kept, kept]).all()
