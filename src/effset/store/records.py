"""Results as strict JSON, and the versioned result file that holds one beside its model and question."""

import dataclasses
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

import effset
from effset.model.arrays import Array
from effset.model.errors import FileError
from effset.model.objectives import Distance
from effset.model.problem import Problem, fingerprint
from effset.store.files import PathLike, read_text, write_atomically

FORMAT = "effset-result"
VERSION = 1

_INFINITIES = {"Infinity": math.inf, "-Infinity": -math.inf}
_KINDS = {str: "text", bool: "true or false", int: "a whole number", list: "a list", dict: "an object"}


@dataclass(frozen=True)
class Question:
    """What a command was asked. For a front, `gap` is its tolerance."""

    command: str
    sense: str | None = None
    objective: str | Mapping[str, float] | Distance | None = None
    weak: bool = False
    gap: float = 0.0
    where: list[str] | None = None


def names_of(problem: Problem) -> dict[str, Any]:
    return {"criterion_names": problem.criterion_names, "variable_names": problem.variable_names}


def fields_of(result: Any) -> dict[str, Any]:
    """Return the fields of a dataclass, with its computed `gap` after `bound`."""
    fields = {}
    for field in dataclasses.fields(result):
        fields[field.name] = getattr(result, field.name)
        if field.name == "bound" and hasattr(result, "gap"):
            fields["gap"] = result.gap
    return fields


def as_json(fields: Mapping[str, Any]) -> str:
    """Return an object in strict JSON, with a line for each field. Infinities become text, and NaN null."""
    return _lines(_plain(fields), "") + "\n"


def _lines(value: Any, indent: str) -> str:
    if not isinstance(value, dict) or not value:
        return json.dumps(value, allow_nan=False)
    inner = indent + "  "
    entries = (f"{inner}{json.dumps(key)}: {_lines(entry, inner)}" for key, entry in value.items())
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and np.isfinite(value).all():
        return (value + 0.0).tolist()  # adding 0.0 turns −0.0 into 0.0
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None if math.isnan(value) else json.dumps(value)
    if dataclasses.is_dataclass(value):
        value = fields_of(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items()}
    return [_plain(entry) for entry in value] if isinstance(value, list | tuple) else value


def write_result(path: PathLike, problem: Problem, question: Question, result: object) -> None:
    asked = {name: value for name, value in fields_of(question).items() if value is not None}
    if isinstance(question.objective, Distance):
        asked["objective"] = {"distance": question.objective}
    elif question.objective is not None:
        asked["objective"] = {"expression" if isinstance(question.objective, str) else "terms": question.objective}
    record = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"effset {effset.__version__}",
        "model": {"name": problem.name, "fingerprint": fingerprint(problem)},
        "question": asked,
        "result": fields_of(result) | names_of(problem),
    }
    write_atomically(path, as_json(record))


@dataclass(frozen=True)
class Record:
    """An object in a result file. Each accessor checks what it returns, and names the field that is damaged."""

    fields: dict[str, Any]
    path: object
    prefix: str = ""

    def damaged(self, key: str, fault: str) -> NoReturn:
        reason = f"the result file is damaged: {self.prefix}{key} {fault}; write it again with --output"
        raise FileError(reason, self.path)

    def get(self, key: str, kind: type | None = None) -> Any:
        if key not in self.fields:
            self.damaged(key, "is missing")
        if kind and type(self.fields[key]) is not kind:
            self.damaged(key, f"must be {_KINDS[kind]}")
        return self.fields[key]

    def part(self, key: str) -> "Record":
        return Record(self.get(key, dict), self.path, f"{self.prefix}{key}.")

    def word(self, key: str, *choices: str) -> str:
        if self.get(key, str) not in choices:
            self.damaged(key, f"must be one of {', '.join(choices)}")
        return str(self.fields[key])

    def number(self, key: str) -> float:
        """Return NaN for null."""
        return float(self.array(key))

    def array(self, key: str, *shape: int | None) -> Array:
        """Return numbers in the given shape. The first length may be None, for any."""

        def read(value: Any, shape: tuple[int | None, ...]) -> Any:
            if not shape:
                return self._float(key, value)
            if not isinstance(value, list) or shape[0] not in (None, len(value)):
                self.damaged(key, "must hold a list" + ("" if shape[0] is None else f" of {shape[0]} entries"))
            return [read(entry, shape[1:]) for entry in value]

        return np.array(read(self.get(key), shape), dtype=float).reshape([-1 if n is None else n for n in shape])

    def _float(self, key: str, value: Any) -> float:
        if value is None:
            return math.nan
        if isinstance(value, str) and value in _INFINITIES:
            return _INFINITIES[value]
        if type(value) not in (int, float):
            self.damaged(key, f"holds {json.dumps(value)[:40]} in place of a number")
        return float(str(value))  # a huge whole number then becomes infinite instead of overflowing


def read_result(path: PathLike, problem: Problem) -> Record:
    """Read a result file, and refuse it unless it is of this version and of this model."""
    record = Record(_load(path), path)
    version = record.get("version", int)
    if version > VERSION:
        raise FileError(f"is a result of version {version}, and this effset reads {VERSION}; upgrade effset", path)
    if version < 1:
        record.damaged("version", "must be at least 1")
    if record.part("model").get("fingerprint", str) != fingerprint(problem):
        remedy = "give the same --criterion and --relax as then, or solve it again"
        raise FileError(f"is the result of another model, or the model has changed since; {remedy}", path)
    result = record.part("result")
    for key, names in names_of(problem).items():
        if len(stored := result.get(key, list)) != len(names):
            result.damaged(key, f"must hold {len(names)} names")
        for there, here in zip(stored, names, strict=True):
            if there != here:
                raise FileError(f"says {there!r} where the model says {here!r}; give the model that was solved", path)
    return record


def _load(path: PathLike) -> dict[str, Any]:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for key, value in pairs:
            if key in fields:  # a person and a program could each read another of the two
                Record(fields, path).damaged(key, "appears twice")
            fields[key] = value
        return fields

    text = read_text(path)
    foreign = FileError("is not an effset result file; write one with --output result.json", path)
    try:
        fields = json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        if FORMAT not in text[:1000]:
            raise foreign from None
        reason = f"the result file is damaged or cut off ({error.msg}); write it again with --output"
        raise FileError(reason, path, error.lineno) from None
    except FileError:
        raise
    except (RecursionError, ValueError):  # nesting or digits without end
        raise foreign from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise foreign
    return fields
