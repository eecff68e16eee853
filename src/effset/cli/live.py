"""The line that shows a long search's incumbent, bound and gap on a terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.text import Text

from effset.cli.process import telling_logs
from effset.model.clock import Progress, ProgressCallback
from effset.report.words import label, number, percent

QUIET_SECONDS = 1.0  # shorter runs show nothing


class ProgressLine:
    """Keeps the latest snapshot. Rich draws it from a thread, so the time runs on while one long LP does."""

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.latest = Progress(0.0, None, None)

    def update(self, progress: Progress) -> None:
        self.latest = progress

    def __rich__(self) -> Text:
        seconds, latest = time.monotonic() - self.start, self.latest
        line = Text(no_wrap=True, overflow="ellipsis")
        if seconds < QUIET_SECONDS:
            return line
        line.append(f"{seconds:.0f} s  ", "cyan")
        line.append(f"{label(latest.task)}  " if latest.task else "")
        if latest.value is not None or latest.bound is not None:
            line.append(f"best {number(latest.value)}  bound {number(latest.bound)}  gap {percent(latest.gap)}  ")
        line.append("Ctrl-C stops and keeps the best so far", "dim")
        return line


@contextmanager
def watching(verbose: bool) -> Iterator[ProgressCallback | None]:
    """Show logs and progress while a search runs. Yield its progress callback, or None without a terminal."""
    with telling_logs(verbose):
        if verbose or sys.stderr is None or not sys.stderr.isatty():
            yield None
            return
        line = ProgressLine()
        with Live(line, console=Console(stderr=True), transient=True, redirect_stdout=False):
            yield line.update
