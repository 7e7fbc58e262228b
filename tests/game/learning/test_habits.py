"""Learning a behaviour from games."""

import random
from collections import Counter

import pytest

from game.experiments.simulation import play
from game.formats.behaviours import load_behaviour
from game.formats.maps import load_arena
from game.learning.habits import Observation, likeliest_behaviour, observations
from game.setup import Options, set_up
from shield import Behaviour

FORK = load_arena("fork", robots=False)


def test_a_known_behaviour_is_recovered():
    middle = {"up": 0.1, "right": 0.2, "down": 0.1, "left": 0.6}
    habits = Behaviour({(7, 5): middle, (1, 5): {"right": 9, "up": 1, "down": 1}})
    setup = set_up(Options(map="fork", behaviour=habits, horizon=6))
    observed = [each for game in play(setup, range(1500)) for each in observations(game, [1])]
    assert likeliest_behaviour(FORK, observed).weights[7, 5] == pytest.approx(middle, abs=0.03)


def test_the_way_that_a_snake_came_is_not_held_against_it():
    rng, true = random.Random(0), {"up": 0.25, "right": 0.25, "down": 0.25, "left": 0.25}
    came_from = rng.choices(list(true), [17, 1, 1, 1], k=6000)
    offers = [tuple(way for way in true if way != back) for back in came_from]
    observed = [Observation((7, 5), among, rng.choice(among)) for among in offers]
    assert Counter(each.taken for each in observed)["up"] < 0.07 * len(observed)
    assert likeliest_behaviour(FORK, observed).weights[7, 5] == pytest.approx(true, abs=0.03)


def test_no_open_direction_gets_weight_zero():
    stubborn = [Observation((7, 5), ("up", "left", "down"), "left")] * 10_000
    weights = likeliest_behaviour(FORK, stubborn).weights[7, 5]
    assert (len(weights), min(weights.values()) > 0, weights["up"] < 1e-3) == (4, True, True)


def test_what_a_shield_overrode_is_left_out():
    games = list(play(set_up(Options(map="fork", adversary="careful")), range(20)))
    choices = [c for game in games for r in game.rounds for c in r.choices if c.seat == 1]
    free = [c for c in choices if not c.blocked and len(c.verdict.allowed) > 1]
    observed = [each for game in games for each in observations(game, [1])]
    assert any(choice.blocked for choice in choices)
    assert [each[1:] for each in observed] == [(c.verdict.allowed, c.taken) for c in free]


def test_observe_writes_a_behaviour_and_refuses_a_mix_of_maps(cli, tmp_path):
    for name in "fork", "city":
        cli("simulate", "--games", 3, "--map", name, "--record", name)
    assert cli("observe", "fork", "--out", "b.json")[0] == 0
    assert cli("observe", "fork/game-001.json", "--of", "avatar", "--out", "a.json")[0] == 0
    assert load_behaviour(tmp_path / "b.json", FORK) != load_behaviour(tmp_path / "a.json", FORK)
    assert cli("simulate", "--games", 1, "--map", "fork", "--behaviour", "b.json")[::2] == (0, "")
    status, _, errors = cli("observe", "fork", "city/game-002.json", "--out", "c.json")
    assert (status, (tmp_path / "c.json").exists()) == (2, False)
    assert "fork/game-001.json and city/game-002.json are games on different maps" in errors
