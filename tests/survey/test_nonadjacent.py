"""What is particular to `nonadjacent`. The grid checks its answers on every kind of model."""

import numpy as np
import pytest
from models import dense, model
from variants import new_search

import effset
from effset.model.status import Stop
from effset.survey import nonadjacent
from effset.survey.special import efficient_relaxation

# The front joins (0, 10), (4, 9), (9, 4) and (10, 0).
CHAIN = effset.Problem(np.eye(2), "max", [[1, 4], [1, 1], [4, 1]], [40, 13, 40])


@pytest.mark.parametrize("method", ["nonadjacent", "nonadjacent:relaxation"])
def test_boxes_alone_prove_the_optimum_from_a_few_vertices(method):
    case = dense(3, 10, 20, seed=1)
    result = effset.maximize(case.problem, case.objective, method)
    assert result.status == "optimal" and result.stats["halvings"] > 0 and "faces" not in result.stats
    assert result.value == pytest.approx(effset.maximize(case.problem, case.objective).value)
    assert 0 < result.stats["iterations"] < len(effset.front(case.problem).vertices) / 2
    assert len({step.bound for step in result.history}) > 10


def first_vertex(is_relaxation):
    """Return the point for which the first vertex is added, the bound then, and the rows of the first box's LP."""
    case = dense(3, 10, 20, seed=1)
    search = new_search(case.problem, case.objective)
    search.relax()
    program = nonadjacent._Program(search, is_relaxation)
    rows, found = program._relax(program.root).matrix.shape[0], []

    def stop(x, _):
        found.append((search.goal.value(x) - search.target) / (search.bound - search.target))
        raise StopIteration

    program._add_vertex = stop
    with pytest.raises(StopIteration):
        program.solve()
    return found[0], rows


def test_the_relaxation_waits_for_the_best_solution_and_has_half_the_envelopes():
    (any_share, all_rows), (best_share, rows) = first_vertex(False), first_vertex(True)
    assert any_share < 0.89 < best_share  # which solution comes first depends on the solver's version
    assert rows == all_rows - 3


def test_an_efficient_solution_gives_way_to_the_best_vertex_of_its_face():
    search = new_search(CHAIN, [-1, 0])
    inside = search.region.best_for(np.array([1.0, 0.5])) / 2 + search.region.best_for(np.array([0.5, 1.0])) / 2
    search.value = -np.inf
    assert nonadjacent._Program(search, False)._add_vertex(inside, np.ones(2))
    assert search.goal.to_user(search.value) == pytest.approx(-4)


def test_a_weakly_efficient_point_leaves_the_proof_to_the_face_search():
    # All of x1 = 1 is weakly efficient, but x2 > 0 only harms f2.
    problem = effset.Problem([[1, 0, 0], [-1, -1, 1]], "max", [[1, 1, 1]], [2.5], bounds=(0, 1))
    result = effset.maximize(problem, [1, 5, 0], "nonadjacent")
    assert (result.status, result.value) == ("optimal", pytest.approx(1))
    assert result.stats["guessed_m"] > 0 and result.stats["faces"] == 1


def test_a_guessed_m_gives_no_bound():
    search = new_search(CHAIN, [-1, -2])
    search.relax()
    program, bound = nonadjacent._Program(search, False), search.bound
    program.least_weight = 0.3
    with pytest.raises(Stop, match="guessed M"):
        program.solve()
    assert search.bound == bound


def test_the_boxes_around_the_incumbent_close_on_plain_models():
    for seed in range(12):
        case = dense(2, 5, 10, seed)
        assert "faces" not in effset.maximize(case.problem, case.objective, "nonadjacent", gap=1e-7).stats


def test_the_face_search_finishes_when_halving_goes_on_for_long(monkeypatch):
    monkeypatch.setattr(nonadjacent, "PATIENCE", 0)
    case = dense(3, 10, 20, seed=1)
    result = effset.maximize(case.problem, case.objective, "nonadjacent")
    assert (result.value, result.stats["faces"]) == (
        pytest.approx(effset.maximize(case.problem, case.objective).value),
        1,
    )


@pytest.mark.parametrize(
    ("case", "problem", "goal", "value"),
    [
        ("complete_efficiency", effset.Problem(np.eye(3), "max", [[1, 1, 1], [-1, -1, -1]], [4, -4]), [1, -2, 3], 12),
        ("ideal_point", effset.Problem(np.eye(2, 4), "max", [[1, 1, 1, 2]], [5], bounds=(0, 2)), [-1, -1, 1, 3], -2.5),
        ("dependent_objective", CHAIN, [-1, -2], -10),
        ("dependent_objective", CHAIN, [-2, -1], -10),
        ("efficient_relaxation", CHAIN, [1, 2], 22),
        *(
            ("efficient_relaxation", effset.Problem(np.eye(3), "max", [[1, 1, 1]], [3], bounds=(0, 2)), goal, 2)
            for goal in np.eye(3)
        ),
    ],
)
def test_a_special_case_needs_no_box(case, problem, goal, value):
    result = effset.maximize(problem, goal, "nonadjacent:special_cases")
    assert (result.status, result.value) == ("optimal", pytest.approx(value))
    assert result.stats[case] == 1 and "nodes" not in result.stats


@pytest.mark.parametrize("p", [2, 3])
def test_the_screening_passes_other_models_on(p):
    case = dense(p, 6, 12, seed=1)
    goal = case.objective if p == 2 else -case.problem.criteria[0]
    result = effset.maximize(case.problem, goal, "nonadjacent:special_cases")
    assert result.value == pytest.approx(effset.maximize(case.problem, goal).value)
    assert result.stats["nodes"] > 0


def test_no_limit_on_the_weights_hides_a_steep_face():
    problem = effset.Problem([[1, -1e-7], [0, 1]], "max", [[1, 1]], [3], bounds=(0, 1))
    assert effset.maximize(problem, [-1, -1], "nonadjacent").value == pytest.approx(-1)


@pytest.mark.parametrize(("kind", "seed"), [("constant", 69), ("constant+equalities", 187)])
def test_a_criterion_whose_range_is_rounded_below_zero(kind, seed):
    case = model(kind, seed)
    case.check(effset.maximize(case.problem, case.objective, "nonadjacent"))


def test_a_tie_in_the_relaxation_is_broken_by_the_criteria():
    search = new_search(effset.Problem(np.eye(3), "max", [[1, 1, 1]], [3], bounds=(0, 2)), [1, 0, 0])
    search.value = -np.inf
    search.region.best_for(-np.ones(3))  # from the origin, the goal alone leads to the dominated (2, 0, 0)
    assert efficient_relaxation(search)
