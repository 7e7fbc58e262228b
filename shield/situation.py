"""All agents at the start of a round, and the rule that moves them and lets them collide."""

from __future__ import annotations

import random
from collections.abc import Iterator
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
    """One way that a round can go. At a crash of the avatar `moves` stop, and `after` is None."""

    probability: float
    moves: tuple[Direction | None, ...]
    after: Situation | None


def possible_rounds(situation: Situation, direction: Direction) -> Iterator[Round]:
    """Every way that the round can go once the avatar steps in `direction`."""
    avatar = moved(situation.arena, situation.avatar, direction)
    if any(collision(avatar, adversary) for adversary in situation.adversaries):
        return iter([Round(1.0, (direction,), None)])
    return _rest_of_round(situation, avatar, (), 1.0, (direction,))


def _rest_of_round(
    before: Situation,
    avatar: Agent,
    done: tuple[Agent | None, ...],
    probability: float,
    moves: tuple[Direction | None, ...],
) -> Iterator[Round]:
    """`done` are the adversaries that have had their turn."""
    arena, index = before.arena, len(done)
    if index == len(before.adversaries):
        yield Round(probability, moves, Situation(arena, avatar, done, before.behaviours))
    elif (adversary := before.adversaries[index]) is None:
        yield from _rest_of_round(before, avatar, (*done, None), probability, (*moves, None))
    else:
        chances = before.behaviour(index).distribution(adversary.head, ways(arena, adversary))
        for way, chance in chances.items():
            after = moved(arena, adversary, way)
            hit = collision(after, avatar)
            if hit == "head-on":
                yield Round(probability * chance, (*moves, way), None)
            else:
                left = (*done, None if hit else after)
                yield from _rest_of_round(before, avatar, left, probability * chance, (*moves, way))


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
