"""A search of the weights that joins Thach, Konno and Yokota's and Phong and Tuyen's (sections 8 and 9 of the survey).

Let σ(λ) be the best weighted sum, σ_W the same over the points found so far, and τ(λ) the best weighted sum among the
points that beat the incumbent. An efficient point that beats it has τ = σ ≥ σ_W at its weights, and by convexity
τ(λ) ≥ μ at some vertex (λ, μ) of the epigraph of σ_W. So vertices with τ < μ are settled, as most are; those with
σ > μ are cut off by a new point; and at the rest, the ties, the face that λ supports is searched.

A tie at weights with zeros goes to the `face` search, so no floor on the weights is needed. The number of vertices
grows exponentially with the number of criteria, and little with the size of the model.
"""

import math

import numpy as np
from scipy import sparse

from effset.efficiency.region import Region
from effset.goals.goal import LinearGoal, Shape
from effset.methods.face.engine import FaceEngine
from effset.methods.heuristic import climb
from effset.methods.method import Method, Race
from effset.methods.sandwich.engine import SandwichEngine
from effset.methods.search import Search
from effset.model.clock import Clock
from effset.model.standard import Form


def run(search: Search) -> Race:
    climb(search)
    return {SandwichEngine: 1.0}


def warm_up() -> None:
    """Run both engines on a tiny model, which compiles their kernels."""
    region = Region(Form(np.eye(2), sparse.csr_array(np.ones((1, 2))), np.zeros(3), np.ones(3)), Clock())
    for kind in (FaceEngine, SandwichEngine):
        search = Search(region, LinearGoal(-np.ones(2), 0.0, np.ones(2), 1), 0.0)
        search.start()
        kind(search).advance(math.inf)


METHOD = Method(
    "sandwich", frozenset({Shape.LINEAR, Shape.CONCAVE}), run, divisible=True, weak_set=True, unbounded_regions=True
)
