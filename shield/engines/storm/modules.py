"""What the templates know of each agent: its variables, and the map as tables."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from shield.agent import Agent, ways
from shield.arena import DIRECTIONS, Arena, Direction, neighbour
from shield.bounds.model import BoundedMdp
from shield.engines.storm.lookup_tree import lookup_tree
from shield.engines.storm.numbering import Numbering, agent_name
from shield.situation import Situation
from shield.submdp.unfolding import SubMdp

Moving = list[tuple[int, Agent]]
"""Each body that an agent may have to move from, with its round."""


@dataclass
class Module:
    name: str
    tiles: list[str]
    start: list[int]
    last_tile: int
    tables: dict[str, dict[int, str]] = field(default_factory=dict)
    heading_after: dict[Direction, dict[int, str]] = field(default_factory=dict)


def avatar_module(situation: Situation, moving: Moving) -> Module:
    arena = situation.arena
    module = _module(arena, agent_name(0), situation.avatar, moving)
    open_ways = {place: ways(arena, agent) for place, agent in _places(arena, moving).items()}
    for way in DIRECTIONS:
        module.tables[f"may_go_{way}"] = {at: truth(way in open_ways[at]) for at in open_ways}
    return module


def adversary_module(situation: Situation, index: int, name: str, moving: Moving) -> Module:
    arena, behaviour = situation.arena, situation.behaviour(index)
    module = _module(arena, name, situation.adversaries[index], moving)
    chances = {
        place: _fractions(*behaviour.weights_of(agent.head, ways(arena, agent)).items())
        for place, agent in _places(arena, moving).items()
    }
    for way in DIRECTIONS:
        # An adversary that is gone from the start still needs a well-formed command.
        table = {place: chances[place].get(way, "0") for place in chances} or {0: "1/4"}
        module.tables[f"chance_{way}"] = table
    return module


def fill_template(
    mdp: SubMdp | BoundedMdp, avatar: Module, adversaries: list[Module], **more: object
) -> str:
    numbering = Numbering(mdp.situation.arena)
    return _template().render(
        decision=mdp.decision,
        tasks=mdp.decision.tasks,
        horizon=mdp.horizon,
        rounds=mdp.rounds,
        column=numbering.column,
        places=numbering.places,
        directions={"up": "-1", "right": "+COLUMN", "down": "+1", "left": "-COLUMN"},
        avatar=avatar,
        adversaries=adversaries,
        **more,
    )


def _places(arena: Arena, moving: Moving) -> dict[int, Agent]:
    numbering = Numbering(arena)
    return {numbering.place(agent, round_): agent for round_, agent in moving}


def _module(arena: Arena, name: str, start: Agent | None, moving: Moving) -> Module:
    numbering = Numbering(arena)
    body = numbering.body(start, len(start.body) if start else 1)
    tiles = [f"{name}{part}" for part in range(len(body))]
    module = Module(name, tiles, body, numbering.tile((arena.width, arena.height)))
    if arena.robots:
        # On a decision tile a robot may turn back, so its heading there would only split states.
        heads = {agent.head for _, agent in moving} or {(0, 0)}
        for way in DIRECTIONS:
            module.heading_after[way] = {
                numbering.tile(head): "NONE"
                if neighbour(head, way) in arena.decision_tiles
                else way.upper()
                for head in heads
            }
    return module


def truth(value: bool) -> str:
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
    environment.filters["by_round"] = lambda values: dict(enumerate(values))
    environment.filters["numbered"] = lambda numbers, stem: {n: f"{stem}{n}" for n in numbers}
    return environment.get_template("shield.prism.j2")
