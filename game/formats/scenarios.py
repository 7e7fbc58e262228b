"""Scenarios: one moment at the start of a round."""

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

# The real limits are checked later. This one spares listing a million errors.
_FAR_TOO_MANY = 10_000


class AgentEntry(Document):
    body: Annotated[list[Tile], Field(min_length=1, max_length=_FAR_TOO_MANY)]
    move: Annotated[Direction | None, BeforeValidator(normalised_direction)] = None
    apples: Annotated[list[Tile], Field(min_length=1, max_length=APPLES)] | None = None


class AdversaryEntry(AgentEntry):
    behaviour: Weights | None = None


class ScenarioDocument(Document):
    map: Any
    walls: str | None = None
    avatar: AgentEntry
    adversaries: Annotated[list[AdversaryEntry], Field(max_length=_FAR_TOO_MANY)]
    horizon: int = Settings().horizon
    delta: float = Settings().delta
    threshold: float | None = None

    def version(self) -> int:
        return 2 if self.threshold or len(self.adversaries) > 8 else 1


@dataclass(frozen=True)
class Scenario:
    situation: Situation
    apples: tuple[frozenset[Tile], ...] | None
    settings: Settings

    def state(self, rng: random.Random) -> State:
        """The start of a game. Apples are drawn if the scenario has none."""
        now = self.situation
        agents = (now.avatar, *filter(None, now.adversaries))
        apples = self.apples or draw_apples(now.arena, agents, rng)
        return State(now.arena, agents, apples, now.behaviours)


def built_in_scenarios() -> list[str]:
    return sorted(path.stem for path in SCENARIOS.glob("*.json"))


def load_scenario(
    source: str | Path, other_map: str | None = None, walls: str | None = None
) -> Scenario:
    """`source` is a path, or a built-in scenario's name. The other two beat the file's."""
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
    settings = Settings.checked(document.horizon, document.delta, document.threshold or 0)
    source = document.map
    with located("map"):
        drawn = _map_of(source, folder, document.walls)
    place = f"map: {map_name(source, folder)}" if isinstance(source, str) else "map"
    # The first release took indentation for cut-off floor, and counted it in x. Files that worked
    # then keep their meaning.
    if 0 < drawn.margin * len(drawn.rows) < "".join(drawn.rows).count("."):
        with suppress(InvalidInput):
            return _scenario_on(drawn.with_margin(), place, document, settings)
    return _scenario_on(drawn, place, document, settings)


def _map_of(source: object, folder: Path, walls: str | None) -> DrawnMap:
    try:
        if isinstance(source, str):
            return load_map(source, folder, walls)
        return map_of_rows(source, walls)
    except InvalidInput as error:  # a lesson or a dropped file has no command line
        hint = '; a scenario takes the same as its key "walls"' * ("--walls" in str(error))
        raise InvalidInput(f"{error}{hint}") from None


def _scenario_on(
    drawn: DrawnMap, place: str, document: ScenarioDocument, settings: Settings
) -> Scenario:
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
    def entry(seat: int) -> dict[str, Any]:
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
    write_document(path, "scenario", document_from_state(state, settings))


def _without_forced_move(arena: Arena, agent: Agent) -> Agent:
    """In a corridor a snake has one way, so naming it says nothing."""
    return (
        Agent(agent.body)
        if len(ways(arena, Agent(agent.body))) == 1 and not arena.robots
        else agent
    )


def _apples_of(entries: list[AgentEntry], arena: Arena) -> tuple[frozenset[Tile], ...] | None:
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
