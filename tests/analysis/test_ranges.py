import numpy as np
import pytest
from cli import samples
from models import KINDS, assignment, flux, model, moved, staircase, transport
from pytest import approx

import effset
from effset.analysis import ranges, sweep
from effset.model.status import Trouble


def true_ranges(case, weak):
    items = np.eye(len(case.problem.lower))
    return np.array(
        [[search(item, weak)[1] for item in items] for search in (case.oracle.minimize, case.oracle.maximize)]
    )


@pytest.fixture
def each(monkeypatch):
    """Gives each item searches of its own."""
    monkeypatch.setattr(ranges, "FEWEST_TO_SWEEP", {})


@pytest.fixture(params=["sweep", "each"])
def way(request, monkeypatch):
    if request.param == "each":
        request.getfixturevalue("each")
    else:
        monkeypatch.setattr(ranges, "FEWEST_TO_SWEEP", dict.fromkeys(range(10), 0))
        monkeypatch.delattr(ranges, "_search_each")  # which would cover for a sweep that fails


@pytest.mark.parametrize("weak", [False, True])
@pytest.mark.parametrize("kind", [*KINDS, "degenerate+ties+units", "unbounded+senses"])
def test_against_the_oracle(kind, weak, way):
    for case in (model(kind, 0), model(kind, 1)):
        result = effset.ranges(case.problem, weak=weak)
        assert result.status == case.oracle.status(weak)
        if result.status != "optimal":
            assert np.isnan(result.least).all() and not result.proved.any() and not result.fixed.any()
            continue
        truth = true_ranges(case, weak)
        assert np.array([result.least, result.greatest]) == approx(truth, rel=2e-6, abs=2e-6)
        assert result.fixed.tolist() == np.isclose(*truth, rtol=1e-9, atol=0).tolist()
        assert (result.least[truth[0] == 0] == 0).all()  # and not a rounding error


@pytest.mark.parametrize("method", ["auto", "sandwich"])
def test_variables_on_their_bounds_share_their_proof(method, each, monkeypatch):
    problem = assignment(3, 7, top=50).problem
    shared = effset.ranges(problem, method=method)
    monkeypatch.setattr(ranges, "screen", lambda call: None)
    separate = effset.ranges(problem, method=method)
    assert (shared.status, shared.fixed.tolist()) == ("optimal", separate.fixed.tolist())
    assert shared.greatest == approx(separate.greatest)
    assert shared.stats["lps"] < separate.stats["lps"] / 2


@pytest.mark.parametrize(
    "case", [assignment(3, 6), staircase(2, 8), transport(3, 5), flux(2, 25)], ids=lambda c: c.name
)
def test_a_sweep_agrees_with_single_searches_and_takes_fewer_lps(case):
    swept, single = (effset.ranges(case.problem, method=method) for method in ("auto", "sandwich"))
    assert (swept.method, swept.status, swept.fixed.tolist()) == ("sweep", "optimal", single.fixed.tolist())
    assert np.r_[swept.least, swept.greatest] == approx(np.r_[single.least, single.greatest], rel=2e-6, abs=2e-6)
    assert swept.stats["lps"] < single.stats["lps"] / 2


def test_a_far_model_has_the_same_ranges_moved(way):
    problem = transport(2, 3).problem
    near, far = effset.ranges(problem), effset.ranges(moved(problem, np.full(len(problem.lower), 2.0**27)))
    assert np.r_[far.least, far.greatest] - 2.0**27 == approx(np.r_[near.least, near.greatest], abs=1e-5)
    assert far.fixed.tolist() == near.fixed.tolist()


def test_a_large_constant_does_not_make_an_item_seem_fixed(way):
    assert effset.ranges(samples.blend(), ["a + 1e9", "e + 1e9"]).fixed.tolist() == [False, True]


def test_a_sweep_shows_progress():
    steps = []
    effset.ranges(assignment(3, 5, top=50).problem, progress=steps.append)
    done, total = steps[-1].task.removeprefix("face ").split(" of ")
    assert done == total != "0"


@pytest.mark.parametrize("fault", ["listing", "dominated face", "doubtful face"])
def test_single_searches_take_over_from_a_sweep_that_fails(fault, monkeypatch):
    def faces(region):
        if fault == "listing":
            raise Trouble()
        yield None if fault == "doubtful face" else region.first.weights, np.zeros(len(region.form.sides), bool)

    problem = assignment(2, 4, top=50).problem
    truth = effset.ranges(problem)
    monkeypatch.setattr(sweep, "efficient_faces", faces)
    result = effset.ranges(problem)
    assert (result.status, result.method != "sweep", result.greatest) == ("optimal", True, approx(truth.greatest))


def test_a_variable_that_barely_moves_is_not_lost_in_the_sum(way):
    outcomes = [[10, 0, 6, 1, 2, 3, 1], [0, 10, 6, 1, 2, 1, 3]]
    problem = effset.Problem(outcomes, "max", [np.eye(7)[2]], [1e-5], [np.ones(7)], [1])
    result = effset.ranges(problem)
    assert result.greatest == approx([1, 1, 1e-5, 0, 0, 0, 0])
    assert result.fixed.tolist() == [False] * 3 + [True] * 4


def test_huge_bounds_do_not_make_small_values_count_as_zero(way):
    problem = effset.Problem(np.eye(2), "max", [[1, 3], [3, 1]], [3e-3, 3e-3], bounds=(0, 1e15))
    assert effset.ranges(problem).greatest == approx([1e-3, 1e-3])


def test_a_huge_bound_that_is_reached_counts(way):
    problem = effset.Problem([[1, 0, 0], [-1, 0, 0]], "max", [[0, -1, 2]], [0], bounds=[(0, 1), (0, 1e15), (0, None)])
    assert effset.ranges(problem).greatest == approx([1, 1e15, 5e14])


def test_items_of_every_form(way):
    result = effset.ranges(samples.blend(), ["water", "a + b + 1", {"e": 2}, [0, 0, 0, -1, 0]])
    assert result.names == ("water", "a + b + 1", "item 3", "item 4")
    assert (result.least, result.greatest) == (approx([0, 1, 0, -1]), approx([10, 2, 0, 0]))
    assert effset.ranges(samples.blend(), "d").names == ("d",)


@pytest.mark.parametrize("seconds", [0, 0.005, 0.02, 0.06])
def test_at_a_limit_the_truth_lies_between_values_and_bounds(seconds, way, ticking):
    problem = assignment(3, 5, top=50).problem
    truth, result = effset.ranges(problem), effset.ranges(problem, time_limit=seconds)
    assert (result.status, result.proved.all()) == ("time_limit", False)
    ordered = [result.lower_bound, truth.least, result.least, result.greatest, truth.greatest, result.upper_bound]
    assert not (np.diff(ordered, axis=0) < -1e-6).any()
    assert truth.fixed[result.fixed].all()


def test_refusals(monkeypatch):
    with pytest.raises(effset.InputError, match="items is empty"):
        effset.ranges(samples.blend(), [])
    with pytest.raises(effset.InputError, match="bare numbers"):
        effset.ranges(samples.blend(), [1, 0, 0, 0, 0])
    monkeypatch.setattr(ranges, "MAX_ENTRIES", 10)
    with pytest.raises(effset.UnsupportedError, match="name up to 2 variables"):
        effset.ranges(samples.blend(), method="face")
    assert effset.ranges(samples.blend()).status == "optimal"
