import pickle
import subprocess
import sys
from math import inf

import numpy as np
import pytest

import effset
from effset.model.expression import as_linear, as_point
from effset.model.problem import fingerprint

pd = pytest.importorskip("pandas")

CRITERIA = pd.DataFrame([[1, 2, 3], [6, 5, 4]], ["cost", "co2"], ["coal", "gas", "wind"])
ROWS = pd.DataFrame([[1, 1, 1], [7, 8, 9]], ["demand", "land"], CRITERIA.columns)
BOUNDS = pd.DataFrame({"lower": [0, 1, 2], "upper": [5, 6, inf]}, CRITERIA.columns)
PARTS = {
    "criteria": CRITERIA,
    "sense": pd.Series(["min", "max"], CRITERIA.index),
    "A_ub": ROWS,
    "b_ub": pd.Series([10, 20], ROWS.index),
    "bounds": BOUNDS,
    "constants": pd.Series([100, 200], CRITERIA.index),
    "integrality": pd.Series([True, False, False], CRITERIA.columns),
    "cone": pd.DataFrame([[2, 0], [1, 1]], CRITERIA.index),
}
PLAIN = fingerprint(effset.Problem(**{key: part.to_numpy() for key, part in PARTS.items()}))


def build(**changes):
    return effset.Problem(**PARTS | changes)


def names(problem):
    return problem.variable_names, problem.row_names, problem.criterion_names


@pytest.mark.parametrize(
    "changes",
    [
        *({key: part[::-1]} for key, part in PARTS.items() if key not in ("criteria", "A_ub")),
        {"A_ub": ROWS.iloc[:, ::-1].convert_dtypes()},
        {"A_ub": [row[::-1] for _, row in ROWS.iterrows()]},
        {"b_ub": PARTS["b_ub"][::-1].to_frame()},
        {"b_ub": pd.Series([10, 20])},
        {"criteria": [CRITERIA.loc["cost"], CRITERIA.loc["co2"][::-1]], "sense": ["min", "max"]},
        {"bounds": BOUNDS.iloc[::-1, ::-1]},
        {"bounds": BOUNDS.set_axis(["lb", "most"], axis=1)[::-1]},
        {"bounds": BOUNDS.set_axis(["lb", "ub"], axis=1).assign(price=9).iloc[::-1, ::-1]},
        {"bounds": ([0, 1, 2], BOUNDS["upper"][::-1])},
        {"bounds": pd.Series({"wind": (2, None), "coal": (0, 5), "gas": (1, 6)})},
        {"criteria": CRITERIA.iloc[::-1, ::-1], "variable_names": iter(ROWS), "criterion_names": CRITERIA.index},
        {"A_ub": ROWS[::-1], "row_names": ["demand", "land"]},
    ],
)
def test_labels_align_the_parts_and_become_names(changes):
    problem = build(**changes)
    assert (fingerprint(problem), names(problem)) == (PLAIN, (tuple(ROWS), tuple(ROWS.index), tuple(CRITERIA.index)))


def test_two_sided_rows_are_aligned_too():
    sides = [-inf, -inf], PARTS["b_ub"][::-1], BOUNDS["lower"][::-1], BOUNDS["upper"][::-1]
    details = {key: PARTS[key][::-1] for key in ("constants", "integrality", "cone")}
    assert fingerprint(effset.Problem.from_rows(CRITERIA, ["min", "max"], ROWS, *sides, **details)) == PLAIN


def test_two_variables_tell_sides_from_pairs():
    def bounds(labels):
        problem = effset.Problem(CRITERIA.iloc[:, :2], "max", bounds=[pd.Series(s, labels) for s in ([0, 1], [2, 3])])
        return problem.lower.tolist()

    assert (bounds(["gas", "coal"]), bounds(["least", "most"])) == ([1, 0], [0, 2])
    with pytest.raises(effset.InputError, match="pair for every variable"):
        effset.Problem(CRITERIA.iloc[:, :2], "max", bounds=BOUNDS["upper"][:2])


@pytest.mark.parametrize("pair", [BOUNDS.loc["gas"][::-1], pd.DataFrame({"max": [6], "min": [1]}), pd.Series([1, 6])])
def test_one_pair_of_bounds_holds_for_all(pair):
    assert fingerprint(build(bounds=pair)) == fingerprint(build(bounds=(1, 6)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A_ub": ROWS.rename(columns={"gas": "oil"})}, "columns of A_ub .* criteria .missing: 'gas'; extra: 'oil'"),
        ({"b_ub": pd.Series({"demand": 1})}, "b_ub .*missing: 'land'"),
        ({"b_ub": pd.Series([1, 2, 3], ["land", "demand", "land"])}, "repeated: 'land'"),
        ({"A_ub": ROWS.T}, "transpose"),
        ({"A_ub": ROWS.replace(8, np.nan)}, "A_ub has no value at 'land', 'gas'"),
        ({"bounds": BOUNDS.replace(inf, np.nan)}, "bounds has no value at 'wind', 'upper'"),
        ({"bounds": BOUNDS.loc[["gas"]]}, "the labels 'gas', but needs"),
        ({"bounds": ([0, 1], BOUNDS["upper"])}, "shapes"),
        ({"variable_names": ["gas", "oil", "wind"]}, "missing: 'oil'"),
    ],
)
def test_labels_that_do_not_match(changes, message):
    with pytest.raises(effset.InputError, match=message):
        build(**changes)


def test_what_has_no_usable_labels_goes_by_position():
    assert names(effset.Problem(pd.DataFrame(np.eye(2)), "max")) == (("x1", "x2"), (), ("f1", "f2"))
    renamed = build(variable_names=["a", "b", "c"], bounds=BOUNDS[::-1])
    assert (fingerprint(renamed), renamed.variable_names) == (PLAIN, ("a", "b", "c"))
    assert build(A_eq=[[1, 0, 0]], b_eq=[1]).row_names == ("demand", "land", "r3")
    assert build(A_eq=ROWS, b_eq=PARTS["b_ub"]).row_names == ("r1", "r2", "r3", "r4")
    assert as_linear(renamed, pd.Series([1, 2, 3], [7, 8, 9])).coefficients.tolist() == [1, 2, 3]


def test_only_an_objective_may_repeat_a_label():
    twice = pd.Series([1, 2, 4], ["gas", "coal", "gas"])
    assert as_linear(build(), twice).coefficients.tolist() == [2, 5, 0]
    with pytest.raises(effset.InputError, match="'gas' more than once"):
        effset.check(build(), twice)


def test_numbered_names_still_work():
    problem = pickle.loads(pickle.dumps(build()))
    assert as_linear(problem, "x1 + 2 wind").coefficients.tolist() == [1, 0, 2]
    assert as_point({"x3": 1, "gas": 2, "x1": 3}, problem.variable_names, "the plan", "variable").tolist() == [3, 2, 1]
    with pytest.raises(effset.InputError, match="'x3' is neither"):
        as_linear(effset.Problem(pd.DataFrame([[1, 2, 3]], columns=["x1", "x2", "x4"]), "max"), "x3")


@pytest.mark.parametrize(
    ("labels", "name"),
    [(["a", "b"], "b"), ([2030, 2040], "2040"), ([("coal", 1), ("gas", 2)], "gas[2]"), ([1, 0], "0")],
)
def test_objectives_targets_and_points_go_by_label(labels, name):
    index = pd.Index(labels)
    problem = effset.Problem(pd.DataFrame(np.eye(2), columns=index), "max", [[1, 1]], [4])
    backwards = pd.Series([1.0, 3.0], index)[::-1]
    assert problem.variable_names[1] == name
    assert (
        problem.outcomes(backwards).tolist() == effset.check(problem, backwards.to_frame()).outcomes.tolist() == [1, 3]
    )
    assert effset.maximize(problem, backwards).x == pytest.approx([0, 4])
    assert effset.minimize(problem, effset.Distance(backwards[1:], 1, backwards)).x == pytest.approx([1, 3])
    with pytest.raises(effset.InputError, match="55"):
        effset.maximize(problem, pd.Series([1, 2], [55, 66]))


def test_pandas_is_not_imported_unasked():
    code = "import effset, sys; effset.Problem([[1]], 'max', [[1]], [1]); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
