"""The polyhedron of a listing, with the compiled walk along its vertices."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from effset.efficiency.region import Region
from effset.engines.listing.walk import CUTTING, POINT, Walk, explore
from effset.engines.pending import count_choices
from effset.geometry.polyhedron import FLOOR_SHARE, MEMORY_LIMIT, Polyhedron
from effset.lp.gate import TROUBLE
from effset.lp.steps import CROWDED, EXHAUSTED, Stepper
from effset.model.arrays import Array
from effset.model.status import Trouble
from effset.search.method import State

VERY_MANY = 15  # criteria, from which the cuts cost far more than the LPs


class Listing:
    """Finds the point or ray behind each facet. With a `batch`, it reports so many at once."""

    def __init__(
        self, region: Region, state: State | None = None, memory_limit: float = MEMORY_LIMIT, batch: int = 0
    ) -> None:
        self.region, self._stepper, self.is_finished = region, Stepper(explore, "iterations"), False
        form, (x, weights), p = region.form, region.first, region.form.p
        if state is None:
            self.polyhedron = Polyhedron.simplicial(np.eye(p + 1), np.append(np.ones(p), 0.0), memory_limit)
            self.polyhedron.pending = np.arange(p)
        else:
            self.polyhedron = Polyhedron(state, memory_limit)
        self.walk = Walk(
            ties=region.ties,
            origin=np.array(form.criteria @ x if state is None else state["origin"]),
            inward=np.array(weights),
            allowance=np.zeros(p),
            weights=np.zeros(p),
            normal=np.zeros(p + 1),
            x=np.zeros(form.n),
            kept=np.zeros((batch, form.n + 2)),
            work=np.zeros(p + 1),
            choices=1 if p >= VERY_MANY else count_choices(form.m * form.n),
            floor=FLOOR_SHARE * max(1.0, (np.abs(form.criteria) @ np.abs(x)).max()),
        )

    def points(self, seconds: float) -> Iterator[tuple[Array, Array]]:
        """Walk for about this long, and yield each new point with its weights. The criteria must be bounded."""
        for _ in self.cuts(seconds):
            if self.walk.normal[-1] == 0:
                raise Trouble("a weighted sum of bounded criteria was reported unbounded")
            yield self.walk.x.copy(), self.walk.weights.copy()

    def cuts(self, seconds: float) -> Iterator[None]:
        """Walk for about this long, and pause after each cut or batch of cuts. None is ever left half done."""
        end = perf_counter() + seconds
        while not self.is_finished:
            self.polyhedron.tidy()
            event = self._stepper.run(seconds, (self.region.lp,), self.polyhedron.cone, self.walk)
            self.is_finished = event == EXHAUSTED
            if event == TROUBLE:
                raise Trouble("the LPs for one weighted sum contradict each other")
            if event == CROWDED:
                self.polyhedron.enlarge()
            elif event == POINT:
                if self.region.form.p >= VERY_MANY:
                    self._put_inner_weights_first()
                yield
            if event not in (CUTTING, CROWDED) and perf_counter() >= end:
                return

    def _put_inner_weights_first(self) -> None:
        """Cuts from weights with few zeros tend to keep the polyhedron smaller along the way."""
        pending = self.polyhedron.pending
        positive = np.count_nonzero(self.polyhedron.cone.points[pending, :-1], axis=1)
        self.polyhedron.pending = pending[np.argsort(positive, kind="stable")]

    def take_batch(self) -> Array:
        """Return the rows of `Walk.kept` that were filled since the last call."""
        count, self.walk.kept_count = self.walk.kept_count, 0
        return self.walk.kept[:count].copy()

    def save(self) -> State:
        return {**self.polyhedron.save(), "origin": self.walk.origin}
