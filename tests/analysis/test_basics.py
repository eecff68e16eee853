import numpy as np
import pytest
from cli import samples
from models import KINDS, model
from pytest import approx

import effset

BLEND = samples.blend()
WITH_A_FRONT = [kind for kind in KINDS if kind not in ("infeasible", "no_efficient_point")]


def probes(case):
    """Some vertices, and points between them."""
    vertices = np.array(case.oracle.points, dtype=float)
    vertices = vertices[np.random.default_rng(0).permutation(len(vertices))[:5]]
    return [*vertices, *(vertices[1:] + vertices[:-1]) / 2]


@pytest.mark.parametrize("weak", [False, True])
@pytest.mark.parametrize("kind", [*WITH_A_FRONT, "senses+units+ties"])
def test_check_against_the_oracle(kind, weak):
    case = model(kind)
    for x in probes(case) if case.oracle.status(weak) == "optimal" else ():
        verdict = effset.check(case.problem, x, weak=weak)
        assert (verdict.feasible, verdict.efficient) == (True, case.oracle.distance(x, weak) < 1e-7)
        if verdict.efficient:
            assert case.oracle.loss(x, verdict.weights) < 1e-7
            continue
        if case.oracle.status() == "optimal":
            assert case.oracle.distance(verdict.dominating) < 1e-6
        if "cone" not in kind:
            noise = 1e-9 * np.abs(case.problem.criteria) @ (np.abs(x) + np.abs(verdict.dominating))
            assert (verdict.gains >= -noise).all()
            assert (all if weak else any)(verdict.gains > noise)


def test_check_names_what_is_broken():
    verdict = effset.check(BLEND, {"a": 2, "b": -0.25, "c": 0, "d": 0, "e": 0})
    assert (verdict.feasible, verdict.efficient) == (False, False)
    assert verdict.violations == approx({"lower bound of b": 0.25, "whole": 0.75})


def test_a_plan_in_rounded_numbers_is_judged_as_it_was_meant():
    for rounded in (2.999999, 3.000001):
        assert effset.is_efficient(samples.pair(), [rounded, rounded])
        assert not effset.check(samples.pair(), [rounded, rounded], tolerance=1e-9).efficient
    barely_infeasible = effset.check(BLEND, [0, 0, 0, 0, 1.0000005])
    assert barely_infeasible.feasible and barely_infeasible.gains.min() > -1e-6


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e9])
def test_the_gap_function_is_in_the_users_units(unit):
    problem = effset.Problem([[unit, 0], [0, -5 * unit]], ["max", "min"], [[1, 3], [3, 1]], [12, 12])
    gaps = [effset.gap_function(problem, x) for x in ([0, 0], [1, 1], [3, 3])]
    assert gaps == approx(unit * np.array([20, 5 * 8 / 3, 0]), abs=1e-9 * unit)


def test_projection():
    assert effset.project(samples.pair(), [3, 0]) == approx([3, 3])
    assert effset.project(samples.pair(), [1.5, 3.5]) == approx([1.5, 3.5])
    with pytest.raises(effset.InputError, match="misses 'r1' by 4"):
        effset.project(samples.pair(), [1, 5])


def test_ties_make_the_plain_payoff_table_ambiguous_but_not_the_lexicographic_one():
    box = effset.Problem(np.eye(2), "max", [[1, 1]], [3], bounds=(0, 2), constants=[10, 0])
    table = effset.payoff_table(box)
    assert (table.table, table.points) == (approx(np.array([[12, 11], [1, 2]])), approx(np.array([[2, 1], [1, 2]])))
    assert table.estimate == approx([11, 1])
    assert effset.payoff_table(box, lexicographic=False).table.diagonal() == approx([12, 2])


def test_the_ideal_point():
    assert effset.ideal(BLEND) == approx([10, 10, 10])
    assert effset.ideal(samples.ENDLESS_FRONT).tolist() == [np.inf, 0]


def test_models_without_an_efficient_point():
    endless = samples.NO_EFFICIENT_POINT
    assert (effset.gap_function(endless, [1, 1]), effset.check(endless, [1, 1]).gains.max() > 0) == (np.inf, True)
    with pytest.raises(effset.Error, match="no efficient point"):
        effset.project(endless, [1, 1])
    with pytest.raises(effset.Error, match="infeasible"):
        effset.ideal(samples.INFEASIBLE)
