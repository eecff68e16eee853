"""The `effset` command."""

import atexit
import gc
import io
import sys
from collections.abc import Sequence
from typing import NoReturn

from effset.cli.process import BAD_INPUT, NOT_PROVED, tell
from effset.model.errors import Error

COLLECT_AFTER = 500_000  # new objects


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command and exit with its status."""
    if arguments is None:  # the process is ours, and collecting amid the imports and at the exit is slow
        gc.set_threshold(COLLECT_AFTER)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot encode is no failure
    from effset.cli.parser import app

    try:
        app(args=arguments, prog_name="effset")
    except Error as error:
        tell(f"error: {error}")
        sys.exit(BAD_INPUT)
    except MemoryError:
        tell("error: this machine's memory ran out")
        sys.exit(NOT_PROVED)
    sys.exit()
