"""Computes the figures of a lesson: a tree of chances, a model's reach, and a table's size.

The game's shield is *online*: it builds a small model of the present moment, whose *reach* is the
tiles that it covers. An *offline* shield would fill a table for all positions before the game.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

from game.ui.drawing.lesson_figures import MOST_FORKS, MOST_LEAVES, Branch, ModelReach, Tree
from shield import Agent, InvalidInput, Situation
from shield.agent import moved, must_decide, next_decision, ways
from shield.arena import Direction, Tile
from shield.situation import Round, possible_rounds
from shield.toolkit import all_agents

# A tree is refused beyond these limits, which bound the depth of the recursion and its work.
_MOST_ROUNDS_AHEAD = 60
_MOST_ROUNDS_TO_EXPLORE = 100_000
_TOO_LARGE = "it is too large to draw; take a shorter horizon or a simpler moment"


def tree_of(start: Situation, horizon: int, task: Direction) -> Tree:
    """Return the tree of the adversaries' choices after the avatar has taken a task.

    This follows the definition of a risk, and keeps the intermediate results. The avatar makes its
    best choice at each later crossing. A branch ends as soon as a crash is certain or impossible.

    Raises:
        InvalidInput: The tree is too large to compute or to draw.
    """
    rounds_explored = count()

    @cache
    def grow(now: Situation | None, rounds: int, pending_task: Direction | None) -> Tree:
        """Return the tree from a situation, which is None after a crash."""
        if now is None:
            return Tree(risk=1.0)
        if now.won or rounds == 0:
            return Tree(risk=0.0)
        choices = ways(now.arena, now.avatar)
        if pending_task and must_decide(now.arena, now.avatar):
            choices, pending_task = (pending_task,), None
        trees = []
        for way in choices:
            outcomes = []
            for played in possible_rounds(now, way):
                if next(rounds_explored) > _MOST_ROUNDS_TO_EXPLORE:
                    raise InvalidInput(_TOO_LARGE)
                outcomes.append((played, grow(played.after, rounds - 1, pending_task)))
            trees.append(_fork(outcomes))
        return min(trees, key=lambda tree: tree.risk)

    rounds = next_decision(start.arena, start.avatar).rounds + horizon
    if rounds > _MOST_ROUNDS_AHEAD:
        raise InvalidInput(_TOO_LARGE)
    tree = grow(start, rounds, task)
    if tree.leaves > MOST_LEAVES or tree.forks > MOST_FORKS:
        raise InvalidInput(_TOO_LARGE)
    return tree


def _fork(outcomes: Sequence[tuple[Round, Tree]]) -> Tree:
    """Join the trees that follow each possible round into one tree."""
    if len(outcomes) == 1:
        return outcomes[0][1]
    branches = []
    for played, tree in outcomes:
        # A branch is named by the moves in which it differs from another. A crash cuts a round's
        # moves short, so `other.moves[seat]` may not exist, and a slice is compared.
        differing = [
            way
            for seat, way in enumerate(played.moves)
            if way and any(other.moves[seat : seat + 1] != (way,) for other, _ in outcomes)
        ]
        outcome_is_certain = tree.risk == 0 or tree.risk > 1 - 1e-9
        rest = Tree(round(tree.risk)) if outcome_is_certain else tree
        branches.append(Branch(", ".join(differing), played.probability, rest))
    return Tree(sum(each.chance * each.rest.risk for each in branches), tuple(branches))


def reach_of(situation: Situation, horizon: int) -> ModelReach:
    """Return the tiles that the model of a situation covers.

    These are the tiles of both bodies, and each tile that a head can reach in the model's rounds.

    Raises:
        InvalidInput: There is not exactly one adversary, or the positions are too many to count.
    """
    arena, avatar = situation.arena, situation.avatar
    adversary = _only_adversary(situation)
    tiles: set[Tile] = {*avatar.body, *adversary.body}

    def open_ways(agent: Agent, by_chance: bool) -> Sequence[Direction]:
        possible = ways(arena, agent)
        if not by_chance:
            return possible
        # The adversary takes only the ways to which its behaviour gives a chance.
        return list(situation.behaviour(0).distribution(agent.head, possible))

    for agent in avatar, adversary:
        by_chance = agent is adversary
        frontier = {agent.head_and_neck}
        for _ in range(next_decision(arena, avatar).rounds + horizon):
            frontier = {
                moved(arena, each, way) for each in frontier for way in open_ways(each, by_chance)
            }
            tiles.update(each.head for each in frontier)
    return ModelReach(frozenset(tiles), len(arena.exits), offline_table_of(situation).pairs)


class OfflineTable(NamedTuple):
    """The size of the table that an offline shield would fill before the game.

    Attributes:
        bodies: The number of positions in which the avatar can lie on the map.
        pairs: The number of entries for the avatar and its adversary.
        triples: The number of entries if a second adversary of the same length joined them.
    """

    bodies: int
    pairs: int
    triples: int


def offline_table_of(situation: Situation) -> OfflineTable:
    """Count the entries of an offline shield's table for a situation's map and players.

    Raises:
        InvalidInput: There is not exactly one adversary, or the positions are too many to count.
    """
    avatars = len(all_agents(situation.arena, len(situation.avatar.body)))
    adversaries = len(all_agents(situation.arena, len(_only_adversary(situation).body)))
    return OfflineTable(avatars, avatars * adversaries, avatars * adversaries**2)


def _only_adversary(situation: Situation) -> Agent:
    if len(situation.adversaries) != 1 or situation.adversaries[0] is None:
        raise InvalidInput("a table of pairs needs exactly one adversary")
    return situation.adversaries[0]
