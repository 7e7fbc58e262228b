"""A model as a PRISM program. The rules are in prism_templates/; this file supplies the facts.

Those are each agent's variables, the map as tables, and for a bounded model what it leaves out.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import accumulate, groupby
from pathlib import Path
from string import ascii_lowercase

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from shield.agent import Agent, moved, ways
from shield.arena import DIRECTIONS, Arena, Direction, Tile, direction_between, neighbour
from shield.bounds.bounded_mdp import BoundedMdp, Track
from shield.bounds.escape import Route
from shield.situation import Situation
from shield.submdp.layer import OUT, Layer, Node
from shield.submdp.unfolding import SubMdp

PROPERTY = 'Pmin=? [ F "crashed" ]'
UPPER = 'R{"risk"}min=? [ F "over" ]'
"""Of a bounded model, whose lower bound is PROPERTY."""

BodiesInRounds = list[tuple[int, Agent]]
"""Each body that an agent may have to move from, with its round."""
TablesByRound = dict[int, dict[int, str]]


def render(mdp: SubMdp | BoundedMdp) -> str:
    return _render_exact(mdp) if isinstance(mdp, SubMdp) else _render_bounded(mdp)


def _render_exact(mdp: SubMdp) -> str:
    situation = mdp.situation
    own, *others = zip(*mdp.layers, strict=True)
    numbering, trapped = Numbering(situation.arena), _trapped_bodies(own)
    avatar = _avatar_module(situation, _bodies_in_rounds(own))
    traps = {numbering.place(agent, round_) for round_, agent in _bodies_in_rounds(own, trapped)}
    avatar.tables["may_trap_itself"] = {
        place: _boolean(place in traps) for place in avatar.tables["may_go_up"]
    }
    adversaries = [
        _adversary_module(situation, index, agent_name(index + 1), _bodies_in_rounds(layers))
        for index, layers in enumerate(others)
    ]
    return _fill_template(mdp, avatar, adversaries, bounds=None)


def _bodies_in_rounds(layers: Sequence[Layer], among: set[Node] | None = None) -> BodiesInRounds:
    return [
        (round_, node.agent)
        for round_, layer in enumerate(layers[:-1])
        for node in layer.nodes
        if node.agent and (among is None or node in among)
    ]


def _trapped_bodies(layers: Sequence[Layer]) -> set[Node]:
    """The avatar's bodies that must bite themselves before the end, in some round."""
    trapped: set[Node] = set()
    doomed = {OUT}
    for layer in reversed(layers[:-1]):
        doomed = {node for node in layer.nodes if doomed.issuperset(node.successors)}
        trapped |= doomed
    return trapped


@dataclass
class _BoundTables:
    """What bounds.prism.j2 knows."""

    routes: dict[Direction, Route]
    far: int
    depth: int = 0
    can_win: bool = False
    forgets: bool = False
    exposure: TablesByRound = field(default_factory=lambda: defaultdict(dict))
    """By the avatar's tile."""
    matters: dict[str, TablesByRound] = field(default_factory=dict)
    """For each agent's name, by its place."""
    upper: str = UPPER


def _render_bounded(mdp: BoundedMdp) -> str:
    situation, product = mdp.situation, mdp.product
    numbering = Numbering(situation.arena)
    bound_tables = _BoundTables(
        mdp.routes, far=sum(map(bool, situation.adversaries)) - len(mdp.near)
    )
    bodies_in_rounds: BodiesInRounds = []
    for route in mdp.routes.values():
        walk = list(accumulate(route, partial(moved, situation.arena), initial=situation.avatar))
        bodies_in_rounds += enumerate(walk[:-1])
        for round_, agent in enumerate(walk):
            bound_tables.exposure[round_][numbering.tile(agent.head)] = "0"

    adversaries = []
    if product:
        bound_tables.depth, bound_tables.can_win, bound_tables.forgets = (
            product.depth,
            product.can_win,
            product.forgets,
        )
        places_that_matter = partial(_places_that_matter, depth=product.depth, numbering=numbering)
        bound_tables.matters["a"], reached = places_that_matter(product.avatar)
        for round_, body, agent in reached:
            bodies_in_rounds.append((round_, agent))
            chance = float(product.exposure[round_, body])
            bound_tables.exposure[round_][numbering.tile(agent.head)] = (
                repr(chance) if chance else "0"
            )
        for seat, (index, track) in enumerate(product.near.items(), start=1):
            bound_tables.matters[agent_name(seat)], reached = places_that_matter(track)
            bodies = [(round_, agent) for round_, _, agent in reached]
            adversaries.append(_adversary_module(situation, index, agent_name(seat), bodies))
    avatar = _avatar_module(situation, bodies_in_rounds)
    return _fill_template(mdp, avatar, adversaries, bounds=bound_tables)


def _places_that_matter(
    track: Track, depth: int, numbering: Numbering
) -> tuple[TablesByRound, list[tuple[int, int, Agent]]]:
    """Which places matter, and the bodies that Storm will so reach, with round and number.

    A table knows only the head's place, which matters if any of the bodies there does.
    """
    graph, tables, reached = track.graph, {}, []
    bodies = set(range(1, 1 + graph.starts))
    for round_ in range(depth + 1):
        places = {}
        for body in bodies:
            if agent := graph.nodes[body].agent:
                reached.append((round_, body, agent))
                places[body] = numbering.place(agent, round_)
        relevant_places = {place for body, place in places.items() if track.matters[round_, body]}
        if places:
            tables[round_] = {
                place: _boolean(place in relevant_places) for place in places.values()
            }
        continuing = [body for body, place in places.items() if place in relevant_places]
        bodies = set(graph.successors[:, continuing].ravel().tolist())
    return tables, reached


@dataclass
class _Module:
    """What the templates know of one agent."""

    name: str
    tiles: list[str]
    start: list[int]
    last_tile: int
    tables: dict[str, dict[int, str]] = field(default_factory=dict)
    heading_after: dict[Direction, dict[int, str]] = field(default_factory=dict)


def _avatar_module(situation: Situation, bodies_in_rounds: BodiesInRounds) -> _Module:
    arena = situation.arena
    module = _new_module(arena, agent_name(0), situation.avatar, bodies_in_rounds)
    open_ways = {
        place: ways(arena, agent)
        for place, agent in _bodies_by_place(arena, bodies_in_rounds).items()
    }
    for way in DIRECTIONS:
        module.tables[f"may_go_{way}"] = {at: _boolean(way in open_ways[at]) for at in open_ways}
    return module


def _adversary_module(
    situation: Situation, index: int, name: str, bodies_in_rounds: BodiesInRounds
) -> _Module:
    arena, behaviour = situation.arena, situation.behaviour(index)
    module = _new_module(arena, name, situation.adversaries[index], bodies_in_rounds)
    chances = {
        place: _exact_probabilities(*behaviour.weights_of(agent.head, ways(arena, agent)).items())
        for place, agent in _bodies_by_place(arena, bodies_in_rounds).items()
    }
    for way in DIRECTIONS:
        # An adversary that is gone from the start still needs a well-formed command.
        table = {place: chances[place].get(way, "0") for place in chances} or {0: "1/4"}
        module.tables[f"chance_{way}"] = table
    return module


def _fill_template(
    mdp: SubMdp | BoundedMdp,
    avatar: _Module,
    adversaries: list[_Module],
    bounds: _BoundTables | None,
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
        property=PROPERTY,
        bounds=bounds,
    )


def _bodies_by_place(arena: Arena, bodies_in_rounds: BodiesInRounds) -> dict[int, Agent]:
    numbering = Numbering(arena)
    return {numbering.place(agent, round_): agent for round_, agent in bodies_in_rounds}


def _new_module(
    arena: Arena, name: str, start: Agent | None, bodies_in_rounds: BodiesInRounds
) -> _Module:
    numbering = Numbering(arena)
    body = numbering.body(start, len(start.body) if start else 1)
    tiles = [f"{name}{part}" for part in range(len(body))]
    module = _Module(name, tiles, body, numbering.tile((arena.width, arena.height)))
    if arena.robots:
        # On a decision tile a robot may turn back, so its heading there would only split states.
        heads = {agent.head for _, agent in bodies_in_rounds} or {(0, 0)}
        for way in DIRECTIONS:
            module.heading_after[way] = {
                numbering.tile(head): "NONE"
                if neighbour(head, way) in arena.decision_tiles
                else way.upper()
                for head in heads
            }
    return module


def _boolean(value: bool) -> str:
    return "true" if value else "false"


@lru_cache(maxsize=1024)
def _exact_probabilities(*weights: tuple[Direction, float]) -> dict[Direction, str]:
    """Probabilities that sum to exactly 1."""
    exact = {way: Fraction(str(weight)) for way, weight in weights}
    total = sum(exact.values())
    return {way: _fraction_literal(weight / total) for way, weight in exact.items()}


def _fraction_literal(chance: Fraction) -> str:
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


def agent_name(seat: int) -> str:
    """a is the avatar, and b, c, ..., z, aa, bb, ... are the adversaries."""
    repeats, letter = divmod(seat, len(ascii_lowercase))
    return ascii_lowercase[letter] * (repeats + 1)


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


def lookup_tree(variable: str, table: Mapping[int, str]) -> str:
    """An expression with the value `table[variable]`. Any value may come for a key not listed.

    Storm tries every command's guard in every state, so a command for each tile is slow. A balanced
    tree of `?:` answers in a few comparisons, and neighbouring keys with one value share a leaf.
    """
    runs = [(next(keys), value) for value, keys in groupby(sorted(table), table.__getitem__)]

    def tree(first: int, end: int) -> str:
        if end - first == 1:
            return runs[first][1]
        middle = (first + end) // 2
        return f"({variable}<{runs[middle][0]} ? {tree(first, middle)} : {tree(middle, end)})"

    return tree(0, len(runs))
