"""All agents at the start of a round, and the rule that moves them and lets them collide.

A round is either listed with all its outcomes, or drawn by chance.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from shield.agent import Agent, moved, require_agent, ways
from shield.arena import Arena, Direction
from shield.behaviour import UNIFORM, Behaviour, as_behaviour, behaviour_warnings
from shield.errors import InvalidInput
from shield.limits import MAX_ADVERSARIES
from shield.values import as_float, in_order, one_of, shown, whole

Collision = Literal["head-on", "body", "itself"]


def collision(mover: Agent, other: Agent | None) -> Collision | None:
    """What the head of an agent that has just moved is on."""
    head = mover.body[0]
    if other is not None and head in other.body:
        return "head-on" if head == other.body[0] else "body"
    return "itself" if head in mover.body[2::2] else None


@dataclass(frozen=True, slots=True, init=False)
class Situation:
    """One moment at the start of a round: the avatar moves next.

    An adversary that has left the board is None. `behaviours` has one entry for each adversary,
    or none at all if they choose uniformly.
    """

    arena: Arena
    avatar: Agent
    adversaries: tuple[Agent | None, ...]
    behaviours: tuple[Behaviour, ...]

    def __init__(
        self,
        arena: Arena,
        avatar: Agent,
        adversaries: Iterable[Agent | None] | None = (),
        behaviours: Iterable[Behaviour | Mapping[Any, Any] | None] | None = (),
    ) -> None:
        if not isinstance(arena, Arena):
            raise InvalidInput(f"the arena must be an Arena, not {shown(arena)}")
        others = _listed("the adversaries are a list of agents", adversaries)
        for seat, agent in enumerate((avatar, *others)):
            if not (isinstance(agent, Agent) or (seat and agent is None)):
                raise InvalidInput(f"expected an Agent, not {shown(agent)}")
        habits = _listed("the behaviours are a list, one for each adversary", behaviours)
        object.__setattr__(self, "arena", arena)
        object.__setattr__(self, "avatar", avatar)
        object.__setattr__(self, "adversaries", others)
        object.__setattr__(self, "behaviours", tuple(map(as_behaviour, habits)))

    @property
    def won(self) -> bool:
        """The last adversary has left. An avatar that never had one plays on alone."""
        return bool(self.adversaries) and not any(self.adversaries)

    def behaviour(self, adversary: int) -> Behaviour:
        return self.behaviours[adversary] if self.behaviours else UNIFORM

    def among(self, adversaries: Sequence[int]) -> Situation:
        """The same moment with only the adversaries of these indices."""
        agents = tuple(self.adversaries[index] for index in adversaries)
        return Situation(self.arena, self.avatar, agents, tuple(map(self.behaviour, adversaries)))

    def step(self, task: Direction | None, rng: RandomSource) -> Situation | None:
        """The situation a round later, or None if the avatar crashes.

        The avatar takes `task` if it must decide; the adversaries follow their behaviours.
        """
        check_and_warn(self)
        possible = ways(self.arena, self.avatar)
        way = one_of("the task", task, possible) if len(possible) > 1 else possible[0]
        sampler = _MoveSampler(rng)
        avatar, adversaries = moved(self.arena, self.avatar, way), []
        if _avatar_crashes(avatar, self):
            return None
        for index in range(len(self.adversaries)):
            turns = _adversary_moves(self, index, avatar)
            turn = turns[sampler.draw([each.chance for each in turns])]
            if turn.head_on:
                return None
            adversaries.append(turn.after)
        return Situation(self.arena, avatar, tuple(adversaries), self.behaviours)


def _listed(what: str, value: object) -> tuple[Any, ...]:
    if type(value) is tuple:
        return value
    if isinstance(value, Agent):
        raise InvalidInput(f"{what}, even if there is only one")
    return () if value is None else in_order(what, value)


class _AdversaryMove(NamedTuple):
    """One way that an adversary's turn can go."""

    chance: float
    move: Direction | None
    after: Agent | None
    head_on: bool


def _adversary_moves(before: Situation, index: int, avatar: Agent) -> list[_AdversaryMove]:
    """`avatar` has moved already."""
    arena, adversary = before.arena, before.adversaries[index]
    if adversary is None:
        return [_AdversaryMove(1.0, None, None, False)]
    turns = []
    chances = before.behaviour(index).distribution(adversary.head, ways(arena, adversary))
    for way, chance in chances.items():
        after = moved(arena, adversary, way)
        hit = collision(after, avatar)
        turns.append(_AdversaryMove(chance, way, None if hit else after, hit == "head-on"))
    return turns


def _avatar_crashes(avatar: Agent, before: Situation) -> bool:
    return any(collision(avatar, other) for other in before.adversaries or (None,))


class Round(NamedTuple):
    """One way that a round can go. At a crash of the avatar `moves` stop, and `after` is None."""

    probability: float
    moves: tuple[Direction | None, ...]
    after: Situation | None


def possible_rounds(situation: Situation, direction: Direction) -> Iterator[Round]:
    """Every way that the round can go once the avatar steps in `direction`."""
    avatar = moved(situation.arena, situation.avatar, direction)
    if _avatar_crashes(avatar, situation):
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
    if len(done) == len(before.adversaries):
        yield Round(probability, moves, Situation(before.arena, avatar, done, before.behaviours))
        return
    for chance, way, after, head_on in _adversary_moves(before, len(done), avatar):
        so_far = probability * chance, (*moves, way)
        if head_on:
            yield Round(*so_far, None)
        else:
            yield from _rest_of_round(before, avatar, (*done, after), *so_far)


def require_situation(situation: Situation) -> None:
    """Raise InvalidInput unless the rules allow this moment."""
    if not isinstance(situation, Situation):
        raise InvalidInput(f"expected a Situation, not {shown(situation)}")
    adversaries = situation.adversaries
    whole("the number of adversaries", len(adversaries), 0, MAX_ADVERSARIES)
    if len(situation.behaviours) not in (0, len(adversaries)):
        raise InvalidInput(
            f"expected {len(adversaries)} behaviours or none, not {len(situation.behaviours)}"
        )
    taken = set(situation.avatar.body)
    for index, agent in enumerate((situation.avatar, *adversaries), start=-1):
        try:
            if agent is not None:
                require_agent(situation.arena, agent)
                # Adversaries pass through each other, so only the avatar's tiles are taken.
                if index >= 0 and not taken.isdisjoint(agent.body):
                    raise InvalidInput(f"overlaps the avatar at {[*min(taken & set(agent.body))]}")
        except InvalidInput as error:
            name = "avatar" if index < 0 else f"adversaries[{index}]"
            raise InvalidInput(f"{name}: {error}") from None


def check_and_warn(situation: Situation) -> None:
    """What the public methods do with a caller's moment: check it, and warn the caller."""
    require_situation(situation)
    for warning in behaviour_warnings(situation.arena, situation.behaviours):
        warnings.warn(warning, stacklevel=3)


class RandomSource(Protocol):
    """A `random.Random` or a numpy `Generator`."""

    def random(self) -> float: ...


class _MoveSampler:
    """The adversaries' moves of a round, drawn from one random number by narrowing its interval.

    A seed so picks the round that it would pick from the list of all rounds.
    """

    _DRAWS_PER_NUMBER = 8  # each uses up some of the number's 53 bits

    def __init__(self, rng: RandomSource) -> None:
        self._rng, self._draws = rng, 0
        self._point = self._number()

    def draw(self, chances: Sequence[float]) -> int:
        """The index of the chance that comes true."""
        if self._draws == self._DRAWS_PER_NUMBER:
            self._point, self._draws = self._number(), 0
        self._draws += 1
        index = 0
        while index + 1 < len(chances) and self._point >= chances[index]:
            self._point -= chances[index]
            index += 1
        self._point /= chances[index]
        return index

    def _number(self) -> float:
        usable = callable(getattr(self._rng, "random", None)) and not isinstance(self._rng, type)
        number = as_float(self._rng.random()) if usable else None
        if number is None or not 0 <= number < 1:
            what = "rng must be a random.Random or a numpy Generator"
            raise InvalidInput(f"{what}, not {shown(self._rng)}")
        return number
