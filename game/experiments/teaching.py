"""Beyond the paper: what a learner that can see danger takes from its shield."""

from __future__ import annotations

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
TEACHERS: tuple[Teacher, ...] = ("no shield", "shield", "informed shield")
ADVERSARY = "hungry"


class LearnerResult(NamedTuple):
    teacher: Teacher
    seed: int
    agent: TrainedAgent
    training: Tally
    with_shield: Tally
    alone: Tally


def run_teaching(options: Options, sizes: StudySizes, processes: int) -> list[LearnerResult]:
    """With half the episodes of the paper's experiment, which is what `learn` shows."""
    episodes, games = -(-sizes.episodes // 2), -(-sizes.games // sizes.seeds)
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
