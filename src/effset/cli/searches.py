"""The commands that search: solve, nadir, ranges, front and flow."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import effset
from effset.cli import answers, live, summaries
from effset.cli.arguments import Flow, Front, Nadir, Optimization, Ranges, Solve
from effset.cli.inputs import Reader, size_in_bytes
from effset.cli.paths import require_writable
from effset.cli.process import nothing_to_lose
from effset.model.errors import InputError, import_extra
from effset.store.records import Question


def solve(args: Solve) -> int:
    asked = {"maximize": args.maximize, "minimize": args.minimize, "nearest": args.nearest, "farthest": args.farthest}
    given = [(verb, text) for verb, text in asked.items() if text is not None]
    if len(given) != 1:
        raise InputError("give exactly one of --maximize, --minimize, --nearest and --farthest")
    (verb, text), reader = given[0], Reader(args.model, args)
    objective, what = reader.goal(verb, text, args.norm, args.weights, args.space)
    sense, goal = ("max", f"the greatest {what}") if verb in ("maximize", "farthest") else ("min", f"the least {what}")
    with _optimizing(args, reader, args.report) as options:
        search = effset.maximize if sense == "max" else effset.minimize
        result = search(reader.problem, objective, weak=args.weak, **options)
    summary = summaries.solve(reader.problem, result, goal, args.weak)
    question = Question("solve", sense, objective, args.weak, args.gap, args.where)
    answers.give(args, reader.problem, result, summary, question)
    answers.report(args, reader.problem, result, goal, args.weak)
    return answers.exit_status(result.status)


def nadir(args: Nadir) -> int:
    reader = Reader(args.model, args)
    with _optimizing(args, reader, args.report) as options:
        result = effset.nadir(reader.problem, **options)
    summary = summaries.nadir(reader.problem, result)
    answers.give(args, reader.problem, result, summary, Question("nadir", gap=args.gap, where=args.where))
    answers.report(args, reader.problem, result, "the nadir point of only the efficient plans" if args.where else "")
    return answers.exit_status(result.status)


def ranges(args: Ranges) -> int:
    reader = Reader(args.model, args)
    with _optimizing(args, reader) as options:
        result = effset.ranges(reader.problem, args.items or None, weak=args.weak, **options)
    summary = summaries.ranges(reader.problem, result, args.weak, chosen=bool(args.items))
    question = Question("ranges", weak=args.weak, gap=args.gap, where=args.where)
    answers.give(args, reader.problem, result, summary, question)
    return answers.exit_status(result.status)


@contextmanager
def _optimizing(args: Optimization, reader: Reader, report: Path | None = None) -> Iterator[dict[str, Any]]:
    """Make sure that the answer can be delivered, and then yield the keywords that the three optimisations share."""
    require_writable(reader.files, output=args.output, report=report, checkpoint=args.checkpoint)
    if report:
        with nothing_to_lose():
            import_extra("plotly", "report")
    live.compile_kernels()
    with live.watching(args.verbose) as progress:
        yield {
            "where": args.where,
            "method": args.method,
            "time_limit": args.time_limit,
            "gap": args.gap,
            "progress": progress,
            "workers": args.workers,
            "client": args.scheduler,
            "checkpoint": args.checkpoint,
        }


def front(args: Front) -> int:
    if args.as_csv and args.as_json:
        raise InputError("give --csv or --json, not both")
    size = size_in_bytes(args.memory_limit)
    require_writable([args.model], output=args.output)
    problem = Reader(args.model, args).problem
    live.compile_kernels()
    with live.watching(args.verbose) as progress:
        result = effset.front(
            problem, tolerance=args.tolerance, time_limit=args.time_limit, memory_limit=size, progress=progress
        )
    summary = summaries.front(problem, result, args.tolerance)
    answers.give(args, problem, result, summary, Question("front", gap=args.tolerance), args.as_csv)
    return answers.exit_status(result.status)


def flow(args: Flow) -> int:
    with nothing_to_lose():
        graph = effset.read_network(args.network, source=args.source, sink=args.sink)
    live.compile_kernels(flows=True)
    with live.watching(args.verbose) as progress:
        result = effset.min_maximal_flow(
            graph, time_limit=args.time_limit, gap=args.gap, progress=progress, method=args.method
        )
    names = {"source": graph.source, "sink": graph.sink, "arcs": graph.arcs}
    answers.show(result, summaries.flow(args.network.name, graph, result), args.as_json, names)
    return answers.exit_status(result.status)
