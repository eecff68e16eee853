"""The reader of MPS files: PolySCIP's MOP, and the multi-objective MPS of CPLEX and Gurobi."""

import math
import re
from collections.abc import Callable

from effset.formats import bulk
from effset.formats.draft import Draft, reverse
from effset.formats.fields import coefficient, limit
from effset.formats.text import Lines, Malformed, expected, last_line, shown

COMMENT = r"^\*.*"

_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_FIXED_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (36, 39), (47, 49), (61, None))
_SENSES = {word: word[:3].lower() for word in ("MIN", "MINIMIZE", "MINIMISE", "MAX", "MAXIMIZE", "MAXIMISE")}
_SECTIONS_OF_A_ROW = ("QCMATRIX ", "QSECTION ", "CSECTION ")  # nonlinear, with the row's name in the header
_SENSE_COMMENT = re.compile(r"(?i)\*\s*SENSE\s*:\s*(MAX|MIN)")  # all that PuLP says of the sense
_QUADRATIC = re.compile(r"(?im)^(?:QUADOBJ|QMATRIX|QSECTION|QCMATRIX)\b")
_BOUNDS_WITH_VALUE = {"LO", "UP", "FX", "LI", "UI"}
_BOUNDS_WITHOUT_VALUE = {"FR": (-math.inf, math.inf), "MI": (-math.inf, None), "PL": (None, math.inf), "BV": (0.0, 1.0)}


def parse(text: str, dialect: str | None) -> Draft:
    """Read free layout, or else fixed layout, in which names may hold spaces.

    Plain N rows after the first are criteria in the dialect "mop", free rows in "mps", and ambiguous in None.
    """
    errors = []
    for split in (str.split, _fixed_fields):
        reader = _Reader(text, split)
        try:
            reader.read()
        except Malformed as error:
            errors.append(error)
        else:
            return reader.finish(dialect)
    raise max(errors, key=lambda error: error.line or 0)


def _fixed_fields(line: str) -> list[str]:
    fields = [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]
    fits = not any(line[start:end].strip() for start, end in _FIXED_GAPS)
    return fields if fits else line.split()


class _Reader:
    def __init__(self, text: str, split: Callable[[str], list[str]]) -> None:
        self.draft, self.lines, self.split = Draft(), Lines(text), split
        self.lines.at_once = self._column_block if split is str.split else None
        self.rows: dict[str, int] = {}
        self.columns: dict[str, int] = {}
        self.kinds: list[str] = []
        self.plain: dict[int, int] = {}  # the line of each N row without attributes
        self.weights: dict[int, float] = {}  # of the N rows with attributes
        self.sense, self.objective = "", ""
        self.rhs: dict[int, float] = {}
        self.ranges: dict[int, float] = {}
        self.sets: dict[str, str] = {}
        self.negative_upper: dict[int, int] = {}  # the line of each such bound
        self.among_integers = False
        self.column_name, self.column_rows = "", set[int]()
        self.section: Callable[[list[str]], None] = self._outside
        self.sections: dict[str, Callable[[list[str]], None]] = {
            "OBJSENSE": self._sense,
            "OBJNAME": self._objective,
            "ROWS": self._row,
            "LAZYCONS": self._row,
            "USERCUTS": self._cut,
            "COLUMNS": self._column,
            "RHS": lambda fields: self._side(fields, "RHS", self.rhs),
            "RANGES": lambda fields: self._side(fields, "RANGES", self.ranges),
            "BOUNDS": self._bound,
        }

    def read(self) -> None:
        text = self.lines.text
        try:
            for line in self.lines:
                fields = self.split(line) if line[0] == " " else line.split()
                if fields[0][0] == "*" and self._comment(fields, line):
                    continue
                if not self._record(fields, line):
                    if _QUADRATIC.search(text, text.find(f"\n{line}")):
                        raise Malformed("a quadratic part follows ENDATA, but effset solves linear models")
                    return
        except Malformed as error:
            cut = self.lines.number == last_line(text)
            raise Malformed(f"{error}{'; the file ends here, so it seems cut off' * cut}", self.lines.number) from None
        raise Malformed("the file ends without ENDATA, so it seems cut off", last_line(text))

    def _comment(self, fields: list[str], line: str) -> bool:
        """Read a line that starts with *, unless it is indented and names a row as a line of data does."""
        if not self.rows and (sense := _SENSE_COMMENT.match(line)):
            self._sense([sense[1]])
        named = len(fields) in (3, 5) and (fields[1] in self.rows or fields[1] == "'MARKER'")
        return line[0] == "*" or not (named or fields[0] in self.rows)

    def _record(self, fields: list[str], line: str) -> bool:
        """Read one line, and tell whether the model goes on."""
        if "$" in line:
            fields = self._without_comment(fields)
        if len(fields) > 1 and self.rows and not line.startswith(_SECTIONS_OF_A_ROW):
            self.section(fields)
        elif (word := fields[0].upper()) == "ENDATA":
            return False
        elif word == "NAME" and not self.rows:
            self.draft.name = line.strip()[len(word) :].strip()
        elif word in self.sections:
            self.section = self.sections[word]
            if fields[1:]:
                self.section(fields[1:])
        elif self.rows:
            raise Malformed(f"{shown(line)} is neither a section of a linear model nor a whole line of data")
        else:
            self.section(fields)
        return True

    def _without_comment(self, fields: list[str]) -> list[str]:
        """A field that starts with $ opens a comment, unless it is a name."""
        for k, field in enumerate(fields[2:], 2):
            if field[0] == "$" and field not in self.rows and field not in self.columns:
                return fields[:k]
        return fields

    def _outside(self, fields: list[str]) -> None:
        raise expected("NAME, OBJSENSE or ROWS", fields)

    def _sense(self, fields: list[str]) -> None:
        if len(fields) > 1 or fields[0].upper() not in _SENSES:
            raise expected("MIN or MAX", fields)
        if self.sense not in ("", sense := _SENSES[fields[0].upper()]):
            raise Malformed(
                f"this says {sense}imise, but an earlier line says {self.sense}imise; remove one of the two"
            )
        self.sense = sense

    def _objective(self, fields: list[str]) -> None:
        self.objective = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind not in ("N", "E", "L", "G") or len(fields) not in ((2, 6) if kind == "N" else (2,)):
            raise expected("N, E, L or G and a name, or 'N NAME PRIORITY WEIGHT ABSTOL RELTOL'", fields)
        if fields[1] in self.rows:
            raise Malformed(f"there are two rows named {shown(fields[1])}")
        row = self.rows[fields[1]] = self.draft.add_row(fields[1])
        self.kinds.append(kind)
        if fields[2:]:
            _, self.weights[row], _, _ = map(limit, fields[2:])
        elif kind == "N":
            self.plain[row] = self.lines.number

    def _cut(self, fields: list[str]) -> None:
        """The rows imply any user cuts."""
        self._row(fields)
        self.draft.dropped.add(self.rows[fields[1]])

    def _column(self, fields: list[str]) -> None:
        if len(fields) not in (3, 5):
            raise expected("'COLUMN ROW VALUE [ROW VALUE]'", fields)
        if fields[1] not in self.rows and fields[1].upper() == "'MARKER'":
            self._marker(fields[2].upper())
            return
        if fields[0] != self.column_name:
            self._start_column(fields[0])
        for k in (1, 3) if len(fields) == 5 else (1,):
            row = self.rows.get(fields[k])
            if row is None or row in self.column_rows:
                fault = "is not declared under ROWS" if row is None else f"comes twice in column {shown(fields[0])}"
                raise Malformed(f"the row {shown(fields[k])} {fault}")
            self.column_rows.add(row)
            self.draft.add_terms(row, [self.columns[fields[0]]], [coefficient(fields[k + 1])])

    def _column_block(self, block: str, _: int) -> bool:
        if self.section != self._column or not (found := bulk.mps_entries(block, self.rows)):
            return False
        names, (rows, columns, values) = found
        continued = names[0] == self.column_name
        fresh = names[continued:]
        repeats = len(set(names)) < len(names) or not self.columns.keys().isdisjoint(fresh)
        if repeats or (continued and self.column_rows.intersection(rows[columns == 0].tolist())):
            return False
        if any(name[0] == "*" for name in names):
            return False
        bulk.extend(self.draft.entries, (rows, columns + len(self.columns) - continued, values))
        for name in fresh:
            self._start_column(name)
        self.column_rows.update(rows[columns == columns[-1]].tolist())
        return True

    def _marker(self, word: str) -> None:
        if word not in ("'INTORG'", "'INTEND'"):
            raise Malformed(f"expected the marker 'INTORG' or 'INTEND', not {shown(word)}")
        self.among_integers = word == "'INTORG'"

    def _start_column(self, name: str) -> None:
        if name in self.columns:
            raise Malformed(f"the column {shown(name)} came earlier too; the lines of a column must stand together")
        if name[0] == "*" and name[1:] in self.columns:
            raise Malformed(f"{shown(name)} may be a column or a comment; a comment's * stands in the first column")
        self.columns[name] = len(self.columns)
        self.column_name, self.column_rows = name, set()
        if self.among_integers:
            self.draft.integers.add(self.columns[name])

    def _side(self, fields: list[str], section: str, values: dict[int, float]) -> None:
        if not 2 <= len(fields) <= 5:
            raise expected("'[SET] ROW VALUE [ROW VALUE]'", fields)
        named = len(fields) % 2
        if named:
            self._require_one_set(section, fields[0])
        for name, field in zip(fields[named::2], fields[named + 1 :: 2], strict=True):
            if name not in self.rows:
                raise Malformed(f"the row {shown(name)} is not declared under ROWS")
            row = self.rows[name]
            value = coefficient(field) if self.kinds[row] == "N" else limit(field)
            if values.setdefault(row, value) != value:
                raise Malformed(f"the row {shown(name)} already has another value under {section}")

    def _require_one_set(self, section: str, name: str) -> None:
        if (first := self.sets.setdefault(section, name)) != name:
            raise Malformed(f"{section} holds the two sets {shown(first)} and {shown(name)}; keep the one that counts")

    def _bound(self, fields: list[str]) -> None:
        kind, *rest = fields
        kind, value, draft = kind.upper(), math.nan, self.draft
        if kind in ("SC", "SI"):
            raise Malformed(f"{shown(' '.join(fields))} is a semi-continuous bound, but effset solves linear models")
        without_set = len(rest) == 2 and rest[0] in self.columns and rest[1] not in self.columns
        if rest and (kind in _BOUNDS_WITH_VALUE or len(rest) == 3 or (without_set and "BOUNDS" not in self.sets)):
            value = limit(rest.pop())
        if (kind not in _BOUNDS_WITH_VALUE and kind not in _BOUNDS_WITHOUT_VALUE) or len(rest) not in (1, 2):
            raise expected("'TYPE [SET] COLUMN [VALUE]' of type LO, UP, FX, FR, MI, PL, BV, LI or UI", fields)
        if len(rest) == 2:
            self._require_one_set("BOUNDS", rest[0])
        if (column := self.columns.get(rest[-1])) is None:
            if len(rest) == 1 and ("BOUNDS" in self.sets or fields[-1] in self.columns):
                raise Malformed(f"{shown(' '.join(fields))} lacks its column or its value")
            column = self.columns[rest[-1]] = len(self.columns)
            draft.strays.append(rest[-1])
        given = None if kind in ("UP", "UI") else value, None if kind in ("LO", "LI") else value
        draft.bound(column, *_BOUNDS_WITHOUT_VALUE.get(kind, given))
        if kind in ("BV", "LI", "UI"):
            draft.integers.add(column)
        if kind in ("UP", "UI") and value < 0:
            self.negative_upper[column] = self.lines.number

    def finish(self, dialect: str | None) -> Draft:
        draft, sense = self.draft, self.sense or "min"
        draft.variable_names = list(self.columns)
        for column, line in self.negative_upper.items():
            if column not in draft.lower:
                raise Malformed(
                    f"{shown(draft.variable_names[column])} has a negative upper bound and no lower one, which some "
                    "programs take as 0 and others as -inf; add an LO or MI line",
                    line,
                )
        for column in draft.integers - draft.lower.keys() - draft.upper.keys():
            draft.upper[column] = 1.0  # between markers, a column without any bound is binary
        for row, weight in self._criteria(dialect).items():
            draft.senses[row] = reverse(sense) if weight < 0 else sense
            draft.constants[row] = 0.0 - self.rhs.get(row, 0.0)
        for row, kind in enumerate(self.kinds):
            if kind != "N":
                draft.row_lower[row], draft.row_upper[row] = _sides(kind, self.rhs.get(row, 0.0), self.ranges.get(row))
        return draft

    def _criteria(self, dialect: str | None) -> dict[int, float]:
        """Return the weight of each row that is a criterion."""
        if dialect == "mop":
            return {row: self.weights.get(row, 1.0) for row, kind in enumerate(self.kinds) if kind == "N"}
        if self.weights and (dialect or not self.plain):
            return self.weights
        lines = sorted(self.plain.values())
        if dialect is None and len(lines) + len(self.weights) > 1:
            raise Malformed(
                "further N rows without priority and weight are criteria in a MOP file, but free rows in an MPS file; "
                "for criteria, rename the file to .mop or pass format='mop', and otherwise pass format='mps'",
                lines[-1],
            )
        if self.objective and self.rows.get(self.objective) not in self.plain:
            raise Malformed(f"OBJNAME gives {shown(self.objective)}, which is not an N row")
        return dict.fromkeys([self.rows[self.objective]] if self.objective else list(self.plain)[:1], 1.0)


def _sides(kind: str, rhs: float, width: float | None) -> tuple[float, float]:
    if width is None:
        return -math.inf if kind == "L" else rhs, math.inf if kind == "G" else rhs
    if kind == "G" or (kind == "E" and width > 0):
        return rhs, rhs + abs(width)
    return rhs - abs(width), rhs
