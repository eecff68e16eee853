"""The open nodes of a branch and bound."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import Generic, TypeVar

from effset.search.search import Search

Node = TypeVar("Node")


class BestFirst(Generic[Node]):
    """Yields bounds with their nodes, highest first, until none beats the target. Nodes may be added meanwhile.

    Among equal bounds the newest node comes first, so that a bound that does not close shows soon.
    """

    def __init__(self, search: Search) -> None:
        self.search, self._order = search, count()
        self._heap: list[tuple[float, int, Node]] = []

    def __len__(self) -> int:
        return len(self._heap)

    def add(self, bound: float, node: Node) -> None:
        if bound > self.search.target:
            heapq.heappush(self._heap, (-bound, -next(self._order), node))

    def __iter__(self) -> Iterator[tuple[float, Node]]:
        while self._heap and -self._heap[0][0] > self.search.target:
            negated, _, node = heapq.heappop(self._heap)
            yield -negated, node
