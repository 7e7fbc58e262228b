"""What a game's shield answers where the whole product is too large."""

import random
from functools import partial

import pytest

from shield import Agent, Arena, ModelTooLarge, Shield, Situation
from shield.definition import allowed_tasks, task_valuation
from shield.engines import planning
from shield.limits import SizeLimit
from shield.settings import Settings
from tests.shield.bounds.test_bounds import assert_between, tiny_limit
from tests.support import case_named, random_moment

pytestmark = [
    pytest.mark.filterwarnings("ignore:the behaviour's entry"),
    pytest.mark.usefixtures("rare_garbage_collection"),
]


@pytest.mark.parametrize("batch", range(6))
def test_a_games_allowed_set_is_the_exact_one_at_the_horizon_reported(batch, monkeypatch):
    monkeypatch.setattr(planning, "game_limit", lambda _, h: SizeLimit(1 if h > 1 else 10**6))
    for rng in map(random.Random, range(1000 + 40 * batch, 1040 + 40 * batch)):
        monkeypatch.setattr(planning, "bounds_limit", partial(lambda rng, _: tiny_limit(rng), rng))
        moment = random_moment(rng, agents=(2, 3, 3))
        delta, threshold = rng.choice([1, 1, 0.5, 0]), rng.choice([0, 0, 0.1])
        verdict = Shield(4, delta, threshold=threshold, lower_horizon=True).verdict(moment)
        exact = task_valuation(moment, verdict.horizon)
        assert_between(verdict.risk_at_least, exact, verdict.risk)
        slight = {task for task in exact if exact[task] <= threshold}
        assert set(verdict.allowed) == slight.union(allowed_tasks(exact, delta))


@pytest.mark.parametrize("engine", ["numpy", "storm"])
def test_horizon_one_is_exact_in_any_crush(engine):
    moment = Situation(Arena(["." * 9] * 9, robots=True), Agent([(4, 4)]), [Agent([(4, 2)])] * 40)
    crush = Situation(moment.arena, moment.avatar, [*moment.adversaries, *[Agent([(5, 5)])] * 40])
    crush = Situation(moment.arena, moment.avatar, [*crush.adversaries, *[Agent([(3, 3)])] * 30])
    with Shield(3, engine=engine, lower_horizon=True) as shield:
        verdict = shield.verdict(crush)
    misses = {"up": 70, "right": 40, "down": 40, "left": 30}
    assert verdict.risk == pytest.approx({way: 1 - 0.75**n for way, n in misses.items()})
    assert (verdict.horizon, verdict.allowed) == (1, ("left",))
    with pytest.raises(ModelTooLarge, match="so many adversaries"):
        Shield(3).verdict(crush)


def test_adversaries_out_of_reach_or_gone_change_nothing():
    floor = Arena(["." * 99 if y % 4 == 0 else ".###" * 24 + "..." for y in range(9)], robots=True)
    avatar, near, far = Agent([(4, 0)]), Agent([(4, 4)]), Agent([(96, 8)])
    alone = Shield().verdict(Situation(floor, avatar, [near]))
    for others in [far] * 199, [None] * 199:
        verdict = Shield(lower_horizon=True).verdict(Situation(floor, avatar, [*others, near]))
        assert verdict.risk == verdict.risk_at_least == pytest.approx(alone.risk)
        assert verdict.horizon == 15


def test_a_bounded_answer_serves_only_the_settings_that_it_settled():
    floor = Arena(["." * 13 if y % 4 == 0 else ".###" * 3 + "." for y in range(9)], robots=True)
    tiles = [(4, 0), (8, 0), (12, 0), (0, 8), (4, 8), (8, 8), (12, 8), (12, 4)]
    moment = Situation(floor, Agent([(4, 4)]), [Agent([tile]) for tile in tiles])
    shield = Shield(delta=0, lower_horizon=True)
    assert shield.verdict(moment).horizon == 15
    shield.delta = 1
    fresh = Shield(lower_horizon=True).verdict(moment)
    assert (shield.verdict(moment).risk, fresh.horizon < 15) == (fresh.risk, True)


def test_the_last_resort_still_sees_a_lone_snake_bite_itself(monkeypatch):
    def no_model_fits(*_):
        raise ModelTooLarge("no model fits")

    monkeypatch.setattr(planning, "plan", no_model_fits)
    curled = Agent([(1, 1), (1, 0), (0, 0), (0, 1), (0, 2), (1, 2)])
    alone = Situation(Arena(["." * 5] * 4), curled)
    verdict = Shield(lower_horizon=True).verdict(alone)
    assert (verdict.horizon, verdict.risk["left"]) == (1, 1)


def test_a_listener_gets_the_program_that_storm_solves_and_none_for_numpy():
    question = planning.Question(case_named("paper-gridworld-h4").situation, Settings(4), False)
    texts = []
    for engine in "storm", "numpy":
        planning.solve_with(engine, question, texts.append)
    assert texts == [planning.program_of("storm", question).text, None]
