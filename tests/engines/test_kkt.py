"""What is particular to `kkt`: SCIP is believed only within its tolerances, and is kept quiet."""

import ctypes

import numpy as np
import pyscipopt
import pytest
from models import dense, model
from variants import new_search

import effset
from effset.engines import kkt
from effset.model.status import Stop

pytestmark = pytest.mark.usefixtures("unpresolved")  # which would remove some of the huge bounds


def boxed(problem, size):
    limits = problem.row_lower, problem.row_upper, problem.lower.clip(-size), problem.upper.clip(max=size)
    return effset.Problem.from_rows(problem.criteria, problem.sense, problem.matrix, *limits)


@pytest.mark.parametrize("size", [1e12, 1e15, 1e18])
def test_a_huge_idle_bound_is_kept_from_scip(size, capfd):
    for seed in range(4):
        case = dense(3, 6, 12, seed)
        result = effset.maximize(boxed(case.problem, size), case.objective, "kkt")
        best = pytest.approx(effset.maximize(case.problem, case.objective).value)
        assert (result.status, result.method, result.value) == ("optimal", "kkt", best)
    assert capfd.readouterr() == ("", "")


def test_a_huge_bound_that_is_reached_leaves_the_search_to_face():
    # x3 pays, and trades the criteria, all the way to its bound. x4 pays too, but only harms them.
    criteria, rows = [[1, 0, 2, -1], [0, 1, -1, -1]], [[1, 1, -1, 1], [1, 2, -1, -1]]
    problem = effset.Problem(criteria, "max", rows, [4, 6], bounds=[(0, 3), (0, 3), (0, 1e12), (0, None)])
    result = effset.maximize(problem, [0, 0, 1, 1], "kkt")
    assert (result.status, result.method, result.value) == ("optimal", "face", pytest.approx(1e12))
    assert "scip_solves" not in result.stats


def test_a_coefficient_that_scip_would_drop_is_kept_from_it():
    search = new_search(dense(2, 3, 4).problem, np.ones(4))
    kkt._within_reach(search)
    search.form.criteria[0, 0] = 1e-10
    with pytest.raises(Stop, match="for zero"):
        kkt._within_reach(search)


@pytest.mark.parametrize("kind", ["plain", "ties", "equalities", "ranges", "unbounded", "unbounded_goal"])
def test_scip_alone_settles_ordinary_models(kind):
    for seed in range(4):
        case = model(kind, seed)
        for weak in (False, True):
            case.check(result := effset.maximize(case.problem, case.objective, "kkt", weak), weak)
            assert result.method == "kkt"


def test_the_bound_falls_while_scip_runs(monkeypatch):
    monkeypatch.setattr("effset.model.clock.REPORT_SECONDS", 0)
    case = dense(4, 10, 20, 1)
    result = effset.maximize(case.problem, case.objective, "kkt")
    assert result.method == "kkt" and len({step.bound for step in result.history}) > 5


def test_a_failure_of_scip_costs_no_proof_and_prints_nothing(monkeypatch, capfd):
    class Failing(pyscipopt.Model):
        def optimizeNogil(self):
            self.setParam("limits/gap", -1.0)  # SCIP prints an error for this

    monkeypatch.setattr(pyscipopt, "Model", Failing)
    case = dense(3, 6, 12, 1)
    result = effset.maximize(case.problem, case.objective, "kkt")
    assert (result.status, result.method) == ("optimal", "face")
    assert result.value == pytest.approx(effset.maximize(case.problem, case.objective).value)
    if hasattr(ctypes.CDLL(pyscipopt.scip.__file__), "SCIPmessageSetErrorPrinting"):
        assert capfd.readouterr() == ("", "")
    with pytest.raises(ValueError, match="SCIP"):
        Failing().optimizeNogil()
    assert "ERROR" in capfd.readouterr().err  # the user's own models are as loud as before


def test_a_far_side_that_is_reached_is_not_dropped():
    search = new_search(dense(2, 3, 4).problem, np.ones(4))
    search.form.upper[:] = 1e12
    with pytest.raises(Stop, match="further out"):
        kkt._within_reach(search)


def test_an_optimum_at_the_cap_is_no_bound():
    # x3 makes the goal unbounded, but only harms the criteria.
    search = new_search(effset.Problem([[1, 0, -1], [0, 1, -1]], "max", [[1, 1, 0]], [4]), [1, 2, 1])
    search.value = -1.0
    assert not kkt._Program(search, search.form, search.target, cap=0.0).solve() and search.bound == np.inf
    assert kkt._Program(search, search.form, search.target, cap=1e3).solve() and search.is_proved
