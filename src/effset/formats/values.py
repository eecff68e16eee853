"""Objective vectors and points from a CSV of name and value, as people and spreadsheets save it."""

import csv
import io
import math
import re
from typing import NamedTuple

from effset.formats.text import Malformed, opened, shown
from effset.store.files import PathLike

_DELIMITERS = "\t;|, "  # on a tie the first wins: "gas;1,5" splits at its comma too
_SAMPLE = 20_000  # characters from which the delimiter is told
_NAME_TITLES = {"name", "names", "variable", "variables"}
_VALUE_TITLES = {"value", "values", "coefficient", "coefficients"}
_MISSING = {"na", "n/a", "n.a.", "nan", "null", "none", "nil", "inf", "infinity", "tbd", "unknown", "true", "false"}
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(?:[1-9]\d{{0,2}}(?P<gap>[{other}\s'’])\d{{3}}(?:(?P=gap)\d{{3}})*|\d*+)"
        rf"(?:[{mark}]\d*+)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell]

    def titled(self, titles: set[str]) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell.lower() in titles]

    def is_data(self) -> bool:
        """Whether a number follows a name."""
        return any(_readings(self.cells[column]) for column in self.filled()[1:])


def read_values(path: PathLike, *, encoding: str | None = None) -> dict[str, float]:
    """Read {name: value} from two columns. A title, a header, empty rows and lines that start with # may be there."""
    with opened(path, encoding, r"^#.*") as text:
        delimiter = _delimiter(text)
        rows, name_column, value_column = _table(_rows(text, delimiter))
        numbers = _numbers([(row.line, row.cell(value_column)) for row in rows], delimiter)
        lines: dict[str, int] = {}
        for row in rows:
            if not (name := row.cell(name_column)):
                raise Malformed("this value has no name", row.line)
            if lines.setdefault(name, row.line) != row.line:
                raise Malformed(f"{shown(name)} is on line {lines[name]} too; give each name once", row.line)
    return dict(zip(lines, numbers, strict=True))


def _delimiter(text: str) -> str:
    if declared := re.match(r'(?i)"?sep=([;,|\t])"?\n', text):  # Excel's own hint
        return declared[1]

    def score(delimiter: str) -> float:
        rows = _rows(text[:_SAMPLE], delimiter, strict=False)
        if any(row.titled(_NAME_TITLES) and row.titled(_VALUE_TITLES) for row in rows):
            return math.inf
        return sum(row.is_data() or bool(row.titled(_VALUE_TITLES)) for row in rows)

    best = max(_DELIMITERS[:-1], key=score)
    return best if score(best) else " " if score(" ") else ","


def _rows(text: str, delimiter: str, *, strict: bool = True) -> list[_Row]:
    text = re.sub(r'(?mi)\A"?sep=."?$|^#(?![^,;\t\n]*[,;\t] *[-+]?[\d.,]+$).*', "", text)
    if delimiter != " ":
        text = re.sub(rf'(?m)" +(?={re.escape(delimiter)}|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    rows, line = [], 1
    try:
        for cells in reader:
            row = _Row(line, [cell.strip().strip("\u200b") for cell in _rejoined(cells, delimiter)])
            rows += [row] * any(row.cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise Malformed(f"a quotation mark is out of place, or the file is not CSV ({error})", line) from None
    return rows


def _rejoined(cells: list[str], delimiter: str) -> list[str]:
    """Mend a name such as flow[1,2] that was written without quotation marks."""
    depth = 0
    for k, cell in enumerate(cells[:-1]):
        depth += sum(map(cell.count, "([")) - sum(map(cell.count, ")]"))
        if depth <= 0:
            return [delimiter.join(cells[: k + 1]), *cells[k + 1 :]]
    return cells


def _table(rows: list[_Row]) -> tuple[list[_Row], int, int]:
    """Return the rows below any title and header, and the columns of the names and of the values."""
    start = next((k for k, row in enumerate(rows) if row.is_data()), len(rows))
    for k, row in enumerate(rows[:start]):
        names, values = row.titled(_NAME_TITLES), row.titled(_VALUE_TITLES)
        if len(names) == len(values) == 1 and rows[k + 1 :]:
            _require_within(rows[k + 1 :], range(row.filled()[-1] + 1))
            return rows[k + 1 :], names[0], values[0]
    if start == len(rows):
        raise Malformed("no line holds a name and a number; write one pair a line, as in 'gas,12.5'")
    columns = rows[start].filled()[:2]
    _require_heading(rows[:start], *columns)
    _require_within(rows[start:], columns)
    return rows[start:], columns[0], columns[1]


def _require_heading(rows: list[_Row], name_column: int, value_column: int) -> None:
    """A first row whose value is missing or mistyped must not pass for a title or a header."""
    if not rows or rows[-1].cells == ["", "0"]:  # the header that pandas gives a Series
        return
    title = rows[-1].cell(value_column)
    earlier = [row for row in rows[:-1] if row.cell(name_column) and row.cell(value_column)]
    if earlier or not title[:1].isalpha() or title.lower() in _MISSING:
        reason = f"{shown(' '.join(rows[-1].cells))} has no number"
        raise Malformed(f"{reason}; if it is a title, put the header 'name,value' below it", rows[-1].line)


def _require_within(rows: list[_Row], columns: range | list[int]) -> None:
    for row in rows:
        if extra := [column for column in row.filled() if column not in columns]:
            raise Malformed(
                f"{shown(row.cells[extra[0]])} stands in a further column; for decimal commas, separate the columns "
                "with semicolons, and among more columns, head the right ones 'name' and 'value'",
                row.line,
            )


def _readings(cell: str) -> dict[str, float]:
    """Return the value of a cell under each decimal mark that fits it."""
    cell = cell.replace("−", "-")
    return {
        mark: float((cell.replace(found["gap"], "") if found["gap"] else cell).replace(mark, "."))
        for mark, pattern in _NUMBERS.items()
        if (found := pattern.fullmatch(cell))
    }


def _numbers(cells: list[tuple[int, str]], delimiter: str) -> list[float]:
    """One decimal mark must fit the whole column, and if both do, they must agree."""
    readings = [_readings(cell) for _, cell in cells]
    marks = set(_NUMBERS)
    for (line, cell), values in zip(cells, readings, strict=True):
        if not values or not all(map(math.isfinite, values.values())):
            fault = f"{shown(cell)} is not a finite number" if cell else "the value is missing"
            raise Malformed(f"{fault}; write a name and a plain number, without a unit", line)
        marks &= values.keys()
        if not marks:
            raise Malformed(f"{shown(cell)} has another decimal mark than the values above; use one throughout", line)
    for (line, cell), values in zip(cells, readings, strict=True):
        if len(marks) == 2 and values["."] != values[","] and ("," in cell or delimiter == ";"):
            small, large = sorted(values.values(), key=abs)
            raise Malformed(
                f"{shown(cell)} may mean {small:g} or {large:g}; write {cell}0 for the first or {large:.0f} for the "
                "second",
                line,
            )
    return [values["." if "." in marks else ","] for values in readings]
