"""Reading and writing model files, whatever their format."""

import os
import re
import warnings
from collections.abc import Mapping

from effset.formats import lp, mps, vlp, writers
from effset.formats.text import Malformed, opened
from effset.model.criteria import with_criteria
from effset.model.errors import FileError, InputError, some
from effset.model.problem import Problem
from effset.store.files import PathLike, unpacked_name, write_atomically

FORMATS = ("vlp", "mop", "mps", "lp")

_COMMENTS = {"vlp": vlp.COMMENT, "mop": mps.COMMENT, "mps": mps.COMMENT, "lp": lp.COMMENT}
_OPENINGS = re.compile(
    r"(?im)^[ \t]*+(?:(?P<vlp>p[ \t]+vlp)|(?P<mps>NAME|OBJSENSE|ROWS)"
    r"|(?P<lp>m(?:ax|in)(?:imi[sz]e|imum)?(?::\S*)?))(?!\S)"
)


def read(
    path: PathLike,
    *,
    criteria: Mapping[str, str] | None = None,
    relax: bool = False,
    format: str | None = None,
    encoding: str | None = None,
) -> Problem:
    """Read a VLP, MOP, MPS or LP file, plain or packed with gzip, bzip2 or xz.

    Args:
        path: The file.
        criteria: Replaces the file's objectives. Each key is the name of an objective, a row or a variable, or a linear
            expression over them, and names the criterion. Each value is "min" or "max".
        relax: Make integer variables continuous.
        format: "vlp", "mop", "mps" or "lp". By default the file's suffix, or else what its text looks like.
        encoding: Needed only for names in a code page other than UTF-8, UTF-16 or Windows-1252.

    Returns:
        The problem, with the file's names.

    Raises:
        FileError: The file cannot be read, or can be read in two ways. The error has its `path` and `line`.
        InputError: An argument is not valid, such as a criterion with an unknown name.

    Example:
        >>> effset.read("examples/power.lp", criteria={"cost": "min", "wind + solar": "max"}).criterion_names
        ('cost', 'wind + solar')
    """
    stem, kind = _stem_and_format(path, format)
    with opened(path, encoding, _COMMENTS.get(kind or "")) as text:
        if kind is None:
            if not (opening := _OPENINGS.search(text)):
                raise Malformed("this is not a model in VLP, MOP, MPS or LP format")
            kind = opening.lastgroup
        if kind == "vlp":
            problem = vlp.parse(text, stem)
        else:
            dialect = kind if format or kind == "mop" else "mop" if criteria else None  # with criteria, both agree
            draft = lp.parse(text) if kind == "lp" else mps.parse(text, dialect)
            if criteria and not draft.senses:
                draft.add_criterion("", "min")
            draft.name = draft.name or stem
            problem = draft.build(Problem, relax)
            if draft.strays:
                reason = "have a bound or a type, but are in no row and no objective; are they misspelt?"
                warnings.warn(f"{os.fspath(path)}: the variables {some(draft.strays)} {reason}", stacklevel=2)
    return problem if criteria is None else with_criteria(problem, criteria)


def write(problem: Problem, path: PathLike, *, format: str | None = None) -> list[str]:
    """Write a VLP, MOP, MPS or LP file, packed if its name ends in .gz, .bz2 or .xz.

    Args:
        problem: The model.
        path: The file, which is replaced atomically.
        format: "vlp", "mop", "mps" or "lp". By default the file's suffix.

    Returns:
        One note for each thing that the format cannot hold. Without notes, `read` gives the same model back.

    Raises:
        FileError: The file cannot be written, or its name does not tell the format.
        InputError: The model has integer variables, and the format is VLP.

    Example:
        >>> effset.write(effset.read("examples/power.lp"), "power.mps")
        []
    """
    if not isinstance(problem, Problem):
        raise InputError(f"write takes a Problem and then a file name, but got {type(problem).__name__} first")
    _, kind = _stem_and_format(path, format)
    notes: list[str] = []
    if kind is None:
        reason = "the name does not tell the format; end it in .vlp, .mop, .mps or .lp, or pass format= (--to)"
        raise FileError(reason, path)
    if kind in ("mop", "mps"):
        lines = writers.mps_lines(problem, notes, weights=kind == "mps")
    else:
        lines = writers.vlp_lines(problem, notes) if kind == "vlp" else writers.lp_lines(problem, notes)
    write_atomically(path, "\n".join(lines) + "\n")
    return notes


def _stem_and_format(path: PathLike, format: str | None) -> tuple[str, str | None]:
    if format is not None and str(format).lower() not in FORMATS:
        raise InputError(f"format is {format!r}; it must be one of {', '.join(FORMATS)}")
    name = os.path.basename(path if isinstance(path, os.PathLike) else str(path))
    stem, suffix = os.path.splitext(unpacked_name(name))
    kind = (format or suffix[1:]).lower()
    return stem, kind if kind in FORMATS else None
