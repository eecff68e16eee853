import runpy
from pathlib import Path

import networkx as nx
import pytest
from flow.reference import CAPACITIES, assert_sound, by_definition, by_orders, random_network

import effset
from effset import Network, min_maximal_flow
from effset.flow import tree
from effset.flow.generate import layered_network
from effset.flow.network import as_problem
from effset.flow.search import Search

ROOT = Path(__file__).parents[2]
highs_flow = runpy.run_path(str(ROOT / "benchmarks" / "flows.py"))["highs_flow"]
DIAMOND = [("s", "a", 1), ("s", "b", 1), ("a", "b", 1), ("a", "t", 1), ("b", "t", 1)]


def solved(network, **options):
    result = min_maximal_flow(network, **options)
    assert result.status == "optimal"
    assert_sound(network, result)
    return result


@pytest.mark.parametrize(
    ("arcs", "value", "max_flow"),
    [
        pytest.param(DIAMOND, 1, 2, id="one path blocks two"),
        pytest.param([], 0, 0, id="no arcs"),
        pytest.param([("s", "t", 2), ("s", "t", 0.5)], 2.5, 2.5, id="parallel arcs"),
        pytest.param([*DIAMOND, ("a", "a", 7), ("s", "s", 3), ("t", "t", 1)], 1, 2, id="loops"),
        pytest.param([*DIAMOND, ("x", "y", 2), ("y", "x", 3)], 1, 2, id="a cycle apart"),
        pytest.param([("s", "a", 5), ("a", "b", 3), ("b", "a", 2), ("b", "t", 5)], 1, 3, id="a cycle on the way"),
        pytest.param([("s", "a", 3), ("a", "s", 2), ("a", "t", 3)], 1, 3, id="an arc into the source"),
        pytest.param([("s", "t", 1), ("t", "s", 4)], -3, 1, id="an arc from sink to source"),
        pytest.param([("s", "a", 4), ("b", "t", 4)], 0, 0, id="unreachable sink"),
        pytest.param([("s", "a", 4), ("a", "t", 0)], 0, 0, id="zero capacity"),
        pytest.param([("s", "a", 0.1), ("s", "a", 0.2), ("a", "t", 0.3)], 0.3, 0.3, id="decimals add up"),
        pytest.param([*DIAMOND[:2], ("a", "b", 1e100), *DIAMOND[3:]], 1, 2, id="an arc without a limit"),
        pytest.param([*DIAMOND, ("a", "a", 1e100)], 1, 2, id="a loop without a limit"),
        pytest.param([*DIAMOND, ("a", "b", 1e15), ("b", "a", 1e15)], 1, 2, id="a huge cycle"),
    ],
)
def test_known_answers(arcs, value, max_flow):
    result = solved(Network(arcs, "s", "t", nodes="st"))
    assert (result.value, result.bound, result.max_flow, result.gap) == (value, value, max_flow, 0)


def test_a_cycle_that_uses_up_all_digits_is_refused():
    with pytest.raises(effset.InputError, match=r"from 'a' to 'b' has capacity 1e\+30"):
        min_maximal_flow(Network([*DIAMOND, ("a", "b", 1e30), ("b", "a", 1e30)], "s", "t"))


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9, 1e18])
def test_a_two_way_network_can_be_blocked_without_any_net_flow(unit):
    arcs = [(u, v, unit * capacity / 7) for u, v, capacity in layered_network(10, 8, 0).arcs]
    result = solved(Network(arcs + [(v, u, capacity) for u, v, capacity in arcs], 1, 82))
    assert result.value == result.bound == 0 < result.max_flow


def test_the_blocking_arcs_are_the_full_ones_nearest_to_the_source():
    result = solved(Network(DIAMOND, "s", "t"))
    assert result.flow.tolist() == [1, 0, 1, 0, 1]
    assert result.blocking == (0, 4)


def test_agrees_with_the_definition():
    for seed in range(150):
        network = random_network(seed, 4 + seed % 2, 10, lambda random: random.choice([0, 1, 1, 2, 2, 3]))
        result = solved(network)
        assert (result.value, result.max_flow) == by_definition(network), seed


@pytest.mark.parametrize("kind", CAPACITIES)
def test_agrees_with_all_orders_of_the_nodes(kind):
    for seed in range(25):
        network = random_network(seed, 6, 16, CAPACITIES[kind])
        result, exact = solved(network), float(by_orders(network))
        small = min(1, max(capacity for *_, capacity in network.arcs))
        assert result.bound <= exact + 1e-15 * abs(exact), seed
        assert result.value == pytest.approx(exact, rel=1e-6, abs=1e-6 * small), seed


@pytest.mark.parametrize("seed", range(6))
def test_agrees_with_the_general_solver(seed):
    network = random_network(seed, 6, 14, CAPACITIES["decimal"]) if seed % 2 else layered_network(2, 3, seed)
    general = effset.minimize(*as_problem(network))
    assert general.status == "optimal"
    assert solved(network).value == pytest.approx(general.value, abs=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_needs_no_luck(seed, monkeypatch):
    """Without annealing, a bound that is too high cuts off the optimum before it is found."""
    network = layered_network(5, 4, seed) if seed % 2 else random_network(seed, 20, 90, CAPACITIES["float"])
    expected = pytest.approx(highs_flow(network).value, abs=1e-4)
    monkeypatch.setattr(Search, "anneal", lambda *_: None)
    assert solved(network).value == expected
    monkeypatch.setattr(tree, "MEMORY", 0)  # depth first
    assert solved(network).value == expected
    monkeypatch.setattr(tree, "PATIENCE", 0)  # exact bounds everywhere
    assert solved(network).value == expected


def test_order_direction_and_units_change_nothing():
    network = layered_network(8, 6, 1)
    value = solved(network).value
    mirrored = Network([(v, u, 1e-7 * capacity / 3) for u, v, capacity in network.arcs[::-1]], network.sink, 1)
    assert solved(mirrored).value == pytest.approx(1e-7 * value / 3, rel=1e-5, abs=0)


def test_a_wide_gap_keeps_the_bound_valid():
    network = layered_network(8, 6, 0)
    exact, rough = solved(network, gap=0), solved(network, gap=0.3)
    assert rough.bound <= exact.bound == exact.value <= rough.value
    assert rough.gap <= 0.3
    assert rough.stats["nodes"] < exact.stats["nodes"]
    assert solved(Network([("s", "t", 1e50)], "s", "t"), gap=1e300).value == 1e50


@pytest.mark.parametrize(
    ("kind", "arcs", "value", "max_flow"),
    [(nx.DiGraph, 5, 1, 2), (nx.MultiDiGraph, 10, 2, 4), (nx.Graph, 10, 0, 2), (nx.MultiGraph, 20, 0, 4)],
)
def test_networkx_graphs(kind, arcs, value, max_flow):
    graph = kind()
    graph.add_weighted_edges_from(2 * DIAMOND, weight="lanes")
    result = solved(Network(graph, "s", "t", capacity="lanes"))
    assert (len(result.flow), result.value, result.max_flow) == (arcs, value, max_flow)


def test_the_example():
    network = effset.read_network(ROOT / "examples" / "roads.max")
    assert solved(network).value == pytest.approx(highs_flow(network).value)
