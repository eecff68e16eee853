"""The default: closed forms where they apply, and otherwise the method that suits the goal and the model."""

import numpy as np

from effset.goals.goal import Shape
from effset.methods.face.engine import FaceEngine
from effset.methods.heuristic import climb
from effset.methods.method import Method, Race, load
from effset.methods.sandwich.engine import SandwichEngine
from effset.methods.search import Search

SPECIALISTS = {Shape.CONVEX: "adjacent", Shape.QUASICONVEX: "adjacent", Shape.NONDECREASING: "outcome"}


def run(search: Search) -> Race:
    if search.goal.shape in SPECIALISTS:
        return load(SPECIALISTS[search.goal.shape]).start(search, {})
    climb(search)
    lead = float(np.clip(7 - search.form.p, -3, 3))
    return {SandwichEngine: min(1.0, 3**lead), FaceEngine: min(1.0, 3**-lead)}


METHOD = Method("auto", frozenset(Shape), run, divisible=True, weak_set=True, unbounded_regions=True)
