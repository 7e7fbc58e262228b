"""An experiment beyond the paper: does an agent that trains under a shield learn to be careful?

The agents can see danger. Each trains in one of three conditions, and is then tested with a shield
and without one.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from game.experiments.running import in_parallel, progress
from game.experiments.simulation import Tally, play, total
from game.experiments.study import StudySizes
from game.learning.qlearning import Learner
from game.players.trained import TrainedAgent
from game.setup import Options, set_up

Teacher = Literal["no shield", "shield", "informed shield"]
"""How an agent is trained. An informed shield also reports the ways that it blocks."""
TEACHERS: tuple[Teacher, ...] = ("no shield", "shield", "informed shield")
ADVERSARY = "hungry"


class LearnerResult(NamedTuple):
    """The results of one agent.

    Attributes:
        teacher: The condition in which the agent trained.
        seed: The seed of its games.
        agent: The trained agent.
        training: The outcomes of its training games.
        with_shield: The outcomes of its test games with a shield.
        alone: The outcomes of the same test games without a shield.
    """

    teacher: Teacher
    seed: int
    agent: TrainedAgent
    training: Tally
    with_shield: Tally
    alone: Tally


def run_teaching(options: Options, sizes: StudySizes, processes: int) -> list[LearnerResult]:
    """Train and test one agent for each condition and seed.

    Args:
        options: The map, the shield's settings and the first seed.
        sizes: The sizes of the paper's experiment. The agents train for half of its episodes, which
            by default is what the command `learn` shows. Its test games are divided among them.
        processes: The number of agents that train at the same time.

    Returns:
        The results, ordered by condition and then by seed.
    """
    episodes = math.ceil(sizes.episodes / 2)
    games = math.ceil(sizes.games / sizes.seeds)
    jobs = [
        partial(_train_and_test, replace(options, seed=seed), teacher, episodes, games)
        for teacher in TEACHERS
        for seed in range(options.seed, options.seed + sizes.seeds)
    ]
    return list(progress(in_parallel(jobs, processes), "teaching", len(jobs)))


def _train_and_test(options: Options, teacher: Teacher, episodes: int, games: int) -> LearnerResult:
    setup = set_up(replace(options, adversary=ADVERSARY, shield=teacher != "no shield"))
    learner = Learner.untrained(setup, "danger", informed=teacher == "informed shield")
    training = total(Tally.of(each.record) for each in learner.train(episodes))
    trained = setup.with_avatar(learner.agent)
    with_shield, alone = (
        total(map(Tally.of, play(trained.with_shield(on), range(episodes, episodes + games))))
        for on in (True, False)
    )
    return LearnerResult(teacher, options.seed, learner.agent, training, with_shield, alone)
