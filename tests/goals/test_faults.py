"""What users are told about objectives that fail, or that promise too much."""

import warnings

import numpy as np
import pytest

import effset
from effset import Concave, Convex, Distance, Nondecreasing, QuasiConvex

TRIANGLE = effset.Problem(np.eye(2), "max", [[1, 1]], [1])
pytestmark = pytest.mark.filterwarnings("ignore:.*finite differences")


def hill(x):
    return -((x - 0.8) ** 2).sum()


@pytest.mark.parametrize("kind", [Concave, Convex, QuasiConvex, Nondecreasing])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: x[7], r"raised IndexError at \[[01]\., [01]\.\]: index 7"),
        (lambda x: np.sqrt(x[0] - 5), "returned nan at"),
        (lambda x: np.log(x).sum(), "returned -inf at"),
        (lambda x: None, "returned None at"),
        (lambda x: x, "returned array"),
        (lambda x: np.complex128(1j), "returned 1j at"),
    ],
)
def test_a_function_that_fails(kind, function, message):
    with pytest.raises(effset.InputError, match=f"the function of the {kind.__name__} objective {message}"):
        effset.maximize(TRIANGLE, kind(function))


@pytest.mark.parametrize("method", ["auto", "sandwich", "face", "dual"])
def test_a_failure_in_mid_search_keeps_its_cause(method):
    def function(x):
        return 1 / 0 if 0.4 < x[0] < 0.6 else hill(x)

    with pytest.raises(effset.InputError, match="ZeroDivisionError") as caught:
        effset.maximize(TRIANGLE, Concave(function, lambda x: 1.6 - 2 * x), method)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize(
    ("gradient", "message"),
    [
        (lambda x: [1, 2, 3], "gradient .* needs 2 entries, one per variable"),
        (lambda x: [1, np.nan], r"gradient .* failed at .*\[1\] is nan"),
        (lambda x: [np.inf, 1], "gradient .* is infinite all around"),
        (lambda x: x.foo, "gradient .* raised AttributeError"),
        (lambda x: 2 * x - 1.6, "not concave, or its gradient is wrong"),
        (lambda x: 0.8 - x, "not concave, or its gradient is wrong"),
    ],
)
def test_a_gradient_that_fails(gradient, message):
    with pytest.raises(effset.InputError, match=message):
        effset.maximize(TRIANGLE, Concave(hill, gradient))


def test_a_convex_function_called_concave():
    with pytest.raises(effset.InputError, match="not concave"):
        effset.maximize(TRIANGLE, Concave(lambda x: -hill(x), lambda x: 2 * x - 1.6))


def test_a_noisy_function_gets_no_bound_from_differences():
    with pytest.raises(effset.InputError, match="too noisy"):
        effset.maximize(TRIANGLE, Concave(lambda x: np.float32(hill(x))))


def test_a_bound_from_differences_comes_with_a_warning():
    with pytest.warns(UserWarning, match="rest on finite differences") as caught:
        effset.maximize(TRIANGLE, Concave(hill))
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        effset.maximize(TRIANGLE, Concave(hill, lambda x: 1.6 - 2 * x))
        effset.minimize(TRIANGLE, Concave(hill))


def test_a_function_may_change_its_argument():
    def function(x):
        x -= 0.8
        return -x @ x

    assert effset.maximize(TRIANGLE, Concave(function)).x == pytest.approx([0.5, 0.5], abs=1e-3)


@pytest.mark.parametrize("kind", [QuasiConvex, Nondecreasing])
def test_minima_that_no_method_can_prove(kind):
    with pytest.raises(effset.UnsupportedError, match="can only be maximised"):
        effset.minimize(TRIANGLE, kind(sum))


@pytest.mark.parametrize(
    ("distance", "message"),
    [
        (Distance([1, 2, 3]), "needs 2 entries"),
        (Distance([1, np.nan]), "is nan"),
        (Distance({"x3": 1}), "'x3', which is not a variable"),
        (Distance({"x1": 1}, space="outcomes"), "'x1', which is not a criterion"),
        (Distance([1, 2], weights=[1, -1]), "'x2' is -1"),
        (Distance({"x1": 1}, weights={"x1": 0}), "measures nothing"),
    ],
)
def test_bad_distances(distance, message):
    with pytest.raises(effset.InputError, match=message):
        effset.minimize(TRIANGLE, distance)
