"""`outcome`, against the oracle's vertices and against answers worked out on paper."""

import cvxpy as cp
import numpy as np
import pytest
from models import KINDS, dense, model

import effset
from effset import Nondecreasing
from effset.model.problem import signs

TRIANGLE = effset.Problem(np.eye(2), "max", [[1, 1]], [1])
BOUNDED_CRITERIA = [kind for kind in KINDS if kind not in ("unbounded", "line", "no_efficient_point", "unbounded_goal")]


def functions(problem, outcomes):
    """Yield nondecreasing quasi-convex functions that suit the units and senses of these outcomes."""
    gains = outcomes * signs(problem)
    low, spread = gains.min(axis=0), np.maximum(np.ptp(gains, axis=0), 1e-3 * np.abs(gains).max(axis=0) + 1e-9)
    ranks = 1 + np.arange(len(low)) / 10

    def shares(y):
        return ((y * signs(problem) - low) / spread).clip(0.0)

    yield lambda y: ranks @ shares(y) ** 2
    yield lambda y: np.arctan(np.exp(shares(y)) @ ranks[::-1] - 5)
    yield lambda y: max(shares(y).sum() / 2, shares(y)[0])


@pytest.mark.parametrize("weak", [False, True])
@pytest.mark.parametrize("kind", [kind for kind in BOUNDED_CRITERIA if kind != "infeasible"])
def test_the_best_vertex_is_found(kind, weak):
    case = model(kind, seed=int(weak))
    outcomes = np.array([case.problem.outcomes(x) for x in case.oracle.vertices(weak)])
    for function in functions(case.problem, outcomes):
        result = effset.maximize(case.problem, Nondecreasing(function), weak=weak)
        assert (result.status, result.value) == ("optimal", pytest.approx(max(map(function, outcomes)), abs=2e-6))
        assert result.method == ("outcome" if "cone" not in kind else "adjacent" if weak else "listing")
        case.check_point(result.x, result.weights, weak)


def test_it_lists_a_small_part_of_the_front():
    problem = dense(3, 20, 60).problem
    vertices = effset.front(problem).vertices
    function = next(functions(problem, vertices))
    result = effset.maximize(problem, Nondecreasing(function), "outcome")
    assert result.value == pytest.approx(max(map(function, vertices)))
    assert 1 < result.stats["iterations"] < len(vertices) / 4


def test_a_function_that_ignores_a_criterion_still_gets_an_efficient_point():
    result = effset.maximize(effset.Problem(np.eye(2), "max", bounds=(0, 1)), Nondecreasing(lambda y: y[0] ** 3))
    assert result.x == pytest.approx([1, 1]) and result.weights.min() > 0


def test_the_function_is_called_only_between_the_worst_and_best_outcomes():
    # The first cut leaves the vertex (1, 1, −1), where this function has no value.
    problem = effset.Problem(np.eye(3), "max", [[1, 1, 1]], [1])
    result = effset.maximize(problem, Nondecreasing(lambda y: y**1.5 @ [1, 3, 2]))
    assert (result.status, result.value) == ("optimal", pytest.approx(3))


def test_an_unbounded_region_with_bounded_criteria():
    problem = effset.Problem(np.eye(2), "min", [[-1, -2], [-2, -1]], [-4, -4])
    result = effset.maximize(problem, Nondecreasing(lambda y: np.exp(-y) @ [1, 2]))
    assert (result.status, result.value) == ("optimal", pytest.approx(2 + np.exp(-4)))


def test_an_unbounded_criterion_is_refused_by_name():
    with pytest.raises(effset.UnsupportedError, match="'f1' improves without end"):
        effset.maximize(effset.Problem([[1], [-1]], "max"), Nondecreasing(max))


@pytest.mark.parametrize(
    ("function", "message"),
    [(min, "not quasi-convex"), (np.prod, "not quasi-convex"), (lambda y: -y.sum(), "no criterion gets worse")],
)
def test_a_function_of_the_wrong_shape_is_caught(function, message):
    with pytest.raises(effset.InputError, match=message):
        effset.maximize(TRIANGLE, Nondecreasing(function))


def test_a_limit_leaves_a_valid_bound(monkeypatch):
    problem = dense(4, 10, 20).problem
    objective = Nondecreasing(lambda y: np.exp(y / 10).sum())
    best = effset.maximize(problem, objective).value
    stopped = property(lambda clock: clock.counts["iterations"] >= 3)
    monkeypatch.setattr("effset.model.clock.Clock.expired", stopped)
    result = effset.maximize(problem, objective)
    assert result.status == "time_limit" and result.value <= best + 1e-9 < result.bound


class TestConvexModels:
    @pytest.mark.parametrize("p", [1, 2, 3])
    def test_a_linear_function_on_a_ball(self, p):
        x, slope = cp.Variable(p), np.arange(1.0, p + 1)
        criteria = [cp.Maximize(entry) for entry in x]
        result = effset.maximize_cvxpy([cp.norm(x) <= 2], criteria, Nondecreasing(lambda y: slope @ y))
        best = 2 * np.linalg.norm(slope)
        assert (result.status, result.value) == ("optimal", pytest.approx(best))
        assert result.bound >= best and result.gap <= 1e-6
        assert result.weights == pytest.approx(slope / slope.sum(), abs=5e-3)
        assert list(x.value) == list(result.x) == pytest.approx(result.outcomes)

    def test_the_higher_of_two_peaks(self):
        # The efficient set is the segment between the two centres, so a fine grid along it gives the answer.
        x = cp.Variable(2)
        criteria = {"near": cp.Minimize(cp.sum_squares(x)), "far": cp.Maximize(-cp.sum_squares(x - [3, 4]))}

        def function(y):
            return np.exp(-y[0] / 9) + 1.2 * np.exp(y[1] / 9)

        result = effset.maximize_cvxpy(cp.Problem(cp.Minimize(0), [x >= -1]), criteria, Nondecreasing(function))
        along = np.linspace(0, 5, 100_001)
        values = function([along**2, -((5 - along) ** 2)])
        assert (result.status, result.value) == ("optimal", pytest.approx(values.max()))
        assert x.value == pytest.approx(along[values.argmax()] * np.array([0.6, 0.8]), abs=1e-2)

    def test_a_weakly_efficient_answer_is_projected(self):
        x = cp.Variable(2)
        criteria = [cp.Maximize(x[0]), cp.Maximize(cp.sqrt(x[1]))]
        result = effset.maximize_cvxpy([x <= 1, x[0] + x[1] <= 1.25], criteria, Nondecreasing(lambda y: y[0]))
        assert result.status == "optimal" and result.outcomes == pytest.approx([1, 0.5], abs=1e-4)

    def test_a_linear_model_gets_the_same_answer_as_by_lps(self):
        problem, x = dense(3, 6, 10).problem, cp.Variable(10, nonneg=True)
        objective = Nondecreasing(lambda y: np.exp(y / 5).sum())
        criteria = [cp.Maximize(row @ x) for row in problem.criteria]
        result = effset.maximize_cvxpy([problem.matrix @ x <= problem.row_upper], criteria, objective)
        assert (result.status, result.value) == ("optimal", pytest.approx(effset.maximize(problem, objective).value))

    def test_four_curved_criteria_in_any_units(self):
        """Some planes have zero weights, which the solver's rounding would turn into vertices far away."""
        values = []
        for unit in (1, 1e6):
            rng, x = np.random.default_rng(2), cp.Variable(8)
            hills = [rng.normal(size=8) @ x - cp.sum_squares(rng.normal(size=(3, 8)) @ x) / 5 for _ in range(3)]
            criteria = [cp.Maximize(unit * hill) for hill in hills]
            criteria.append(cp.Minimize(cp.log_sum_exp(rng.normal(size=(4, 8)) @ x)))
            objective = Nondecreasing(lambda y, unit=unit: np.exp(y / [unit, unit, unit, -1] / 2).sum())
            result = effset.maximize_cvxpy([cp.norm(x) <= 2, cp.sum(x) == 1], criteria, objective)
            assert result.status == "optimal"
            values.append(result.value)
        assert values[0] == pytest.approx(values[1])

    @pytest.mark.parametrize("unit", [1e3, 1e5])
    def test_large_variables_give_no_false_optimum(self, unit):
        rng, x = np.random.default_rng(0), cp.Variable(60, nonneg=True)
        rows, limits, prices = rng.random((20, 60)), 30 * (1 + rng.random(20)), rng.random(60)

        def solve(unit):
            criteria = [cp.Maximize(prices @ x), cp.Maximize(cp.sum(x[::2]))]
            length = Nondecreasing(lambda y: np.hypot(*y.clip(0.0)) / unit)
            return effset.maximize_cvxpy([rows @ x <= unit * limits], criteria, length)

        best, result = solve(1).value, solve(unit)
        assert result.bound >= best - 1e-6
        assert result.value == pytest.approx(best) if result.status == "optimal" else unit > 1e3

    @pytest.mark.parametrize("curve", [cp.log, cp.sqrt])
    def test_a_criterion_that_rises_ever_more_slowly_has_no_optimum(self, curve):
        x = cp.Variable()
        result = effset.maximize_cvxpy([x >= 1], [cp.Maximize(curve(x))], Nondecreasing(sum))
        assert (result.status, result.bound) == ("numerical_error", np.inf)

    def test_other_endings(self):
        x = cp.Variable(2)
        disc, criteria, total = [cp.norm(x) <= 1], [cp.Maximize(x[0]), cp.Maximize(x[1])], Nondecreasing(sum)
        assert effset.maximize_cvxpy([*disc, x >= 1], criteria, total).status == "infeasible"
        assert effset.maximize_cvxpy(disc, criteria, total, time_limit=0).status == "time_limit"
        assert x.value is None
        too_fine = effset.maximize_cvxpy(disc, criteria, total, gap=1e-13)
        assert too_fine.status == "numerical_error" and too_fine.value - 1e-8 <= np.sqrt(2) <= too_fine.bound

    @pytest.mark.parametrize(
        ("make", "message"),
        [
            (lambda x: ([x**2 >= 1], [cp.Maximize(x)], Nondecreasing(sum)), "constraint 1 is not convex"),
            (lambda x: ([x <= 1], {"gain": cp.Maximize(x**2)}, Nondecreasing(sum)), "'gain' must maximise a concave"),
            (lambda x: ([x <= 1], [x], Nondecreasing(sum)), "'f1' has no sense"),
            (lambda x: ([x <= 1], [], Nondecreasing(sum)), "criteria must be a list"),
            (lambda x: ([True], [cp.Maximize(x)], Nondecreasing(sum)), "only constraints"),
            (lambda x: ([x <= 1], [cp.Maximize(x)], sum), "must be a Nondecreasing"),
            (lambda x: ([x >= 1], [cp.Maximize(x)], Nondecreasing(sum)), "improves without end"),
            (lambda x: ([x <= cp.Parameter(name="cap")], [cp.Maximize(x)], Nondecreasing(sum)), "'cap' has no value"),
            (lambda x: ([x <= cp.Variable(boolean=True)], [cp.Maximize(x)], Nondecreasing(sum)), "is an integer"),
            (lambda x: ([x <= 1, cp.FiniteSet(x, [0, 2])], [cp.Maximize(x)], Nondecreasing(sum)), "2 is a FiniteSet"),
            (lambda x: ([x <= np.nan], [cp.Maximize(x)], Nondecreasing(sum)), "holds NaN"),
            (lambda x: ([x <= 1], [cp.Maximize(np.inf * x)], Nondecreasing(sum)), "infinite coefficient"),
        ],
    )
    def test_refusals(self, make, message):
        with pytest.raises(effset.Error, match=message):
            effset.maximize_cvxpy(*make(cp.Variable()))
