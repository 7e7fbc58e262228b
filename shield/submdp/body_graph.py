"""All bodies that one agent can reach within some rounds, as one graph of arrays.

A layer numbers the bodies of one round. A graph gives a body the same number in every round, so a
set of bodies is a boolean array, and a probability distribution over them is an array of floats.
The code in `shield.bounds` uses such arrays to choose the bodies that a model needs.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from shield.submdp.layer import OUT, Indices, Mask, Node, Values, tile_array, transitions_between


class BodyGraph:
    """The bodies that a breadth-first search finds from some start nodes.

    Attributes:
        nodes: The bodies. Body 0 is OUT, and the start nodes come next.
        size: The number of bodies, OUT included.
        starts: The number of start nodes.
        depth: The number of rounds that the graph covers.
        tiles: The tile numbers, as an array [part, body].
        successors: The body that each move leads to, as an array [n-th move, body]. A body with
            fewer moves than others repeats its first move.
        chances: The probability of each of those moves. It is 0 for a repeated move.
        reachable: Whether the agent can have a body in a round, as an array [round, body].
        by_branching: OUT, and then all other bodies from those with the most moves to those with
            the fewest. A row of transitions ends at the last body that has an entry in it, so
            this order makes a layer's rows as short as possible.
    """

    def __init__(
        self,
        starts: Sequence[Node],
        expand: Callable[[Sequence[Node]], Sequence[Node]],
        rounds: int,
        most_bodies: float,
    ) -> None:
        """Search for `rounds` rounds, or until more than `most_bodies` bodies have been found.

        `expand` returns the nodes that some nodes lead to in one round.
        """
        seen = {OUT, *starts}
        expanded = [OUT]
        frontier = list(starts)
        self.depth = 0
        while self.depth < rounds:
            # The limit is ignored once the frontier is empty, as further rounds then add no body.
            if frontier and len(seen) > most_bodies:
                break
            expanded += frontier
            frontier = [node for node in expand(frontier) if node not in seen]
            seen.update(frontier)
            self.depth += 1

        self.nodes = expanded + frontier
        self.size = len(self.nodes)
        self.starts = len(starts)
        self.tiles = tile_array(self.nodes)
        self.successors, self.chances = _transition_arrays(expanded, self.nodes)

        move_counts = (self.chances[:, 1:] > 0).sum(axis=0)
        self.by_branching = np.r_[0, 1 + np.argsort(-move_counts, stable=True)]

        self.reachable: Mask = np.zeros((self.depth + 1, self.size), bool)
        self.reachable[0, 1 : 1 + self.starts] = True
        for round_ in range(self.depth):
            self.reachable[round_ + 1, self.successors_of(self.reachable[round_])] = True

    def successors_of(self, bodies: Mask) -> Indices:
        """Return the numbers of all successors of a set of bodies. Numbers may repeat."""
        return self.successors.compress(bodies, axis=1)

    def predecessors_of(self, bodies: Mask) -> Mask:
        """Return the set of bodies that have at least one successor in `bodies`."""
        predecessors: Mask = np.logical_or.reduce(bodies.take(self.successors))
        return predecessors

    def next_distribution(self, distribution: Values) -> Values:
        """Return what a probability distribution over the bodies becomes in one round."""
        along_each_move = self.chances * distribution
        arriving = np.bincount(self.successors.ravel(), along_each_move.ravel(), self.size)
        return np.asarray(arriving, float)

    @property
    def array_bytes(self) -> int:
        """The memory that the graph's large arrays take."""
        arrays = self.tiles, self.successors, self.chances, self.reachable
        return sum(array.nbytes for array in arrays)


def _transition_arrays(expanded: Sequence[Node], nodes: Sequence[Node]) -> tuple[Indices, Values]:
    """Return a graph's `successors` and `chances`. `nodes` are `expanded` and then the frontier.

    The frontier's columns stay 0. Those bodies first occur in the graph's last round, so nothing
    depends on where they go.
    """
    rows = transitions_between(expanded, nodes)
    successors = np.zeros((len(rows), len(nodes)), np.intp)
    chances = np.zeros((len(rows), len(nodes)))
    first_targets = rows[0][0]
    successors[:, : len(expanded)] = first_targets
    for move, (row_targets, row_chances) in enumerate(rows):
        successors[move, : len(row_targets)] = row_targets
        chances[move, : len(row_chances)] = row_chances
    return successors, chances
