"""The opponents that have a shield of their own."""

import random

from game.experiments.simulation import Tally, play, total
from game.players import Decision
from game.players.hunter import Hunter
from game.players.routes import tour_length
from game.setup import Options, set_up
from shield import Agent, Arena, Situation
from tests.support import situation, state_of


def tally(games, **options):
    return total(map(Tally.of, play(set_up(Options(**options)), range(games))))


def test_careful_beats_an_aimless_avatar_and_races_a_greedy_one():
    aimless, greedy = (tally(40, avatar=name, adversary="careful") for name in ("random", "greedy"))
    assert aimless.wins <= 3
    assert 12 <= greedy.wins <= 28
    assert greedy.adversary_crashes <= 2


def test_careful_survives_on_open_floor_whatever_the_controls():
    room = ("." * 30,) * 30
    on_open_floor = tally(3, map=room, avatar="greedy", adversary="careful")
    assert (on_open_floor.adversary_crashes, on_open_floor.decisions > 90) == (0, True)
    assert tally(10, avatar="greedy", adversary="careful", delta=0).adversary_crashes <= 1


def test_what_its_own_shield_overrode_is_on_record():
    games = play(set_up(Options(adversary="careful", map="fork")), range(10))
    assert any(c.blocked for g in games for r in g.rounds for c in r.choices if c.seat == 1)


def test_the_hunter_makes_more_avatars_crash_than_careful_does():
    hunted, raced = (tally(20, adversary=name, horizon=3) for name in ("hunter", "careful"))
    assert hunted.crashes >= raced.crashes + 5


def test_a_tour_takes_the_apples_in_the_best_order():
    arena = situation("....aA..... .####.####. bB.........").arena
    assert tour_length(arena, (5, 0), "right", frozenset({(6, 0), (9, 0), (10, 2)})) == 7


def test_the_hunter_chooses_even_where_the_avatars_risk_cannot_be_told():
    rows = ["." * 60, *["." + "#" * 39 + "." * 20] * 18, "." * 60]
    avatar, hunter = (Agent([(x - n, y) for n in range(10)]) for x, y in ((12, 0), (52, 8)))
    state = state_of(Situation(Arena(rows), avatar, [hunter]), [{(5, 19)}, {(6, 19)}])
    tasks = "up", "right", "down"
    ranking = Hunter().rank(Decision(state, 1, tasks, tasks, None), random.Random(0))
    assert sorted(ranking) == sorted(tasks)


def test_two_shielded_racers_do_not_circle_for_ever():
    (game,) = play(set_up(Options(avatar="greedy", adversary="careful")), range(121, 122))
    assert 300 < len(game.rounds) < 1000
