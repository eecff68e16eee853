import pickle
import sys

import numpy as np
import pytest
from pytest import approx

import effset

pd = pytest.importorskip("pandas")
PROBLEM = effset.Problem(
    [[1, 0, 0], [0, 2, 0]],
    "max",
    [[1, 1, 1]],
    [4],
    bounds=[(1, 4), (0, 4), (0, 1)],
    variable_names=["oak", "<b>elm</b>", "$gap$"],
    criterion_names=["wood", "shade"],
)
VARIABLES = list(PROBLEM.variable_names)


def test_a_plan_is_a_series_that_goes_back_in():
    result = pickle.loads(pickle.dumps(effset.minimize(problem=PROBLEM, objective="oak")))
    assert result.to_pandas().to_dict() == approx(dict(zip(VARIABLES, [1, 3, 0], strict=True)))
    assert result.to_pandas("outcomes")["value"].to_dict() == approx({"wood": 1, "shade": 6})
    assert effset.check(PROBLEM, result.to_pandas()[::-1]).efficient


def test_each_result_is_indexed_by_the_models_names():
    nadir, payoff, front = effset.nadir(PROBLEM), effset.payoff_table(PROBLEM), effset.front(PROBLEM)
    assert nadir.to_pandas().loc["shade", ["ideal", "nadir", "proved"]].tolist() == [approx(6), approx(0), True]
    assert nadir.to_pandas("variables").loc["oak"].to_dict() == approx({"wood": 1, "shade": 4})
    assert payoff.to_pandas().loc["wood"].to_dict() == approx({"wood": 4, "shade": 1})
    assert payoff.to_pandas("variables")["shade"].to_dict() == approx(dict(zip(VARIABLES, [1, 3, 0], strict=True)))
    assert front.to_pandas().to_dict("list") == {"wood": approx([1, 4]), "shade": approx([6, 0])}
    assert front.to_pandas("variables")["oak"].tolist() == approx([1, 4])
    assert effset.ranges(PROBLEM).to_pandas().query("fixed").index.tolist() == ["$gap$"]
    check = effset.check(PROBLEM, [1, 2, 1])
    assert check.to_pandas()["value"].to_dict() == {"wood": 1, "shade": 4} and check.to_pandas()["weight"].isna().all()
    assert check.to_pandas("variables")["$gap$"] == approx(0)


def test_a_flow_lists_its_arcs():
    table = effset.min_maximal_flow(effset.Network([("s", "a", 3), ("a", "t", 2)], "s", "t")).to_pandas()
    assert table.values.tolist() == [["s", "a", 3, 2, False], ["a", "t", 2, 2, True]]


def test_results_without_a_plan():
    empty = effset.Problem(np.eye(2), "max", [[1, 1]], [-1])
    plan = effset.maximize(empty, "x1").to_pandas()
    assert plan.index.tolist() == ["x1", "x2"] and plan.isna().all()
    assert effset.front(empty).to_pandas().shape == (0, 2)
    assert "infeasible" in effset.nadir(empty)._repr_html_()
    for space in ("outcomes", ["variables"]):
        with pytest.raises(effset.InputError, match="only for 'variables'"):
            effset.ranges(empty).to_pandas(space)


def test_a_notebook_shows_tables_without_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    result = effset.maximize(PROBLEM, "shade")
    shown = result._repr_html_()
    assert "status <b>optimal</b>, value <b>6</b>" in shown and "<tr><th>shade</th><td>6</td>" in shown
    assert "<th>&lt;b&gt;elm&lt;/b&gt;</th><td>3</td>" in shown and "$gap$" not in shown
    long = effset.maximize(effset.Problem(np.ones(1500), "max", bounds=(0, 1)), "x1")._repr_html_()
    assert "1,500 rows" in long and len(long) < 2000
    with pytest.raises(effset.UnsupportedError, match=r"\[pandas\] extra"):
        result.to_pandas()
