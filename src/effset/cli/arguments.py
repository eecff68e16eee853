"""Each command's arguments and options. `--help` loads little else, so this imports nothing heavy.

A command is a class. Its docstring is its help, and each annotated attribute, its own or inherited, is a parameter.
"""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Option

from effset.compare.catalogue import FAMILIES
from effset.driver.methods import NAMES, known_method
from effset.model.tolerances import DEFAULT_GAP, TYPED
from effset.report import REPORT_SECONDS

DEFAULT_METHODS = ("auto", "sandwich", "face", "kkt")  # for `compare`
MAX_SEEDS = 1000


class Norm(StrEnum):
    ONE = "1"
    TWO = "2"
    INFINITY = "inf"


class Space(StrEnum):
    VARIABLES = "variables"
    OUTCOMES = "outcomes"


class Objective(StrEnum):
    LINEAR = "linear"
    CONCAVE = "concave"


def _nonnegative(value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:
        raise BadParameter(f"{value} is not a finite number of at least 0")
    return value


Model = Annotated[
    Path, Argument(metavar="MODEL", help="A VLP, MOP, LP or MPS file, perhaps compressed.", show_default=False)
]
Json = Annotated[bool, Option("--json", help="Print JSON instead of a summary.")]
Weak = Annotated[bool, Option("--weak", help="Use the weakly efficient set.")]
Gap = Annotated[
    float, Option("--gap", metavar="GAP", callback=_nonnegative, help="The relative gap that counts as proved.")
]


class Reading:
    """The options of every command that reads models."""

    criteria: Annotated[
        list[str] | None,
        Option(
            "--criterion",
            metavar="min|max:EXPR",
            help="Use this objective, row, variable or expression as a criterion, in place of the file's; repeat it.",
        ),
    ] = None
    relax: Annotated[bool, Option("--relax", help="Treat integer variables as continuous.")] = False
    format: Annotated[str | None, Option(metavar="NAME", help="The model's format, if its file name does not say.")] = (
        None
    )
    encoding: Annotated[str | None, Option(metavar="NAME", help="The code page of input files, such as cp1252.")] = None


class Search:
    """The options of every search."""

    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", callback=_nonnegative, help="Stop then, with what is known.")
    ] = None
    as_json: Json = False
    verbose: Annotated[bool, Option("--verbose", "-v", help="Show the method's steps on standard error.")] = False


class ModelSearch(Search, Reading):
    """A search in a model, whose result can be saved."""

    model: Model
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Save the result as JSON, or its table as FILE.csv.")
    ] = None


class Optimization(ModelSearch):
    """A search for one or more optima over the efficient set."""

    where: Annotated[
        list[str] | None,
        Option(metavar="CONDITION", help='Count only efficient plans that meet this, as in "coal <= 5"; repeat it.'),
    ] = None
    method: Annotated[str, Option(metavar="NAME", callback=known_method, help=f"One of {', '.join(NAMES)}.")] = "auto"
    gap: Gap = DEFAULT_GAP
    workers: Annotated[int, Option(metavar="N", min=1, help="Search on this many cores.")] = 1
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Search on the workers of this Dask scheduler.")
    ] = None
    checkpoint: Annotated[Path | None, Option(metavar="FILE", help="Save the search here, and resume from here.")] = (
        None
    )


class Reported(Optimization):
    """An optimisation whose answer a report can explain."""

    report: Annotated[
        Path | None, Option(metavar="FILE", help="Write an offline HTML page that explains the answer.")
    ] = None
    report_time: Annotated[
        float, Option(metavar="SECONDS", callback=_nonnegative, help="Time for the report's own searches.")
    ] = REPORT_SECONDS


class Info(Reading):
    """Show a model's sizes and criteria, and what looks wrong."""

    model: Model
    quick: Annotated[bool, Option("--quick", help="Solve no LPs: look only at the model's numbers.")] = False
    as_json: Json = False


class Solve(Reported):
    """Find the best efficient plan for a further objective."""

    maximize: Annotated[
        str | None,
        Option(metavar="EXPR", help='Maximise this, such as "2 x1 - f2", or @FILE.csv of name and coefficient.'),
    ] = None
    minimize: Annotated[str | None, Option(metavar="EXPR", help="Minimise this.")] = None
    nearest: Annotated[
        str | None,
        Option(metavar="POINT", help="Get nearest to this: a CSV file, name=value,... or a list of numbers."),
    ] = None
    farthest: Annotated[str | None, Option(metavar="POINT", help="Get farthest from this.")] = None
    norm: Annotated[Norm | None, Option(help="The norm of the distance.  [default: 2]")] = None
    weights: Annotated[
        str | None, Option(metavar="POINT", help="Multiply the coordinates of the distance by these.")
    ] = None
    space: Annotated[Space | None, Option(help="What POINT holds, if its names or length do not say.")] = None
    weak: Weak = False
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Save the result as JSON, or the plan alone as FILE.csv."),
    ] = None


class Nadir(Reported):
    """Find the best and worst efficient value of each criterion."""


class Ranges(Optimization):
    """Find how far each decision varies over the efficient plans."""

    items: Annotated[
        list[str] | None, Argument(metavar="[EXPR]...", help="Names or expressions.  [default: every variable]")
    ] = None
    weak: Weak = False


class Front(ModelSearch):
    """List the vertices of the Pareto front, with a plan for each."""

    tolerance: Annotated[
        float, Option(metavar="SHARE", callback=_nonnegative, help="List fewer vertices, to this accuracy.")
    ] = 0.0
    memory_limit: Annotated[str, Option(metavar="SIZE", help="Stop there, with the vertices so far.")] = "2G"
    as_csv: Annotated[bool, Option("--csv", help="Print CSV instead of a summary.")] = False


class Flow(Search):
    """Find the least flow that blocks a network.

    This is the minimum maximal flow: the smallest to which nothing can be added unless some is taken back.
    """

    network: Annotated[Path, Argument(metavar="NETWORK", help="A DIMACS or TNTP file.", show_default=False)]
    source: Annotated[str | None, Option(metavar="NODE", help="The source, if not the file's own.")] = None
    sink: Annotated[str | None, Option(metavar="NODE", help="The sink, if not the file's own.")] = None
    method: Annotated[
        str, Option(metavar="NAME", help="auto, or outer: the survey's approximation, for small networks.")
    ] = "auto"
    gap: Gap = DEFAULT_GAP


class Check(Reading):
    """Say whether a plan is efficient; if not, find a better one.

    Exit status: 0 if the plan is efficient, 1 if it is dominated or infeasible.
    """

    model: Model
    point: Annotated[str, Argument(metavar="POINT", help="The plan: a CSV file, name=value,... or a list of numbers.")]
    weak: Weak = False
    tolerance: Annotated[
        float, Option(metavar="SHARE", callback=_nonnegative, help="Ignore smaller violations and gains.")
    ] = TYPED
    as_json: Json = False
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Save the better plan, if any, as CSV.")
    ] = None


class Verify(Reading):
    """Recheck a saved result: feasibility, value and efficiency.

    It does not repeat the search, and so does not recheck the global bound. Exit status: 0 if every check passes, 1 if
    one fails or there is nothing to check.
    """

    model: Model
    result: Annotated[Path, Argument(metavar="RESULT", help="A JSON file that --output wrote.")]
    as_json: Json = False


class Convert(Reading):
    """Write a model in another format, and say what that cannot hold."""

    model: Model
    target: Annotated[Path, Argument(metavar="TARGET", help="The file to write: .vlp, .mop, .mps or .lp.")]
    to: Annotated[str | None, Option(metavar="NAME", help="The target's format, if its file name does not say.")] = None


class Compare(Reading):
    """Compare the methods' answers and times on the same models.

    Exit status: 0 if all runs were made and none disagree, 1 if two disagree, one failed, or Ctrl-C was pressed.
    """

    models: Annotated[
        list[Path] | None, Argument(metavar="[MODEL]...", help="VLP, MOP, LP or MPS files.", show_default=False)
    ] = None
    family: Annotated[
        list[str] | None,
        Option(metavar="NAME", help=f"Seeded models: {', '.join(FAMILIES)}, or one such as dense-3-50-250."),
    ] = None
    method: Annotated[
        list[str] | None,
        Option(metavar="NAME", help=f"A method to run; repeat it.  [default: {', '.join(DEFAULT_METHODS)}]"),
    ] = None
    objective: Annotated[list[Objective] | None, Option(help="The kind of seeded objective.  [default: linear]")] = None
    seeds: Annotated[int, Option(metavar="N", min=1, max=MAX_SEEDS, help="Use the seeds 1 to N.")] = 1
    maximize: Annotated[str | None, Option(metavar="EXPR", help="Maximise this in each MODEL instead.")] = None
    minimize: Annotated[str | None, Option(metavar="EXPR", help="Minimise this in each MODEL instead.")] = None
    weak: Weak = False
    time_limit: Annotated[float, Option(metavar="SECONDS", callback=_nonnegative, help="For each run.")] = 10.0
    memory_limit: Annotated[str, Option(metavar="SIZE", help="For the process of each run.")] = "4G"
    jobs: Annotated[int, Option(metavar="N", min=1, max=256, help="Do this many runs at once.")] = 1
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Add each run to this CSV, and resume from it.")
    ] = None
    again: Annotated[bool, Option("--again", help="Repeat the runs that the CSV already holds.")] = False
