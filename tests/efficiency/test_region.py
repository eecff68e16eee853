import pytest
from models import model

import effset
from effset.efficiency import region
from effset.lp.gate import INFEASIBLE, UNBOUNDED


@pytest.mark.parametrize("outcome", [INFEASIBLE, UNBOUNDED])
@pytest.mark.parametrize("p", [2, 3])
def test_a_false_outcome_of_a_lexicographic_stage_does_not_reach_the_nadir(monkeypatch, outcome, p):
    def failing(program, *_):
        program.values[:] = 0.0
        return outcome

    monkeypatch.setattr(region, "maximize_in_turn", failing)
    case = model("plain", 0, p)
    case.check_nadir(effset.nadir(case.problem))
