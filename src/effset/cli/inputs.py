"""Reading what the command line names: the model, objectives, points and sizes."""

import math
import os
import re
import warnings
from pathlib import Path

import effset
from effset.cli.arguments import Reading
from effset.cli.process import nothing_to_lose, tell
from effset.formats.values import read_values
from effset.model.arrays import Array
from effset.model.errors import FileError, InputError
from effset.model.expression import as_linear, as_point
from effset.model.objectives import Distance
from effset.report.cells import unguarded

Point = dict[str, float] | list[float]

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_PAIR = re.compile(rf"\s*([^=]+)=\s*({_NUMBER})\s*(?:[,;]|$)")
_CRITERION = re.compile(r"(?is)(max|min)(?:imi[sz]e)?\s*:\s*(.+)")
_POINT_FORMS = "a point is a CSV file, name=value,name=value or numbers separated by commas, with decimal points"


class Reader:
    """Reads a model and what refers to it. `files` lists all that were read, so that none is overwritten."""

    def __init__(self, model: Path, args: Reading) -> None:
        self.encoding, self.files = args.encoding, [model]
        criteria = _senses(args.criteria) if args.criteria else None
        with nothing_to_lose(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            self.problem = effset.read(
                model, criteria=criteria, relax=args.relax, format=args.format, encoding=args.encoding
            )
        for warning in caught:  # as one line, without the place in the source
            tell(f"warning: {warning.message}")

    def goal(
        self, verb: str, text: str, norm: str | None, weights: str | None, space: str | None
    ) -> tuple[Distance | str | dict[str, float], str]:
        """Return the objective of `--VERB TEXT`, and the same in words."""
        if verb in ("nearest", "farthest"):
            distance = self._distance(text, float(norm or 2), weights, space)
            kind = f"{'weighted ' if weights else ''}{distance.norm:g}-norm of the {distance.space}"
            return distance, f"distance from {text.removeprefix('@')} ({kind})"
        if (norm, weights, space) != (None, None, None):
            raise InputError(f"--norm, --weights and --space go with --nearest or --farthest, not with --{verb}")
        return self.linear(text), f"value of {'the objective in ' + text[1:] if text.startswith('@') else text.strip()}"

    def plan(self, text: str) -> Array:
        return as_point(self._point(text), self.problem.variable_names, "the plan", "variable")

    def linear(self, text: str) -> str | dict[str, float]:
        objective = self._table(text[1:]) if text.startswith("@") else text
        try:
            as_linear(self.problem, objective)
        except InputError as error:
            hint = f"; to read that file, write @{text}" if os.path.isfile(text) else ""
            raise InputError(f"{text[1:]}: {error}" if text.startswith("@") else f"{error}{hint}") from None
        return objective

    def _distance(self, text: str, norm: float, weights: str | None, space: str | None) -> Distance:
        target, factors = self._point(text), None if weights is None else self._point(weights)
        variables, criteria = self.problem.variable_names, self.problem.criterion_names
        if space is not None:
            of_outcomes = space == "outcomes"
        elif isinstance(target, dict):  # the space that fits the point better; in a tie, the variables
            as_point(target, criteria + variables, "the point", "variable or a criterion", default=0.0)
            of_outcomes = len(target.keys() & criteria) > len(target.keys() & variables)
        else:
            of_outcomes = len(criteria) == len(target) != len(variables)
        names, per = (criteria, "criterion") if of_outcomes else (variables, "variable")
        as_point(target, names, "the point", per, default=0.0)
        if factors is not None:
            as_point(factors, names, "--weights", per, default=1.0)
        return Distance(target, norm, factors, space="outcomes" if of_outcomes else "variables")

    def _point(self, text: str) -> Point:
        if text.startswith("@"):
            return self._table(text[1:])
        words = re.split(r"\s*[,;]\s*|\s+", text.strip().strip("[]()").strip())
        if all(re.fullmatch(_NUMBER, word) for word in words):
            if ";" in text and "," in text:
                raise InputError(f"{text!r} has both commas and semicolons: {_POINT_FORMS}")
            return [float(word) for word in words]
        if os.path.exists(text):
            return self._table(text)
        if "=" in text:
            return _pairs(text.strip())
        raise InputError(f"{text!r} is neither a file nor a point: {_POINT_FORMS}")

    def _table(self, name: str) -> dict[str, float]:
        self.files.append(Path(name).expanduser())  # the shell leaves the ~ of @~/costs.csv alone
        if name.lower().endswith(".json"):
            raise FileError("values are read from CSV, not JSON; to save a plan as CSV, use --output plan.csv", name)
        values = read_values(self.files[-1], encoding=self.encoding)
        return unguarded(values, self.problem.variable_names + self.problem.criterion_names)


def size_in_bytes(text: str) -> int:
    """Read a size such as 500M or 2GiB. A bare number could be meant in any unit, so it is refused."""
    found = re.fullmatch(r"\s*(\d{1,12}\.?\d*)\s*([KMGT])(?:i?B)?\s*", text, re.IGNORECASE | re.ASCII)
    if not found or not float(found[1]):
        raise InputError(f"{text!r} is not a size: give a positive number and a unit, as in 500M or 2G")
    return math.ceil(float(found[1]) * 1024 ** (1 + "KMGT".index(found[2].upper())))


def _senses(criteria: list[str]) -> dict[str, str]:
    """Read each `min:EXPR` or `max:EXPR`."""
    senses: dict[str, str] = {}
    for text in criteria:
        if not (found := _CRITERION.fullmatch(text.strip())):
            raise InputError(f"--criterion {text!r} needs a sense and a name or an expression, as in min:cost")
        if found[2] in senses:
            raise InputError(f"--criterion gives {found[2]!r} twice")
        senses[found[2]] = found[1]
    return senses


def _pairs(text: str) -> dict[str, float]:
    """Read name=value pairs. A name may hold commas, as x[1,2] does."""
    values: dict[str, float] = {}
    at = 0
    while at < len(text):
        if not (pair := _PAIR.match(text, at)):
            raise InputError(f"cannot read the point {text!r} at character {at + 1}: {_POINT_FORMS}")
        name = pair[1].strip()
        if name in values:
            raise InputError(f"the point {text!r} gives {name!r} twice")
        values[name], at = float(pair[2]), pair.end()
    return values
