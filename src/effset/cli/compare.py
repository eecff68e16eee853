"""The command that sets methods against each other: compare."""

import hashlib
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

from effset.cli.arguments import DEFAULT_METHODS, Compare, Objective
from effset.cli.comparison import comparison
from effset.cli.inputs import Reader, size_in_bytes
from effset.cli.layout import render
from effset.cli.live import compile_kernels
from effset.cli.paths import require_writable
from effset.cli.process import NOT_PROVED, PROVED, emit, nothing_to_lose, tell
from effset.compare import child, findings, records, runner, summary
from effset.compare.cases import Case, Question
from effset.compare.catalogue import FAMILIES, FLOW_METHOD, members
from effset.compare.solvers import named
from effset.compare.worker import Job
from effset.driver.methods import choose
from effset.model.errors import InputError
from effset.model.expression import as_linear
from effset.model.problem import fingerprint


def compare(args: Compare) -> int:
    if not args.models and not args.family:
        raise InputError(f"name some model files, or a --family: {', '.join(FAMILIES)}")
    asked = {"maximize": args.maximize, "minimize": args.minimize}
    stated = {verb: text for verb, text in asked.items() if text is not None}
    if stated and (len(stated) > 1 or args.family or args.objective or args.seeds > 1):
        raise InputError("--maximize or --minimize goes with model files alone: no --family, --objective or --seeds")
    size, names = size_in_bytes(args.memory_limit), [name for group in args.family or () for name in members(group)]
    kinds, seeds = args.objective or [Objective.LINEAR], range(1, args.seeds + 1)
    draws = [(seed, kind.value) for kind, seed in product(kinds, seeds)]
    with nothing_to_lose():
        solvers = [named(_checked(name)) for name in dict.fromkeys(args.method or DEFAULT_METHODS)]
    readers = [Reader(model, args) for model in args.models or ()]
    cases = [case for reader in readers for case in _own_cases(reader, stated, draws, args.weak)]
    cases += [Case(name, seed, kind, args.weak) for name in names for seed, kind in draws]
    require_writable([path for reader in readers for path in reader.files], output=args.output)
    work = [Job(case, solver, args.time_limit, size) for case in dict.fromkeys(cases) for solver in solvers]
    return _carry_out(work, args.output, args.jobs, args.again)


def _checked(method: str) -> str:
    if method != FLOW_METHOD:
        choose(method)
    return method


def _own_cases(reader: Reader, stated: dict[str, str], draws: Sequence[tuple[int, str]], weak: bool) -> Iterator[Case]:
    """Yield the cases of one file. Their digest changes with its numbers, so that no stale run is resumed."""
    problem, name = reader.problem, str(reader.files[0])
    given, digest = Question(problem, None), hashlib.sha256(fingerprint(problem).encode())
    for verb, text in stated.items():
        try:
            objective = reader.linear(text)
        except InputError as error:
            raise InputError(f"for {name}: {error}") from None
        given, draws = Question(problem, objective, verb[:3]), [(0, f"{verb} {text}")]
        digest.update(as_linear(problem, objective).coefficients.tobytes())
    return (Case(name, seed, kind, weak, digest.hexdigest()[:12], given) for seed, kind in draws)


def _carry_out(work: Sequence[Job], output: Path | None, at_once: int, again: bool) -> int:
    ledger, chains = records.Ledger(output), [[job] for job in work]
    done, interrupted = 0 if again else len(runner.recorded(chains, ledger)), False
    if done:
        tell(f"{output} already holds {done} of the {len(work)} runs.")
    if not child.resident_bytes():
        tell("Memory is measured and limited only on Linux.")

    def show(run: records.Run) -> None:
        nonlocal done
        done += 1
        tell(f"[{done}/{len(work)}] {findings.describe(run)}: {summary.ending(run)}")

    compile_kernels()
    try:
        runner.run_all(chains, ledger, at_once, {job.solver.name for job in work if again}, show)
    except KeyboardInterrupt:
        interrupted = True
        tell(f"Interrupted. {'The same command goes on from here.' if output else 'With --output it could resume.'}")
    runs = runner.recorded(chains, ledger)
    emit(render(comparison(runs)))
    failed = any(run.status in summary.FAULTS for run in runs)
    return NOT_PROVED if interrupted or failed or findings.disagreements(runs) else PROVED
