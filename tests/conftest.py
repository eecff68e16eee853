"""Fixtures for all tests."""

import pytest


@pytest.fixture
def highs(monkeypatch):
    """Send every LP to HiGHS, as for a large model, so that searches take their interpreted steps."""
    monkeypatch.setattr("effset.lp.gate.SMALL", -1)
    monkeypatch.setattr("effset.lp.gate.LARGE", -1)
