"""The sandwich search's own steps: crossing faces, exact ties, sweeps, and LPs that must not be believed."""

import itertools

import numpy as np
import pytest
from models import Model, dense, flux, model, staircase, transport

import effset
from effset.efficiency.locate import locate
from effset.engines.sandwich.weights import WeightSpace, efficient_faces
from effset.lp import gate
from effset.model.clock import Clock
from effset.model.status import Trouble

pytestmark = pytest.mark.usefixtures("unpresolved")


@pytest.fixture
def alone(monkeypatch):
    """Leave out the opening moves and the descents, which solve most small models by themselves."""
    monkeypatch.setattr("effset.engines.sandwich.climb", lambda search: None)
    monkeypatch.setattr("effset.engines.sandwich.engine.keep_up", lambda search, seconds: None)


@pytest.mark.parametrize("p", [2, 3, 4, 5])
def test_a_face_whose_weights_all_have_zeros_at_their_corners(p, alone):
    # The front is one point, so no weight but the corners is a vertex. x2 is free to move there, and x3 is not.
    problem = effset.Problem(np.c_[np.ones(p), np.zeros(p), -np.eye(p)], "max", bounds=(0, 1))
    result = effset.maximize(problem, [0, 1, *[5] * p], "sandwich")
    assert (result.status, result.value, result.stats.get("faces")) == ("optimal", 1, None)


def test_an_edge_that_crosses_the_weights(alone):
    # x1 and x2 each trade f1 for f2 at the same rate. Only the weights (1, 1, t) support a plan with just one of them.
    problem = effset.Problem([[1, 2, 0], [-1, -2, 0], [0, 0, 1]], "max", bounds=(0, 1))
    result = effset.maximize(problem, [3, -2, -1], "sandwich")
    assert (result.status, result.value) == ("optimal", pytest.approx(2))


@pytest.mark.parametrize("case", [staircase(3, 8), transport(3, 8), flux(3, 40), staircase(4, 4)], ids=lambda c: c.name)
def test_ties_of_sparse_models_need_no_branching(case, factored):
    for result in (effset.maximize(case.problem, case.objective, "sandwich"), effset.nadir(case.problem, "sandwich")):
        assert (result.status, result.stats.get("nodes")) == ("optimal", None)


@pytest.mark.parametrize("error", [1e-8, -1e-8])
def test_coarse_weights_are_made_exact_before_a_face_is_read(error):
    problem = effset.Problem([[1, 2, 1], [-3, -6, 1]], "max", bounds=(0, 1))
    region, units = locate(problem, Clock())
    (first, _, _), (second, _, _) = region.form.criteria
    space = WeightSpace(region)
    space.walk.weights[:] = np.array([-second * (1 + error), first]) / (first - second)
    face = space.face()
    assert face.is_sure and face.exact.sum() == face.near.sum() == 1
    assert units.weights_to_user(face.weights) == pytest.approx([0.75, 0.25], abs=1e-14)


@pytest.mark.parametrize("loss", [1e-3, 1e-5])
def test_two_near_ties_that_add_up_to_a_loss_are_no_efficient_ray(loss, alone):
    # Raising x1 and x2 together only loses in f1. x3 makes a vertex at which f1 has a tiny weight.
    criteria = [[-loss, 0, 1], [1, -1, -1e-7], [-1, 1, 0]]
    problem = effset.Problem(criteria, "max", [[1, -1, 0], [-1, 1, 0]], [1, 1], bounds=[(0, None), (0, None), (0, 1)])
    case = Model("ray", problem, np.array([1.0, 1.0, -1.0]))
    result = effset.maximize(problem, case.objective, "sandwich")
    if loss < 1e-4 and result.status == "numerical_error":  # that is a trade-off of 1e12
        assert "last digits" in result.message
    else:
        case.check(result)


@pytest.mark.parametrize("seed", range(4))
def test_an_lp_that_finds_no_point_at_the_level_does_not_end_the_search(seed, monkeypatch, highs, alone):
    solve, case, lies = gate.LP.solve, dense(3, 4, 6, seed), []

    def lying(lp):
        lies.append(lp.matrix.shape[0] == 5 and lp.lower[-1] > -np.inf)
        return gate.INFEASIBLE if lies[-1] else solve(lp)

    monkeypatch.setattr(gate.LP, "solve", lying)
    case.check(effset.maximize(case.problem, case.objective, "sandwich"))
    assert any(lies)


@pytest.mark.parametrize("seed", range(12))
def test_a_nadir_search_takes_the_best_of_the_plans_that_tie_in_the_other_criteria(seed, alone):
    case = model("ties", seed, 3)
    case.check_nadir(effset.nadir(case.problem, "sandwich"))


def test_a_vertex_whose_lp_fails_is_tried_again_at_the_end(monkeypatch, highs, alone):
    solve, case = gate.LP.solve, model("plain", 1)
    for failing in range(3, 12):
        calls = itertools.count()

        def faulty(lp, calls=calls, failing=failing):
            if next(calls) == failing:
                raise Trouble()
            return solve(lp)

        monkeypatch.setattr(gate.LP, "solve", faulty)
        case.check(effset.maximize(case.problem, case.objective, "sandwich"))


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_falls_in_sweeps_and_stays_valid(seed, stepwise, alone, monkeypatch):
    case = dense(4, 15, 30, seed)
    best = effset.maximize(case.problem, case.objective, "face").value
    for name, value in {"sandwich.engine.DIRECT": 0.0, "sandwich.engine.UNBOUNDED_FOR": 0.0}.items():
        monkeypatch.setattr(f"effset.engines.{name}", value)
    monkeypatch.setattr("effset.driver.tasks.BOUNDING", np.inf)
    result = effset.maximize(case.problem, case.objective, "sandwich")
    bounds = np.array([moment.bound for moment in result.history if moment.bound is not None])
    assert (result.status, result.value) == ("optimal", pytest.approx(best))
    assert (bounds >= best - 1e-7).all()
    assert ((bounds > best + 1e-3) & (bounds < (bounds[0] + best) / 2)).any()


def test_a_listing_of_faces_outgrows_its_first_room(monkeypatch):
    def faces():
        region, _ = locate(dense(5, 8, 16).problem, Clock(10))
        found = {frozenset(np.flatnonzero(sides)) for _, sides in efficient_faces(region)}
        return {sides for sides in found if not any(other < sides for other in found)}

    roomy = faces()
    monkeypatch.setattr("effset.engines.sandwich.weights.SPARE", 0)
    assert faces() == roomy
