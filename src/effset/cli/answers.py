"""Handing a result over: on standard output, in a file, as a report and as an exit status."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any

from rich.console import RenderableType

import effset
from effset.cli import layout, live, sheets
from effset.cli.arguments import ModelSearch, Reported
from effset.cli.inspection import lone_criterion
from effset.cli.process import NO_ANSWER, NOT_PROVED, PROVED, emit, tell
from effset.model.problem import Problem
from effset.model.status import NO_OPTIMUM, Status
from effset.store import records
from effset.store.files import write_atomically

Summary = Iterable[RenderableType]


def exit_status(status: Status) -> int:
    return PROVED if status == Status.OPTIMAL else NO_ANSWER if status in NO_OPTIMUM else NOT_PROVED


def show(result: object, summary: Summary, as_json: bool, names: dict[str, Any] | None = None) -> None:
    """Print a result's fields with the names that go with them, or else its summary."""
    emit(records.as_json(records.fields_of(result) | (names or {})) if as_json else layout.render(summary))


def note_lone_criterion(problem: Problem) -> None:
    if len(problem.sense) == 1:
        tell(f"note: {lone_criterion(problem)}")


def give(
    args: ModelSearch, problem: Problem, result: Any, summary: Summary, question: records.Question, as_csv: bool = False
) -> None:
    """Print and save the result of a search. If one of the two fails, the other still happens."""
    if question.where:
        conditions = " and ".join(question.where)
        summary = chain([layout.sentence(f"Only the efficient plans with {conditions} count.")], summary)
    try:
        note_lone_criterion(problem)
        if as_csv:
            emit(sheets.sheet(problem, result) or "")
            if result.status != Status.OPTIMAL:  # CSV has no place for a status
                tell(result.message)
        else:
            show(result, summary, args.as_json, records.names_of(problem))
    finally:
        if args.output and args.output.suffix.lower() == ".csv":
            save_sheet(args.output, sheets.sheet(problem, result), "plan")
        elif args.output:
            records.write_result(args.output, problem, question, result)
            tell(f"Wrote {args.output}.")


def save_sheet(path: Path, sheet: str | None, what: str) -> None:
    if sheet is None:
        tell(f"There is no {what} to write to {path}.")
    else:
        write_atomically(path, sheet)
        tell(f"Wrote {path}.")


def report(args: Reported, problem: Problem, result: Any, goal: str = "", weak: bool = False) -> None:
    """Write the report, if one was asked for."""
    if args.report:
        if goal and args.where:
            goal += f" with {' and '.join(args.where)}"
        with live.watching(False, "drawing the report"):
            effset.write_report(problem, result, args.report, goal=goal, weak=weak, time_limit=args.report_time)
        tell(f"Wrote {args.report}.")
