"""Running the compiled steps of a search in slices of time."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from effset.lp.gate import LP
from effset.lp.program import TROUBLE

# The events of a step. A search numbers its own from `OWN_EVENTS`.
RUNNING, EXHAUSTED, CROWDED, OWN_EVENTS = range(TROUBLE + 1, TROUBLE + 5)
SLICE = 0.02  # seconds between two looks at the clock


def run_kernel(kernel: Callable[..., int], lps: tuple[LP, ...], *state: Any) -> int:
    """Call `kernel(*programs, *state)`, count its LPs, and raise what one of them has raised."""
    lps[0].clock.check()
    outcome = kernel(*(lp.program for lp in lps), *state)
    for lp in lps:
        lp.collect_counts()
    for lp in lps:
        lp.raise_pending()
    return outcome


class Stepper:
    """Calls the kernel `steps(*programs, *state, budget)`, with a budget of `effort` that adapts to its speed.

    `counters` are variables of the last bundle in the state. They are moved to the clock's counts of the same names.
    """

    def __init__(self, steps: Callable[..., int], *counters: str) -> None:
        self.steps, self.counters, self._budget = steps, counters, 4

    def run(self, seconds: float, lps: tuple[LP, ...], *state: Any) -> int:
        """Step until an event, or for at most about this long."""
        start = perf_counter()
        event = run_kernel(self.steps, lps, *state, self._budget)
        taken = (perf_counter() - start) / min(max(seconds, SLICE / 20), SLICE)
        if taken > 1 or (taken < 1 / 4 and event == RUNNING):
            self._budget = max(1, self._budget // 2) if taken > 1 else 4 * self._budget
        for name in self.counters:
            lps[0].clock.counts[name] += getattr(state[-1], name)
            setattr(state[-1], name, 0)
        return event
