"""Searches whose steps are written once: compiled on the bases of LPs, or interpreted on the LPs themselves."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from effset.jit import compiled_as
from effset.lp.gate import LP
from effset.lp.penalties import basis_penalty, weigh_prices
from effset.lp.simplex import TROUBLE, solve_basis

RUNNING = TROUBLE + 1  # the event of a step with nothing to report; each search numbers its own from here
SLICE = 0.02  # seconds between two looks at the clock


@compiled_as(solve_basis)
def solve(lp: Any) -> int:
    """Solve from a `portable` function. Compiled, it gets a `Basis`, and may also return TROUBLE."""
    return lp.solve()


@compiled_as(weigh_prices)
def prepare_penalties(lp: Any) -> None:
    """Call this after an optimal solve, before `penalty`."""


@compiled_as(basis_penalty)
def penalty(lp: Any, variable: int, upward: int) -> float:
    """See `basis_penalty`. Interpreted steps may have been solved by HiGHS, and make do with zero."""
    return 0.0


class Stepper:
    """Runs `many(*bases, *state, count)` compiled steps, or else `one(*lps, *state)` interpreted step.

    The interpreted step serves large models, and repeats a step that ended in TROUBLE.
    """

    def __init__(self, many: Callable[..., int], one: Callable[..., int]) -> None:
        self.many, self.one, self._count = many, one, 4

    def run(self, seconds: float, lps: tuple[LP, ...], *state: Any) -> int:
        """Step until an event, or for at most about this long."""
        lps[0].clock.check()
        if all(lp.basis is not None for lp in lps):
            start = perf_counter()
            event = self.many(*(lp.basis for lp in lps), *state, self._count)
            taken = (perf_counter() - start) / min(max(seconds, SLICE / 20), SLICE)
            if taken > 1 or (taken < 1 / 4 and event == RUNNING):
                self._count = max(1, self._count // 2) if taken > 1 else 2 * self._count
            for lp in lps:
                lp.collect_counts()
            if event != TROUBLE:
                return event
        return self.one(*lps, *state)
