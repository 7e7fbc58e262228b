"""Reads and writes scenarios. A scenario is one moment of a game, at the start of a round.

Reading has two steps. First the file is checked against the schema `ScenarioDocument`. Then
`scenario_from_document` reads the map, and checks that the agents and the apples fit on it. Replays
and lessons hold scenarios too, and use the second step for them.
"""

from __future__ import annotations

import random
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, TypeAdapter

from game.data import SCENARIOS
from game.formats.behaviours import (
    Weights,
    behaviour_from_weights,
    normalised_direction,
    weights_from_behaviour,
)
from game.formats.documents import Document, read_document, write_document
from game.formats.located import located
from game.formats.maps import DrawnMap, load_map, map_name, map_of_rows
from game.placement import draw_apples
from game.rules import APPLES, State
from shield import InvalidInput
from shield.agent import Agent, ways
from shield.arena import Arena, Direction, Tile
from shield.limits import MAX_ADVERSARIES
from shield.settings import Settings
from shield.situation import Situation, require_situation
from shield.values import whole

_FAR_TOO_MANY = 10_000
"""The longest list that pydantic checks, so that a huge faulty file does not give a million errors.
The real limits are lower, and are checked later with a better message."""

_MOST_ADVERSARIES_IN_VERSION_1 = 8


class AgentEntry(Document):
    """The schema of the avatar: its tiles from head to tail, its next step, and its apples."""

    body: Annotated[list[Tile], Field(min_length=1, max_length=_FAR_TOO_MANY)]
    move: Annotated[Direction | None, BeforeValidator(normalised_direction)] = None
    apples: Annotated[list[Tile], Field(min_length=1, max_length=APPLES)] | None = None


class AdversaryEntry(AgentEntry):
    """The schema of an adversary, which may also have a behaviour."""

    behaviour: Weights | None = None


class ScenarioDocument(Document):
    """The schema of a scenario. docs/formats.md explains the keys."""

    # The map is a string or a list. With a union here, pydantic would give an error for each of the
    # two. So `_map_of` checks the type.
    map: Any
    walls: str | None = None
    avatar: AgentEntry
    adversaries: Annotated[list[AdversaryEntry], Field(max_length=_FAR_TOO_MANY)]
    horizon: int = Settings().horizon
    delta: float = Settings().delta
    threshold: float | None = None

    def version(self) -> int:
        """Return 2 if the scenario has a threshold or many adversaries, and otherwise 1."""
        is_crowded = len(self.adversaries) > _MOST_ADVERSARIES_IN_VERSION_1
        return 2 if self.threshold or is_crowded else 1


@dataclass(frozen=True)
class Scenario:
    """A scenario that has been read and checked.

    Attributes:
        situation: The arena, the agents and their behaviours, which is all that the shield needs.
        apples: The apples of each seat, the avatar's first. It is None if the file gives none.
        settings: The shield's horizon, delta and threshold.
    """

    situation: Situation
    apples: tuple[frozenset[Tile], ...] | None
    settings: Settings

    def state(self, rng: random.Random) -> State:
        """Return the state from which a game starts. If it has no apples, `rng` places them."""
        situation = self.situation
        agents = (situation.avatar, *filter(None, situation.adversaries))
        apples = self.apples or draw_apples(situation.arena, agents, rng)
        return State(situation.arena, agents, apples, situation.behaviours)


def built_in_scenarios() -> list[str]:
    """Return the names of the scenarios that come with the program."""
    return sorted(path.stem for path in SCENARIOS.glob("*.json"))


def load_scenario(
    source: str | Path, other_map: str | None = None, walls: str | None = None
) -> Scenario:
    """Read a scenario's file.

    Args:
        source: A path, or the name of a built-in scenario. A file of that name comes first.
        other_map: The value of `--map`, which replaces the file's map and its `walls`.
        walls: The value of `--walls`, which replaces the file's `walls`.

    Raises:
        InvalidInput: The file or its map is faulty. The message names the file and the key.
    """
    path = Path(source)
    if str(source) in built_in_scenarios() and not path.is_file():
        path = SCENARIOS / f"{source}.json"
    with located(source):
        document = read_document(path, "scenario", TypeAdapter(ScenarioDocument))
        if other_map:
            document.map, document.walls = other_map, None
        if walls is not None:
            document.walls = walls
        return scenario_from_document(document, Path() if other_map else path.parent)


def scenario_from_document(document: ScenarioDocument, folder: Path) -> Scenario:
    """Read a document's map, and check everything that the schema cannot.

    Args:
        document: The scenario as it stands in its file.
        folder: The folder from which a relative path to the map starts.

    Raises:
        InvalidInput: The map is faulty, something does not fit on it, or a setting is out of range.
    """
    settings = Settings.checked(document.horizon, document.delta, document.threshold or 0)
    source = document.map
    with located("map"):
        drawn = _map_of(source, folder, document.walls)
    place = f"map: {map_name(source, folder)}" if isinstance(source, str) else "map"
    if _x_may_count_the_indentation(drawn):
        # First take x to count the indentation. If the scenario does not fit, read it as usual.
        with suppress(InvalidInput):
            return _scenario_on(drawn.with_margin(), place, document, settings)
    return _scenario_on(drawn, place, document, settings)


def _x_may_count_the_indentation(drawn: DrawnMap) -> bool:
    """Tell whether a scenario on this map may have been written for the first release.

    That release read indentation as a strip of floor to the left of the map, and so counted it in
    x. It then kept only the largest connected part of the floor. If the strip was the smaller part,
    it was discarded, and the indented map worked.
    """
    indentation_tiles = drawn.margin * len(drawn.rows)
    floor_tiles = "".join(drawn.rows).count(".")
    return 0 < indentation_tiles < floor_tiles


def _map_of(source: object, folder: Path, walls: str | None) -> DrawnMap:
    """Read the value of the key `map`, which is a name, a path or a list of rows."""
    try:
        if isinstance(source, str):
            return load_map(source, folder, walls)
        return map_of_rows(source, walls)
    except InvalidInput as error:
        if "--walls" not in str(error):
            raise
        # The user of a lesson or of a dropped file has no command line on which to give the option.
        raise InvalidInput(f'{error}; in a scenario, give that value as the key "walls"') from None


def _scenario_on(
    drawn: DrawnMap, place: str, document: ScenarioDocument, settings: Settings
) -> Scenario:
    """Put a document's agents and apples on a map. `place` names the map in an error."""
    with located(place):
        arena = drawn.arena(robots=len(document.avatar.body) == 1)
    whole("the number of adversaries", len(document.adversaries), 1, MAX_ADVERSARIES)
    entries = [document.avatar, *document.adversaries]
    agents = [Agent(tuple(entry.body), entry.move) for entry in entries]
    behaviours = []
    for index, entry in enumerate(document.adversaries):
        with located(f"adversaries[{index}].behaviour"):
            behaviours.append(behaviour_from_weights(entry.behaviour or {}, arena))
    require_situation(Situation(arena, agents[0], tuple(agents[1:])))
    avatar, *adversaries = [_without_forced_move(arena, agent) for agent in agents]
    situation = Situation(arena, avatar, tuple(adversaries), tuple(behaviours))
    return Scenario(situation, _apples_of(entries, arena), settings)


def document_from_state(state: State, settings: Settings) -> ScenarioDocument:
    """Describe a state as a scenario, with its map's rows. Adversaries that left are omitted."""

    def entry(seat: int) -> dict[str, Any]:
        """Return the keys that the avatar and an adversary have in common."""
        agent = state.agent(seat)
        return {"body": list(agent.body), "move": agent.move, "apples": sorted(state.apples[seat])}

    adversaries = [
        AdversaryEntry(**entry(seat), behaviour=weights_from_behaviour(behaviour, state.arena))
        for seat, behaviour in enumerate(state.behaviours, start=1)
        if state.agents[seat]
    ]
    return ScenarioDocument(
        map=list(state.arena.rows),
        avatar=AgentEntry(**entry(0)),
        adversaries=adversaries,
        horizon=settings.horizon,
        delta=settings.delta,
        threshold=settings.threshold or None,
    )


def save_scenario(path: Path, state: State, settings: Settings) -> None:
    """Write a state as a scenario's file. Raise WriteFailure if it cannot be written."""
    write_document(path, "scenario", document_from_state(state, settings))


def _without_forced_move(arena: Arena, agent: Agent) -> Agent:
    """Drop the `move` of a snake that has only one way to go.

    Such a move says nothing. Without it, equal situations compare as equal.
    """
    without_move = Agent(agent.body)
    is_forced = not arena.robots and len(ways(arena, without_move)) == 1
    return without_move if is_forced else agent


def _apples_of(entries: list[AgentEntry], arena: Arena) -> tuple[frozenset[Tile], ...] | None:
    """Check the apples of every agent. Return None if no agent has the key `apples`."""
    if all(entry.apples is None for entry in entries):
        return None
    for seat, entry in enumerate(entries):
        with located(f"adversaries[{seat - 1}].apples" if seat else "avatar.apples"):
            if entry.apples is None:
                raise InvalidInput("missing; give apples to every agent or to none")
            for apple in entry.apples:
                if apple not in arena.exits:
                    raise InvalidInput(f"tile {list(apple)} is in a wall")
                if entry.apples.count(apple) > 1:
                    raise InvalidInput(f"tile {list(apple)} is listed twice")
    return tuple(frozenset(entry.apples or ()) for entry in entries)
