"""Results as CSV, with names that a spreadsheet takes as text."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from effset.model.arrays import Array
from effset.model.problem import Problem
from effset.model.results import FrontResult, NadirResult, RangesResult, Result
from effset.report.cells import guarded


def plan(problem: Problem, x: Array | None) -> str | None:
    return None if x is None else _csv(["name", "value"], zip(problem.variable_names, x.tolist(), strict=True))


def sheet(problem: Problem, result: Result | NadirResult | RangesResult | FrontResult) -> str | None:
    """Return a result's main table, or None for a search that found no plan."""
    if isinstance(result, Result):
        return plan(problem, result.x)
    if isinstance(result, NadirResult):
        return _columns(problem.criterion_names, result, "ideal", "nadir", "bound", "proved", "payoff_estimate")
    if isinstance(result, RangesResult):
        return _columns(result.names, result, "least", "greatest", "lower_bound", "upper_bound", "proved", "fixed")
    blank = [math.nan] * len(problem.variable_names)
    vertices = (["vertex", *y.tolist(), *x.tolist()] for y, x in zip(result.vertices, result.solutions, strict=True))
    directions = (["direction", *direction.tolist(), *blank] for direction in result.directions)
    return _csv(["kind", *problem.criterion_names, *problem.variable_names], vertices, directions, _segments(result))


def _segments(front: FrontResult) -> Iterator[list[Any]]:
    """Give each segment of an integer model two rows."""
    if front.segments is not None and front.open_ends is not None and front.segment_solutions is not None:
        for segment in zip(front.segments, front.open_ends, front.segment_solutions, strict=True):
            for side, y, is_open, x in zip(("start", "end"), *segment, strict=True):
                yield [f"{'open' if is_open else 'closed'} {side}", *y.tolist(), *x.tolist()]


def _columns(names: Sequence[str], result: object, *fields: str) -> str:
    return _csv(["name", *fields], zip(names, *(getattr(result, field).tolist() for field in fields), strict=True))


def _csv(header: Sequence[str], *blocks: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for rows in ([header], *blocks):
        writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: str | float) -> str | float:
    if isinstance(value, str):
        return guarded(value)
    if isinstance(value, bool):
        return value
    return "" if math.isnan(value) else value + 0.0
