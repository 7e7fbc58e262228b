"""Named cases: a board, the moves of one round, and what must come of them."""

import pytest

from game import rules
from game.rules import Ending
from shield import Arena, InvalidInput
from tests.support import situation, state_of


def after(picture, *moves, apples=None):
    state = state_of(situation(picture), apples)
    for seat, move in enumerate(moves):
        state = rules.move(state, seat, move)
    return state


def corridor(row):
    return f"{row} .###.###. ........."


def test_heads_meet_over_an_odd_gap_on_the_adversarys_move():
    state = after(corridor("aA.Bb...."), "right", "left")
    assert state.ending == Ending("head-on", culprit=1, winner=1, round=0)
    assert rules.score(state) == -50


def test_heads_meet_over_an_even_gap_on_the_avatars_move():
    state = after(corridor("aA..Bb..."), "right", "left")
    assert state.ending is None
    assert rules.move(state, 0, "right").ending == Ending("head-on", 0, 1, 0)


def test_the_adversarys_tail_has_not_moved_when_the_avatar_does():
    assert after(corridor("aAbB....."), "right").ending == Ending("body", 0, 1, 0)


def test_the_avatars_tail_has_moved_when_the_adversary_does():
    assert after(corridor("bBaA....."), "right", "right").ending is None


def test_a_snake_may_enter_the_tile_that_its_tail_leaves():
    state = after("aa..Bb Aa.#.. ......", "right")
    assert state.agent(0).body == ((1, 1), (0, 1), (0, 0), (1, 0))
    assert state.ending is None


def test_a_longer_snake_bites_itself_there():
    assert after("aa..Bb Aaa#.. ......", "right").ending == Ending("itself", 0, 1, 0)


def test_an_adversary_that_hits_the_avatars_body_loses():
    state = after("...aaA... .###B###. ....b....", "right", "up")
    assert state.ending == Ending("body", culprit=1, winner=0, round=0)
    assert (rules.score(state), rules.score(state, 1)) == (50, -50)


def test_the_game_goes_on_while_an_adversary_is_left():
    state = after("...aaA... .###B###. cC..b....", "right", "up", "right")
    assert state.ending is None
    assert state.agents[1] is None


def test_adversaries_pass_through_each_other():
    state = after("aA....... .###.###. bB.Cc....", "right", "right", "left")
    assert state.agent(1).head == state.agent(2).head
    assert state.ending is None


def test_a_snake_eats_its_own_apples_only_and_does_not_grow():
    apples = [{(2, 0), (8, 2)}, {(3, 0), (8, 1)}]
    state = after(corridor("aA....bB."), "right", "right", apples=apples)
    state = rules.move(state, 0, "right")
    assert state.apples == ({(8, 2)}, apples[1])
    assert len(state.agent(0).body) == 2


def test_the_last_apple_wins():
    state = after(corridor("aA....bB."), "right", apples=[{(2, 0)}, {(8, 2)}])
    assert state.ending == Ending("apples", 0, 0, 0)
    assert rules.score(state) == 100


def test_a_crash_on_the_last_apple_is_a_crash():
    assert after(corridor("aAbB....."), "right", apples=[{(2, 0)}, {(8, 2)}]).ending.avatar_crashed


def test_a_game_is_drawn_at_the_limit():
    state = after(corridor("aA....bB."))._replace(round=1998)
    assert rules.end_round(state, 2000).ending is None
    assert rules.end_round(rules.end_round(state, 2000), 2000).ending.cause == "draw"


def test_loading_keeps_the_largest_floor_and_for_snakes_no_dead_end():
    rows = [".....#..", ".#.#.###", "........"]
    assert Arena(rows, robots=True).removed == {(6, 0), (7, 0)}
    assert Arena(rows).removed == {(6, 0), (7, 0), (5, 2), (6, 2), (7, 2)}


def test_snakes_decide_on_crossings_and_robots_on_corners_and_dead_ends_too():
    rows = [".....#", ".#.#.#", "......"]
    assert Arena(rows).decision_tiles == {(2, 0), (2, 2)}
    corners = {(0, 0), (4, 0), (0, 2)}
    assert Arena(rows, robots=True).decision_tiles == {(2, 0), (2, 2), (4, 2), (5, 2), *corners}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [([".....", "##.##"], "no loop"), (["...", ".#.", "..."], "one ring"), (["###"], "no floor")],
)
def test_maps_that_snakes_cannot_play_on(rows, cause):
    with pytest.raises(InvalidInput, match=cause):
        Arena(rows)
