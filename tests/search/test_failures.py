"""An LP that fails on its N-th call may cost the proof, but never the truth."""

import itertools

import numpy as np
import pytest
from models import model
from variants import LINEAR

import effset
from effset.lp import gate
from effset.model.status import Trouble

TRIES = 8


class Faults:
    """Counts the LPs that the searches ask for, and makes those numbered in `failing` fail."""

    def __init__(self, monkeypatch):
        self.calls, self.failing, self.error = 0, (), Trouble("a test broke this LP")
        solve = gate.LP.solve

        def faulty(lp):
            self.calls += 1
            if self.calls in self.failing:
                raise self.error
            return solve(lp)

        monkeypatch.setattr(gate.LP, "solve", faulty)

    def runs(self, search, lasting):
        """Yield the results of a search that fails at LPs from its first to its last: once, or from there on."""
        self.calls, self.failing = 0, ()
        search()
        for first in np.unique(np.linspace(1, self.calls, TRIES).astype(int)).tolist():
            self.calls, self.failing = 0, range(first, 10**9 if lasting else first + 1)
            yield search()


@pytest.fixture
def faults(monkeypatch, highs):
    """With HiGHS behind the gate, no LP hides in a compiled loop."""
    return Faults(monkeypatch)


@pytest.mark.parametrize("lasting", [False, True])
@pytest.mark.parametrize("variant", LINEAR, ids=str)
def test_a_method_keeps_an_efficient_incumbent_and_a_valid_bound(variant, lasting, faults):
    case, weak = variant.model("plain", 3), variant.sets[0]
    results = list(faults.runs(lambda: effset.maximize(case.problem, case.objective, str(variant), weak), lasting))
    for result in results:
        assert result.status in ("optimal", "numerical_error")
        (case.check if result.status == "optimal" else case.check_partial)(result, weak)
    assert results[0].status == ("numerical_error" if lasting else "optimal")  # the first LP is tried twice
    assert all(result.x is not None for result in results[1:-1] if not lasting)


def test_auto_finishes_with_one_search_when_the_other_fails(monkeypatch):
    def broken(self, seconds):
        raise Trouble()

    monkeypatch.setattr("effset.engines.sandwich.engine.SandwichEngine.advance", broken)
    for seed in range(6):
        case = model("plain", seed)
        case.check(effset.maximize(case.problem, case.objective))


@pytest.mark.parametrize("method", ["auto", "sandwich", "face"])
def test_nadir_keeps_a_true_interval_for_each_criterion(method, faults):
    case = model("plain", 1)
    truth = case.oracle.nadir()
    for result in faults.runs(lambda: effset.nadir(case.problem, method), lasting=False):
        assert not (result.bound > truth + 1e-7).any()
        assert not (result.nadir < truth - 1e-7).any()
        assert result.nadir[result.proved] == pytest.approx(truth[result.proved])
        assert (result.status == "optimal") == result.proved.all()


def test_front_keeps_only_efficient_points(faults):
    case = model("plain", 1)
    for result in list(faults.runs(lambda: effset.front(case.problem), lasting=False))[1:]:
        assert result.status == "numerical_error"
        for x in result.solutions:
            case.check_point(x)


@pytest.mark.parametrize("method", ["auto", "sandwich", "face"])
def test_lack_of_memory_is_a_status(method, monkeypatch, unpresolved):
    def full(self, seconds):
        raise MemoryError

    monkeypatch.setattr("effset.engines.sandwich.engine.SandwichEngine.advance", full)
    monkeypatch.setattr("effset.engines.face.engine.FaceEngine.advance", full)
    cases = [model("plain", seed) for seed in range(8)]
    results = [effset.maximize(case.problem, case.objective, method) for case in cases]
    assert {result.status for result in results} - {"optimal"} == {"memory_limit"}
    for case, result in zip(cases, results, strict=True):
        assert result.x is not None
        case.check_partial(result)


@pytest.mark.parametrize("period", [1, 3])
@pytest.mark.parametrize("variant", [variant for variant in LINEAR if not variant.options], ids=str)
def test_highs_takes_over_when_the_compiled_simplex_is_in_trouble(variant, period, monkeypatch):
    calls, solve = itertools.count(), gate.LP._solve_compiled
    case, weak = variant.model("degenerate", 1), variant.sets[0]
    failures = []

    def troubled(lp):
        failures.append(next(calls) % period == 0)
        return gate.TROUBLE if failures[-1] else solve(lp)

    monkeypatch.setattr(gate.LP, "_solve_compiled", troubled)
    case.check(effset.maximize(case.problem, case.objective, str(variant), weak), weak)
    assert any(failures)
