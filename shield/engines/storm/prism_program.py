"""A sub-MDP as a PRISM program. The rules are in prism_templates/; this file supplies the facts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from shield.agent import Agent, ways
from shield.arena import DIRECTIONS, Arena, Direction, Tile, direction_between, neighbour
from shield.behaviour import Behaviour
from shield.engines.storm.lookup_tree import lookup_tree
from shield.submdp.layer import OUT, Layer, Node
from shield.submdp.unfolding import SubMdp

PROPERTY = 'Pmin=? [ F "crashed" ]'
AGENT_NAMES = "abcdefghi"


class Numbering:
    """How tiles and headings become the program's integers."""

    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        # Powers of ten keep numbers readable. Spare rows keep a step off the grid from wrapping.
        self.column: int = 10 ** len(str(arena.height))
        self.places: int = self.column * 10 ** len(str(arena.width))
        self.off_board = -self.column

    def tile(self, tile: Tile) -> int:
        return tile[0] * self.column + tile[1]

    def body(self, agent: Agent | None, length: int) -> list[int]:
        return [self.tile(tile) for tile in agent.body] if agent else [self.off_board] * length

    def heading(self, agent: Agent | None, round_: int) -> int:
        """NONE, UP, RIGHT, DOWN, LEFT or START, as the template numbers them."""
        if round_ == 0:
            return len(DIRECTIONS) + 1
        if agent is None:
            return 0
        way = agent.move if self._arena.robots else direction_between(agent.body[1], agent.head)
        return DIRECTIONS.index(way) + 1 if way else 0

    def place(self, agent: Agent, round_: int) -> int:
        return self.heading(agent, round_) * self.places + self.tile(agent.head)


@dataclass
class _Module:
    """What the templates know of one agent."""

    name: str
    tiles: list[str]
    start: list[int]
    last_tile: int
    tables: dict[str, dict[int, str]] = field(default_factory=dict)
    heading_after: dict[Direction, dict[int, str]] = field(default_factory=dict)


def render(mdp: SubMdp) -> str:
    numbering = Numbering(mdp.situation.arena)
    avatar = _module("a", mdp, mdp.avatar, numbering)
    avatar.tables = _avatar_tables(mdp, numbering)
    adversaries = []
    for index, layers in enumerate(mdp.adversaries):
        adversary = _module(AGENT_NAMES[index + 1], mdp, layers, numbering)
        adversary.tables = _adversary_tables(layers, mdp.situation.behaviour(index), numbering)
        adversaries.append(adversary)
    return _template().render(
        property=PROPERTY,
        decision=mdp.decision,
        tasks=mdp.decision.tasks,
        horizon=mdp.horizon,
        rounds=mdp.rounds,
        column=numbering.column,
        places=numbering.places,
        directions={"up": "-1", "right": "+COLUMN", "down": "+1", "left": "-COLUMN"},
        avatar=avatar,
        adversaries=adversaries,
    )


def _module(name: str, mdp: SubMdp, layers: list[Layer], numbering: Numbering) -> _Module:
    arena, length = mdp.situation.arena, layers[0].body_length
    module = _Module(
        name,
        tiles=[f"{name}{part}" for part in range(length)],
        start=numbering.body(layers[0].nodes[-1].agent, length),
        last_tile=numbering.tile((arena.width, arena.height)),
    )
    if arena.robots:
        # On a decision tile a robot may turn back, so its heading there would only split states.
        heads = {agent.head for _, _, agent in _moving(layers)} or {(0, 0)}
        for way in DIRECTIONS:
            module.heading_after[way] = {
                numbering.tile(head): "NONE"
                if neighbour(head, way) in arena.decision_tiles
                else way.upper()
                for head in heads
            }
    return module


def _moving(layers: list[Layer]) -> Iterator[tuple[int, Node, Agent]]:
    for round_, layer in enumerate(layers[:-1]):
        for node in layer.nodes:
            if node.agent:
                yield round_, node, node.agent


def _avatar_tables(mdp: SubMdp, numbering: Numbering) -> dict[str, dict[int, str]]:
    arena, trapped = mdp.situation.arena, _trapped(mdp.avatar)
    at: dict[int, Agent] = {}
    traps = set()
    for round_, node, agent in _moving(mdp.avatar):
        place = numbering.place(agent, round_)
        at[place] = agent
        if node in trapped:
            traps.add(place)
    open_ways = {place: ways(arena, agent) for place, agent in at.items()}
    tables = {
        f"may_go_{way}": {place: _truth(way in open_ways[place]) for place in at}
        for way in DIRECTIONS
    }
    return tables | {"may_trap_itself": {place: _truth(place in traps) for place in at}}


def _trapped(layers: list[Layer]) -> set[Node]:
    """The avatar's bodies that must bite themselves before the end, in some round."""
    trapped: set[Node] = set()
    doomed = {OUT}
    for layer in reversed(layers[:-1]):
        doomed = {node for node in layer.nodes if doomed.issuperset(node.successors)}
        trapped |= doomed
    return trapped


def _adversary_tables(
    layers: list[Layer], behaviour: Behaviour, numbering: Numbering
) -> dict[str, dict[int, str]]:
    at = {numbering.place(agent, round_): (agent, node) for round_, node, agent in _moving(layers)}
    chances = {
        place: _fractions(*behaviour.weights_of(agent.head, node.directions).items())
        for place, (agent, node) in at.items()
    }
    # An adversary that is gone from the start still needs a well-formed command.
    return {
        f"chance_{way}": {place: chances[place].get(way, "0") for place in at} or {0: "1/4"}
        for way in DIRECTIONS
    }


def _truth(value: bool) -> str:
    return "true" if value else "false"


@lru_cache(maxsize=1024)
def _fractions(*weights: tuple[Direction, float]) -> dict[Direction, str]:
    """Probabilities that sum to exactly 1."""
    exact = {way: Fraction(str(weight)) for way, weight in weights}
    total = sum(exact.values())
    return {way: _literal(weight / total) for way, weight in exact.items()}


def _literal(chance: Fraction) -> str:
    # PRISM's integers have 32 bits.
    return (
        str(chance)
        if chance.denominator < 2**31
        else f"{chance.numerator}.0/{chance.denominator}.0"
    )


@cache
def _template() -> Template:
    # A wheel carries the templates inside the package; a checkout has them beside it.
    package = Path(__file__).parents[2]
    loader = FileSystemLoader([package / "prism_templates", package.parent / "prism_templates"])
    environment = Environment(
        loader=loader, undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
    )
    environment.filters["lookup_tree"] = lambda table, variable: lookup_tree(variable, table)
    return environment.get_template("shield.prism.j2")
