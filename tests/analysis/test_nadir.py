import numpy as np
import pytest
from models import KINDS, assignment, dense, model
from variants import LINEAR

import effset
from effset.model.status import Trouble

MAIN = ["auto", "sandwich", "face"]


@pytest.mark.parametrize("method", MAIN)
@pytest.mark.parametrize("kind", [*KINDS, "degenerate+ties+units", "unbounded+senses", "steep+senses+units"])
def test_against_the_oracle(kind, method):
    for seed in range(4):
        model(kind, seed).check_nadir(effset.nadir(model(kind, seed).problem, method))


@pytest.mark.parametrize("kind", KINDS)
def test_on_highs(kind, highs):
    model(kind, 4).check_nadir(effset.nadir(model(kind, 4).problem))


@pytest.mark.parametrize("variant", [variant for variant in LINEAR if False in variant.sets], ids=str)
def test_by_every_method(variant):
    case = variant.model("senses", 3)
    case.check_nadir(effset.nadir(case.problem, str(variant)))


@pytest.mark.parametrize("method", MAIN)
@pytest.mark.parametrize("case", [dense(4, 12, 24), assignment(4, 5)], ids=lambda case: case.name)
def test_the_nadir_is_the_worst_of_the_front(case, method, stepwise):
    vertices, result = effset.front(case.problem).vertices, effset.nadir(case.problem, method)
    ends = (result.nadir, result.ideal) if case.problem.sense[0] == "max" else (result.ideal, result.nadir)
    assert result.status == "optimal"
    assert np.array(ends) == pytest.approx(np.array([vertices.min(axis=0), vertices.max(axis=0)]))


def test_the_payoff_table_is_too_hopeful_with_three_criteria_and_exact_with_two():
    misses = {p: [] for p in (2, 3)}
    for p, found in misses.items():
        for seed in range(5):
            result = effset.nadir(dense(p, 8, 12, seed).problem)
            found.extend(result.payoff_estimate - result.nadir)
    assert misses[2] == pytest.approx(np.zeros(10), abs=1e-6)
    assert min(misses[3]) > -1e-6 < 0.1 < max(misses[3])


@pytest.mark.parametrize("method", MAIN)
def test_a_limit_leaves_an_interval_for_each_criterion(method, ticking, stepwise):
    problem = dense(4, 8, 12).problem
    whole, partly = effset.nadir(problem, method), 0
    for limit in np.linspace(0, whole.stats["seconds"], 12)[:-1]:
        result = effset.nadir(problem, method, limit)
        assert (result.bound <= whole.nadir + 1e-5).all()
        assert not (result.nadir < whole.nadir - 1e-5).any()
        assert result.nadir[result.proved] == pytest.approx(whole.nadir[result.proved], abs=1e-5)
        assert result.status == ("optimal" if result.proved.all() else "time_limit")
        partly += result.status == "time_limit" and np.isfinite(result.nadir).all()
    assert partly


def test_listing_the_front_settles_criteria_whose_searches_fail(monkeypatch):
    def broken(self, seconds):
        raise Trouble()

    monkeypatch.setattr("effset.engines.sandwich.engine.SandwichEngine.advance", broken)
    monkeypatch.setattr("effset.engines.face.engine.FaceEngine.advance", broken)
    for seed in range(4):
        model("plain", seed, 5).check_nadir(effset.nadir(model("plain", seed, 5).problem))


@pytest.mark.parametrize(("integrality", "best"), [([0, 0], 4.5), ([1, 1], 4)])
def test_a_single_criterion_needs_no_search(integrality, best):
    result = effset.nadir(effset.Problem([[3, 1]], "max", [[2, 1]], [3], integrality=integrality))
    assert (result.status, result.ideal.tolist(), result.nadir.tolist()) == ("optimal", [best], [best])
    assert result.stats["iterations"] == 0
