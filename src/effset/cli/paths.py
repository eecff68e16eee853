"""Finding out before a search that its answer could not be saved, or would destroy an input."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from effset.model.errors import FileError


def require_writable(inputs: Iterable[Path], **targets: Path | None) -> None:
    """Check each target, given by its role, without touching it."""
    taken = dict.fromkeys(inputs, "an input")
    for role, path in targets.items():
        if path is None:
            continue
        try:
            for other, use in taken.items():
                if _same_file(path, other):
                    raise FileError(f"is {use} of this command; choose another file for the {role}", path)
            _probe(path, role)
        except OSError as error:
            raise FileError(f"the {role} cannot be written here: {error.strerror}", path) from None
        taken[path] = f"the {role}"


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return os.path.realpath(first) == os.path.realpath(second)


def _probe(path: Path, role: str) -> None:
    if path.exists() and not path.is_file():
        raise FileError(f"is a {'folder' if path.is_dir() else 'device or pipe'}; name a file for the {role}", path)
    if path.exists() and not os.access(path, os.W_OK):
        raise FileError(f"is read-only; choose another file for the {role}", path)
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        raise FileError(f"its folder does not exist; create it, or choose another file for the {role}", path)
    tempfile.TemporaryFile(dir=folder).close()
