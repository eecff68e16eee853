import numpy as np
import pytest
from models import KINDS, Model, assignment, dense, model
from scipy.optimize import linprog
from scipy.spatial import KDTree

import effset

LARGER = dense(3, 15, 40)


@pytest.mark.parametrize("kind", [*KINDS, "degenerate+ties+units", "unbounded+senses", "unbounded_goal+ties"])
def test_against_the_oracle(kind):
    for seed in range(8):
        model(kind, seed).check_front(effset.front(model(kind, seed).problem))


@pytest.mark.parametrize("kind", KINDS)
def test_on_highs(kind, highs):
    model(kind, 4).check_front(effset.front(model(kind, 4).problem))


def test_a_tie_at_the_steep_end_of_the_front_gives_no_dominated_vertex():
    """The last two variables cost nothing in the first criterion, which gains 1e-7 on the way to its best."""
    criteria = [[2, 4, 2, 1.9999999, 3.9999998, 0, 0], [2, 1, 5, 5, 3, 0.001, 0.001]]
    rows = [[4, 3, 2, 4, 3, 0, 0], [3, 4, 4, 3, 4, 0, 0], [-1, -1, -1, 1, 1, 1, 1]]
    case = Model("steep end", effset.Problem(criteria, "max", rows, [4, 4, 1], bounds=(0, 1)), np.zeros(7))
    case.check_front(effset.front(case.problem))


def test_a_degenerate_front_attains_every_weighted_sum():
    problem = assignment(4, 6).problem
    vertices = effset.front(problem).vertices
    assert len(np.unique(vertices.round(6), axis=0)) == len(vertices)
    for weights in np.random.default_rng(0).dirichlet([0.3] * 4, 40):
        least = linprog(weights @ problem.criteria, A_eq=problem.matrix, b_eq=problem.row_upper).fun
        assert (vertices @ weights).min() == pytest.approx(least)


@pytest.mark.parametrize("seed", [3, 6])
def test_vertices_that_are_misplaced_on_a_cut_cost_no_part_of_the_front(seed, monkeypatch):
    """On large fronts that happens by chance. Here a far coarser tolerance makes it common."""
    problem = dense(6, 18, 36, seed).problem
    whole = effset.front(problem).vertices
    monkeypatch.setattr("effset.engines.listing.outcomes.FLOOR_SHARE", 1000.0)
    rough = effset.front(problem).vertices
    missed = whole[KDTree(rough).query(whole)[0] > 1e-6]
    assert len(missed)
    for vertex in missed[:: 1 + len(missed) // 30]:
        leads = np.c_[rough - vertex, np.ones(len(rough))]
        lead = linprog([0] * 6 + [-1], leads, np.zeros(len(rough)), [[1] * 6 + [0]], [1]).x[-1]
        assert lead < 1e-4 * np.abs(whole).max()


def test_a_tolerance_lists_fewer_vertices_whose_hull_is_that_near():
    whole, rough = effset.front(LARGER.problem), effset.front(LARGER.problem, tolerance=0.02)
    allowance = 0.02 * np.ptp(whole.vertices, axis=0)
    weights = np.random.default_rng(0).dirichlet([0.5] * 3, 500).T
    assert rough.status == "optimal"
    assert len(rough.vertices) < len(whole.vertices) / 2
    assert ((whole.vertices @ weights).max(axis=0) <= ((rough.vertices + allowance) @ weights).max(axis=0)).all()
    assert among(rough.vertices, whole.vertices)


def test_a_time_limit_leaves_some_of_the_vertices(ticking):
    whole = effset.front(LARGER.problem)
    part = effset.front(LARGER.problem, time_limit=whole.stats["seconds"] / 2)
    assert part.status == "time_limit"
    assert 0 < len(part.vertices) < len(whole.vertices)
    assert among(part.vertices, whole.vertices)


def test_a_memory_limit_leaves_efficient_points():
    problem = dense(6, 20, 40).problem
    part = effset.front(problem, memory_limit=2**21)
    assert part.status == "memory_limit"
    assert len(part.vertices) > 1
    assert all(effset.is_efficient(problem, x) for x in part.solutions[:: 1 + len(part.solutions) // 10])


@pytest.mark.parametrize("option", [{"tolerance": -1}, {"tolerance": np.nan}, {"memory_limit": "1 GB"}])
def test_a_bad_option_is_refused_by_name(option):
    with pytest.raises(effset.InputError, match=f"^{next(iter(option))} must be"):
        effset.front(LARGER.problem, **option)


def among(rows, others):
    return all(np.isclose(others, row).all(axis=1).any() for row in rows)


def test_weights_that_rounding_puts_beyond_the_facet_of_a_ray():
    case = model("steep_rows+redundant+unbounded", 2119)
    case.check_front(effset.front(case.problem))


def test_the_order_for_very_many_criteria_lists_the_same_front(monkeypatch):
    monkeypatch.setattr("effset.engines.listing.outcomes.VERY_MANY", 2)
    for seed in range(4):
        case = model("degenerate", seed, 4)
        case.check_nadir(effset.nadir(case.problem))
        case.check_front(effset.front(case.problem))


@pytest.mark.parametrize("integrality", [[0, 0], [1, 1]])
def test_the_limits_may_be_infinite(integrality):
    problem = effset.Problem([[1, 0], [0, 1], [0, 0]], "max", [[1, 2], [2, 1]], [6, 6], integrality=integrality)
    whole = effset.front(problem, memory_limit=np.inf)
    assert (whole.status, len(whole.vertices)) == ("optimal", 3)
    coarse = effset.front(problem, tolerance=np.inf, time_limit=10)
    assert (coarse.status, len(coarse.vertices)) == ("optimal", 1)
