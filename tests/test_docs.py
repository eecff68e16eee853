"""Runs the Python blocks and `effset` commands of the README and the manual, in order, beside a copy of examples/.

A command must exit with 0, or with N if it ends in `# exit status N`. Output is shown in a `text` block right after the
code, or below `$ effset` in a `console` block. Each shown line must have been printed, where `...` stands for anything.
"""

import dataclasses
import inspect
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import effset
from effset.cli import main
from effset.cli.parser import app

ROOT = Path(__file__).parent.parent
PAGES = [
    "docs/internals.md",
    "README.md",
    *(
        f"docs/{name}.md"
        for name in (
            "tutorial",
            "python",
            "modelling",
            "formats",
            "command-line",
            "methods",
            "flows",
            "presolve",
            "parallel",
            "integer",
        )
    ),
]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n(?:\s*^```text\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:\$ )?(?:\.venv/bin/)?effset (.*)$", re.MULTILINE)
LINK = re.compile(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)")
TIMED = re.compile(r"\d s$")


def run_commands(code):
    for line in COMMAND.findall(code.replace("\\\n", " ")):
        expected = re.search(r"# exit status (\d)", line)
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line, comments=True))
        assert (stop.value.code or 0) == (int(expected[1]) if expected else 0), line


def assert_printed(shown, printed):
    for line in shown.splitlines():
        if not line.startswith("$") and not TIMED.search(line):
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
            assert re.search(pattern, " ".join(printed.split())), f"{line!r} is not in:\n{printed}"


@pytest.mark.parametrize("page", PAGES)
def test_the_code_runs_and_prints_what_is_shown(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names, ran = {}, 0
    for language, code, shown in BLOCK.findall((ROOT / page).read_text("utf-8")):
        if language == "python":
            exec(compile(code, page, "exec"), names)
        elif language in ("sh", "bash", "console") and COMMAND.search(code):
            run_commands(code)
        else:
            continue
        ran += 1
        assert_printed(code if language == "console" else shown, "".join(capsys.readouterr()))
    assert ran


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("name", ["ecoli", "island"])
def test_a_worked_example_prints_what_is_shown_and_draws(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    script = ROOT / "examples" / f"{name}.py"
    section = next(
        part for part in (ROOT / "docs/examples.md").read_text("utf-8").split("\n## ") if script.name in part
    )
    _, excerpt, shown = BLOCK.findall(section)[-1]
    runpy.run_path(str(script))
    assert set(excerpt.splitlines()) <= set(script.read_text("utf-8").splitlines())
    assert_printed(shown, capsys.readouterr().out)
    assert (tmp_path / f"{name}.png").stat().st_size > 10_000


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    dead = []
    for page in [ROOT / "README.md", ROOT / "examples/README.md", *ROOT.glob("docs/*.md")]:
        for file, anchor in LINK.findall(BLOCK.sub("", page.read_text("utf-8"))):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                dead.append(f"{page.name}: {file}#{anchor}")
    assert dead == []


def test_the_reference_names_every_command_and_option():
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    for name, command in typer.main.get_command(app).commands.items():
        options = [word for parameter in command.params for word in parameter.opts if word.startswith("--")]
        assert [word for word in [f"effset {name}", *options] if word not in manual] == []


def test_the_python_reference_names_everything_public():
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", (ROOT / "docs/python.md").read_text("utf-8")))))
    public = [getattr(effset, name) for name in effset.__all__]
    fields = {field.name for kind in public if dataclasses.is_dataclass(kind) for field in dataclasses.fields(kind)}
    options = {name for one in public if inspect.isfunction(one) for name in inspect.signature(one).parameters}
    assert {*effset.__all__, *effset.Status, *fields, *options} - words == set()
