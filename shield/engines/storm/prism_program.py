"""Writes a model as a PRISM program.

The rules of the game are in prism_templates/. This file computes what the templates fill in: each
agent's variables, lookup tables for the map, and the extra tables of a bounded model.

An *exact* model holds every adversary. A *bounded* model holds only the near ones, and gives a
lower and an upper bound on each risk. It needs no adversary for a task with an *escape route*,
which is a path that no adversary can reach in time. docs/bounds.md explains both.

The tables are indexed by an agent's *place*. That is one number for the tile of the agent's head
and its *heading*, which is the direction of its last step. `Numbering` defines these numbers.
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
"""The property for the risk in an exact model, and for its lower bound in a bounded model."""
UPPER_BOUND_PROPERTY = 'R{"risk"}min=? [ F "over" ]'
"""The property for the upper bound on the risk in a bounded model."""

BodiesInRounds = list[tuple[int, Agent]]
"""Each round in which an agent may have to move, paired with each body that it may have then."""
TablesByRound = dict[int, dict[int, str]]
"""For each round, a table from a place or a tile to a PRISM expression."""


def render(mdp: SubMdp | BoundedMdp) -> str:
    """Return the PRISM program for an exact or a bounded model."""
    return _render_exact(mdp) if isinstance(mdp, SubMdp) else _render_bounded(mdp)


def _render_exact(mdp: SubMdp) -> str:
    """Write the program for a model that holds every adversary up to the horizon."""
    situation = mdp.situation
    numbering = Numbering(situation.arena)
    avatar_layers, *layers_of_adversaries = zip(*mdp.layers, strict=True)
    avatar = _avatar_module(situation, _bodies_in_rounds(avatar_layers))
    trapped = _bodies_in_rounds(avatar_layers, among=_trapped_bodies(avatar_layers))
    traps = {numbering.place(agent, round_) for round_, agent in trapped}
    all_places = avatar.tables["may_go_up"].keys()  # Each of the avatar's tables has these keys.
    avatar.tables["may_trap_itself"] = {place: _boolean(place in traps) for place in all_places}
    adversaries = [
        _adversary_module(situation, index, agent_name(index + 1), _bodies_in_rounds(layers))
        for index, layers in enumerate(layers_of_adversaries)
    ]
    return _fill_template(mdp, avatar, adversaries, bounds=None)


def _bodies_in_rounds(layers: Sequence[Layer], among: set[Node] | None = None) -> BodiesInRounds:
    """List an agent's bodies in all rounds but the last, or only those `among` the given nodes."""
    return [
        (round_, node.agent)
        for round_, layer in enumerate(layers[:-1])
        for node in layer.nodes
        if node.agent and (among is None or node in among)
    ]


def _trapped_bodies(layers: Sequence[Layer]) -> set[Node]:
    """Find the avatar's bodies from which it must run into itself before the last round.

    The program stops early once all adversaries are far away. It must not do so from these bodies.
    """
    trapped: set[Node] = set()
    # Go backwards in time. A body is doomed if all its moves lead to doomed bodies of the next
    # round. In the last round only OUT is doomed, which stands for an avatar that bit itself.
    doomed = {OUT}
    for layer in reversed(layers[:-1]):
        doomed = {node for node in layer.nodes if doomed.issuperset(node.successors)}
        trapped |= doomed
    return trapped


@dataclass
class _BoundTables:
    """The values that bounds.prism.j2 fills in.

    Attributes:
        routes: The escape route of each task that has one.
        far: The number of adversaries that the model leaves out.
        depth: The number of rounds for which a task without an escape route is followed.
        can_win: True if the avatar wins once the near adversaries are gone.
        forgets: True if a near adversary is taken off the board once it is too far away.
        exposure: The chance that a far adversary is on a tile, by round and tile.
        matters: Whether an agent can still be part of a crash, by its name, round and place.
        upper: The property for the upper bound.
    """

    routes: dict[Direction, Route]
    far: int
    depth: int = 0
    can_win: bool = False
    forgets: bool = False
    exposure: TablesByRound = field(default_factory=lambda: defaultdict(dict))
    matters: dict[str, TablesByRound] = field(default_factory=dict)
    upper: str = UPPER_BOUND_PROPERTY


def _render_bounded(mdp: BoundedMdp) -> str:
    """Write the program for a model that holds only the near adversaries."""
    situation, product = mdp.situation, mdp.product
    numbering = Numbering(situation.arena)
    adversaries_on_the_board = sum(map(bool, situation.adversaries))
    bound_tables = _BoundTables(mdp.routes, far=adversaries_on_the_board - len(mdp.near))
    bodies_in_rounds: BodiesInRounds = []
    for route in mdp.routes.values():
        walk = list(accumulate(route, partial(moved, situation.arena), initial=situation.avatar))
        bodies_in_rounds += enumerate(walk[:-1])
        for round_, agent in enumerate(walk):  # No adversary can be on an escape route.
            bound_tables.exposure[round_][numbering.tile(agent.head)] = "0"

    adversaries = []
    if product:  # The joint model of avatar and near adversaries, for the tasks without a route.
        bound_tables.depth = product.depth
        bound_tables.can_win = product.can_win
        bound_tables.forgets = product.forgets
        places_that_matter = partial(_places_that_matter, depth=product.depth, numbering=numbering)
        # "a" is the avatar's name in the program.
        bound_tables.matters["a"], reached = places_that_matter(product.avatar)
        for round_, body, agent in reached:
            bodies_in_rounds.append((round_, agent))
            chance = float(product.exposure[round_, body])
            tile = numbering.tile(agent.head)
            bound_tables.exposure[round_][tile] = repr(chance) if chance else "0"
        for seat, (index, track) in enumerate(product.near.items(), start=1):
            bound_tables.matters[agent_name(seat)], reached = places_that_matter(track)
            bodies = [(round_, agent) for round_, _, agent in reached]
            adversaries.append(_adversary_module(situation, index, agent_name(seat), bodies))
    avatar = _avatar_module(situation, bodies_in_rounds)
    return _fill_template(mdp, avatar, adversaries, bounds=bound_tables)


def _places_that_matter(
    track: Track, depth: int, numbering: Numbering
) -> tuple[TablesByRound, list[tuple[int, int, Agent]]]:
    """Find, round by round, the places at which an agent can still be part of a crash.

    The track says this for each whole body, but the program's tables are indexed by place, and
    several bodies can share a place. So a place is marked true if at least one of its bodies can be
    part of a crash. Storm follows every body at such a place, and may therefore reach more bodies
    than the model has.

    Returns:
        The tables, and the bodies that Storm will reach. Each of those is given as its round, its
        number in the track's graph, and the agent.
    """
    graph = track.graph
    tables = {}
    reached = []
    # A body is a number in the graph here. Body 0 is OUT, and the start bodies come next.
    bodies = set(range(1, 1 + graph.starts))
    for round_ in range(depth + 1):
        places = {}
        for body in bodies:
            agent = graph.nodes[body].agent
            if agent:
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
    """The values that the templates fill in for one agent.

    Attributes:
        name: The agent's letter, such as "a".
        tiles: The names of the variables for its tiles, head first.
        start: The initial value of each of those variables.
        last_tile: The upper end of their range.
        tables: The lookup tables by name, such as "may_go_up". Each is indexed by place.
        heading_after: A robot's heading after a step in each direction, indexed by tile.
    """

    name: str
    tiles: list[str]
    start: list[int]
    last_tile: int
    tables: dict[str, dict[int, str]] = field(default_factory=dict)
    heading_after: dict[Direction, dict[int, str]] = field(default_factory=dict)


def _avatar_module(situation: Situation, bodies_in_rounds: BodiesInRounds) -> _Module:
    """Describe the avatar, with tables of the directions that are open to it."""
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
    """Describe an adversary, with tables of its probability for each direction."""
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
    """Describe the parts that all agents have. `start` is None for an adversary that is gone."""
    numbering = Numbering(arena)
    body = numbering.body(start, len(start.body) if start else 1)
    tiles = [f"{name}{part}" for part in range(len(body))]
    module = _Module(name, tiles, body, numbering.tile((arena.width, arena.height)))
    if arena.robots:
        # A robot may turn back on a decision tile, so its heading does not matter there. Setting
        # it to NONE merges states that would differ in nothing else.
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
    """Turn weights into fractions that sum to exactly 1, written as PRISM expressions."""
    exact = {way: Fraction(str(weight)) for way, weight in weights}
    total = sum(exact.values())
    return {way: _fraction_literal(weight / total) for way, weight in exact.items()}


def _fraction_literal(chance: Fraction) -> str:
    """Write a fraction. Large numbers get a decimal point, as PRISM's integers have 32 bits."""
    return (
        str(chance)
        if chance.denominator < 2**31
        else f"{chance.numerator}.0/{chance.denominator}.0"
    )


@cache
def _template() -> Template:
    """Load the program's template, with the filters that it uses."""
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
    """Return a seat's name: "a" for the avatar, then "b" to "z", "aa", "bb" and so on."""
    repeats, letter = divmod(seat, len(ascii_lowercase))
    return ascii_lowercase[letter] * (repeats + 1)


class Numbering:
    """Turns the tiles and headings of an arena into the program's integers.

    In an arena of 7 by 7 tiles, the tile [5, 1] is 51. An agent there whose last step went up has
    the heading 1, and so the place 151.

    Attributes:
        column: The difference between the numbers of two tiles that are side by side.
        places: The multiplier in `place = heading * places + tile`. It is 100 in the example.
        off_board: The number that stands for the tiles of an agent that is gone.
    """

    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        # Powers of ten keep the numbers readable. They also leave unused rows between two columns,
        # so a step off the grid never lands on another tile.
        self.column: int = 10 ** len(str(arena.height))
        self.places: int = self.column * 10 ** len(str(arena.width))
        self.off_board = -self.column

    def tile(self, tile: Tile) -> int:
        """Return the number of a tile."""
        return tile[0] * self.column + tile[1]

    def body(self, agent: Agent | None, length: int) -> list[int]:
        """Return the numbers of an agent's tiles, or `length` times `off_board` if it is gone."""
        return [self.tile(tile) for tile in agent.body] if agent else [self.off_board] * length

    def heading(self, agent: Agent | None, round_: int) -> int:
        """Return an agent's heading: 0 to 5 for NONE, UP, RIGHT, DOWN, LEFT and START.

        Every agent has the heading START in round 0, because it has made no step in the model yet.
        """
        if round_ == 0:
            return len(DIRECTIONS) + 1
        if agent is None:
            return 0
        way = agent.move if self._arena.robots else direction_between(agent.body[1], agent.head)
        return DIRECTIONS.index(way) + 1 if way else 0

    def place(self, agent: Agent, round_: int) -> int:
        """Return the one number that combines an agent's heading and the tile of its head."""
        return self.heading(agent, round_) * self.places + self.tile(agent.head)


def lookup_tree(variable: str, table: Mapping[int, str]) -> str:
    """Return a PRISM expression with the value `table[variable]`.

    For example, the table {1: "a", 2: "a", 5: "b"} gives "(x<5 ? a : b)". For a key that is not in
    the table, the expression may have any of the table's values.

    Storm tests every command's guard in every state, so one command for each tile would be slow. A
    balanced tree of conditionals needs only a few comparisons. Neighbouring keys with the same
    value share a leaf.
    """
    runs = [(next(keys), value) for value, keys in groupby(sorted(table), table.__getitem__)]

    def tree(first: int, end: int) -> str:
        if end - first == 1:
            return runs[first][1]
        middle = (first + end) // 2
        return f"({variable}<{runs[middle][0]} ? {tree(first, middle)} : {tree(middle, end)})"

    return tree(0, len(runs))
