import bz2
import gzip
import lzma
import os
import random
import time
import unicodedata
from contextlib import nullcontext

import pytest

import effset
from effset.store import files
from effset.store.files import read_text, write_atomically

SAMPLE = "Größe 1\ncafé 2\n"
PACKERS = {"gz": gzip, "bz2": bz2, "xz": lzma}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_saved_forms_give_the_same_text(save, encoding, newline, pack):
    assert read_text(save("a", pack(SAMPLE.replace("\n", newline).encode(encoding)))) == SAMPLE


def test_decomposed_accents_and_a_dos_end_mark(save):
    assert read_text(save("a", unicodedata.normalize("NFD", SAMPLE) + "\x1a")) == SAMPLE


@pytest.mark.parametrize(("word", "encoding"), [("уголь", "cp1251"), ("café", "cp850"), ("石炭", "shift_jis")])
def test_other_code_pages_must_be_named_except_in_comments(save, word, encoding):
    path = save("a", f"one\n# {word}\n".encode(encoding))
    with pytest.raises(effset.FileError, match=r"line 2: .*code page"):
        read_text(path)
    assert read_text(path, encoding) == f"one\n# {word}\n"
    assert read_text(path, comment="^#.*").startswith("one\n#")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((packer.compress(SAMPLE.encode())[:-3], "cut off") for packer in PACKERS.values()),
        *((packer.compress(SAMPLE.encode())[:-16] + b"12345678" * 2, "damaged") for packer in PACKERS.values()),
        (SAMPLE.encode("utf-16")[:-1], "not valid utf-16"),
        (b"PK\x03\x04rest", "spreadsheet"),
        (b"one\ntwo\0" + b"x" * 50, "line 2: a zero byte"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_files(save, content, message):
    with pytest.raises(effset.FileError, match=message):
        read_text(save("a", content))


def test_bad_paths_and_encodings(tmp_path, save):
    for path in (tmp_path, tmp_path / "missing", 3, None, "a\0b"):
        with pytest.raises(effset.InputError):
            read_text(path)
    with pytest.raises(effset.InputError, match="unknown encoding 3"):
        read_text(__file__, 3)
    with pytest.raises(effset.InputError, match="unknown encoding 'klingon'"):
        read_text(save("a", "x"), "klingon")


def test_joined_and_long_gzip_files(save):
    long = random.Random(0).randbytes(2**20).hex() + "ab" * 2**20
    assert read_text(save("a", gzip.compress(long.encode(), 1) + gzip.compress(b"end") + b"\0\0")) == long + "end"


@pytest.mark.parametrize("suffix", PACKERS)
def test_packed_files_come_back(tmp_path, suffix):
    write_atomically(path := tmp_path / f"a.{suffix}", SAMPLE)
    assert PACKERS[suffix].decompress(path.read_bytes()).decode() == read_text(path) == SAMPLE


@pytest.mark.parametrize("packer", PACKERS.values())
def test_endless_data_are_refused_long_before_the_size_limit(save, packer):
    with pytest.raises(effset.FileError, match="200-fold"):
        read_text(save("a", packer.compress(b" " * 2**20) * 1000))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_holds_after_unpacking(save, monkeypatch, pack):
    monkeypatch.setattr(files, "MAX_BYTES", 1000)
    with pytest.raises(effset.FileError, match="limit"):
        read_text(save("a", pack(b"x" * 1001)))


def test_a_failed_write_leaves_the_old_file_alone(save, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = save("a", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(effset.FileError, match="No space"):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(("refusals", "expected"), [(3, "new"), (100, "old")])
def test_writing_waits_for_a_reader_as_on_windows(save, monkeypatch, refusals, expected):
    def held(*paths, replace=os.replace):
        if len(pauses) < refusals:
            raise PermissionError(13, "Access is denied")
        replace(*paths)

    path, pauses = save("a", "old"), []
    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr(time, "sleep", pauses.append)
    with nullcontext() if expected == "new" else pytest.raises(effset.FileError, match="Access is denied"):
        write_atomically(path, "new")
    assert (path.read_text(), list(path.parent.iterdir())) == (expected, [path])


def test_writing_keeps_links_and_permissions(save, tmp_path):
    path, link = save("a", "old"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    write_atomically(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "new", 0o640)
    with pytest.raises(effset.FileError, match="folder does not exist"):
        write_atomically(tmp_path / "missing" / "a", "new")
