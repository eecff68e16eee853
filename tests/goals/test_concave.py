"""Nearest points and concave functions, against CVXPY's optimum on each face that the oracle lists."""

import cvxpy as cp
import numpy as np
import pytest
from models import model
from scipy.special import entr

import effset
from effset import Concave, Convex, Distance

CASES = [("ties", 0, False), ("senses+free", 2, True), ("degenerate+units", 3, False), ("unbounded", 4, True)]
pytestmark = pytest.mark.filterwarnings("ignore:.*finite differences")


def best_over_faces(case, weak, space, expression):
    values = []
    for face in case.oracle.faces(weak):
        shares = cp.Variable(len(face.points), nonneg=True)
        x = face.points.T @ shares
        if len(face.rays):
            x = x + face.rays.T @ cp.Variable(len(face.rays), nonneg=True)
        point = x if space == "variables" else case.problem.criteria @ x + case.problem.constants
        values.append(cp.Problem(cp.Maximize(expression(point)), [cp.sum(shares) == 1]).solve(solver="CLARABEL"))
    return max(values)


def sizes_of(case, space):
    points = case.oracle.vertices(weak=True)
    sizes = np.abs(points if space == "variables" else [case.problem.outcomes(x) for x in points]).max(axis=0)
    return np.where(sizes > 0, sizes, 1.0) / 4


def check(case, weak, objective, sign, best, methods=("auto", "sandwich", "face", "dual"), slack=2e-6):
    for method in methods:
        result = (effset.maximize if sign > 0 else effset.minimize)(case.problem, objective, method, weak)
        assert (result.status, sign * result.value) == ("optimal", pytest.approx(best, rel=slack, abs=slack)), method
        assert sign * result.bound >= best - slack * max(1, abs(best)), method
        case.check_point(result.x, result.weights, weak)


@pytest.mark.parametrize("norm", [1, 2, np.inf])
@pytest.mark.parametrize("space", ["variables", "outcomes"])
@pytest.mark.parametrize(("kind", "seed", "weak"), CASES)
def test_weighted_distances(kind, seed, weak, space, norm):
    case, rng = model(kind, seed), np.random.default_rng(seed)
    sizes = sizes_of(case, space)
    target, weights = sizes * rng.integers(-2, 5, len(sizes)), (np.arange(1, len(sizes) + 1) % 3) / sizes
    best = best_over_faces(case, weak, space, lambda x: -cp.norm(cp.multiply(weights, x - target), norm))
    check(case, weak, Distance(target, norm, weights, space=space), -1, best)


@pytest.mark.parametrize("space", ["variables", "outcomes"])
@pytest.mark.parametrize(("kind", "seed", "weak"), CASES)
def test_a_smooth_function_in_both_spellings(kind, seed, weak, space):
    case = model(kind, seed)
    sizes = sizes_of(case, space)

    def bowl(x):
        return ((x / sizes - 1) ** 2).sum()

    def slope(x):
        return 2 * (x / sizes - 1) / sizes

    best = best_over_faces(case, weak, space, lambda x: -cp.sum_squares(x / sizes - 1))
    check(case, weak, Convex(bowl, slope, space=space), -1, best)
    check(case, weak, Concave(lambda x: -bowl(x), space=space), 1, best, ["auto"])


@pytest.mark.parametrize("space", ["variables", "outcomes"])
@pytest.mark.parametrize(("kind", "seed", "weak"), CASES[:3])
def test_kinks_that_mix_coordinates(kind, seed, weak, space):
    """On such a kink, central differences by coordinate are no slope of any supporting plane."""
    case, rng = model(kind, seed), np.random.default_rng(seed)
    sizes = sizes_of(case, space)
    rows = rng.integers(-3, 4, (4, len(sizes))) / sizes
    best = best_over_faces(case, weak, space, lambda x: cp.min(rows @ x))
    for gradient in (None, lambda x: rows[(rows @ x).argmin()]):
        check(case, weak, Concave(lambda x: (rows @ x).min(), gradient, space=space), 1, best, ["sandwich", "face"])


def test_one_steep_coordinate_does_not_excuse_errors_in_the_others():
    case = model("units+steep_rows", 12)
    sizes = 2 ** np.round(np.log2(sizes_of(case, "variables")))
    rng = np.random.default_rng(12)
    rng.integers(-2, 5, len(sizes))
    rows, shifts = rng.integers(-3, 4, (4, len(sizes))) / sizes, rng.integers(-3, 4, 4)
    best = best_over_faces(case, False, "variables", lambda x: -cp.norm(rows @ x + shifts, 1))
    check(case, False, Concave(lambda x: -np.abs(rows @ x + shifts).sum()), 1, best, ["auto"])


@pytest.mark.parametrize("given", [True, False])
@pytest.mark.parametrize(
    ("function", "gradient", "best"),
    [
        (lambda x: np.sqrt(x).sum(), lambda x: 0.5 / np.sqrt(x), np.sqrt(2)),
        (lambda x: entr(x).sum(), lambda x: -np.log(x) - 1, np.log(2)),
        (lambda x: np.log(x + 0.01).sum(), lambda x: 1 / (x + 0.01), np.log(0.51**2 * 0.01)),
    ],
)
def test_steep_slopes_on_the_edge_of_the_domain(function, gradient, best, given):
    # The efficient set is x1 + x2 = 1 with x3 = 0, where the slope is infinite or nearly so.
    problem = effset.Problem([[1, 0, 0], [0, 1, 0]], "max", [[1, 1, 1]], [1])
    result = effset.maximize(problem, Concave(function, gradient if given else None))
    assert (result.status, result.value) == ("optimal", pytest.approx(best, abs=2e-6))


@pytest.mark.parametrize(("factor", "constant"), [(1e-9, 0), (1e9, 0), (1, 1e4), (1, -0.68)])
def test_the_function_may_have_any_size(factor, constant):
    problem = effset.Problem(np.eye(2), "max", [[1, 1]], [1])
    for gradient in (None, lambda x: 2 * factor * (x - 0.8)):
        result = effset.minimize(problem, Convex(lambda x: factor * ((x - 0.8) ** 2).sum() + constant, gradient))
        assert (result.status, result.value) == ("optimal", pytest.approx(0.18 * factor + constant, rel=1e-6, abs=0))


@pytest.mark.parametrize("size", [1e-6, 1, 1e6])
@pytest.mark.parametrize("norm", [1, 2, np.inf])
def test_a_target_that_is_efficient(norm, size):
    problem = effset.Problem(np.eye(3), "max", [[1, 2, 3]], [6 * size])
    for method in ("sandwich", "face", "dual"):
        result = effset.minimize(problem, Distance(size * np.array([1.3, 0.7, 1.1]), norm), method)
        assert result.status == "optimal" and result.value <= 1e-6 * min(size, 1)


def test_a_target_by_name_counts_only_those_names():
    problem = effset.Problem(np.eye(2), "max", [[1, 2]], [4], bounds=(0, 3))
    assert effset.minimize(problem, Distance({"x1": 5})).value == pytest.approx(2)
    nearest = effset.minimize(problem, Distance({"f1": 0, "f2": 0}, 1, {"f2": 3}, space="outcomes"))
    assert nearest.outcomes == pytest.approx([3, 0.5])


def test_a_function_that_rises_along_an_efficient_ray_is_never_called_optimal():
    problem = effset.Problem([[1], [-1]], "max")
    result = effset.maximize(problem, Concave(lambda x: np.log1p(x[0]), lambda x: 1 / (1 + x)), time_limit=20)
    assert (result.status, result.bound) == ("numerical_error", np.inf)
