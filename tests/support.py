"""Boards drawn in ASCII, random moments, the shared cases, and running the program."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from game.formats.scenarios import ScenarioDocument, scenario_from_document
from game.rules import State
from shield import Agent, Arena, Behaviour, InvalidInput, Situation
from shield.agent import ways
from shield.arena import DIRECTIONS, neighbour

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
CASES = [json.loads(line) for line in (DATA / "cases.jsonl").read_text().splitlines()]
PROGRAM = [sys.executable, str(ROOT / "main.py")]


def scenario_of_case(case):
    return scenario_from_document(
        ScenarioDocument.model_validate_json(json.dumps(case["scenario"])), ROOT
    )


def case_named(name):
    return scenario_of_case(next(case for case in CASES if case["name"] == name))


def situation(picture):
    """A is the avatar's head and a its body; B, b and C, c are adversaries."""
    rows = picture.split()
    cells = {(x, y): char for y, row in enumerate(rows) for x, char in enumerate(row)}
    bodies = [_body(cells, letter) for letter in "ABC" if letter in cells.values()]
    floor = ["".join("#" if char == "#" else "." for char in row) for row in rows]
    avatar, *adversaries = map(Agent, bodies)
    return Situation(Arena(floor, robots=len(bodies[0]) == 1), avatar, tuple(adversaries))


def _body(cells, letter):
    """The first way through all of the letter's tiles, trying up, right, down and left."""
    rest = {tile for tile, char in cells.items() if char == letter.lower()}
    paths = [(next(tile for tile, char in cells.items() if char == letter),)]
    for _ in rest:
        steps = ((path, neighbour(path[-1], way)) for path in paths for way in DIRECTIONS)
        paths = [(*path, tile) for path, tile in steps if tile in rest and tile not in path]
    return paths[0]


def state_of(moment, apples=None):
    """By default each agent has five apples, out of reach."""
    agents = (moment.avatar, *moment.adversaries)
    apples = apples or [{(-1, y) for y in range(5)}] * len(agents)
    behaviours = tuple(map(moment.behaviour, range(len(moment.adversaries))))
    return State(moment.arena, agents, tuple(map(frozenset, apples)), behaviours)


def random_moment(rng, agents=(2, 2, 3)):
    """Snakes or robots of any lengths on a small random map, some with behaviours or moves."""
    while True:
        robots, width, height = rng.random() < 0.3, rng.randint(4, 9), rng.randint(4, 8)
        rows = [
            "".join(
                "#" if rng.random() < (0.85 if x % 2 and y % 2 else 0.14) else "."
                for x in range(width)
            )
            for y in range(height)
        ]
        try:
            arena = Arena(rows, robots=robots)
        except InvalidInput:
            continue
        avatar, *others = [_random_agent(arena, rng) for _ in range(rng.choice(agents))]
        if avatar and all(other and not set(other.body) & set(avatar.body) for other in others):
            behaviours = tuple(random_behaviour(arena, rng) for _ in others)
            return Situation(arena, avatar, tuple(others), behaviours)


def _random_agent(arena, rng):
    body = (rng.choice(list(arena.exits)),)
    for _ in range(0 if arena.robots else rng.randint(1, 8)):
        heads = [neighbour(body[0], way) for way in arena.exits[body[0]]]
        if not (heads := [head for head in heads if head not in body]):
            return None
        body = (rng.choice(heads), *body)
    chosen = rng.random() < 0.3 if body[0] in arena.decision_tiles else arena.robots
    return Agent(body, rng.choice(ways(arena, Agent(body))) if chosen else None)


def random_behaviour(arena, rng):
    tiles = [tile for tile in sorted(arena.decision_tiles) if rng.random() < 0.4]
    return Behaviour({t: {way: rng.choice([0, 0.1, 1, 7]) for way in DIRECTIONS} for t in tiles})


def run_program(*arguments, cwd=None, env=None, **more):
    environment = {key: value for key, value in os.environ.items() if key not in _SCREEN}
    command = [*PROGRAM, *map(str, arguments)]
    more = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | more
    return subprocess.run(command, cwd=cwd, env=environment | (env or {}), text=True, **more)


_SCREEN = "DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"


def wait_for(condition, what, patience=180):
    """The patience only keeps a broken test from hanging."""
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return result
