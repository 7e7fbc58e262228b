"""What each lesson claims, as its screen shows it, against values found by hand."""

import re
from fractions import Fraction

import pytest

from game.formats.lessons import built_in_lessons, load_lesson
from game.rules import situation_of
from game.ui.lessons.course import stages_of
from game.ui.lessons.tries import play_try
from game.ui.screens.lesson_screen import lesson
from shield import Shield
from shield.definition import task_valuation
from shield.toolkit import region_of
from tests.game.ui.lessons.reading import paths_of

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


def risks(scene):
    return scene.board.verdict.risk


def tried(name, step, task):
    stage = stages_of(load_lesson(name))[step - 1]
    verdict = Shield(*stage.controls.settings[:2]).verdict(situation_of(stage.state))
    record, words = play_try(stage, task, verdict)
    return record.rounds[-1].after, words


@pytest.mark.parametrize("name", built_in_lessons())
def test_no_figure_is_written_into_a_caption(name):
    loaded = load_lesson(name)
    assert loaded.version == 2
    for step in loaded.steps:
        assert not re.search(r"\b\d", f"{step.ask} {step.caption}")


def test_a_risk_is_a_half_times_a_third(read):
    question, answer, runs, left, down, last = read("risk")
    assert question.caption.endswith("next 4 rounds: left or down?")
    assert (question.board.verdict, question.board.unknown_risk) == (None, "?")
    assert "Left has risk 1/6.\nDown has risk 0." in answer.caption
    assert "left 100 times" in runs.caption
    assert (runs.figure.task, runs.figure.expected) == ("left", pytest.approx(100 / 6))
    assert left.caption.endswith("robots may turn back.\n\n1/2 · 1/3 = 1/6")
    assert left.board.explanation.rounds == (("left", "up"),) * 4
    assert paths_of(left.figure.tree) == {
        "up up": (HALF * THIRD, 1),
        "up right": (HALF * THIRD, 0),
        "up down": (HALF * THIRD, 0),
        "right": (HALF, 0),
    }
    assert "exactly 0." in down.caption
    assert "allows down and blocks left" in last.caption
    assert not any(last.board.state.apples)


def test_trying_down_leads_away_from_the_start():
    end, words = tried("risk", 5, "down")
    assert end.agents[0].head in ((5, 5), (3, 3))
    assert words.endswith("allows that. No crash comes in the next 4 rounds.")


def test_the_risks_follow_both_choices_from_one_small_model(read):
    *steps, _, first, later = read("recalculation", "storm")
    assert "Green is 4 rounds from" in steps[0].caption
    by_hand = [(0.5, 0.5), (0.5, 0.5), (1, 0), (0, 1), (0, 1)]
    assert [tuple(risks(step).values()) for step in steps] == by_hand
    assert len({step.board.verdict.seconds for step in steps}) == 1
    assert [step.board.played.moves[1] for step in steps[2:4]] == ["up", "left"]
    assert steps[-1].board.verdict.rounds == 0

    floor = set(first.board.state.arena.exits)
    bodies = [[tile] for tile in floor]
    for _ in range(9):
        bodies = [[*body, t] for body in bodies for t in beside(body[-1]) & floor - set(body)]
    assert f"has {len(bodies):,} positions" in first.caption
    assert f"needs {len(bodies) ** 2:,} entries" in first.caption
    # The step before asked Storm about the same moment.
    assert f"has {first.board.verdict.states} states" in first.caption
    assert f"sees {len(later.figure.tiles)} of the 346 tiles" in later.caption
    for scene in first, later:
        rounds = scene.board.verdict.rounds + 15
        walks = [walked(floor, agent.body, rounds) for agent in scene.board.state.agents]
        assert scene.figure.tiles == set.union(*walks) < floor
        assert 0 < 1000 * scene.figure.states < scene.figure.pairs


def beside(tile):
    x, y = tile
    return {(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)}


def walked(floor, body, rounds):
    """The body, and all tiles on the walks from it that never turn back."""
    tiles, ends = set(body), {body[:2]}
    for _ in range(rounds):
        ends = {(to, head) for head, neck in ends for to in beside(head) & floor - {neck}}
        tiles |= {head for head, _ in ends}
    return tiles


def test_a_longer_horizon_sees_the_trap(read):
    short, middle, across, long = read("horizon")
    by_hand = [(0, 0), (0, 0.5), (0, 1)]
    assert [(risks(s)["left"], risks(s)["right"]) for s in (short, middle, long)] == by_hand
    assert across.board.state.ending[:2] == ("body", 0)
    assert across.board.state.agents[0].head == (13, 5)  # 6 tiles to the right, and 4 down
    assert re.search(r"in round 10\..*horizon of 7 rounds", across.caption, re.DOTALL)
    assert paths_of(long.figure.tree) == {"up": (HALF, 1), "left": (HALF, 1)}
    assert long.board.verdict.states > middle.board.verdict.states
    end, words = tried("horizon", 1, "right")
    assert (end.round, end.ending.avatar_crashed) == (7, True)
    assert words.endswith("comes 3 rounds beyond the horizon, and it has chance 1/2.")
    assert tried("horizon", 1, "left")[1].endswith("No crash comes in the next 15 rounds.")


def test_delta_and_the_threshold_change_what_is_allowed(read):
    steps = read("delta")
    by_definition = task_valuation(situation_of(steps[0].board.state), 15)
    assert risks(steps[0]) == by_definition == pytest.approx({"up": 1 / 6, "down": 1 / 2})
    crashes = {
        path: each for path, (each, crash) in paths_of(steps[0].figure.tree).items() if crash
    }
    assert crashes == {"up up": HALF * THIRD}
    assert [len(step.board.verdict.allowed) for step in steps] == [1, 1, 1, 2, 2]
    assert "0.5 · 1/2 is still more than 1/6" in steps[2].caption
    assert "0.3 · 1/2 is less than 1/6" in steps[3].caption
    assert tried("delta", 4, "up")[1].endswith(
        "1/2 · 1/3 · 1/2 = 1/12. With the other possible crashes, that makes 1/6."
    )


def test_the_hunter_beats_the_plain_shield_and_then_cannot(read):
    start, caught, again, safe = read("forever")
    assert (set(risks(start).values()), start.board.verdict.allowed) == ({0}, ("right", "left"))
    assert caught.board.record.rounds[0].moves[0] == "right"
    assert caught.board.state.ending.avatar_crashed
    assert caught.board.round > 15
    assert f"after {caught.board.round} rounds" in caught.caption
    assert (again.board.state, again.board.verdict.allowed) == (start.board.state, ("left",))
    assert (start.board.record.forever, again.board.record.forever) == (False, True)
    assert (safe.board.round, safe.board.state.ending) == (100, None)
    assert region_of(moment := situation_of(safe.board.state)).contains(moment)


def test_each_step_marks_the_part_of_the_program_that_it_speaks_of(read):
    scenes = read("program")
    marked = [
        "\n".join(s.listing.program.splitlines()[n] for n in s.listing.marked) for s in scenes
    ]
    assert re.fullmatch(r"(?s)module timer.*\[down].*\[left].*\[move].*endmodule", marked[1])
    assert [marked[step].count("[move]") for step in (2, 3)] == [4, 1]
    assert marked[2].startswith("module avatar")
    assert marked[3].startswith("module adversary_b")
    assert "b0=a0" in marked[4]
    assert "b_chance_up" in marked[5]
    assert "left 1/6, down 0" in scenes[-1].caption


def test_a_shield_alone_teaches_no_caution_and_an_informed_one_does(drive):
    reader = drive(lesson("learning", "numpy")())

    def is_over(scene):
        assert scene.status == "finished" or scene.message.endswith("200 games. \u2026")
        return scene.status == "finished"

    def after(keys):
        reader.type(keys)
        # The workers are polite, so on a busy machine 1,200 games take a while.
        scene = reader.until(is_over, patience=600)
        counts = [f"{side.crashes_alone} crashes" for side in scene.sides]
        assert re.findall(r"\d+ crashes", scene.message) == counts
        return scene.sides

    shielded, unshielded = after("  ")
    informed, _ = after("  ")
    assert max(shielded.crashes, informed.crashes) < 10 < 80 < unshielded.crashes
    assert shielded.crashes_alone > 100 > 25 > max(unshielded.crashes_alone, informed.crashes_alone)
    rival = [each.weights[-1].value for each in (shielded, unshielded, informed)]
    assert rival[0] > 0 > max(rival[1:])


def test_every_way_in_every_step_can_be_tried():
    for name in set(built_in_lessons()) - {"learning"}:
        for stage in stages_of(load_lesson(name)):
            for task in stage.tasks:
                verdict = Shield(stage.controls.settings.horizon).verdict(situation_of(stage.state))
                assert len(play_try(stage, task, verdict)[0].rounds) > len(stage.record.rounds)
