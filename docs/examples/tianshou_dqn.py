"""Train Tianshou's DQN under the shield. It needs `pip install tianshou`.

Tianshou reads the action mask from the observation. The same wrapper puts it there for our Snake
and for any environment inside a ShieldWrapper.
"""

import gymnasium
import numpy as np
import torch
from tianshou.algorithm import DQN
from tianshou.algorithm.modelfree.dqn import DiscreteQLearningPolicy
from tianshou.algorithm.optim import AdamOptimizerFactory
from tianshou.data import Collector, VectorReplayBuffer
from tianshou.env import DummyVectorEnv
from tianshou.trainer import OffPolicyTrainerParams
from tianshou.utils.net.common import Net

from shield.gym import ShieldWrapper

STEPS = 10_000


class MaskInObservation(gymnasium.ObservationWrapper):
    """Turn each observation into {"obs": the observation, "mask": the allowed actions}."""

    def __init__(self, env):
        super().__init__(env)
        mask_space = gymnasium.spaces.MultiBinary(int(env.action_space.n))
        self.observation_space = gymnasium.spaces.Dict(obs=env.observation_space, mask=mask_space)

    def observation(self, observation):
        mask = self.get_wrapper_attr("action_masks")()
        return {"obs": observation, "mask": mask.astype("int8")}


def shielded_snake():
    return gymnasium.make("game:ShieldedSnake-v0", adversary="hungry")


def shielded_lake():
    lake = gymnasium.make("FrozenLake8x8-v1")
    holes = lake.unwrapped.desc.ravel() == b"H"
    shielded = ShieldWrapper(lake, unsafe=lambda tile: holes[tile], budget=0.05)
    return gymnasium.wrappers.FlattenObservation(shielded)  # The network wants a one-hot vector.


def train(shielded_env):
    """Train for `STEPS` steps, and count how often the shield had to replace an action."""
    np.random.seed(0)
    torch.manual_seed(0)
    env = MaskInObservation(shielded_env)
    envs = DummyVectorEnv([lambda: env])
    envs.seed(0)
    network = Net(
        state_shape=env.observation_space["obs"].shape,
        action_shape=int(env.action_space.n),
        hidden_sizes=[64, 64],
    )
    policy = DiscreteQLearningPolicy(model=network, action_space=env.action_space, eps_training=0.1)
    dqn = DQN(policy=policy, optim=AdamOptimizerFactory(lr=1e-3), gamma=0.9, target_update_freq=200)
    buffer = VectorReplayBuffer(STEPS, 1)
    dqn.run_training(
        OffPolicyTrainerParams(
            training_collector=Collector(dqn, envs, buffer, exploration_noise=True),
            max_epochs=1,
            epoch_num_steps=STEPS,
            collection_step_num_env_steps=10,
            update_step_num_gradient_steps_per_sample=0.1,
            verbose=False,
            show_progress=False,
        )
    )
    envs.close()
    return {
        "steps": len(buffer),
        "episodes": int(buffer.done.sum()),
        "replaced_actions": int(buffer.info.corrected.sum()),
    }


def main():
    print("Snake:     ", train(shielded_snake()))
    print("FrozenLake:", train(shielded_lake()))


if __name__ == "__main__":
    main()
