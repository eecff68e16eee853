import numpy as np
import pytest
from models import KINDS, assignment, dense, model, staircase
from pytest import approx

import effset
from effset.engines import farthest
from effset.model.status import Trouble

NORMS = [1, 2, np.inf]


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_against_the_oracle(kind, norm):
    for seed, weak in enumerate((False, True)):
        case = model(kind, seed, p=3)
        if case.oracle.status(weak) != "optimal":
            continue
        target = case.oracle.vertices(weak).mean(axis=0) + case.objective / 10
        result = effset.maximize(case.problem, effset.Distance(target, norm), weak=weak)
        if any(len(face.rays) for face in case.oracle.faces(weak)):
            assert result.status == "unbounded"
            continue
        truth = np.linalg.norm(case.oracle.vertices(weak) - target, norm, axis=1).max()
        assert (result.status, result.method, result.value) == ("optimal", "chords", approx(truth, rel=1e-6))
        case.check_point(result.x, result.weights, weak)


@pytest.mark.parametrize("few_lps", [0, 1000], ids=["thick", "thin"])
@pytest.mark.parametrize("norm", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_a_face_of_many_dimensions_is_split(seed, norm, few_lps, monkeypatch):
    monkeypatch.setattr(farthest, "FEW_LPS", few_lps)
    rng = np.random.default_rng(seed)
    problem = effset.Problem(np.zeros(6), "max", rng.normal(size=(9, 6)), np.ones(9), bounds=(-2, 2))
    distance = effset.Distance(rng.normal(size=6) / 4, norm, rng.uniform(1, 2, 6))
    result, walked = effset.maximize(problem, distance, gap=0), effset.maximize(problem, distance, "adjacent")
    assert (result.method, result.value) == ("chords", approx(walked.value, rel=1e-6))
    assert result.stats["iterations"] > 3


@pytest.mark.parametrize("case", [dense(3, 8, 14), staircase(2, 4), assignment(3, 4)], ids=lambda case: case.name)
def test_the_bound_holds_at_every_limit(case, ticking):
    distance = effset.Distance(np.full(len(case.problem.lower), 0.3))
    truth = effset.maximize(case.problem, distance, "adjacent").value
    for seconds in (0.01, 0.04, 0.08, 0.16, None):
        result = effset.maximize(case.problem, distance, time_limit=seconds)
        assert (result.value or 0) - 1e-6 <= truth <= result.bound + 1e-6
    assert result.value == approx(truth)


def test_the_walk_takes_over_after_numerical_trouble(monkeypatch):
    def faces(region):
        raise Trouble()

    problem, distance = dense(2, 4, 6).problem, effset.Distance(np.zeros(6))
    truth = effset.maximize(problem, distance).value
    monkeypatch.setattr(farthest, "efficient_faces", faces)
    result = effset.maximize(problem, distance)
    assert (result.method, result.value) == ("adjacent", approx(truth))
