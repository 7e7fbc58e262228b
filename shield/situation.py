"""A situation holds all agents at the start of a round. This module also has the rules of a round.

In a round the avatar moves one tile, and then each adversary in turn. After each single move,
`collision` says what the mover has run into:

- The avatar crashes if it runs into an adversary or into itself.
- The avatar also crashes if an adversary runs into its head.
- An adversary leaves the board if it runs into any other part of the avatar, or into itself.
- Adversaries pass through each other.
- The avatar has won once the last adversary has left the board.

`possible_rounds` lists all outcomes of a round with their probabilities, so it is the transition
function of the paper's MDP. `Situation.step` draws one of those outcomes at random.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from shield.agent import Agent, bites_itself, moved, require_agent, ways
from shield.arena import Arena, Direction
from shield.behaviour import UNIFORM, Behaviour, as_behaviour, behaviour_warnings
from shield.errors import InvalidInput
from shield.limits import MAX_ADVERSARIES
from shield.values import as_float, in_order, one_of, shown, whole
from shield.warning import warn_user

Collision = Literal["head-on", "body", "itself"]


def collision(mover: Agent, other: Agent | None) -> Collision | None:
    """Return what the head of `mover`, which has just moved, has run into.

    The result is "head-on" for the head of `other`, "body" for any other part of `other`, "itself"
    for the mover's own body, and None for a free tile.
    """
    head = mover.body[0]
    if other is not None and head in other.body:
        return "head-on" if head == other.body[0] else "body"
    return "itself" if bites_itself(mover) else None


@dataclass(frozen=True, slots=True, init=False)
class Situation:
    """All agents at the start of a round, when the avatar is about to move. It is immutable.

    The constructor only checks types. Whether the agents fit the arena is checked by
    `Shield.verdict` and by `step`.

    Args:
        arena: The map.
        avatar: The agent that the shield protects.
        adversaries: The other agents, in the order in which they move. None stands for an
            adversary that has left the board.
        behaviours: One behaviour for each adversary: a Behaviour, a mapping of weights as Behaviour
            takes it, or None for the uniform one. If the list is empty, all choose uniformly.

    Attributes:
        arena: The map.
        avatar: The agent that the shield protects.
        adversaries: The adversaries, as a tuple.
        behaviours: The behaviours, as a tuple of Behaviour objects. It may be empty.

    Raises:
        InvalidInput: An argument has the wrong type, or a mapping of weights is not valid.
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
        others = _as_tuple("the adversaries are a list of agents", adversaries)
        if not isinstance(avatar, Agent):
            raise InvalidInput(f"expected an Agent, not {shown(avatar)}")
        for adversary in others:
            if adversary is not None and not isinstance(adversary, Agent):
                raise InvalidInput(f"expected an Agent, not {shown(adversary)}")
        given = _as_tuple("the behaviours are a list, one for each adversary", behaviours)
        # The dataclass is frozen, so plain assignment is not possible.
        object.__setattr__(self, "arena", arena)
        object.__setattr__(self, "avatar", avatar)
        object.__setattr__(self, "adversaries", others)
        object.__setattr__(self, "behaviours", tuple(map(as_behaviour, given)))

    @property
    def won(self) -> bool:
        """Whether the last adversary has left. An avatar that never had one has not won."""
        return bool(self.adversaries) and not any(self.adversaries)

    def behaviour(self, adversary: int) -> Behaviour:
        """Return the behaviour of one adversary.

        Args:
            adversary: The adversary's index in `adversaries`.

        Returns:
            Its entry in `behaviours`, or the uniform behaviour if `behaviours` is empty.
        """
        return self.behaviours[adversary] if self.behaviours else UNIFORM

    def among(self, adversaries: Sequence[int]) -> Situation:
        """Return this situation with only some of its adversaries.

        Args:
            adversaries: The indices of the adversaries to keep, in their new order.

        Returns:
            A situation with the same arena and avatar, those adversaries, and their behaviours.
        """
        agents = tuple(self.adversaries[index] for index in adversaries)
        return Situation(self.arena, self.avatar, agents, tuple(map(self.behaviour, adversaries)))

    def step(self, task: Direction | None, rng: RandomSource) -> Situation | None:
        """Play one round, in which the adversaries choose at random by their behaviours.

        No shield is asked, so the avatar may take any task.

        Args:
            task: The direction that the avatar takes if it has a choice in this round. Otherwise
                it is ignored, and may be None.
            rng: A `random.Random` or a numpy `Generator`, which draws the adversaries' choices.

        Returns:
            The situation at the start of the next round, or None if the avatar has crashed.

        Raises:
            InvalidInput: The situation breaks the rules, the avatar has a choice and `task` is not
                one of its ways, or `rng` is not a random generator.

        Warns:
            UserWarning: A behaviour has an entry that can have no effect in this arena.
        """
        check_and_warn(self)
        open_ways = ways(self.arena, self.avatar)
        way = one_of("the task", task, open_ways) if len(open_ways) > 1 else open_ways[0]
        sampler = _MoveSampler(rng)
        avatar = moved(self.arena, self.avatar, way)
        if _avatar_crashes(avatar, self):
            return None
        adversaries = []
        for index in range(len(self.adversaries)):
            moves = _adversary_moves(self, index, avatar)
            move = moves[sampler.draw([each.chance for each in moves])]
            if move.head_on:
                return None
            adversaries.append(move.after)
        return Situation(self.arena, avatar, tuple(adversaries), self.behaviours)


def _as_tuple(expected: str, value: object) -> tuple[Any, ...]:
    """Return the items of a caller's list. `expected` starts the message if it is not a list."""
    if type(value) is tuple:
        return value
    if isinstance(value, Agent):  # An Agent is a tuple too, and would pass as a list of two.
        raise InvalidInput(f"{expected}, even if there is only one")
    return () if value is None else in_order(expected, value)


class _AdversaryMove(NamedTuple):
    """One move that an adversary can make in a round.

    Attributes:
        chance: The probability of the move.
        direction: Its direction, or None if the adversary was already off the board.
        after: The adversary after the move, or None if it is then off the board.
        head_on: Whether it runs into the avatar's head, so that the avatar crashes.
    """

    chance: float
    direction: Direction | None
    after: Agent | None
    head_on: bool


def _adversary_moves(before: Situation, index: int, moved_avatar: Agent) -> list[_AdversaryMove]:
    """Return all moves of adversary `index` in the round that starts with `before`."""
    arena, adversary = before.arena, before.adversaries[index]
    if adversary is None:
        return [_AdversaryMove(1.0, None, None, False)]
    moves = []
    chances = before.behaviour(index).distribution(adversary.head, ways(arena, adversary))
    for way, chance in chances.items():
        after = moved(arena, adversary, way)
        hit = collision(after, moved_avatar)
        moves.append(_AdversaryMove(chance, way, None if hit else after, hit == "head-on"))
    return moves


def _avatar_crashes(moved_avatar: Agent, before: Situation) -> bool:
    """Return whether the avatar's own move has run into an adversary or into its own body."""
    # `collision` also detects a bite into the own body, so it is called even without adversaries.
    others = before.adversaries or (None,)
    return any(collision(moved_avatar, other) for other in others)


class Round(NamedTuple):
    """One outcome of a round.

    Attributes:
        probability: The probability of this outcome, given the avatar's move.
        moves: The direction of each agent, the avatar's first. An adversary that is off the board
            has None. If the avatar crashes, the agents that had not moved yet are left out.
        after: The situation at the start of the next round, or None if the avatar has crashed.
    """

    probability: float
    moves: tuple[Direction | None, ...]
    after: Situation | None


def possible_rounds(situation: Situation, direction: Direction) -> Iterator[Round]:
    """Return every outcome of the round in which the avatar steps in `direction`."""
    avatar = moved(situation.arena, situation.avatar, direction)
    if _avatar_crashes(avatar, situation):
        return iter([Round(1.0, (direction,), None)])
    return _rest_of_round(situation, avatar, (), 1.0, (direction,))


def _rest_of_round(
    before: Situation,
    moved_avatar: Agent,
    moved_adversaries: tuple[Agent | None, ...],
    probability: float,
    moves: tuple[Direction | None, ...],
) -> Iterator[Round]:
    """Yield every outcome of a round in which the avatar and the first adversaries have moved.

    `moves` are the moves that have been made so far, and `probability` is their probability.
    """
    next_index = len(moved_adversaries)
    if next_index == len(before.adversaries):
        after = Situation(before.arena, moved_avatar, moved_adversaries, before.behaviours)
        yield Round(probability, moves, after)
        return
    for move in _adversary_moves(before, next_index, moved_avatar):
        new_probability = probability * move.chance
        new_moves = (*moves, move.direction)
        if move.head_on:
            yield Round(new_probability, new_moves, None)
        else:
            adversaries = (*moved_adversaries, move.after)
            yield from _rest_of_round(before, moved_avatar, adversaries, new_probability, new_moves)


def require_situation(situation: Situation) -> None:
    """Raise InvalidInput unless every agent fits the arena and none overlaps the avatar."""
    if not isinstance(situation, Situation):
        raise InvalidInput(f"expected a Situation, not {shown(situation)}")
    adversaries = situation.adversaries
    whole("the number of adversaries", len(adversaries), 0, MAX_ADVERSARIES)
    if len(situation.behaviours) not in (0, len(adversaries)):
        raise InvalidInput(
            f"expected {len(adversaries)} behaviours or none, not {len(situation.behaviours)}"
        )
    try:
        require_agent(situation.arena, situation.avatar)
    except InvalidInput as error:
        raise InvalidInput(f"avatar: {error}") from None
    # Adversaries pass through each other, so they may overlap anything but the avatar.
    avatar_tiles = set(situation.avatar.body)
    for index, adversary in enumerate(adversaries):
        if adversary is None:
            continue
        try:
            require_agent(situation.arena, adversary)
        except InvalidInput as error:
            raise InvalidInput(f"adversaries[{index}]: {error}") from None
        if not avatar_tiles.isdisjoint(adversary.body):
            shared = min(avatar_tiles.intersection(adversary.body))
            raise InvalidInput(f"adversaries[{index}]: overlaps the avatar at {list(shared)}")


def check_and_warn(situation: Situation) -> None:
    """Check a situation that was given to a public method, and warn that method's caller."""
    require_situation(situation)
    for warning in behaviour_warnings(situation.arena, situation.behaviours):
        warn_user(warning)


class RandomSource(Protocol):
    """A source of uniform numbers in [0, 1), such as `random.Random` or a numpy `Generator`."""

    def random(self) -> float:
        """Return the next number."""
        ...


class _MoveSampler:
    """Draws the moves of several adversaries from a single uniform number.

    For example, let the number be 0.7, and the first adversary have two moves of chance 0.5. The
    number lies in the second move's interval, from 0.5 to 1, so that move is drawn. It lies at 40%
    of that interval, so 0.4 is the number for the next adversary.

    With up to eight adversaries, this picks the outcome that the same number would pick from the
    whole list of `possible_rounds`. It avoids making that list, which grows exponentially with the
    number of adversaries. Each further eight adversaries get a new number.
    """

    # A draw among four equally likely moves uses up 2 of a float's 53 bits. Taking a new number
    # after eight draws leaves plenty. Changing this value would change seeded games.
    _DRAWS_PER_NUMBER = 8

    def __init__(self, rng: RandomSource) -> None:
        self._rng = rng
        self._number = self._new_number()
        self._draws = 0

    def draw(self, chances: Sequence[float]) -> int:
        """Return an index into `chances`, drawn with those probabilities."""
        if self._draws == self._DRAWS_PER_NUMBER:
            self._number = self._new_number()
            self._draws = 0
        self._draws += 1
        index = 0
        while index + 1 < len(chances) and self._number >= chances[index]:
            self._number -= chances[index]
            index += 1
        self._number /= chances[index]
        return index

    def _new_number(self) -> float:
        """Return the generator's next number, or raise InvalidInput if it is not a generator."""
        usable = callable(getattr(self._rng, "random", None)) and not isinstance(self._rng, type)
        number = as_float(self._rng.random()) if usable else None
        if number is None or not 0 <= number < 1:
            expected = "rng must be a random.Random or a numpy Generator"
            raise InvalidInput(f"{expected}, not {shown(self._rng)}")
        return number
