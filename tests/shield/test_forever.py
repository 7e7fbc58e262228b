"""The safe region behind --forever."""

from dataclasses import replace

import numpy as np
import pytest

from game import rules
from game.experiments.simulation import Tally, play, total
from game.formats.maps import load_arena
from game.players.hunter import Hunter
from game.setup import Options, set_up
from shield import Arena, InvalidInput, Shield, Situation
from shield.agent import must_decide, ways
from shield.forever import SafeRegion, all_agents, region_of, transposed
from shield.situation import possible_rounds
from tests.support import case_named

pytestmark = pytest.mark.usefixtures("rare_garbage_collection")

LADDER = [".......", ".#.#.#.", "......."]
ROOM = [".....", "..#..", "....."]
SMALL_GAMES = [(LADDER, 3, 3), (LADDER, 5, 2), (LADDER, 2, 9), (ROOM, 5, 4), (LADDER, 1, 1)]


def can_stay_in(states, moment):
    def stays(after):
        return after is not None and (after.adversaries == (None,) or after in states)

    options = ways(moment.arena, moment.avatar)
    return any(all(stays(r.after) for r in possible_rounds(moment, way)) for way in options)


@pytest.mark.parametrize(("rows", "length", "other_length"), SMALL_GAMES)
def test_the_region_is_closed_and_is_the_largest_such(rows, length, other_length):
    arena = Arena(rows, robots=length == 1)
    moments = {
        Situation(arena, avatar, (adversary,))
        for avatar in all_agents(arena, length)
        for adversary in all_agents(arena, other_length)
        if not set(avatar.body) & set(adversary.body)
    }
    region = set(filter(SafeRegion(arena, length, other_length).contains, moments))
    assert all(can_stay_in(region, moment) for moment in region)

    # Every closed set survives this pruning of all moments, so what is left is the largest.
    largest, before = moments, None
    while largest != before:
        largest, before = {moment for moment in largest if can_stay_in(largest, moment)}, largest
    assert region == largest
    assert set() < region < moments


@pytest.mark.parametrize("horizon", [1, 15])
@pytest.mark.parametrize("name", ["classic", "fork"])
def test_forever_never_crashes_against_a_hunter(name, horizon):
    setup = set_up(Options(map=name, forever=True, horizon=horizon, delta=0))
    hunted = replace(setup, players=(setup.players[0], Hunter()))
    games = list(play(hunted, range(8)))
    assert total(map(Tally.of, games)).crashes == 0
    choices = [c for game in games for r in game.rounds for c in r.choices if c.seat == 0]
    assert all(choice.verdict.guaranteed for choice in choices)


def test_the_hunter_does_catch_an_avatar_with_a_short_plain_shield():
    setup = set_up(Options(horizon=1))
    hunted = replace(setup, players=(setup.players[0], Hunter()))
    assert total(map(Tally.of, play(hunted, range(8)))).crashes >= 4


def test_outside_the_region_the_plain_shield_applies():
    setup = set_up(Options(shield=False))
    states = (r.after for game in play(setup, range(30)) for r in game.rounds if not r.after.ending)
    moments = (m for m in map(rules.situation_of, states) if must_decide(m.arena, m.avatar))
    outside = next(moment for moment in moments if not region_of(moment).contains(moment))
    verdict = Shield(forever=True).verdict(outside)
    assert not verdict.guaranteed
    assert verdict.allowed == Shield().verdict(outside).allowed


def test_a_task_that_leaves_the_region_is_blocked_beyond_the_horizon():
    moment = case_named("recalculation-after-up").situation
    moment = Situation(moment.arena, moment.avatar, moment.adversaries)
    assert Shield(1).verdict(moment).allowed == ("right", "down")
    assert Shield(1, forever=True).verdict(moment).allowed == ("down",)


def test_what_forever_cannot_do_is_refused(tmp_path):
    with pytest.raises(InvalidInput, match="too large for forever"):
        SafeRegion(Arena(["." * 30] * 30), 10, 10)
    with pytest.raises(InvalidInput, match="one adversary, not 2"):
        set_up(Options(map="factory", forever=True))
    (line := tmp_path / "line.txt").write_text("." * 40)
    with pytest.raises(InvalidInput, match="no safe start"):
        set_up(Options(map=str(line), length=1, forever=True))


def test_the_classic_map_has_the_published_number_of_bodies():
    assert len(all_agents(load_arena("classic", robots=False), 10)) == 3296


def test_transposing_packed_bits():
    matrix = np.random.default_rng(0).random((24, 40)) < 0.5
    bits, expected = (np.packbits(m, axis=1, bitorder="little") for m in (matrix, matrix.T))
    assert np.array_equal(transposed(bits), expected)
