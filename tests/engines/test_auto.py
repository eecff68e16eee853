"""The shortcuts of the default path: closed forms, the local search, and what large models do differently."""

import numpy as np
import pytest
from models import assignment, dense, model

import effset
from effset.efficiency.region import Region
from effset.engines.heuristic import Climber
from effset.goals.build import make_goal
from effset.model.clock import Clock
from effset.reduce.standard import standardise
from effset.search.search import Search


def started(problem, objective):
    form, units = standardise(problem)
    search = Search(Region(form, Clock()), make_goal(objective, units, 1), 1e-6)
    search.start()
    return search


def test_a_nonnegative_combination_of_the_criteria_needs_no_search():
    case = dense(6, 15, 30)
    result = effset.maximize(case.problem, "2 f1 + f4")
    assert (result.status, result.method, result.stats["iterations"]) == ("optimal", "auto", 0)
    assert result.value == pytest.approx(effset.maximize(case.problem, "2 f1 + f4", "kkt").value)


def test_no_search_is_needed_if_every_point_is_efficient():
    problem = effset.Problem([[1, 2, 0], [0, 1, 1], [-1, -3, -1]], "max", bounds=(0, 1))
    result = effset.maximize(problem, [-1, 4, 2])
    assert (result.value, result.method, result.stats["iterations"]) == (6, "auto", 0)


@pytest.mark.parametrize("seed", range(3))
def test_descents_alone_reach_the_optimum_of_a_small_model(seed):
    case, random = dense(4, 8, 12, seed), np.random.default_rng(0)
    search = started(case.problem, case.objective)
    search.relax()
    for _ in range(200):
        search.shared(Climber).descend(random.exponential(size=4) ** 2, random.random() ** 3)
    best = effset.maximize(case.problem, case.objective, "kkt").value
    assert search.goal.to_user(search.value) == pytest.approx(best, abs=1e-5)


def test_only_the_worst_value_of_a_criterion_drops_its_weight():
    problem = dense(3, 5, 8).problem
    opposed = [started(problem, objective).opposed for objective in ("-3 f2", "f2", "-f2 - 1e-9 x1", "-f1 - f2")]
    assert opposed == [1, None, None, None]


def test_no_weight_is_dropped_if_the_rest_are_then_unbounded():
    problem = effset.Problem([[-1.0], [1.0]], "max")
    assert started(problem, "-f1").opposed is None
    assert effset.minimize(problem, "f1").status == "unbounded"


@pytest.mark.parametrize("kind", ["plain", "degenerate", "ties", "unbounded", "equalities+senses", "steep"])
@pytest.mark.parametrize("p", [2, 3])
def test_the_path_of_large_models_gives_the_same_answers(kind, p, factored):
    for seed in range(3):
        case = model(kind, seed, p)
        case.check(effset.maximize(case.problem, case.objective))
        case.check_nadir(effset.nadir(case.problem))


def test_a_solve_that_is_paused_goes_on(monkeypatch):
    from effset.lp import gate

    solve, calls = gate.solve_compiled, []

    def pausing(program):
        calls.append(program)
        program.is_paused = len(calls) % 2
        return gate.TROUBLE if len(calls) % 2 else solve(program)

    monkeypatch.setattr(gate, "solve_compiled", pausing)
    case = model("plain")
    result = effset.maximize(case.problem, case.objective)
    case.check(result)
    assert "fallbacks" not in result.stats


@pytest.mark.parametrize("norm", [1, 2, np.inf])
@pytest.mark.parametrize(
    "case", [dense(3, 6, 9), assignment(3, 4), model("ties+senses", 1)], ids=lambda case: case.name
)
def test_the_farthest_outcome_is_found_by_listing_the_front(case, norm):
    distance = effset.Distance(np.ones(len(case.problem.sense)), norm, space="outcomes")
    listed, walked = (effset.maximize(case.problem, distance, method) for method in ("auto", "adjacent"))
    assert (listed.status, listed.method) == ("optimal", "listing")
    assert listed.value == pytest.approx(walked.value)
