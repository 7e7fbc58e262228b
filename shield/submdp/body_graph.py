"""All bodies that one agent can reach within some rounds, as one graph of arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from shield.submdp.layer import OUT, Indices, Mask, Node, Values, tile_array, transitions_between


class BodyGraph:
    """The bodies that some starts lead to, of all rounds at once, for bounds to choose from.

    Body 0 is OUT, and the starts follow it. It ends at `depth`: after `rounds`, or sooner when it
    has passed `most` bodies.
    """

    def __init__(
        self,
        starts: Sequence[Node],
        successors_of: Callable[[Sequence[Node]], Sequence[Node]],
        rounds: int,
        most: float,
    ) -> None:
        seen = {OUT, *starts}
        expanded, frontier, self.depth = [OUT], list(starts), 0
        while self.depth < rounds and (len(seen) <= most or not frontier):
            expanded += frontier
            frontier = [node for node in successors_of(frontier) if node not in seen]
            seen.update(frontier)
            self.depth += 1
        self.nodes = nodes = expanded + frontier
        self.size, self.starts = len(nodes), len(starts)
        self.tiles = tile_array(nodes)
        moves = transitions_between(expanded, nodes)
        # No round asks where the frontier's bodies go, so they keep the zeros.
        self.successors: Indices = np.zeros((len(moves), self.size), np.intp)
        self.successors[:, : len(expanded)] = moves[0][0]
        self.chances: Values = np.zeros((len(moves), self.size))
        for nth, (targets, chances) in enumerate(moves):
            self.successors[nth, : len(targets)] = targets
            self.chances[nth, : len(chances)] = chances
        self.by_branching = np.r_[0, 1 + np.argsort(-(self.chances[:, 1:] > 0).sum(0), stable=True)]
        """OUT, and then the bodies from those with most successors to those with fewest."""
        self.reachable: Mask = np.zeros((self.depth + 1, self.size), bool)
        """[round, body]"""
        self.reachable[0, 1 : 1 + self.starts] = True
        for round_ in range(self.depth):
            self.reachable[round_ + 1, self.successors_of(self.reachable[round_])] = True

    def successors_of(self, bodies: Mask) -> Indices:
        return self.successors.compress(bodies, axis=1)

    def next_distribution(self, mass: Values) -> Values:
        """A distribution over the bodies, one round later."""
        after = np.bincount(self.successors.ravel(), (self.chances * mass).ravel(), self.size)
        return np.asarray(after, float)

    def predecessors_of(self, bodies: Mask) -> Mask:
        """The bodies with a successor among these."""
        found: Mask = np.logical_or.reduce(bodies.take(self.successors))
        return found

    @property
    def bytes(self) -> int:
        return sum(a.nbytes for a in (self.tiles, self.successors, self.chances, self.reachable))
