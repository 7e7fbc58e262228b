"""Shield Minigrid's DynamicObstacles, and check the model against the real environment.

It needs `pip install minigrid`.
"""

from collections import Counter
from itertools import product

import gymnasium
import numpy as np

from shield import ModelShield
from shield.gym import ShieldWrapper

NAME, SIZE = "minigrid:MiniGrid-Dynamic-Obstacles-6x6-v0", 6
FLOOR = set(product(range(1, SIZE - 1), repeat=2))
GOAL = SIZE - 2, SIZE - 2
LEFT, RIGHT, FORWARD = range(3)
HEADINGS = (1, 0), (0, 1), (-1, 0), (0, -1)
TRIES = 101


def read_state(env, _observation):
    balls = tuple(tuple(map(int, ball.cur_pos)) for ball in env.obstacles)
    return tuple(map(int, env.agent_pos)), int(env.agent_dir), balls


def ball_moves(agent, balls):
    """In turn, each tries random tiles of the 3x3 around it, and stays if none of them was free."""
    outcomes = [(1.0, balls)]
    for turn, (x, y) in enumerate(balls):
        around = FLOOR.intersection(product((x - 1, x, x + 1), (y - 1, y, y + 1))) - {agent, GOAL}
        before, outcomes = outcomes, []
        for p, now in before:
            free = around.difference(now)
            stays = (1 - len(free) / 9) ** TRIES
            outcomes += [(p * stays, now)]
            outcomes += [
                (p * (1 - stays) / len(free), (*now[:turn], tile, *now[turn + 1 :]))
                for tile in free
            ]
    return outcomes


def obstacles(state):
    """A crash is settled before the balls move. One that rolls in the way just stops the agent."""
    if state == "crashed" or state[0] == GOAL:
        return {}
    agent, heading, balls = state
    ahead = agent[0] + HEADINGS[heading][0], agent[1] + HEADINGS[heading][1]
    moves = ball_moves(agent, balls)
    return {
        LEFT: [(p, (agent, (heading - 1) % 4, after)) for p, after in moves],
        RIGHT: [(p, (agent, (heading + 1) % 4, after)) for p, after in moves],
        FORWARD: [(1, "crashed")]
        if ahead in balls or ahead not in FLOOR
        else [(p, (agent if ahead in after else ahead, heading, after)) for p, after in moves],
    }


def crashed(state):
    return state == "crashed"


def random_play(shielded, episodes):
    env, ends = gymnasium.make(NAME), Counter()
    if shielded:
        # Turning is always safe here, so a longer horizon would give the same risks.
        env = ShieldWrapper(env, obstacles, unsafe=crashed, state=read_state, horizon=1)
    env.action_space.seed(0)
    for seed in range(episodes):
        (_, info), over = env.reset(seed=seed), False
        while not over:
            action = env.action_space.sample(info.get("action_mask"))
            _, reward, terminated, truncated, info = env.step(action)
            over = terminated or truncated
        ends["crash" if reward < 0 else "goal" if reward > 0 else "late"] += 1
    return ends


def only_forward(state):
    """An agent that cannot turn has risks between 0 and 1, which test how the balls move."""
    return {action: moves for action, moves in obstacles(state).items() if action == FORWARD}


def risks_and_frequencies(layouts, trials, steps=3):
    env, shield = gymnasium.make(NAME).unwrapped, ModelShield(only_forward, crashed, steps)
    rng = np.random.default_rng(0)
    for layout in range(layouts):
        crashes = 0
        for _ in range(trials):
            env.reset(seed=layout)
            start, env.np_random = read_state(env, None), rng
            crashes += any(env.step(FORWARD)[1] < 0 for _ in range(steps))
        yield shield.verdict(start).risk[FORWARD], crashes / trials


def main(episodes=200, layouts=8, trials=2000):
    for name, shielded in ("no shield", False), ("shield", True):
        ends = random_play(shielded, episodes)
        print(f"{name:<11}", *(f"{end} {ends[end]:<5}" for end in ("crash", "goal", "late")))
    for layout, (risk, frequency) in enumerate(risks_and_frequencies(layouts, trials)):
        error = (risk * (1 - risk) / trials) ** 0.5
        print(
            f"layout {layout}: risk {risk:.4f}, crashes {frequency:.4f}, standard error {error:.4f}"
        )


if __name__ == "__main__":
    main()
