"""The command as a real process: imports, pipes, terminals and Ctrl-C."""

import logging
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from cli import samples

import effset
from effset import jit

COMMAND = [sys.executable, "-m", "effset"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs terminals and signals")


def output_and_imports(*arguments):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done.stdout, {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_help_loads_nothing_heavy():
    out, loaded = output_and_imports("--help")
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "numba", "highspy", "plotly", "rich.console", "logging", "hashlib"}
    assert {name for name in loaded if name.startswith("effset.cli.")} == {
        f"effset.cli.{name}" for name in ("arguments", "parser", "process")
    }
    assert "nadir" in out


def test_convert_loads_no_solver(run):
    _, loaded = output_and_imports("convert", "blend.lp", "blend.mps")
    assert loaded & {"numpy", "numba", "highspy", "rich.console"} == {"numpy"}


def test_version(run):
    assert run("--version").out == f"effset {effset.__version__}\n"


def test_compilation_is_announced_without_a_terminal(run, monkeypatch):
    run("nadir blend.lp")  # so that no module is imported with the patch
    monkeypatch.setattr(jit, "prepare", lambda: logging.getLogger("effset.jit").info(jit.NOTICE))
    done = run("nadir blend.lp --json")
    assert (jit.NOTICE in done.err, done.json["status"]) == (True, "optimal")


def test_a_closed_pipe_is_quiet_and_loses_no_file(run):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "nadir", "blend.lp", "-o", "r.json"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr.split()) == (0, [b"Wrote", b"r.json."])
    assert Path("r.json").exists()


def start(*arguments, **streams):
    """A test run in the background ignores SIGINT, and a child would inherit that."""
    restore = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    code = f"{restore}; from effset.cli import main; main()"
    return subprocess.Popen([sys.executable, "-c", code, *arguments], env=os.environ | {"TERM": "xterm"}, **streams)


@posix
def test_ctrl_c_outside_a_search_is_quiet(run):
    os.mkfifo("slow.lp")
    with start("nadir", "slow.lp", stderr=subprocess.PIPE) as process, open("slow.lp", "w"):
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (-signal.SIGINT, b"")


@posix
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_incumbent(run):
    effset.write(samples.dense(12, 150, 300), "hard.vlp")
    jit.prepare()
    screen, terminal = os.openpty()
    line = "solve hard.vlp --minimize f1+f2+f3 --time-limit 60 --json --output r.json"
    with start(*line.split(), stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"% " not in shown:  # a gap
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        out = process.stdout.read()
    os.close(screen)
    assert (process.returncode, out[:1], b'"interrupted"' in out) == (1, b"{", True)
    assert run("verify hard.vlp r.json").status == 0
