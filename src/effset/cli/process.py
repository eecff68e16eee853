"""The command as a process: standard streams, exit statuses and Ctrl-C. It imports nothing heavy."""

import os
import signal
import sys
from contextlib import AbstractContextManager, suppress

from effset.model.errors import FileError
from effset.report.words import printable

PROVED, NOT_PROVED, BAD_INPUT, NO_ANSWER = range(4)


def emit(text: str) -> None:
    """Write to standard output. A reader that has left, as `head` does, stops neither the command nor its files."""
    try:
        print(text, end="", flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush would fail again
        if not isinstance(error, BrokenPipeError):
            raise FileError(f"cannot be written: {error.strerror}", "standard output") from None


def tell(message: str) -> None:
    """Write one line to standard error."""
    if sys.stderr is not None:  # print would fall back on standard output
        with suppress(OSError):
            print(printable(message), file=sys.stderr, flush=True)


def nothing_to_lose() -> AbstractContextManager[None]:
    """Let Ctrl-C end the process at once. Imports and the compiler would garble or swallow a KeyboardInterrupt."""
    from effset.model.clock import on_ctrl_c  # which `--help` can do without

    return on_ctrl_c(signal.SIG_DFL)
