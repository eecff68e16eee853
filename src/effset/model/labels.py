"""pandas objects as data: put in order by their labels, which become names. pandas itself is never imported."""

import re
import sys
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from typing import Any

import numpy as np

from effset.model.arrays import Array, as_limits, as_names
from effset.model.errors import InputError, some

_UPPER = re.compile(r"(?i)upper|ub\b|up\b|max|hi")
_LOWER = re.compile(r"(?i)lo|lb\b|min")


class FromLabels(tuple[str, ...]):
    """Names that labels gave. The numbered names with this `prefix`, such as x1, stand for the same things."""

    prefix: str


def name_of(label: Any, known: Container[str] = ()) -> str:
    """Spell a label: 2030 as "2030", and ("coal", 2030) as "coal[2030]"."""
    if isinstance(label, tuple) and label and str(label) not in known:
        return f"{label[0]}[{','.join(map(str, label[1:]))}]"
    return str(label)


def positions(names: Sequence[str]) -> dict[str, int]:
    """Return the index of each name."""
    found = {name: k for k, name in enumerate(names)}
    if isinstance(names, FromLabels) and not any(re.fullmatch(rf"{names.prefix}\d+", name) for name in names):
        found |= {f"{names.prefix}{k + 1}": k for k in range(len(names))}
    return found


def by_label(values: Any, names: Sequence[str], what: str, *, terms: bool = False) -> Any:
    """Turn a Series, or a frame of one row or column, into a mapping, unless it is to be read by position.

    Only `terms` may repeat a label, and then add up.
    """
    if not _is_pandas(values) or (series := _as_series(values)).ndim > 1:
        return values
    labels = [name_of(label) for label in series.index]
    is_text = values.ndim == 1 and all(isinstance(label, str) for label in series.index)
    if _are_positions(labels) and not is_text:
        named = set(labels) == set(names)
    else:
        named = is_text or isinstance(names, FromLabels) or set(labels) <= set(names)
    if named and series.index.has_duplicates:
        if not terms:
            raise InputError(f"{what} has the label {Counter(labels).most_common(1)[0][0]!r} more than once")
        series = _complete(series, what).groupby(series.index, sort=False).sum()
    return series.to_dict() if named else values


class Axis:
    """The variables, the criteria or a block of rows. The first labels that it meets fix their order."""

    def __init__(self, per: str, names: Iterable[str] | None = None) -> None:
        once = isinstance(names, Iterable) and iter(names) is names
        self.per, self.given = per, tuple(names or ()) if once else names
        self.labels: list[str] | None = None
        self.source = ""

    def names(self, count: int, prefix: str) -> tuple[str, ...]:
        """Return the names that were given, or else the labels, if they can serve, or else numbered ones."""
        labels = self.labels or []
        distinct = len(set(labels) - {""}) == len(labels) == count
        if self.given is None and distinct and not _are_positions(labels):
            names = FromLabels(labels)
            names.prefix = prefix
            return names
        return as_names(self.given, count, prefix, f"{self.per}_names")

    def split(self, count: int) -> tuple["Axis", "Axis"]:
        """Return axes for the first `count` entries and for the rest."""
        return Axis(self.per, self._given()[:count]), Axis(self.per, self._given()[count:])

    def join(self, *parts: tuple["Axis", int]) -> None:
        """Take the labels of the parts, each given with its length. Rows without labels are numbered."""
        if not all(_are_positions(part.labels or []) for part, _ in parts):
            self.labels = []
            for part, count in parts:
                numbered = [f"r{len(self.labels) + k + 1}" for k in range(count)]
                self.labels += numbered if _are_positions(labels := part.labels or []) else labels

    def vector(self, values: Any, what: str) -> Any:
        if not _is_pandas(values) or (series := _as_series(values)).ndim > 1:
            return values
        return _complete(series.iloc[self._order(series.index, what)], what).tolist()

    def limits(self, values: Any, count: int, what: str) -> Array:
        return as_limits(self.vector(values, what), count, what, self.per)

    def rows(self, table: Any, what: str) -> Any:
        return table.iloc[self._order(table.index, f"the index of {what}")] if _is_pandas(table) else table

    def table(self, table: Any, what: str, rows: "Axis") -> Any:
        """Align a frame with a column for each entry of this axis, or a Series or a list of them as its rows."""
        if isinstance(table, list | tuple) and any(map(_is_pandas, table)):
            aligned = [self.vector(row, f"{what}[{k}]") for k, row in enumerate(table)]
            titles = [getattr(row, "name", None) for row in table]
            order = slice(None) if None in titles else rows._order(titles, f"the names of the Series in {what}")
            return [aligned[k] for k in np.arange(len(table))[order]]
        if not _is_pandas(table) or table.ndim == 1:
            return self.vector(table, what)
        if self.labels and not _are_positions(self.labels) and self._fits(table.index) > self._fits(table.columns):
            raise InputError(f"{what} has a row per {self.per}, but needs a column for each; pass its transpose, .T")
        table = rows.rows(table, what).iloc[:, self._order(table.columns, f"the columns of {what}")]
        return _complete(table, what)

    def bounds(self, bounds: Any) -> Any:
        """Align a Series of pairs, a frame of them, or a pair that holds a Series."""
        if _is_pandas(bounds) and bounds.ndim == 1 and all(map(np.ndim, bounds)):
            return self.vector(bounds, "bounds")
        if _is_pandas(bounds):
            return self._pairs(_lower_first(bounds))
        if not isinstance(bounds, list | tuple) or len(bounds) != 2 or not any(map(_is_pandas, bounds)):
            return bounds
        if all(np.shape(side) == (2,) and not (_is_pandas(side) and self._fits(side.index)) for side in bounds):
            return bounds  # a pair for each of two variables
        sides = [np.array(self.vector(side, f"bounds[{k}]"), dtype=object) for k, side in enumerate(bounds)]
        if len({side.shape for side in sides if side.ndim}) > 1:
            raise InputError(f"the two sides of bounds have the shapes {sides[0].shape} and {sides[1].shape}")
        return np.column_stack(np.broadcast_arrays(*sides))

    def _pairs(self, bounds: Any) -> Any:
        """A single pair holds for all variables, so it must not be labelled with some of them."""
        if bounds.shape[1:] == (2,) and (len(bounds) > 1 or self._fits(bounds.index)):
            return _complete(self.rows(bounds, "bounds"), "bounds")
        labels = list(map(name_of, bounds.index))
        if not _are_positions(labels) and set(labels) <= {*(self.labels or ()), *self._given()}:
            found = f"bounds has shape {bounds.shape} and the labels {some(labels)}"
            raise InputError(f"{found}, but needs a (lower, upper) pair for every variable, as (0, upper_bounds) gives")
        return bounds

    def _fits(self, index: Iterable[Any]) -> bool:
        return {name_of(label) for label in index} in (set(self.labels or ()), set(self._given()))

    def _given(self) -> list[str]:
        return list(map(str, self.given)) if isinstance(self.given, Iterable) else []

    def _order(self, index: Iterable[Any], what: str) -> list[int] | slice:
        given = self._given()
        known = set(given)
        labels = [name_of(label, known) for label in index]
        if isinstance(self.given, FromLabels):
            by_name = set(labels) == known or not _are_positions(labels)
        else:  # names that were given rename other labels in their order, unless one of them would move
            pairs = zip(labels, given, strict=False)
            by_name = not _are_positions(labels) and any(label in known and label != name for label, name in pairs)
        if by_name:
            self.labels, self.source = self.labels or given, self.source or f"the {self.per} names"
            return _match(labels, given, what, f"the {self.per} names")
        if self.labels is None or (_are_positions(self.labels) and set(labels) != set(self.labels)):
            self.labels, self.source = labels, what
        if labels in (self.labels, given) or (_are_positions(labels) and set(labels) != set(self.labels)):
            return slice(None)
        return _match(labels, self.labels, what, self.source)


def _is_pandas(values: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(values, pandas.Series | pandas.DataFrame)


def _as_series(values: Any) -> Any:
    return values.squeeze(axis=int(values.shape[1] == 1)) if values.ndim == 2 else values


def _lower_first(bounds: Any) -> Any:
    """Put the two sides of a frame or a single pair in order, if their labels tell. Beside lb and ub, none counts."""
    sides, axis = list(map(str, bounds.axes[-1])), bounds.ndim - 1
    if "lb" in sides and "ub" in sides:
        return bounds.take([sides.index("lb"), sides.index("ub")], axis)
    is_reversed = len(sides) == 2 and _UPPER.match(sides[0]) and _LOWER.match(sides[1])
    return bounds.take([1, 0], axis) if is_reversed else bounds


def _are_positions(labels: list[str]) -> bool:
    """pandas numbers whatever has no labels from 0."""
    return all(label == str(k) for k, label in enumerate(labels))


def _match(labels: list[str], wanted: list[str], what: str, source: str) -> list[int]:
    place, known = {label: k for k, label in enumerate(labels)}, set(wanted)
    faults = {
        "missing": [name for name in wanted if name not in place],
        "extra": [label for label in place if label not in known],
        "repeated": [name for names in (labels, wanted) for name, count in Counter(names).items() if count > 1],
    }
    if found := "; ".join(f"{fault}: {some(names)}" for fault, names in faults.items() if names):
        remedy = "reindex it, or pass its .to_numpy() to go by position"
        raise InputError(f"the labels in {what} do not match those in {source} ({found}); {remedy}")
    return [place[name] for name in wanted]


def _complete(values: Any, what: str) -> Any:
    """Name a missing value by its labels, since its position may have changed."""
    for place in np.argwhere(values.isna().to_numpy()).tolist():
        if what != "bounds" or values.iat[*place] is not None:
            labels = ", ".join(repr(name_of(axis[k])) for axis, k in zip(values.axes, place, strict=True))
            raise InputError(f"{what} has no value at {labels}; fill it in, with ±inf for a missing limit")
    return values
