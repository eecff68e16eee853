"""The line that shows a long search's incumbent, bound and gap on a terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console, ConsoleOptions
from rich.live import Live
from rich.text import Text

from effset.cli.process import telling_logs
from effset.model.clock import Progress, ProgressCallback
from effset.report.words import label, number, percent

QUIET_SECONDS = 1.0  # shorter runs show nothing
HINT = "Ctrl-C keeps what is found"
ECHO = 3  # columns left free: if the ^C of Ctrl-C wrapped, the line would not be erased


class ProgressLine:
    """Keeps the latest snapshot. Rich draws it from a thread, so the time runs on while one long LP does."""

    def __init__(self, task: str) -> None:
        self.start = time.monotonic()
        self.latest = Progress(0.0, None, None, task)

    def update(self, progress: Progress) -> None:
        self.latest = progress

    def __rich_console__(self, _: Console, options: ConsoleOptions) -> Iterator[Text]:
        seconds = time.monotonic() - self.start
        yield self._line(seconds, options.max_width - ECHO) if seconds >= QUIET_SECONDS else Text()

    def _line(self, seconds: float, width: int) -> Text:
        latest, line = self.latest, Text.assemble((f"{seconds:.0f} s  ", "cyan"))
        line.append(f"{label(latest.task)}  " if latest.task else "")
        if latest.value is not None or latest.bound is not None:
            line.append(f"best {number(latest.value)}  bound {number(latest.bound)}  gap {percent(latest.gap)}  ")
        line.append(HINT if line.cell_len + len(HINT) <= width else "", "dim")
        line.truncate(width, overflow="ellipsis")
        return line


@contextmanager
def watching(verbose: bool, task: str = "") -> Iterator[ProgressCallback | None]:
    """Show logs and progress while a search runs. Yield its progress callback, or None without a terminal."""
    with telling_logs(verbose):
        if verbose or sys.stderr is None or not sys.stderr.isatty():
            yield None
            return
        line = ProgressLine(task)
        with Live(line, console=Console(stderr=True), transient=True, redirect_stdout=False):
            yield line.update
