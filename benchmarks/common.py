"""What the benchmarks share: options, progress, and Markdown."""

import argparse
import os
import platform
import re
from collections.abc import Collection, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

import effset
from effset.cli.process import tell
from effset.compare.cases import Case, Question
from effset.compare.findings import describe
from effset.compare.records import Ledger, Run
from effset.compare.runner import recorded, run_all
from effset.compare.summary import ending, seconds
from effset.compare.worker import Job
from effset.report.words import number

PACKAGES = ("effset", "numba", "highspy", "PySCIPOpt", "benpy")


def parser_for(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)


def file_case(path: Path) -> Case:
    try:
        return Case(str(path), seed=0, given=Question(effset.read(path, relax=True), None))
    except effset.Error as error:
        raise SystemExit(f"error: {error}") from None


def measure(
    chains: Sequence[Sequence[Job]], at_once: int = 1, ledger: Ledger | None = None, again: Collection[str] = ()
) -> list[Run]:
    ledger = ledger or Ledger()
    try:
        run_all(chains, ledger, at_once, again, lambda run: tell(f"{describe(run)}: {ending(run)}"))
    except KeyboardInterrupt:
        raise SystemExit("Interrupted.") from None
    return recorded(chains, ledger)


def timing(run: Run | None) -> str:
    """Return the time of a proof, or what happened instead."""
    if run is None:
        return "not run"
    if run.status == "time_limit":
        return f"over {seconds(run.time_limit)}"
    return seconds(run.seconds) if run.proved else run.status.replace("_", " ")


def ratio(factor: float, at_least: bool = False) -> str:
    return f"{'over ' * at_least}{number(factor, 3)}"


def memory(run: Run) -> str:
    return f"{run.peak_mib:,.0f} MiB" if run.peak_mib else ""


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", r"\|") for cell in line) + " |" for line in lines)


def hardware() -> str:
    facts = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", facts.read_text()) if facts.exists() else None
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    software = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    processor = named[1] if named else platform.machine()
    return f"{cores} cores of {processor}, {platform.system()}, Python {platform.python_version()}, {software}"
