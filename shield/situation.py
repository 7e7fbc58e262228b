"""All agents at the start of a round, and the rule that moves them and lets them collide."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from shield.agent import Agent, bites_itself, moved, require_agent, ways
from shield.arena import Arena, Direction
from shield.behaviour import UNIFORM, Behaviour
from shield.errors import InvalidInput
from shield.limits import MAX_ADVERSARIES, require_whole

Collision = Literal["head-on", "body", "itself"]


def collision(mover: Agent, other: Agent | None) -> Collision | None:
    """What the head of an agent that has just moved is on."""
    if other is not None and mover.body[0] in other.body:
        return "head-on" if mover.body[0] == other.body[0] else "body"
    return "itself" if bites_itself(mover) else None


@dataclass(frozen=True, slots=True)
class Situation:
    """One moment at the start of a round: the avatar moves next.

    An adversary that has left the board is None. `behaviours` has one entry for each adversary,
    or none at all if they choose uniformly.
    """

    arena: Arena
    avatar: Agent
    adversaries: tuple[Agent | None, ...]
    behaviours: tuple[Behaviour, ...] = ()

    def behaviour(self, adversary: int) -> Behaviour:
        return self.behaviours[adversary] if self.behaviours else UNIFORM

    def step(self, task: Direction, rng: random.Random) -> Situation | None:
        """The situation a round later, or None if the avatar crashes.

        The avatar takes `task` if it must decide; the adversaries follow their behaviours.
        """
        possible = ways(self.arena, self.avatar)
        if task not in possible and len(possible) > 1:
            raise InvalidInput(f"the task must be {' or '.join(possible)}, not {task}")
        rounds = list(possible_rounds(self, task if task in possible else possible[0]))
        return rng.choices(rounds, [each.probability for each in rounds])[0].after


class Round(NamedTuple):
    """One way that a round can go. `after` is None if the avatar crashes in it."""

    probability: float
    moves: tuple[Direction | None, ...]
    after: Situation | None


def possible_rounds(situation: Situation, direction: Direction) -> Iterator[Round]:
    """Every way that the round can go once the avatar steps in `direction`."""
    arena, adversaries = situation.arena, situation.adversaries
    avatar = moved(arena, situation.avatar, direction)
    if any(collision(avatar, adversary) for adversary in adversaries):
        yield Round(1.0, (direction,), None)
        return
    choices = [_choices(situation, index) for index in range(len(adversaries))]
    for picks in itertools.product(*choices):
        moves = tuple(way for way, _ in picks)
        probability = math.prod(chance for _, chance in picks)
        yield Round(probability, (direction, *moves), _adversaries_moved(situation, avatar, moves))


def _choices(situation: Situation, index: int) -> Sequence[tuple[Direction | None, float]]:
    adversary = situation.adversaries[index]
    if adversary is None:
        return [(None, 1.0)]
    possible = ways(situation.arena, adversary)
    return list(situation.behaviour(index).distribution(adversary.head, possible).items())


def _adversaries_moved(
    situation: Situation, avatar: Agent, moves: Sequence[Direction | None]
) -> Situation | None:
    adversaries = list(situation.adversaries)
    for index, (adversary, way) in enumerate(zip(adversaries, moves, strict=True)):
        if adversary and way:
            after = moved(situation.arena, adversary, way)
            hit = collision(after, avatar)
            if hit == "head-on":
                return None
            adversaries[index] = None if hit else after
    return Situation(situation.arena, avatar, tuple(adversaries), situation.behaviours)


def require_situation(situation: Situation) -> None:
    """Raise InvalidInput unless the rules allow this moment."""
    adversaries = situation.adversaries
    require_whole("the number of adversaries", len(adversaries), 1, MAX_ADVERSARIES)
    if len(situation.behaviours) not in (0, len(adversaries)):
        raise InvalidInput(
            f"expected {len(adversaries)} behaviours or none, not {len(situation.behaviours)}"
        )
    require_agent(situation.arena, situation.avatar, "avatar")
    for index, adversary in enumerate(adversaries):
        if adversary is not None:
            require_agent(situation.arena, adversary, f"adversaries[{index}]")
            # Adversaries pass through each other, so only the avatar's tiles are taken.
            if shared := set(adversary.body) & set(situation.avatar.body):
                raise InvalidInput(f"adversaries[{index}]: overlaps the avatar at {[*min(shared)]}")
