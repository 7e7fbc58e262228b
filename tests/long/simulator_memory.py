"""A Simulator's memory stays within the limits over 100,000 steps, with a new map in each episode.

python -m tests.long.simulator_memory

The maps are large and the episodes short, so a shield that kept every map would exceed the limit.
Each case runs in a process of its own. Before them, the estimate of the memory that stored states
take is compared with a measurement.
"""

import gc
import random
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import gymnasium
import numpy as np

from shield.gym import ShieldWrapper, Simulator
from shield.models.limits import MAX_KEPT_BYTES, resident_bytes
from tests.shield.models.simulator.support import World, started

STEPS, EPISODE_STEPS, MAP_BYTES = 100_000, 10, 2**17
MEGABYTE = 2**20
ALLOWED_GROWTH = 1.1 * MAX_KEPT_BYTES
"""The shield forgets only after it has exceeded its limit, and the measurement is not exact."""

CASES = {
    "horizon 3": (Simulator(), {"horizon": 3}),
    "budget 0": (Simulator(), {"budget": 0}),
    "horizon 3, the map declared constant": (Simulator(constant=["holes"]), {"horizon": 3}),
    "budget 0, max_states 1,000": (Simulator(), {"budget": 0, "max_states": 1000}),
}


class Ring(World):
    """A walker waits or moves on, in a ring of three cells. They are the start of a large map."""

    def start(self):
        self.holes = self.np_random.integers(2, size=MAP_BYTES, dtype=bool)
        self.holes[0] = False

    def move(self, action):
        self.x = (self.x + action) % 3


def peak_growth(case):
    """Play a case, and return by how many bytes the process has grown at its largest."""
    simulator, settings = CASES[case]
    env = ShieldWrapper(Ring(), simulator, unsafe=lambda ring: ring.holes[ring.x], **settings)
    rng, before, peak = random.Random(0), resident_bytes(), 0
    for episode in range(STEPS // EPISODE_STEPS):
        env.reset(seed=episode)
        for _ in range(EPISODE_STEPS):
            env.step(rng.randrange(2))
            assert not env.unwrapped.holes[env.unwrapped.x]
        peak = max(peak, resident_bytes() - before)
    return peak


def estimated_share(name, **description):
    """Store some states of an environment. Return their estimated size over their real size."""
    env = gymnasium.make(name).unwrapped
    dynamics = started(env, **description)
    states, estimate_before = [], dynamics.stored_bytes
    tracemalloc.start()
    for seed in range(100):
        env.reset(seed=seed)
        dynamics.refresh()
        states.append(dynamics.current_state())
        for action in np.arange(6) % env.action_space.n:
            env.step(action)
            states.append(dynamics.current_state())
    gc.collect()
    real_bytes, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return (dynamics.stored_bytes - estimate_before) / real_bytes


def main():
    for name, description in [
        ("minigrid:MiniGrid-LavaCrossingS11N5-v0", {"ignore": ["step_count"]}),
        ("CartPole-v1", {}),
    ]:
        share = estimated_share(name, **description)
        print(f"{name}: the estimate is {share:.2f} times the real size", flush=True)
        assert 0.7 < share < 3

    assert STEPS // EPISODE_STEPS * MAP_BYTES > 1.4 * ALLOWED_GROWTH
    for case in CASES:
        with ProcessPoolExecutor(1) as process:
            growth = process.submit(peak_growth, case).result()
        print(f"{case}: grew by at most {growth / MEGABYTE:.0f} MB", flush=True)
        assert growth < ALLOWED_GROWTH


if __name__ == "__main__":
    main()
