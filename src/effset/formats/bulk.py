"""Reading a block of regular lines at once, as programs write them.

Each function returns None for a block that holds anything else. The format's own reader then takes that block piece
by piece, so it alone defines the format and words the errors.
"""

import re
from array import array
from collections.abc import Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from effset.model.arrays import Array, Indices

Words = NDArray[np.object_]
Entries = tuple[Indices, Indices, Array]  # rows, columns and values

# The role of a word in an LP file, by its first character: Sign, Number, Relation or Variable. Beyond these, a Label
# follows the end of a row, and a number that is Joined to its sign is longer than the sign.
_ROLES = np.full(129, b"V")
for _role, _characters in (("S", b"+-"), ("N", b"0123456789."), ("R", b"<>=")):
    _ROLES[list(_characters)] = _role
_LP_ROWS = re.compile(rb"(?:LS?[NJ]?V(?:(?:J|S[NJ]?)V)*+R[NJ])++")
# Before 2.3, NumPy would read the index 1.5 as 1.
_STRICT: dict[int | str, Any] | None = {1: int, 2: int} if np.lib.NumpyVersion(np.__version__) < "2.3.0" else None


def vlp_entries(block: str, letter: str) -> Entries | None:
    """Read lines of the form `letter ROW COLUMN VALUE`, one entry for each line."""
    layout = [("letter", "U2"), ("row", np.int64), ("column", np.int64), ("value", float)]
    lines = block.split("\n")
    try:
        table = np.loadtxt(lines, dtype=layout, comments=None, converters=_STRICT, ndmin=1)
    except ValueError:
        return None
    regular = len(table) == len(lines) and (table["letter"] == letter).all() and np.isfinite(table["value"]).all()
    return (table["row"], table["column"], table["value"]) if regular and "_" not in block else None


def mps_entries(block: str, rows: Mapping[str, int]) -> tuple[list[str], Entries] | None:
    """Read lines of the form `COLUMN ROW VALUE [ROW VALUE]`. Return the columns' names, and entries that index them."""
    words = _words(block.replace("\n", " \0 ") + " \0")  # no text holds a zero, so it can mark the ends of lines
    ends = np.flatnonzero(words == np.array("\0", dtype=object))
    counts = np.diff(ends, prepend=-1) - 1
    if not np.isin(counts, (3, 5)).all():
        return None
    starts = ends - counts
    pairs = np.sort(np.concatenate([starts + 1, starts[counts == 5] + 3]))
    found, values = indices(words[pairs].tolist(), rows), _floats(words[pairs + 1])
    names = words[starts]
    first = np.concatenate([[True], names[1:] != names[:-1]])
    columns = np.repeat(np.cumsum(first) - 1, counts // 2)
    if values is None or found.min() < 0 or not np.diff(np.sort(columns * len(rows) + found)).all():
        return None
    return names[first].tolist(), (found, columns, values)


class LpRows(NamedTuple):
    labels: list[str]  # with their colons
    lower: Array
    upper: Array
    rows: Indices
    variables: list[str]
    values: Array


def lp_rows(block: str) -> LpRows | None:
    """Read rows of the form `label: 2 x - y <= 3`, with spaces as shown. The caller checks labels and variables."""
    words = _words(block)
    heads = words.astype("U2").view(np.uint32).reshape(-1, 2)
    roles = _ROLES[np.minimum(heads[:, 0], len(_ROLES) - 1)]
    roles[(roles == b"S") & (heads[:, 1] != 0)] = b"J"
    relations = np.flatnonzero(roles == b"R")
    labels = np.concatenate([[0], relations[:-1] + 2])
    if not len(relations) or labels[-1] >= len(roles):
        return None
    roles[labels] = b"L"
    numbers, numeric = np.ones(len(words)), (roles == b"N") | (roles == b"J")
    if not _LP_ROWS.fullmatch(roles.tobytes()) or not set(words[relations]) <= {"<=", ">=", "="}:
        return None
    if (given := _floats(words[numeric])) is None:
        return None
    numbers[numeric] = given
    variables = np.flatnonzero(roles == b"V")
    signs = variables - 1 - numeric[variables - 1]
    values = numbers[variables - 1] * np.where((roles[signs] == b"S") & (heads[signs, 0] == ord("-")), -1.0, 1.0)
    rhs, relation = numbers[relations + 1], heads[relations, 0]
    lower, upper = np.where(relation == ord("<"), -np.inf, rhs), np.where(relation == ord(">"), np.inf, rhs)
    rows = np.searchsorted(relations, variables)
    return LpRows(words[labels].tolist(), lower, upper, rows, words[variables].tolist(), values)


def indices(names: list[str], known: Mapping[str, int]) -> Indices:
    """Look names up, with −1 for the unknown ones."""
    return np.fromiter(map(known.get, names, repeat(-1)), np.int64, len(names))


def extend(stores: Sequence[array], parts: Sequence[np.ndarray]) -> None:
    for store, part in zip(stores, parts, strict=True):
        store.frombytes(part.astype(store.typecode).tobytes())


def _words(text: str) -> Words:
    words = text.split()
    return np.fromiter(words, dtype=object, count=len(words))


def _floats(words: Words) -> Array | None:
    try:
        values = words.astype(float)
    except ValueError:
        return None
    return values if np.isfinite(values).all() and "_" not in "".join(words.tolist()) else None
