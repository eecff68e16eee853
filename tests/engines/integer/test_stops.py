"""An integer search that is stopped, shared or resumed keeps an efficient plan and a valid bound."""

import itertools
import signal

import numpy as np
import pytest
from enumeration import knapsack, options

import effset
from effset.lp.scip import Scip, _Watch
from effset.model.status import Trouble


@pytest.fixture(params=["boxes", "segments"], scope="module")
def case(request):
    """A model, an objective and its optimum."""
    if request.param == "boxes":
        model, slope = knapsack(3, 11)
        return model.problem, slope, (model.efficient() @ slope).max()
    model = options(0)
    slope = np.random.default_rng(0).integers(-6, 7, len(model.problem.lower))
    return model.problem, slope, (np.concatenate(list(model.stretches())) @ slope).max()


def at_call(patch, number, event):
    """Let something happen in the given MILP."""
    maximize, calls = Scip.maximize, itertools.count(1)

    def spy(solver, *arguments):
        if next(calls) == number:
            event(solver)
        return maximize(solver, *arguments)

    patch.setattr(Scip, "maximize", spy)


def fail(_):
    raise Trouble("the test's fault")


def expire(solver):
    solver.clock.limit = 0.0


def interrupt(_):
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(
    "event, status", [(fail, "numerical_error"), (expire, "time_limit"), (interrupt, "interrupted")]
)
def test_a_stop_in_any_milp_keeps_the_plan_and_the_bound(case, event, status):
    problem, slope, optimum = case
    statuses, bounds = set(), []
    for number in (1, 2, 4, 6, 9, 13):
        with pytest.MonkeyPatch.context() as patch:
            at_call(patch, number, event)
            result = effset.maximize(problem, slope)
        statuses.add(result.status)
        bounds.append(result.bound)
        assert result.bound >= optimum - 1e-9
        assert result.status != "optimal" or result.value == pytest.approx(optimum, abs=1e-5)
        assert result.x is None if number == 1 else effset.is_efficient(problem, result.x)
    assert status in statuses and statuses <= {status, "optimal"} and np.isfinite(bounds[-1])


def test_a_stopped_front_holds_only_points_of_the_whole(case):
    whole = effset.front(case[0])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("effset.engines.integer.listing.PLANS_PER_MILP", 0)
        at_call(patch, 9, expire)
        part = effset.front(case[0])
    assert part.status == "time_limit" and 0 < len(part.vertices) < len(whole.vertices)
    assert np.abs(part.vertices[:, None] - whole.vertices).max(axis=2).min(axis=1).max() < 1e-9


def test_ctrl_c_is_seen_within_an_milp(monkeypatch):
    watch, events = _Watch.eventexec, []

    def pressing(self, event):
        if not events:
            interrupt(None)
        events.append(watch(self, event))

    monkeypatch.setattr(_Watch, "eventexec", pressing)
    sizes = np.random.default_rng(0).integers(10**5, 10**6, (1, 40))
    problem = effset.Problem(sizes, "max", sizes, [sizes.sum() // 2], bounds=(0, 1), integrality=np.ones(40))
    assert effset.maximize(problem, "x1").status == "interrupted" and len(events) < 10


def test_workers_share_the_search(case, stepwise):
    problem, slope, optimum = case
    seen = []
    result = effset.maximize(problem, slope, workers=3, progress=seen.append)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum, abs=1e-5))
    assert result.stats["splits"] > 0 and seen[-1].value == result.value


def test_a_checkpoint_keeps_the_work(case, stepwise, tmp_path):
    problem, slope, optimum = case
    whole = effset.maximize(problem, slope).stats["iterations"]
    for _ in range(30):  # no one run has the MILPs to finish by itself
        with pytest.MonkeyPatch.context() as patch:
            at_call(patch, 9, expire)
            result = effset.maximize(problem, slope, checkpoint=tmp_path / "saved")
        assert result.stats["iterations"] < whole
        if result.status != "time_limit":
            break
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum, abs=1e-5))
