"""The commands that look at a model, a plan or a result: info, check and verify."""

import effset
from effset.cli import answers, inspection, sheets, summaries
from effset.cli.arguments import Check, Info, Verify
from effset.cli.inputs import Reader
from effset.cli.live import compile_kernels
from effset.cli.paths import require_writable
from effset.cli.process import NOT_PROVED, PROVED, nothing_to_lose
from effset.store.records import names_of


def info(args: Info) -> int:
    problem = Reader(args.model, args).problem
    if not args.quick:
        compile_kernels()
    with nothing_to_lose():
        facts = inspection.inspect(problem, solve=not args.quick)
    answers.show(facts, summaries.info(problem, facts), args.as_json)
    return PROVED


def check(args: Check) -> int:
    reader = Reader(args.model, args)
    problem, plan = reader.problem, reader.plan(args.point)
    require_writable(reader.files, output=args.output)
    compile_kernels()
    result = effset.check(problem, plan, weak=args.weak, tolerance=args.tolerance)
    answers.note_lone_criterion(problem)
    answers.show(result, summaries.check(problem, plan, result, args.weak), args.as_json, names_of(problem))
    if args.output:
        answers.save_sheet(args.output, sheets.plan(problem, result.dominating), "better plan")
    return PROVED if result.efficient else NOT_PROVED


def verify(args: Verify) -> int:
    problem = Reader(args.model, args).problem
    compile_kernels()
    verification = effset.verify(problem, args.result)
    answers.show(verification, summaries.verification(problem, verification), args.as_json)
    return PROVED if verification.passed else NOT_PROVED
