import itertools
import signal
import subprocess
import sys

import highspy
import pytest
from flow.reference import assert_sound

from effset import jit, min_maximal_flow
from effset.flow import tree
from effset.flow.generate import layered_network
from effset.model import clock


@pytest.fixture(scope="module")
def network():
    return layered_network(7, 5, 0)


@pytest.fixture(scope="module")
def optimum(network):
    return min_maximal_flow(network).value


def test_a_stop_at_any_moment_leaves_a_maximal_flow_and_a_valid_bound(network, optimum, monkeypatch):
    monkeypatch.setattr(tree, "PATIENCE", 0)
    statuses = []
    for allowed in itertools.chain([0], itertools.count(len(network.arcs) - 2)):  # probing looks once for each arc
        looks = itertools.count()
        monkeypatch.setattr(clock.Clock, "expired", property(lambda _, looks=looks, n=allowed: next(looks) >= n))
        result = min_maximal_flow(network)
        assert_sound(network, result)
        assert result.bound <= optimum <= result.value
        statuses.append(result.status)
        if result.status != "time_limit":
            break
    assert statuses[-1] == "optimal"
    assert len(statuses) > 8


@pytest.mark.parametrize("limit", [0, 0.3])
def test_a_time_limit_on_a_network_that_is_out_of_reach(limit):
    network = layered_network(50, 40, 0)
    result = min_maximal_flow(network, time_limit=limit)
    assert result.status == "time_limit"
    assert result.bound < result.value < result.max_flow
    assert_sound(network, result)


def test_ctrl_c(network, optimum):
    calls = itertools.count()
    result = min_maximal_flow(network, progress=lambda _: next(calls) or signal.raise_signal(signal.SIGINT))
    assert result.status == "interrupted"
    assert result.bound <= optimum <= result.value
    assert_sound(network, result)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_progress_closes_in_on_the_optimum(network, optimum, monkeypatch):
    monkeypatch.setattr(clock, "REPORT_SECONDS", 0)
    seen = []
    min_maximal_flow(network, progress=seen.append)
    assert all(a.bound <= b.bound and a.value >= b.value for a, b in itertools.pairwise(seen))
    assert seen[0].bound < seen[-1].bound == optimum == seen[-1].value < seen[0].value


def test_the_search_goes_on_when_highs_fails(network, optimum, monkeypatch):
    monkeypatch.setattr(tree, "PATIENCE", 0)
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    result = min_maximal_flow(network)
    assert (result.status, result.value) == ("optimal", optimum)
    assert result.stats["lps"] > 0


def test_a_search_needs_the_kernels_that_were_prepared_and_no_others():
    code = """
import gc, sys, numba
from effset.flow import generate, solve
solve.prepare_kernels()
count = lambda: sum(len(k.signatures) for k in gc.get_objects() if type(k) is numba.core.registry.CPUDispatcher)
before = count()
assert not solve.min_maximal_flow(generate.layered_network(3, 3, 0)).stats["lps"]
assert "effset.lp.gate" not in sys.modules
assert solve.min_maximal_flow(generate.layered_network(7, 5, 0)).stats["lps"]
print(count() - before, *sys.modules)
"""
    added, *loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert added == "0"
    assert not [name for name in loaded if name.startswith(("effset.geometry", "effset.engines"))]
    assert not [name for name in jit.KERNEL_MODULES if name.startswith("flow")]
