import json
from dataclasses import dataclass

import pytest
from cli import samples

import effset
from effset.cli import main


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not strict JSON"))

    @property
    def words(self):
        return " ".join(self.out.split())

    def refused(self, cause):
        assert (self.status, self.out) == (2, "")
        assert cause in self.err
        assert self.err.count("\n") == 1


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder that holds blend.lp."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "blend.lp").write_text(samples.BLEND_LP)

    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *more])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def no_search(monkeypatch):
    for name in ("maximize", "minimize", "nadir", "ranges", "front"):
        monkeypatch.setattr(effset, name, lambda *_, **__: pytest.fail("the search was started"))
