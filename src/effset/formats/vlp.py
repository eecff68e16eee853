"""The reader of VLP files, the format of Bensolve and inner."""

import math
import re
from array import array

import numpy as np
from scipy import sparse

from effset.formats import bulk
from effset.formats.fields import coefficient, limit, require_sizes
from effset.formats.text import Lines, Malformed, expected, shown
from effset.model.problem import Problem

COMMENT = r"^[ \t]*[cC].*"

_HEADER = re.compile(r"p vlp (min|max)((?: \d{1,18}){5})(?: (cone|dualcone)((?: \d{1,18}){2}))?")
_HEADER_FORM = "'p vlp min|max ROWS COLUMNS NONZEROS CRITERIA NONZEROS [cone|dualcone GENERATORS NONZEROS]'"
_VALUE_COUNTS = {"f": 0, "l": 1, "u": 1, "s": 1, "d": 2}


def parse(text: str, name: str) -> Problem:
    with Lines(text) as lines:
        records = (line for line in lines if line.lstrip()[0] not in "cC")
        if not (header := next(records, None)):
            raise Malformed(f"the file ends before the line {_HEADER_FORM}")
        model = _Model(header.lower().split())
        lines.at_once = model.add_block
        for line in records:
            fields = line.lower().split()
            if table := model.tables.get(fields[0]):
                table.add(fields, lines.number)
                model.last = table
            elif fields == ["e"]:
                break
            else:
                raise Malformed(f"expected a line that starts with a, o, i, j, k, c or e, not {shown(line)}")
        else:  # there is no end line
            if sign := model.sign_of_a_cut(text):
                raise Malformed(
                    f"the file seems cut off: {sign}, and there is no end line; if it is whole, add a last line 'e'"
                )
        lines.at_once = None
        for line in records:
            letter, *rest = line.lower().split()
            if len(letter) == 1 and rest:  # Bensolve would skip this record, and inner would read it
                raise Malformed(f"{shown(line)} follows the end line 'e'; remove one of the two")
    return model.build(name)


def _index(field: str, what: str, count: int, first: int = 1) -> int:
    index = int(field) if field.removeprefix("+").isdecimal() and len(field) < 19 else -1
    if not first <= index <= count:
        raise Malformed(f"there is no {what} {shown(field)}: the 'p' line declares {count}, numbered from 1")
    return index


class _Entries:
    """The a, o or k lines. `first` is the least second index; column 0 of a cone is Bensolve's duality parameter."""

    def __init__(self, axes: tuple[str, str], height: int, width: int, promised: int, first: int = 1) -> None:
        self.axes, self.height, self.width, self.promised, self.first = axes, height, width, promised, first
        self.rows, self.columns, self.values, self.lines = array("i"), array("i"), array("d"), array("i")

    def add(self, fields: list[str], line: int) -> None:
        if len(fields) != 4:
            raise expected(f"'{fields[0]} {' '.join(self.axes).upper()} VALUE'", fields)
        i = _index(fields[1], self.axes[0], self.height)
        if j := _index(fields[2], self.axes[1], self.width, self.first):
            self.rows.append(i - 1)
            self.columns.append(j - 1)
            self.values.append(coefficient(fields[3]))
            self.lines.append(line)

    def matrix(self) -> sparse.csr_array:
        """An entry may be repeated, but not changed: programs disagree on which value would count."""
        rows, columns, values = np.asarray(self.rows), np.asarray(self.columns), np.asarray(self.values)
        places = rows.astype(np.int64) * self.width + columns
        _, first, group = np.unique(places, return_index=True, return_inverse=True)
        for k in np.flatnonzero(values != values[first[group]]):
            place = f"{self.axes[0]} {rows[k] + 1}, {self.axes[1]} {columns[k] + 1}"
            raise Malformed(f"{place} has another value on line {self.lines[first[group[k]]]}", self.lines[k])
        return sparse.csr_array((values[first], (rows[first], columns[first])), shape=(self.height, self.width))


class _Limits:
    """The i or j lines."""

    def __init__(self, what: str, count: int, default: tuple[float, float]) -> None:
        self.what, self.count, self.default = what, count, default
        self.given: dict[int, tuple[float, float]] = {}

    def add(self, fields: list[str], line: int) -> None:
        if len(fields) < 3 or _VALUE_COUNTS.get(fields[2]) != len(fields) - 3:
            forms = "f, l LOWER, u UPPER, s VALUE or d LOWER UPPER"
            raise expected(f"'{fields[0]} {self.what.upper()}' and {forms}", fields)
        index, kind = _index(fields[1], self.what, self.count) - 1, fields[2]
        pair = limit(fields[3]) if kind in "lsd" else -math.inf, limit(fields[-1]) if kind in "usd" else math.inf
        if self.given.setdefault(index, pair) != pair:
            raise Malformed(f"{self.what} {index + 1} already has other bounds; give both on one line, with type d")

    def sides(self) -> np.ndarray:
        pairs = np.full((self.count, 2), self.default)
        pairs[list(self.given)] = np.reshape(list(self.given.values()), (-1, 2))
        return pairs.T


class _Model:
    def __init__(self, fields: list[str]) -> None:
        header = _HEADER.fullmatch(" ".join(fields))
        if not header:
            raise expected(_HEADER_FORM, fields)
        self.sense, self.cone_kind = header[1], header[3]
        rows, columns, nonzeros, criteria, criteria_nonzeros = map(int, header[2].split())
        generators, cone_nonzeros = map(int, (header[4] or "0 0").split())
        require_sizes(criteria, rows, columns, generators)
        self.entries = {
            "a": _Entries(("row", "column"), rows, columns, nonzeros),
            "o": _Entries(("criterion", "column"), criteria, columns, criteria_nonzeros),
            "k": _Entries(("criterion", "generator"), criteria, generators, cone_nonzeros, first=0),
        }
        self.limits = {
            "i": _Limits("row", rows, (-math.inf, math.inf)),
            "j": _Limits("column", columns, (0.0, 0.0)),
        }
        self.tables: dict[str, _Entries | _Limits] = self.entries | self.limits
        self.last: _Entries | _Limits | None = None  # the table of the latest line

    def add_block(self, block: str, first: int) -> bool:
        if not (table := self.entries.get(block[:1])) or not (entries := bulk.vlp_entries(block, block[0])):
            return False
        rows, columns, values = entries
        if min(rows.min(), columns.min()) < 1 or rows.max() > table.height or columns.max() > table.width:
            return False
        parts = rows - 1, columns - 1, values, first + np.arange(len(rows))
        bulk.extend((table.rows, table.columns, table.values, table.lines), parts)
        self.last = table
        return True

    def sign_of_a_cut(self, text: str) -> str | None:
        """Real files lack the end line, and real files miscount; without the end line, the counts must vouch."""
        for letter, entries in self.entries.items():
            found, promised = len(entries.values), entries.promised
            if found < promised or (entries is self.last and found != promised):
                return f"it has {found} '{letter}' lines where the 'p' line declares {promised}"
            if letter != "k" and entries.height and not found:
                return f"it has no '{letter}' line"
        for letter, limits in self.limits.items():
            if len(limits.given) < limits.count:
                return f"only {len(limits.given)} of {limits.count} {limits.what}s have their '{letter}' line"
        return None if text[-1].isspace() else "its last line is unfinished"

    def build(self, name: str) -> Problem:
        cone = self.entries["k"].matrix()
        row_lower, row_upper = self.limits["i"].sides()
        lower, upper = self.limits["j"].sides()
        return Problem.from_rows(
            self.entries["o"].matrix(),
            self.sense,
            self.entries["a"].matrix(),
            row_lower,
            row_upper,
            lower,
            upper,
            cone=cone if self.cone_kind == "cone" else None,
            dual_cone=cone if self.cone_kind == "dualcone" else None,
            name=name,
        )
