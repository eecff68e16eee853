"""Runs the compiled searches on a tiny model, which compiles or loads their kernels."""

import math

import numpy as np
from scipy import sparse

from effset.efficiency.region import Region
from effset.engines.face.engine import FaceEngine
from effset.engines.heuristic import Climber
from effset.engines.listing.outcomes import Listing
from effset.engines.sandwich.engine import SandwichEngine
from effset.engines.sandwich.weights import WeightSpace, efficient_faces
from effset.goals.goal import LinearGoal
from effset.model.clock import Clock
from effset.reduce.standard import Form
from effset.search.search import Search


def _region() -> Region:
    form = Form(np.eye(2), sparse.csr_array([[1.0, 2.0], [2.0, 1.0]]), np.zeros(4), np.ones(4))
    return Region(form, Clock())


def warm_up() -> None:
    _region().lexicographic_best(0)
    for kind in (FaceEngine, SandwichEngine):
        search = Search(_region(), LinearGoal(np.array([-1.0, -1.1]), 0.0, 1), 0.0)
        search.start()
        search.shared(Climber).descend(np.ones(2), 0.0)
        kind(search).advance(math.inf)


def warm_up_rest() -> None:
    list(Listing(_region()).points(math.inf))
    list(efficient_faces(_region()))
    WeightSpace(_region()).cut(np.array([1.0, -1.0, 0.0]))
