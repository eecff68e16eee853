import random

from effset.formats import text
from effset.formats.text import Lines


def test_lines_keep_their_numbers_across_blocks(monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 7)
    sample = "".join(random.Random(0).choices("ab\n", k=500))
    lines, numbered = Lines(sample), [(k, line) for k, line in enumerate(sample.split("\n"), 1) if line]
    assert [(lines.number, line) for line in lines] == numbered
