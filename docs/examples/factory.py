"""The paper's smart factory: a service robot inspects machines among transporters.

The arena is a directed graph, and a task is one of its lanes. It needs `pip install networkx`.
"""

import random
from collections import Counter
from typing import NamedTuple

import networkx as nx

from shield import ModelShield

# A one-way ring, and three lanes to the hub that run both ways but are too narrow for passing.
# Transporters choose a lane by its `traffic`, and never wait.
#
#   dock ---> press ---> lathe
#    ^          |          |
#   store ---- hub         |
#    ^          |          v
#   paint <--- weld <---- mill
FLOOR = nx.DiGraph()
RING = "dock", "press", "lathe", "mill", "weld", "paint", "store", "dock"
for lane, length in zip(nx.utils.pairwise(RING), (3, 4, 5, 4, 3, 2, 2), strict=True):
    FLOOR.add_edge(*lane, length=length, traffic=2)
for crossing, length in ("press", 2), ("weld", 3), ("store", 4):
    FLOOR.add_edges_from([(crossing, "hub"), ("hub", crossing)], length=length, traffic=1)
REPAIRS = frozenset({("hub", "weld"), ("weld", "hub")})


class State(NamedTuple):
    agents: tuple
    """The robot first. Each is its location, followed by what is left of its task."""
    closed: frozenset = frozenset()
    """The shield remembers the model's answers, so whatever can change is a part of the state."""


START = State((("dock",), ("hub",), ("mill",)))


def task(start, end):
    """A lane's locations are the same in both directions."""
    inside = [(*sorted((start, end)), n) for n in range(1, FLOOR[start][end]["length"])]
    return *(inside if start < end else inside[::-1]), end


def open_lanes(crossing, closed):
    return {end: lane for end, lane in FLOOR[crossing].items() if (crossing, end) not in closed}


def collided(state):
    robot, *transporters = (agent[0] for agent in state.agents)
    return robot in transporters


def transporter_moves(agent, closed):
    if len(agent) > 1:
        return [(1, agent[1:])]
    lanes = open_lanes(agent[0], closed)
    total = sum(lane["traffic"] for lane in lanes.values())
    return [(lane["traffic"] / total, task(agent[0], end)) for end, lane in lanes.items()]


def after_round(state, robot):
    """The agents move in turn, until one runs into another."""
    outcomes = [(1, state._replace(agents=(robot, *state.agents[1:])))]
    for turn, agent in enumerate(state.agents[1:], 1):
        outcomes = [
            (p * q, now._replace(agents=(*now.agents[:turn], moved, *now.agents[turn + 1 :])))
            for p, now in outcomes
            for q, moved in (
                [(1, agent)] if collided(now) else transporter_moves(agent, now.closed)
            )
        ]
    return outcomes


def factory(state):
    robot = state.agents[0]
    if len(robot) > 1:
        return {"drive on": after_round(state, robot[1:])}
    tasks = {end: task(robot[0], end) for end in open_lanes(robot[0], state.closed)}
    return {name: after_round(state, way) for name, way in (tasks | {"wait": robot}).items()}


def hurry(state, actions, machine):
    """The robot's own policy: the shortest way, whoever is on it. If it may not, it waits."""
    if len(actions) > 1:
        floor = nx.restricted_view(FLOOR, [], state.closed)
        way = nx.shortest_path(floor, state.agents[0][0], machine, weight="length")
        if way[1] in actions:
            return way[1]
    return "wait" if "wait" in actions else actions[0]


def shift(shield, rounds, seed):
    """What happens before and after a lane is closed at half time. A collision resets the floor."""
    rng, state, machine = random.Random(seed), START, None
    for closed in frozenset(), REPAIRS:
        state, counts = state._replace(closed=closed), Counter()
        for _ in range(rounds // 2):
            here = state.agents[0][0]
            counts["inspections"] += here == machine
            while machine in (None, here):
                machine = rng.choice(list(FLOOR))
            actions = list(moves := factory(state))
            if shield and len(actions) > 1:
                actions = shield.verdict(state).allowed
            action = hurry(state, actions, machine)
            chances, states = zip(*moves[action], strict=True)
            (state,) = rng.choices(states, chances)
            if collided(state):
                counts["collisions"] += 1
                state, machine = START._replace(closed=closed), None
        yield counts


def main(rounds=10_000, seed=0):
    for name, shield in ("no shield", None), ("shield", ModelShield(factory, collided, horizon=12)):
        for half, counts in zip(
            ("all open", "one closed"), shift(shield, rounds, seed), strict=True
        ):
            collisions, inspections = counts["collisions"], counts["inspections"]
            print(f"{name:<11}{half:<12}{collisions:>5} collisions {inspections:>5} inspections")


if __name__ == "__main__":
    main()
