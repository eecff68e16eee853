"""A file's text as the readers go through it, and how a fault in it learns its file and line."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

from effset.model.errors import FileError, InputError
from effset.store.files import PathLike, line_at, read_text

BLOCK = 2**16  # characters that a reader takes at a time


class Malformed(InputError):
    """A fault in a text. `opened` turns it into a FileError."""

    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason)
        self.line = line


@contextmanager
def opened(path: PathLike, encoding: str | None, comment: str | None) -> Iterator[str]:
    """Yield a file's text, as `read_text` decodes it. Whatever is found wrong within is blamed on the file."""
    text = read_text(path, encoding, comment=comment)
    if not text or text.isspace():
        raise FileError("the file is empty", path)
    try:
        yield text
    except InputError as error:
        raise FileError(str(error), path, getattr(error, "line", None)) from None


class Lines:
    """The lines of a text that are not blank. Within `with`, a fault gets the number of the line that is being read.

    They are split off a block at a time. `at_once` is offered each block first, with the number of its first line, and
    tells whether it has read it.
    """

    def __init__(self, text: str) -> None:
        self.text, self.number = text, 0
        self.at_once: Callable[[str, int], bool] | None = None

    def __iter__(self) -> Iterator[str]:
        text, start, first = self.text, 0, 1
        while start < len(text):
            end = text.find("\n", start + BLOCK)
            block = text[start:end] if end >= 0 else text[start:]
            if not (self.at_once and self.at_once(block, first)):
                for self.number, line in enumerate(block.split("\n"), first):
                    if line and not line.isspace():
                        yield line
            start, first = start + len(block) + 1, first + block.count("\n") + 1
        self.number = last_line(text)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        if isinstance(error, Malformed):
            error.line = self.number


def last_line(text: str) -> int:
    return line_at(text, len(text.rstrip()))


def shown(text: str) -> str:
    """Quote a piece of a file for a message: short, and with control characters escaped."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


def expected(form: str, fields: list[str]) -> Malformed:
    return Malformed(f"expected {form}, not {shown(' '.join(fields))}")
