"""What is left to do of a search: a `Task` holds its open parts, and each `Part` advances in turns."""

import logging
import math
from dataclasses import dataclass, field
from time import perf_counter
from typing import NamedTuple

from effset.model.status import LIMITS, PROVED, Status, Stop, Trouble
from effset.search.method import Engine, Shares, State
from effset.search.search import Search

log = logging.getLogger(__name__)

BOUNDING = 0.02  # the share of a part's time that keeping its bound fresh may take
HEAD_START = 0.04  # seconds, for a task's first kind of engine


class Turn(NamedTuple):
    """What came of advancing a part: the parts that are `left` of it, and a `stop` if it did not use its time."""

    left: list["Part"]
    seconds: float
    stop: Stop | None


@dataclass(eq=False)
class Part:
    """An open part of a search: a live `engine`, or else its saved `state`, or with neither the whole search."""

    kind: type[Engine]
    state: State | None = None
    bound: float = math.inf
    engine: Engine | None = None
    search: Search | None = None  # the engine's: the task's own, or a worker's copy
    busy: bool = False
    _fresh_for: float = 0.0

    def advance(self, search: Search, seconds: float, splits: int = 0) -> Turn:
        """Work for about this long, and if the part stays open, divide it up to `splits` times."""
        left, stop, start = [self], None, perf_counter()
        try:
            if self.engine is None:
                self.engine, self.search, self.state = self.kind(search, self.state), search, None
            if self.engine.advance(seconds):
                return Turn([], perf_counter() - start, None)
            self._refresh_after(perf_counter() - start)
            while len(left) <= splits and (state := self.engine.split()) is not None:
                left.append(Part(self.kind, state, self.bound))
                search.clock.counts["splits"] += 1
        except (Stop, MemoryError) as error:
            stop = Stop.of(error)
        return Turn(left, perf_counter() - start, stop)

    def save(self) -> State | None:
        return self.state if self.engine is None else self.engine.save()

    def detach(self) -> None:
        """Keep only the state, so that the part can go on with other LPs."""
        self.state, self.engine, self.search = self.save(), None, None

    def refresh(self) -> float:
        if self.engine is not None:
            self.bound = min(self.bound, self.engine.bound())
        return self.bound

    def _refresh_after(self, seconds: float) -> None:
        self._fresh_for -= seconds
        if self._fresh_for <= 0:
            start = perf_counter()
            self.refresh()
            self._fresh_for = (perf_counter() - start) / BOUNDING


@dataclass(eq=False)
class Task:
    """One search of a call. Each kind of engine in `shares` searches all of it; the first with no part left proves it.

    `status` is None until the task has ended. A task that only serves others lists those that its success `proves`,
    and its share is one of theirs together.
    """

    name: str
    search: Search
    proves: list["Task"] = field(default_factory=list)
    shares: Shares = field(default_factory=dict)
    spent: Shares = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)
    status: Status | None = None
    reason: str = ""
    inherited: float = math.inf  # an earlier run's bound. No proof rests on it, as another release may have erred.

    @property
    def bound(self) -> float:
        """The best bound to report: the inherited one counts until the incumbent refutes it."""
        search = self.search
        return max(min(search.bound, self.inherited if self.inherited >= search.value else math.inf), search.value)

    @property
    def is_answered(self) -> bool:
        return self.status in PROVED

    def hand_to(self, shares: Shares) -> None:
        """Give the whole search to each of these kinds of engine."""
        self.shares, self.spent, self.parts = shares, dict.fromkeys(shares, 0.0), [Part(kind) for kind in shares]

    def debt(self, kind: type[Engine], set_up: float) -> float:
        """The kind with the least runs next. It pays for its set-up in advance, or it would start on easy tasks."""
        return (self.spent[kind] + set_up) / self.shares[kind] + HEAD_START * (kind is not next(iter(self.shares)))

    def record(self, part: Part, turn: Turn) -> None:
        if self.status is None and part.kind in self.shares:
            others = sum(sum(other.shares.values()) for other in self.proves)
            self.spent[part.kind] += turn.seconds / (others or 1.0)
            self.parts = [other for other in self.parts if other is not part] + turn.left
        if turn.stop is not None:
            if isinstance(turn.stop, Trouble):  # the engine is dropped, but what it has shown still holds
                part.refresh()
                self.tighten()
            self.fail(turn.stop, part.kind)
        self.tighten()

    def tighten(self) -> None:
        """Pass the bounds of the open parts to the search, and end the task if they prove it."""
        for kind in self.shares:
            self.search.tighten(max((part.bound for part in self.parts if part.kind is kind), default=-math.inf))
            if self.search.is_proved:
                self.search.method = kind.name
                self.end(Status.OPTIMAL)
                return

    def fail(self, stop: Stop, kind: type[Engine] | None = None) -> None:
        """A limit stops the whole call, and a fault only the kind of engine that had it."""
        if stop.status in LIMITS:
            raise stop
        log.info("%s stopped: %s", kind.name if kind else self.search.method, stop.reason or stop.status)
        if self.status is None:
            self.shares = {other: share for other, share in self.shares.items() if other is not kind}
            self.parts = [part for part in self.parts if part.kind is not kind]
            if stop.status == Status.UNBOUNDED or not self.shares:
                self.end(stop.status, stop.reason)

    def end(self, status: Status, reason: str = "") -> None:
        self.status, self.reason, self.shares, self.parts = status, reason, {}, []
        self.search.release()
        if status == Status.OPTIMAL:
            self.search.tighten(-math.inf)
            for other in self.proves:
                if not other.is_answered:
                    other.search.method = self.search.method
                    other.end(status)
