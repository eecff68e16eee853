"""Text files as people save them: the one place that opens, unpacks, decodes and writes."""

import codecs
import contextlib
import importlib
import io
import os
import re
import secrets
import shutil
import time
import unicodedata
import zlib
from types import ModuleType

from effset.model.errors import FileError, InputError

PathLike = str | os.PathLike[str]

MAX_BYTES = 2**29  # of a file, after unpacking
MAX_EXPANSION = 200  # models unpack to 3 to 100 times their size; a run of one character, to 1000 times or more
SMALL_BYTES = 2**23  # a file up to this size may have unpacked at any rate

_CHUNK = 2**20
_PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}  # the module for each suffix
_PACKED = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<lzma>\xfd7zXZ)")
_PAUSES = (0.01, 0.03, 0.1, 0.3, 1.0, 2.0)  # seconds between attempts to replace a file that is held open
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ARCHIVES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"\xd0\xcf\x11\xe0": "a spreadsheet",
    b"\x28\xb5\x2f\xfd": "packed with zstd",
    b"7z\xbc\xaf": "a 7-Zip archive",
}
# Read as Windows-1252, other code pages give long runs of accents, or symbols that no Western word holds.
_NOT_WESTERN = re.compile(r"[^\x00-\x7fÀ-ÿœ€£°²µ–—’“”\xa0]|[À-ÿ]{3}|Ã[°²µ£\xa0]")


def read_text(path: PathLike, encoding: str | None = None, *, comment: str | None = None) -> str:
    """Return a file's text, unpacked if it is packed with gzip, bzip2 or xz, with "\\n" for every line end.

    Without a byte-order mark or `encoding`, the text is UTF-8, UTF-16 or Western European (Windows-1252). `comment`
    is a regular expression for the comments of the format, in which any code page will do.
    """
    data = _read_bytes(path)
    for magic, kind in _ARCHIVES.items():
        if data.startswith(magic):
            raise FileError(f"this is {kind}; save it as plain text, or pack it with gzip, bzip2 or xz", path)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _wide_encoding(data)
    try:
        text = _tidy(data.decode(encoding or "utf-8"))
    except (LookupError, TypeError):
        raise InputError(f"unknown encoding {encoding!r}; examples are utf-8, cp1252 and shift_jis") from None
    except UnicodeError as error:
        if encoding:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise FileError(f"the text is not valid {encoding}; it is damaged or cut off", path, line) from None
        text = _western(data, path, comment)
    if "\0" in text:
        raise FileError("a zero byte stands here, so this is not a text file", path, line_at(text, text.index("\0")))
    return text


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def unpacked_name(name: str) -> str:
    stem, suffix = os.path.splitext(name)
    return stem if suffix.lower() in _PACKERS else name


def write_atomically(path: PathLike, text: str | bytes) -> None:
    """Write UTF-8, packed as the suffix says. A reader, or a crash, finds the old file or the whole new one."""
    data = text if isinstance(text, bytes) else text.encode(errors="backslashreplace")
    packer = _PACKERS.get(os.path.splitext(_checked(path))[1].lower())
    if packer and (packer == "gzip" or isinstance(text, str)):  # binary files are read back through gzip alone
        options = {"compresslevel": 6, "mtime": 0} if packer == "gzip" else {}
        data = _module(packer, path).compress(data, **options)
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device must not be replaced
            with open(path, "wb") as file:
                file.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except OSError as error:
        reason = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise FileError(f"cannot write the file: {reason}", path) from None


def _replace(target: str, data: bytes) -> None:
    temporary = os.path.join(os.path.dirname(target), f".effset-{secrets.token_hex(6)}.tmp")
    try:
        with open(temporary, "xb") as file:
            with contextlib.suppress(OSError):
                shutil.copymode(target, temporary)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        for pause in _PAUSES:  # Windows refuses while a reader, such as a virus scanner, has either file open
            with contextlib.suppress(PermissionError):
                return os.replace(temporary, target)
            time.sleep(pause)
        os.replace(temporary, target)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(temporary)


def _checked(path: PathLike) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"expected the name of a file, not {path!r}")
    return os.fsdecode(path)


def _module(packer: str, path: PathLike) -> ModuleType:
    try:
        return importlib.import_module(packer)
    except ImportError:
        raise FileError(f"this Python was built without the module {packer}; use gzip instead", path) from None


def _read_bytes(path: PathLike) -> bytearray:
    data = bytearray()
    try:
        with open(_checked(path), "rb") as file:
            _require_size(os.fstat(file.fileno()).st_size, path)
            while chunk := file.read(_CHUNK):
                data += chunk
                _require_size(len(data), path)
    except OSError as error:
        raise FileError(f"cannot read the file: {error.strerror}", path) from None
    packed = _PACKED.match(data)
    return _unpacked(io.BytesIO(data), _module(str(packed.lastgroup), path), path) if packed else data


def _unpacked(source: io.BytesIO, packer: ModuleType, path: PathLike) -> bytearray:
    data, stream = bytearray(), packer.open(source)
    try:
        while chunk := stream.read(_CHUNK):
            data += chunk
            _require_size(len(data), path)
            if len(data) > max(SMALL_BYTES, MAX_EXPANSION * source.tell()):
                reason = f"the packed data grow more than {MAX_EXPANSION}-fold, which is the limit"
                raise FileError(f"{reason}; if the file is sound, unpack it first", path)
    except EOFError:
        raise FileError("the packed data stop early, so the file is cut off", path) from None
    except (OSError, zlib.error, getattr(packer, "LZMAError", OSError)) as error:
        raise FileError(f"the packed data are damaged ({error})", path) from None
    return data


def _require_size(size: int, path: PathLike) -> None:
    if size > MAX_BYTES:
        raise FileError(f"the file holds more than the limit of {MAX_BYTES >> 20} MiB of text", path)


def _wide_encoding(data: bytearray) -> str | None:
    """Recognise UTF-16 without a mark by the zero half of its Latin characters."""
    head = data[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _western(data: bytearray, path: PathLike, comment: str | None) -> str:
    text = _tidy(data.decode("cp1252", errors="replace"))
    content = re.sub(comment, "", text, flags=re.MULTILINE) if comment else text
    if "\0" not in text and (odd := _NOT_WESTERN.search(content)):
        raise FileError(
            "the text is neither UTF-8 nor Western European, and its code page cannot be told; save it as UTF-8, "
            "or name the code page, as in encoding='cp1251' (--encoding cp1251)",
            path,
            line_at(content, odd.start()),
        )
    return text


def _tidy(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a"))
