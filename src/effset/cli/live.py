"""What the user sees while waiting: logs, and on a terminal a line with the incumbent, the bound and the gap."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console, ConsoleOptions
from rich.live import Live
from rich.text import Text

from effset.cli.process import nothing_to_lose, tell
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


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextmanager
def _telling_logs(verbose: bool = False) -> Iterator[None]:
    """Show warnings and the notice of the one-off compilation, and every step if `verbose`."""
    library, compiler, handler = logging.getLogger("effset"), logging.getLogger("effset.jit"), _Teller()
    levels = library.level, compiler.level
    library.setLevel(logging.DEBUG if verbose else logging.WARNING)
    compiler.setLevel(logging.INFO)
    library.addHandler(handler)
    try:
        yield
    finally:
        library.removeHandler(handler)
        library.setLevel(levels[0])
        compiler.setLevel(levels[1])


@contextmanager
def watching(verbose: bool, task: str = "") -> Iterator[ProgressCallback | None]:
    """Show logs and progress while a search runs. Yield its progress callback, or None without a terminal."""
    with _telling_logs(verbose):
        if verbose or sys.stderr is None or not sys.stderr.isatty():
            yield None
            return
        line = ProgressLine(task)
        with Live(line, console=Console(stderr=True), transient=True, redirect_stdout=False):
            yield line.update


def compile_kernels(*, flows: bool = False) -> None:
    with nothing_to_lose(), _telling_logs():
        if flows:
            from effset.flow.solve import prepare_kernels

            prepare_kernels()
        else:
            from effset.jit import prepare

            prepare()
