"""Farthest points, and convex and quasi-convex functions, against the best of the oracle's efficient vertices."""

import numpy as np
import pytest
from models import model

import effset
from effset import Concave, Convex, Distance, QuasiConvex

CASES = [("ties", 0, False), ("senses+free", 2, True), ("degenerate+units", 3, False), ("cone", 1, False)]


@pytest.mark.parametrize("space", ["variables", "outcomes"])
@pytest.mark.parametrize(("kind", "seed", "weak"), CASES)
def test_the_best_vertex_is_found(kind, seed, weak, space):
    case = model(kind, seed)
    points = np.array([x if space == "variables" else case.problem.outcomes(x) for x in case.oracle.vertices(weak)])
    target = 0.6 * points[0] + 0.4 * points.mean(axis=0)
    weights = np.arange(1, len(target) + 1) / (np.abs(points).max(axis=0) + ~points.any(axis=0))

    def distance(x, norm=2):
        return np.linalg.norm(weights * (x - target), norm)

    farthest = max(map(distance, points))
    answers = [(Distance(target, k, weights, space=space), max(distance(x, k) for x in points)) for k in (1, 2, np.inf)]
    answers.append((Convex(distance, space=space), farthest))
    answers.append((QuasiConvex(lambda x: np.log1p(distance(x)), space=space), np.log1p(farthest)))
    for objective, best in answers:
        result = effset.maximize(case.problem, objective, weak=weak)
        assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=2e-6))
        case.check_point(result.x, result.weights, weak)
    lowest = effset.minimize(case.problem, Concave(lambda x: -distance(x), space=space), weak=weak)
    assert (lowest.status, lowest.value) == ("optimal", pytest.approx(-farthest, rel=2e-6))


def test_a_ratio_is_quasi_convex():
    # The efficient vertices (0, 4), (2, 3.5), (3.5, 2) and (4, 0) give 1/5, 3/4.5, 4.5/3 and 5.
    problem = effset.Problem(np.eye(2), "max", [[1, 4], [1, 1], [4, 1]], [16, 5.5, 16])
    assert effset.maximize(problem, QuasiConvex(lambda x: (x[0] + 1) / (x[1] + 1))).value == pytest.approx(5)


def test_the_farthest_point_along_an_efficient_ray():
    problem = effset.Problem([[1, 1], [-1, 1]], "max", bounds=[(0, None), (0, 1)])
    assert effset.maximize(problem, Distance([0, 0])).status == "unbounded"
    assert effset.maximize(problem, Distance({"x2": -2})).value == pytest.approx(3)
