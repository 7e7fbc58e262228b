"""What looking back on a game says, held against the definition of risk and against playing on."""

import json

import pygame
import pytest

from game.experiments.simulation import play
from game.formats.replays import load_replay, replay_round, save_replay
from game.record import Controls, Record
from game.rules import situation_of
from game.setup import Options, set_up
from game.ui.drawing.explanations import paths_to_crash
from game.ui.playback.accounts import Block
from game.ui.playback.closest_call import CloseCall, look_back
from game.ui.playback.game_sources import RecordedGame
from game.ui.playback.remedies import what_would_have_helped
from shield import Behaviour, Shield, Situation
from shield.settings import Settings
from tests import oracle
from tests.support import situation, state_of

# Straight on, the two must meet head-on in the third round.
RING = "aA.....Bb .#.#####. ........."


def games(count, **options):
    return list(play(set_up(Options(map="fork", **options)), range(count)))


def recorded(moment, moves, shielded=(0,), **settings):
    """Each word of `moves` is a round, with a letter for each agent."""
    record = Record(state_of(moment), ("person", "person"), False, "")
    controls = Controls(frozenset(shielded), Settings(**settings))
    for round_, letters in enumerate(moves.split()):
        record.rounds.append(replay_round(record.state(round_), letters, controls, {}, 99))
    assert record.rounds[-1].after.ending
    return record


def risks_at(game, round_, horizon):
    return oracle.risks(situation_of(game.state(round_)), horizon)


def choices_of(game):
    return {r: c for r, each in enumerate(game.rounds) for c in each.choices if c.seat == 0}


def test_the_closest_call_is_the_riskiest_way_that_was_wanted_in_a_replay_too(tmp_path):
    blocks = 0
    for game in games(8, adversary="hungry"):
        wanted = {
            r: risks_at(game, r, 15)[c.blocked or c.taken] for r, c in choices_of(game).items()
        }
        if any(wanted.values()) and not game.rounds[-1].after.ending.avatar_crashed:
            save_replay(tmp_path / "r.json", game)
            found, again = look_back(game, [0]), look_back(load_replay(tmp_path / "r.json"), [0])
            assert wanted[found.crossing.round] == pytest.approx(max(wanted.values()))
            assert isinstance(found, CloseCall)
            assert (again.way, again.path) == (found.way, found.path)
            assert again.crossing.round == found.crossing.round
            blocks += found.way == found.crossing.blocked
    assert blocks > 1


@pytest.mark.parametrize("horizon", [3, 7, 10])
def test_what_is_said_of_a_crash_under_the_shield_is_true(horizon):
    claims, forever = 0, Shield(horizon, forever=True)
    for game in games(40, adversary="greedy", horizon=horizon):
        if not game.rounds[-1].after.ending.avatar_crashed:
            continue
        found, choices = look_back(game, [0]), choices_of(game)
        least = {r: min(risks_at(game, r, horizon).values()) for r in choices}
        last_safe = max((r for r in least if least[r] == 0), default=-1)
        assert found.crossing.round == min((r for r in least if r > last_safe), default=last_safe)
        assert (found.facts.choice == "all risky") == (least[found.crossing.round] > 0)
        assert len(found.moves.rounds) == len(game.rounds) - found.crossing.round
        assert paths_to_crash(found.moves)[0][-1] == game.rounds[-1].after.agent(0).head
        verdicts = {r: forever.verdict(situation_of(game.state(r))) for r in choices}
        guaranteed = [r for r in choices if verdicts[r].guaranteed]
        if found.trap is None:
            assert (found.facts.blind_spot, guaranteed) == ("first crossing", [])
            continue

        def round_of_block(block, shown=found.crossing.round):
            return shown if block.earlier_round is None else block.earlier_round

        remedies = what_would_have_helped(found.trap)
        if remedies.horizon:
            enough, block = remedies.horizon
            round_ = round_of_block(block)
            reach = max(found.trap.until - round_, horizon)
            near, far = (risks_at(game, round_, each) for each in (enough, reach))
            assert near[block.way] > 0
            assert block.way == choices[round_].taken
            assert all(far[way] == 0 for way in near if near[way] == 0)
            assert 0 in near.values()
            claims += 1
        assert (remedies.forever == "too late") == (not guaranteed)
        if guaranteed:
            assert round_of_block(remedies.forever) == guaranteed[-1]
            assert remedies.forever.way not in verdicts[guaranteed[-1]].allowed
    assert claims


@pytest.mark.parametrize(
    ("controls", "choice", "blind_spot"),
    [
        ({"shielded": ()}, "riskier, with the shield off", None),
        ({"delta": 0}, "riskier, within delta", None),
        ({"threshold": 1}, "riskier, within the threshold", None),
        ({"horizon": 1}, "looked safe", "beyond the horizon"),
    ],
)
def test_the_cause_of_a_crash_is_named(controls, choice, blind_spot):
    found = look_back(recorded(situation(RING), "rl rl rl", **controls), [0])
    assert (found.crossing.round, found.facts.taken) == (1, "right")
    assert (found.facts.choice, found.facts.blind_spot) == (choice, blind_spot)


def test_the_shortest_horizon_that_helps_is_named_and_delta_0_leaves_none():
    for delta, helpful in (1, (2, Block("right", None, True))), (0, None):
        found = look_back(recorded(situation(RING), "rl rl rl", horizon=1, delta=delta), [0])
        assert what_would_have_helped(found.trap)[:2] == (2, helpful)


def test_the_horizon_is_not_blamed_for_a_wrong_behaviour():
    now = situation(".....Bb .###.#. aA..... .#.###. .......")
    now = Situation(now.arena, now.avatar, now.adversaries, [Behaviour({(4, 0): {"left": 1}})])
    found = look_back(recorded(now, "rl rd rd", horizon=4), [0])
    assert found.facts.blind_spot == "wrong behaviour"


def test_a_crash_before_any_crossing_has_no_crossing_to_show():
    found = look_back(recorded(situation("aA.Bb .###. ..... .###. ....."), "rl"), [0, 1])
    assert (found.crossing, found.trap) == (None, None)
    assert found.facts.choice == "no crossing"


def test_tab_goes_there_draws_the_crash_and_esc_returns_to_the_result(start):
    game = start(RecordedGame(recorded(situation(RING), "rl rl rl", delta=0), "numpy", 60))
    result = game.until(lambda scene: scene.state.ending).card
    game.type("c")
    game.click("why crash?")
    scene = game.until(lambda scene: scene.explanation)
    assert (scene.round, scene.card.title) == (1, "Where it went wrong")
    game.type("\t\t")  # The first selects the way that was taken, and the second the other.
    assert game.until(lambda scene: scene.message).card is None
    game.press(pygame.K_ESCAPE)
    assert game.until(bool).card == scene.card
    game.press(pygame.K_ESCAPE)
    assert (game.until(bool).card, game.screen.left) == (result, False)


def test_a_crash_beyond_the_horizon_gets_one_account_and_is_drawn_as_it_happened(start, tmp_path):
    avatar = {"body": [[7, 1], [7, 2], [7, 3], [7, 4], [7, 5], [8, 5]]}
    rival = {"body": [[13, 9], [12, 9], [11, 9], [10, 9], [9, 9], [8, 9]]}
    moment = {"map": "fork", "horizon": 4, "avatar": avatar, "adversaries": [rival]}
    (tmp_path / "m.json").write_text(json.dumps(moment))
    game = start(scenario="m.json", avatar="person", adversary="hunter")
    game.settled()
    game.type("d ")
    result = game.until(lambda scene: scene.state.ending).card.paragraphs
    assert result[:2] == ("Green ran into Purple.", "The shield did not prevent Green's crash.")
    game.type("\t")
    scene = game.until(lambda scene: scene.explanation and "..." not in scene.card.paragraphs[-1])
    assert " ".join(scene.card.paragraphs) == (
        "At this crossing Green went right. The board shows what followed: 10 rounds later, Green "
        "ran into Purple. That way showed a risk of 0%, but the shield looked only 4 rounds past "
        "each crossing. With horizon 7, the shield would already have seen a risk, and blocked "
        "that way. That would avoid this crash, but a perfect rival could force another."
    )
    assert (scene.message, scene.explanation.horizon) == ("", 4)
    assert paths_to_crash(scene.explanation)[0][-1] == (13, 5)
    game.type("\t")
    again = game.until(lambda scene: scene.selected)
    assert (again.selected, again.card, again.message) == ((0, "right"), scene.card, "")


def test_the_second_persons_crash_is_drawn_from_that_persons_turn():
    now = situation("aaaaaaaA.. .###.####. .......... ####B####. ####b####. ####......")
    found = look_back(recorded(now, "ru ru du", shielded=()), [0, 1])
    assert (found.moves.seat, found.rival, found.facts.collision) == (1, 0, "body")
    assert paths_to_crash(found.moves) == [[(4, 2), (4, 1), (4, 0)], [(9, 0), (9, 1)]]


def test_after_a_game_one_can_go_on_from_where_it_went_wrong(start):
    game = start(map="fork", horizon=3, avatar="person", adversary="greedy", speed=60, seed=10)
    assert game.until(lambda scene: scene.state.ending).state.ending.avatar_crashed
    game.type("\t")
    scene = game.until(lambda scene: scene.explanation)
    game.type("+" * 12)
    assert game.until(bool).card is None
    game.type(" ")
    later = game.until(lambda scene: scene.state.ending)
    assert later.record.controls(scene.round).settings.horizon == 15
