"""What a reader can do in a lesson: answer, try, run, pause, and go on or back."""

import math

import pygame
import pytest
from pygame.event import Event

from game.formats.lessons import load_lesson
from game.rules import situation_of
from game.ui.drawing.lesson_view import facts_of
from game.ui.lessons.prepared_steps import prepare_steps
from game.ui.lessons.tries import play_runs
from game.ui.screens.lesson_list_screen import LessonListScreen
from game.ui.screens.lesson_screen import lesson
from shield import Shield
from tests.game.ui.lessons.reading import click, has_arrived, offers
from tests.support import wait_for


def test_an_answer_reveals_the_risks_and_a_try_ends_in_the_likeliest_crash(drive):
    reader = drive(lesson("1", "numpy")())
    reader.type("\tr")
    question = reader.until(has_arrived)
    assert (question.board.explanation, question.board.message, question.figure) == (None, "", None)
    reader.press(pygame.K_LEFT)
    answer = reader.until(lambda scene: scene.board.explanation)
    assert (answer.step, answer.board.round, answer.board.verdict.allowed) == (0, 0, ("down",))
    reader.press(pygame.K_LEFT)
    tried = reader.until(lambda scene: scene.board.state.ending and scene.board.progress >= 1)
    assert tried.board.message.endswith("This crash has chance 1/2 · 1/3 = 1/6.")
    assert tried.caption == answer.caption
    for _ in range(300):
        reader.screen.update(0.1)
    assert reader.screen.scene == tried
    for caption in answer.caption, question.caption, question.caption:
        reader.press(pygame.K_BACKSPACE)
        back = reader.until(has_arrived)
        assert (back.caption, back.board.round) == (caption, 0)


@pytest.mark.parametrize(
    ("key", "answer"),
    [(pygame.K_LEFT, ("left", False)), (pygame.K_DOWN, ("down", True)), (pygame.K_SPACE, None)],
)
def test_an_answer_is_called_correct_or_wrong(key, answer, drive, write):
    step = {"scenario": "gridworld", "ask": "Which?", "answer": "down", "caption": "{down}"}
    reader = drive(lesson(write(step), "numpy")())
    reader.press(key)
    scene = reader.until(has_arrived)
    assert (scene.caption, scene.answer) == ("0", answer)


def test_esc_closes_a_try_then_a_selection_and_only_then_the_lesson(drive, write):
    reader = drive(lesson(write({"scenario": "gridworld", "caption": "."}), "numpy")())
    reader.until(has_arrived)
    reader.type("\t")
    reader.until(lambda scene: scene.board.selected)
    reader.type("r")
    reader.until(lambda scene: scene.figure)
    reader.press(pygame.K_ESCAPE)
    scene = reader.until(has_arrived)
    assert (scene.figure, scene.board.selected) == (None, (0, "left"))
    click(reader, "close")
    assert (reader.until(has_arrived).board.selected, reader.screen.left) == (None, False)
    reader.press(pygame.K_ESCAPE)
    assert reader.screen.left


def test_a_lesson_shows_everything_until_a_step_says_what_to_show(read, write):
    everything, bare, still_bare, risks = read(
        write(
            {"scenario": "gridworld", "caption": "{left}"},
            {"show": [], "caption": "{left}"},
            {"scenario": "gridworld", "caption": "{left}"},
            {"show": ["risks", "horizon"], "caption": "{left}"},
        )
    )
    names = [name for name, _, _ in facts_of(everything)]
    assert names == ["Horizon", "Delta", "Size of the model", "Checked by numpy in"]
    assert everything.board.overlays[0].enforced
    for scene in bare, still_bare:
        assert (scene.caption, scene.board.overlays, facts_of(scene)) == ("1/6", {}, [])
    assert [fact[:2] for fact in facts_of(risks)] == [("Horizon", "4 rounds")]
    assert not risks.board.overlays[0].enforced


def test_a_long_listing_scrolls_and_opens_in_the_viewer(drive, write):
    step = {"scenario": "gridworld", "program": "module timer", "caption": "."}
    reader = drive(lesson(write(step), "numpy")())
    top = reader.until(bool).listing.top
    reader.press(pygame.K_DOWN)
    reader.screen.handle(Event(pygame.MOUSEWHEEL, x=0, y=-1))
    listing = reader.until(bool).listing
    assert listing.top == top + 6
    click(reader, "all the code")
    viewer = reader.screen.opens.scene
    assert viewer.rows[viewer.top] == listing.rows[listing.top]


def test_the_mouse_runs_a_way_100_times_pauses_and_leaves(drive, write):
    reader = drive(lesson(write({"scenario": "gridworld", "caption": "{round}"}), "numpy")())

    def all_runs():
        for _ in range(200):
            reader.screen.update(0.1)
        scene = reader.until(lambda scene: "pause" not in offers(scene))
        assert (scene.caption, len(scene.figure.crashed)) == ("0", 100)
        return scene.figure.crashed

    click(reader, "left \u00d7100")
    reader.until(lambda scene: scene.board.round == 1)
    click(reader, "pause")
    paused = reader.until(lambda scene: "go on" in offers(scene))
    reader.screen.update(5)
    assert (reader.screen.scene.board, paused.figure.crashed) == (paused.board, ())
    click(reader, "go on")
    first = all_runs()
    click(reader, "left \u00d7100")
    assert all_runs() != first
    click(reader, "back")
    click(reader, "left \u00d7100")
    assert all_runs() == first
    click(reader, "help")
    assert reader.screen.opens.title == "help"
    click(reader, "close")
    click(reader, "leave")
    assert reader.screen.left


BIASED = {
    "map": "gridworld",
    "avatar": {"body": [[5, 1]], "apples": [[4, 1]]},
    "adversaries": [{"body": [[1, 5]], "apples": [[5, 5]], "behaviour": {"1,5": {"up": 1}}}],
    "horizon": 4,
}


@pytest.mark.parametrize(
    ("scenario", "task", "risk"),
    [
        ("gridworld", "left", 1 / 6),
        ("gridworld", "down", 0),
        ("recalculation", "right", 1 / 2),  # the decision is 4 rounds away
        (BIASED, "left", 1 / 3),  # its last apple must not end the run
    ],
)
def test_runs_crash_as_often_as_the_risk_says(scenario, task, risk, write):
    loaded = load_lesson(write({"scenario": scenario, "caption": "."}))._replace(apples=True)
    (prepared,), runs = prepare_steps(loaded), 300
    verdict = Shield(prepared.controls.settings.horizon).verdict(situation_of(prepared.state))
    games = play_runs(prepared, task, verdict, [str(seed) for seed in range(runs)])
    crashes = sum(game.rounds[-1].after.ending.avatar_crashed for game in games)
    assert abs(crashes - runs * risk) <= 3 * math.sqrt(runs * risk * (1 - risk))


def test_the_last_step_leads_to_the_next_lesson_and_the_last_lesson_out(drive):
    reader = drive(lesson("program", "numpy")())
    reader.type(" " * 7)
    click(reader, "next lesson")
    assert reader.screen.left
    loading = drive(reader.screen.opens).screen
    wait_for(lambda: loading.update(0) or loading.opens, "the next lesson")
    last = drive(loading.opens)
    assert last.screen.title == "What a shield teaches, step 1 of 5"
    click(last, "pause")
    assert last.until(lambda scene: scene.status == "paused").position == "step 1 of 5"
    last.type(" " * 4)
    click(last, "finish")
    assert (last.screen.left, last.screen.opens) == (True, None)


def test_the_list_opens_a_lesson_and_is_left_by_the_mouse(drive):
    reader = drive(LessonListScreen("numpy"))
    reader.screen.draw(reader.surface)
    reader.screen.handle(Event(pygame.MOUSEBUTTONDOWN, pos=(640, 290), button=1))
    loading = drive(reader.screen.opens).screen
    wait_for(lambda: loading.update(0) or loading.opens, "the lesson")
    assert drive(loading.opens).screen.title.startswith("The horizon")
    click(reader, "leave")
    assert reader.screen.left
