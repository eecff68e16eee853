"""Finding where a model lies, so that the origin can move there.

Tolerances are shares of the numbers that they judge. At 1e9 from the origin they would swallow ranges of 1.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from effset.efficiency.cones import drowned_criterion, dual_generators
from effset.efficiency.region import Efficient, Region
from effset.lp.gate import INFEASIBLE
from effset.model.arrays import NO_LIMIT, Array
from effset.model.clock import Clock
from effset.model.problem import Problem
from effset.model.status import LIMITS, Status, Stop, Trouble
from effset.model.tolerances import CANCELLED, SAFE_WEIGHT, TYPED
from effset.reduce.standard import standardise
from effset.reduce.translation import Translation, translate
from effset.reduce.units import Units

FAR = 2e4  # times its own range from the origin, a model loses the digits that its tolerances need
CROWDED = 1e-5  # a slack of a smaller share of its terms may be such a range
HUGE = 1e9  # from here on, the rounding of a sum can exceed the gap by itself
MOVES = 3
LAST_DIGIT = 2 * np.finfo(float).eps

Reducer = Callable[[Translation], tuple[Region, Units]]


class Undecided(Region):
    """A region about which floating point can prove nothing."""

    def __init__(self, region: Region, reason: str) -> None:
        super().__init__(region.form, region.clock, region.weak)
        self.reason = reason

    @cached_property
    def first(self) -> Efficient:
        raise Trouble(self.reason)


def locate(
    problem: Problem, clock: Clock, weak: bool = False, *, cone: bool = True, presolve: bool = True, huge: bool = False
) -> tuple[Region, Units]:
    """Reduce a problem, with the origin at its efficient set if that is far away.

    A model near the origin takes only the LP of `Region.first`, which every search needs. No `Stop` is raised here:
    `first` raises it again. Bounds that stand for "no limit" are left out unless `huge`, as an LP that rests a variable
    on one loses every digit of the others.
    """
    order = dual_generators(problem) if cone else None

    def reduced(translation: Translation) -> tuple[Region, Units]:
        form, units = standardise(problem, order, translation, weak=weak, presolve=presolve)
        return Region(form, clock, weak), units

    with clock.catching_interrupts():
        sizes = np.abs(np.concatenate([problem.lower, problem.upper, problem.row_lower, problem.row_upper]))
        sizes = sizes[(sizes > 0) & (sizes < np.inf)]
        may_relax = not huge and sizes.min(initial=np.inf) < NO_LIMIT <= sizes.max(initial=0.0)
        region, units = _centred(problem, reduced, NO_LIMIT if may_relax else np.inf)
        if may_relax and not _needs_no_limit(region, units):
            region, units = _centred(problem, reduced, np.inf)
        if order is not None and (name := drowned_criterion(units)):
            with suppress(Stop):
                if _feasible(region) is not None:
                    region = Undecided(region, f"the ordering cone drowns {name!r} in criteria of far larger units")
    for name, count in units.removed.items():
        clock.counts[name] = count
    return region, units


def _centred(problem: Problem, reduced: Reducer, limit: float) -> tuple[Region, Units]:
    """Move the origin for as long as that helps. Each move shows the model in finer units."""
    region, units = reduced(translate(problem, None, limit))
    with suppress(Stop):
        for _ in range(MOVES):
            origin, x = units.translation.origin, _some_point(region, units)
            if x is None and origin.any():
                return _within_last_digits(region, units, reduced)
            move = _towards_front(region, units, x) if x is not None and _looks_far(units, x) else None
            if move is None or np.array_equal(origin + move, origin):
                break
            region, units = reduced(translate(problem, origin + move, limit))
    return region, units


def _needs_no_limit(region: Region, units: Units) -> bool:
    """Say whether the bounds that were left out dwarf the model's other numbers, and an efficient point remains."""
    try:
        x = region.first.x
    except Stop as stop:
        return stop.status == Status.INFEASIBLE
    sides = np.abs(region.form.sides)
    return not units.nears_limit(units.to_user(x), sides.max(where=sides < np.inf, initial=1.0))


def _some_point(region: Region, units: Units) -> Array | None:
    """Return an efficient point, or else a feasible one, or None."""
    try:
        return _vertex(region, units, region.first.x)
    except Stop as stop:
        if stop.status in LIMITS:
            raise
        return _feasible(region) if stop.status == Status.NO_EFFICIENT_POINT else None


def _vertex(region: Region, units: Units, x: Array) -> Array:
    """Return a vertex of the face that the last LP has found. It may have left free variables at zero, far from any."""
    form, lower, upper = region.form, np.abs(units.reduced.lower), np.abs(units.reduced.upper)
    if (x != 0)[np.minimum(lower, upper)[: form.n] == np.inf].all():
        return x
    outward = np.where(upper < lower, 1, -1) * (np.minimum(lower, upper) < NO_LIMIT) * np.linspace(1, 2, len(lower))
    vertex = region.best_on_face(region.optimal_sides(), outward[: form.n] + outward[form.n :] @ form.operator)
    return x if vertex is None else vertex


def _feasible(region: Region) -> Array | None:
    return None if region.lp.maximize(np.zeros(region.form.n)) == INFEASIBLE else region.lp.x


def _looks_far(units: Units, x: Array) -> bool:
    """Say whether a point is remote, or so near some side that it may only seem to lie on it."""
    point, (_, lower, upper) = units.from_origin(x), units.translation
    values, terms, sizes = units.measure(point)
    shares = np.abs([values - lower, values - upper]) / np.maximum(terms, sizes).clip(np.finfo(float).tiny ** 0.5)
    is_remote = ((terms > FAR * sizes) & (sizes > 0)).any() or np.abs(point).max() > HUGE
    return bool(is_remote or ((shares > CANCELLED) & (shares < CROWDED)).any())


def _towards_front(region: Region, units: Units, x: Array) -> Array | None:
    """Return the point nearest to the origin in a box around some efficient points, if the box is small beside that.

    One of them alone could lie on a bound that stands for "no limit", far from all that matters.
    """
    corners = [x]
    for weights in np.eye(region.form.p) + SAFE_WEIGHT:
        with suppress(Stop):  # in units that are too coarse, LPs can fail
            if (corner := region.best_for(weights)) is not None:
                corners.append(_vertex(region, units, corner))
    points = units.from_origin(np.array(corners))
    move, spread = np.clip(0.0, points.min(axis=0), points.max(axis=0)), np.ptp(points, axis=0)
    is_narrow = (spread > CANCELLED * np.abs(move)) & (FAR * np.maximum(spread, 1.0) < np.abs(move))
    moved, spanned = np.abs([move, spread])[:, units.reduced.kept] / units.scales
    return move if is_narrow.any() or moved.max() >= FAR * spanned.max() or np.abs(move).max() > HUGE else None


def _within_last_digits(region: Region, units: Units, reduced: Reducer) -> tuple[Region, Units]:
    """Decide about a translated model that is infeasible, unless its bounds are off in their last digits."""
    origin, lower, upper = units.translation
    _, terms, sizes = units.measure(origin)
    doubt = LAST_DIGIT * terms
    wider, wider_units = reduced(Translation(origin, lower - doubt, upper + doubt))
    if (x := _feasible(wider)) is None:
        return region, units
    if (doubt > TYPED * sizes).any():
        reason = "the model lies so far from zero that the last digits of its data decide whether it is feasible"
        return Undecided(region, reason), units
    values = units.measure(wider_units.from_origin(x)).values
    mend = values - values.clip(lower, upper)
    return reduced(Translation(origin, lower + mend, upper + mend))
