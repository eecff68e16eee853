import pickle
from math import inf, nan

import numpy as np
import pytest
from scipy import optimize, sparse

import effset
from effset.model.problem import fingerprint, relaxation

GOOD = {"criteria": [[1, 0], [0, 1]], "sense": "max", "A_ub": [[1, 2]], "b_ub": [4]}


def build(**changes):
    return effset.Problem(**GOOD | changes)


def test_rows_names_and_outcomes():
    problem = build(sense=["Maximise", "min"], A_eq=[[1, -1]], b_eq=[0], constants=[10, 0])
    assert (problem.row_lower.tolist(), problem.row_upper.tolist()) == ([-inf, 0], [4, 0])
    assert (problem.variable_names, problem.row_names) == (("x1", "x2"), ("r1", "r2"))
    assert (problem.criterion_names, problem.sense) == (("f1", "f2"), ("max", "min"))
    assert problem.outcomes([1, 2]).tolist() == [11, 2]
    assert repr(problem) == "<Problem: 2 criteria, 2 rows, 2 variables>"


@pytest.mark.parametrize(
    ("bounds", "lower", "upper"),
    [
        (None, [0, 0], [inf, inf]),
        ((None, 3), [-inf, -inf], [3, 3]),
        ([(1, None), (None, 2)], [1, -inf], [inf, 2]),
        (np.array([[-1e30, 1e20], [0, 1e19]]), [-inf, 0], [inf, 1e19]),
        (optimize.Bounds(0, [1, 2]), [0, 0], [1, 2]),
        (optimize.Bounds(), [-inf, -inf], [inf, inf]),
    ],
)
def test_bounds_follow_linprog(bounds, lower, upper):
    problem = build(bounds=bounds)
    assert (problem.lower.tolist(), problem.upper.tolist()) == (lower, upper)


@pytest.mark.parametrize("kind", [np.array, sparse.csr_matrix, sparse.csc_array, sparse.lil_array, sparse.coo_array])
def test_the_kind_of_matrix_does_not_matter(kind):
    assert fingerprint(build(criteria=kind(np.eye(2)), A_ub=kind([[1, 2]]))) == fingerprint(build())


def test_the_fingerprint_follows_numbers_and_not_names():
    assert fingerprint(build(variable_names=["a", "b"], constants=[-0.0, 0])) == fingerprint(build())
    changes = [{}, {"sense": "min"}, {"b_ub": [5]}, {"bounds": (0, 9)}, {"cone": np.eye(2)}, {"dual_cone": np.eye(2)}]
    assert len({fingerprint(build(**change)) for change in changes}) == len(changes)


def test_integrality_follows_milp():
    assert build().integrality.tolist() == build(integrality=0).integrality.tolist() == [False, False]
    assert build(integrality=1).integrality.tolist() == [True, True]
    assert repr(build(integrality=[True, False])).endswith("2 variables (1 integer)>")
    assert fingerprint(build(integrality=[1, 0])) != fingerprint(build(integrality=[0, 1]))
    assert fingerprint(relaxation(build(integrality=1))) == fingerprint(build())
    for wrong, message in ([1, 2], "semi-continuous"), ([0.5, 1], r"integrality\[0\] is 0.5"), ([1, 0, 1], "2 entries"):
        with pytest.raises(effset.InputError, match=message):
            build(integrality=wrong)


def test_a_problem_is_immutable_and_shares_nothing_with_its_input():
    criteria, matrix = np.eye(2), sparse.csr_array([[1.0, 2.0]])
    problem = build(criteria=criteria, A_ub=matrix)
    criteria[0, 0] = matrix.data[0] = 9
    assert fingerprint(problem) == fingerprint(build()) == fingerprint(pickle.loads(pickle.dumps(problem)))
    with pytest.raises(AttributeError, match="immutable"):
        problem.sense = "min"
    for array in (problem.criteria, problem.matrix.data, problem.lower, problem.row_upper):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sense": None}, "sense is required"),
        ({"sense": "best"}, "'best' is neither"),
        ({"sense": ["max"]}, "1 words, but there are 2"),
        ({"sense": {"max", "min"}}, "one such word per criterion"),
        ({"sense": {"max": 1, "min": 0}}, "one such word per criterion"),
        ({"criteria": [[1, nan]]}, r"criteria\[0, 1\] is nan"),
        ({"criteria": [[1, 2], [3]]}, "rectangular"),
        ({"b_ub": [np.ones((1, 2)), np.ones((1, 3))]}, "b_ub must be a rectangular"),
        ({"criteria": [[1j, 2]]}, "complex"),
        ({"criteria": []}, "a row per criterion"),
        ({"criteria": np.ma.array([[1, 2]], mask=[[0, 1]])}, r"criteria\[0, 1\] is nan"),
        ({"A_ub": [[1, 2, 3]]}, r"shape \(1, 3\), but needs rows of 2"),
        ({"A_ub": sparse.csr_array([[1, inf]])}, r"A_ub\[0, 1\] is inf"),
        ({"b_ub": None}, "A_ub is given without b_ub"),
        ({"b_ub": [1, 2]}, "needs 1 entries"),
        ({"b_ub": [nan]}, r"b_ub\[0\] is nan"),
        ({"b_ub": [-inf]}, "row 'r1' must lie"),
        ({"bounds": (0, nan)}, "bounds.* is nan"),
        ({"bounds": [(0, 1)] * 3}, r"shape \(3, 2\)"),
        ({"bounds": (inf, None)}, "variable 'x1' must lie"),
        ({"constants": [1]}, "one per criterion"),
        ({"variable_names": "ab"}, "list of 2 names"),
        ({"variable_names": {"a", "b"}}, "list of 2 names"),
        ({"variable_names": ["a", "a"]}, "'a' more than once"),
        ({"criterion_names": ["a", 2]}, "nonempty string"),
        ({"cone": [[1], [1]]}, "no interior"),
        ({"dual_cone": [[1, 2], [1, 2]]}, "contains a line"),
        ({"cone": np.eye(3)}, "needs 2 rows"),
        ({"cone": np.eye(2), "dual_cone": np.eye(2)}, "not both"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(effset.InputError, match=message):
        build(**changes)
