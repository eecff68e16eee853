import numpy as np
import pytest

import effset
from effset.compare import catalogue, families
from effset.compare.cases import Case
from effset.model.problem import fingerprint

SMALL = ["dense-3-6-10", "assignment-3-4", "transportation-2-3-5", "planning-3-4-3", "flow-2-2"]


@pytest.mark.parametrize("name", SMALL)
def test_a_model_follows_from_its_seed_and_has_an_optimum(name):
    first, same, other = (Case(name, seed).pose() for seed in (1, 1, 2))
    assert fingerprint(first.problem) == fingerprint(same.problem) != fingerprint(other.problem)
    assert effset.maximize(first.problem, first.objective).status == "optimal"


@pytest.mark.parametrize("name", SMALL)
def test_the_concave_objective_aims_at_a_feasible_plan(name):
    question = Case(name, objective="concave").pose()
    assert question.sense == "min"
    assert effset.check(question.problem, question.objective.target).feasible


def test_the_dense_models_never_change():
    assert effset.maximize(*families.dense(3, 50, 250, 1)).value == pytest.approx(192.24150641207677)


def test_a_flow_model_and_its_network_have_the_same_answer():
    question = Case("flow-2-3").pose()
    general = effset.maximize(question.problem, question.objective)
    assert -general.value == pytest.approx(effset.min_maximal_flow(question.network).value)


def test_every_family_names_models_and_the_planning_ones_are_sparse():
    assert {catalogue.parse(name)[0] for names in catalogue.FAMILIES.values() for name in names} == {
        *catalogue.GENERATORS
    }
    assert np.diff(families.planning(2, 50, 52, 1)[0].matrix.tocsc().indptr).max() == 3
