"""The bodies that some starts lead to within some rounds, numbered, as arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shield.submdp.layer import OUT, Node

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Graph:
    """Body 0 is OUT, and the starts follow it.

    It ends at `depth`: after `rounds`, or sooner when it has passed `most` bodies.
    """

    def __init__(
        self,
        starts: Sequence[Node],
        expand: Callable[[Node], tuple[Node, ...]],
        rounds: int,
        most: float,
    ) -> None:
        number = dict.fromkeys((OUT, *starts))
        expanded, frontier, self.depth = [OUT], list(starts), 0
        while self.depth < rounds and (len(number) <= most or not frontier):
            expanded += frontier
            reached = chain.from_iterable([node.successors or expand(node) for node in frontier])
            frontier = [node for node in dict.fromkeys(reached) if node not in number]
            number.update(dict.fromkeys(frontier))
            self.depth += 1
        nodes = expanded + frontier
        self.size, self.starts = len(nodes), len(starts)
        self.agents = [node.agent for node in nodes]
        joined = b"".join([b"\xff" * len(starts[0].tiles), *[node.tiles for node in nodes]])
        self.tiles = np.frombuffer(joined, np.int32).reshape(self.size, -1).T.copy()
        """[part of the body, body]. OUT is on tile -1."""
        self.successors, self.chances = _steps(expanded, dict(zip(nodes, count())))
        """[n-th successor, body]. A body with fewer repeats its last, with chance 0."""
        self.by_branching = np.r_[0, 1 + np.argsort(-(self.chances[:, 1:] > 0).sum(0), stable=True)]
        """OUT, and then the bodies from those with most successors to those with fewest."""
        self.possible: Mask = np.zeros((self.depth + 1, self.size), bool)
        """[round, body]"""
        self.possible[0, 1 : 1 + self.starts] = True
        for round_ in range(self.depth):
            self.possible[round_ + 1, self.after(self.possible[round_])] = True

    def after(self, bodies: Mask) -> Indices:
        return self.successors.compress(bodies, axis=1)

    def flow(self, mass: NDArray[np.float64]) -> NDArray[np.float64]:
        """A distribution over the bodies, one round later."""
        after: NDArray[Any] = np.bincount(
            self.successors.ravel(), (self.chances * mass).ravel(), self.size
        )
        return after

    def leading_to(self, bodies: Mask) -> Mask:
        """The bodies with a successor among these."""
        found: Mask = np.logical_or.reduce(bodies.take(self.successors))
        return found

    @property
    def bytes(self) -> int:
        return sum(a.nbytes for a in (self.tiles, self.successors, self.chances, self.possible))


def _steps(expanded: list[Node], number: dict[Node, int]) -> tuple[Indices, NDArray[np.float64]]:
    """The bodies at the graph's end lead to OUT. No round of the graph asks where they go."""
    each = [node.successors for node in expanded]
    counts = np.fromiter(map(len, each), np.intp, len(each))
    targets = np.fromiter(map(number.__getitem__, chain.from_iterable(each)), np.intp)
    odds = np.fromiter(chain.from_iterable([node.chances for node in expanded]), float)
    nth = np.arange(counts.max())[:, None]
    at = counts.cumsum() - counts + np.minimum(nth, counts - 1)
    successors = np.zeros((len(nth), len(number)), np.intp)
    chances = np.zeros(successors.shape)
    successors[:, : len(each)], chances[:, : len(each)] = targets[at], odds[at] * (nth < counts)
    return successors, chances
