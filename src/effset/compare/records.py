"""The CSV file of a comparison: one line per run, on disk as soon as the run ends."""

import csv
import io
import json
import os
from dataclasses import astuple, dataclass, field, fields
from pathlib import Path
from typing import Any

from effset.compare.cases import Case
from effset.model.errors import FileError
from effset.model.status import NO_OPTIMUM, Status
from effset.report.cells import guarded

VERSION = 1
MIB = 2**20

# The ways to end that a method does not report itself.
REFUSED, CRASHED, HUNG = "refused", "crashed", "hung"
PROOFS = frozenset({Status.OPTIMAL, *NO_OPTIMUM})

Key = tuple[str, str, int, str, bool]


@dataclass(frozen=True)
class Run:
    """One line of the file. Its text is `guarded`, so that a spreadsheet runs none of it."""

    model: str
    digest: str
    seed: int
    objective: str
    weak: bool
    sense: str
    method: str
    time_limit: float
    memory_limit_mib: float
    status: str
    value: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    peak_mib: float | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    note: str = ""

    @property
    def case(self) -> Key:
        return self.model, self.digest, self.seed, self.objective, self.weak

    @property
    def proved(self) -> bool:
        return self.status in PROOFS


def key_of(case: Case) -> Key:
    return guarded(case.model), case.digest, case.seed, guarded(case.objective), case.weak


HEADER = ["effset_compare", *(column.name for column in fields(Run))]


class Ledger:
    """The runs so far, in a file if there is a `path`. Of two lines for the same run, the later counts."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self._runs: dict[tuple[Key, str, float, float], Run] = {}
        if path is not None and path.exists():
            try:
                self._read(path)
            except OSError as error:
                raise FileError(f"cannot be opened: {error.strerror}", path) from None

    def find(self, case: Case, method: str, time_limit: float, memory_limit: int) -> Run | None:
        return self._runs.get((key_of(case), guarded(method), time_limit, memory_limit / MIB))

    def add(self, run: Run) -> None:
        self._keep(run)
        if self.path is None:
            return
        line = _line([VERSION, *map(_cell, astuple(run))])
        try:
            with open(self.path, "ab") as file:
                file.write(line if file.tell() else _line(HEADER) + line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise FileError(f"cannot be written: {error.strerror}", self.path) from None

    def _keep(self, run: Run) -> None:
        self._runs[run.case, run.method, run.time_limit, run.memory_limit_mib] = run

    def _read(self, path: Path) -> None:
        header = _line(HEADER)
        with open(path, "rb") as file:
            data = file.read(len(header))
            if not header.startswith(data):
                raise FileError("is not as `effset compare` writes it, so it cannot be resumed; name another", path)
            data += file.read()
        *lines, unfinished = data.split(b"\n")
        for number, line in enumerate(lines[1:], start=2):
            if line.strip():
                self._keep(_parse(line, path, number))
        if unfinished:  # the writer was killed in mid-line
            os.truncate(path, len(data) - len(unfinished))


def _line(cells: list[Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerow(cells)
    return text.getvalue().encode()


def _cell(value: Any) -> Any:
    if isinstance(value, dict):  # with semicolons escaped, no cell can start inside it
        return json.dumps(value, default=float).replace(";", r"\u003b")
    return float(value) + 0.0 if isinstance(value, float) else value


def _parse(line: bytes, path: Path, number: int) -> Run:
    readers: dict[Any, Any] = {
        bool: {"True": True, "False": False}.__getitem__,
        float | None: lambda cell: float(cell) if cell else None,
        dict[str, Any]: lambda cell: {**json.loads(cell)},
    }
    try:
        version, *cells = next(csv.reader([line.decode()]))
        if int(version) == VERSION:
            kinds = [column.type for column in fields(Run)]
            return Run(*(readers.get(kind, kind)(cell) for kind, cell in zip(kinds, cells, strict=True)))
    except (ValueError, KeyError, TypeError, csv.Error):
        raise FileError("this line is damaged; delete it to repeat its run", path, number) from None
    raise FileError(f"has format version {version}, and this effset reads version {VERSION}", path, number)
