"""The bar chart of a lesson, and the sliders below it."""

import pygame
import pytest
from pygame.event import Event

from game.ui.drawing.lesson_view import draw_lesson
from game.ui.lessons.risk_chart import chart_of, fraction_and_decimal
from game.ui.screens.lesson_screen import lesson
from shield import Verdict
from shield.settings import Settings
from tests.game.ui.lessons.reading import click, has_arrived

TWO_RISKS = {  # up has risk 1/6, and down has risk 1/2
    "map": "fork",
    "avatar": {"body": [[1, 5], [2, 5], [3, 5], [4, 5], [5, 5], [6, 5]]},
    "adversaries": [{"body": [[7, 9], [8, 9], [9, 9], [10, 9], [11, 9], [12, 9]]}],
}


def chart(risk, **settings):
    settings = Settings(**settings)
    verdict = Verdict((1, 1), 0, risk, settings.allowed(risk, risk), 15, 1, 0.0, guaranteed=False)
    return chart_of(verdict, settings)


@pytest.mark.parametrize(
    ("settings", "limit", "explanation"),
    [
        ({}, 1 / 6, "It lies at the lowest risk, which is 1/6."),
        ({"delta": 0.5}, 1 / 3, "Limit = lowest risk ÷ delta = 1/6 ÷ 0.5 = 1/3"),
        ({"delta": 0.95}, 10 / 57, "1/6 ÷ 0.95 ≈ 0.18"),
        ({"delta": 0.1}, 1, "1/6 ÷ 0.1 is above 1, so every way is allowed."),
        ({"delta": 0}, 1, "With delta 0 there is no limit, so every way is allowed."),
        ({"threshold": 0.4}, 0.4, "Delta gives the limit 1/6. The threshold raises it to 0.4."),
        ({"delta": 0.5, "threshold": 0.2}, 1 / 3, "= 1/3"),
    ],
)
def test_the_limit_and_its_explanation(settings, limit, explanation):
    drawn = chart({"up": 1 / 6, "down": 1 / 2}, **settings)
    assert drawn.limit == pytest.approx(limit)
    assert drawn.explanation.endswith(explanation)


@pytest.mark.parametrize("lowest", [0, 1e-6, 1 / 6, 1 / 4])
def test_exactly_the_bars_up_to_the_line_are_allowed(lowest):
    shares = [step / 20 for step in range(21)]
    for delta in shares:
        for threshold in shares:
            drawn = chart(
                {"up": lowest, "down": 1 / 2, "left": 1}, delta=delta, threshold=threshold
            )
            assert all(bar.allowed == (bar.risk <= drawn.limit + 1e-12) for bar in drawn.bars)


def test_a_way_that_only_forever_blocks_is_explained():
    verdict = Verdict((1, 1), 0, {"up": 0, "down": 0}, ("down",), 15, 1, 0.0, guaranteed=True)
    assert chart_of(verdict, Settings()).explanation.endswith("Forever blocks more.")


def test_rounding_never_makes_a_risk_look_certain():
    written = [fraction_and_decimal(risk) for risk in (0, 0.0001, 1 / 6, 0.5, 0.999, 1)]
    assert written == ["0", "0.0001", "1/6 ≈ 0.17", "1/2 = 0.5", "0.99", "1"]


@pytest.fixture
def reader(drive, write):
    step = {
        "scenario": TWO_RISKS,
        "adjust": ["horizon", "delta", "threshold"],
        "tree": "up",
        "caption": "At {horizon} and {delta}, {allowed} up to {limit}.",
    }
    return drive(lesson(write(step, {"caption": "{delta}"}), "numpy")())


def settled_at(reader, *settings):
    return reader.until(lambda s: s.board.controls.settings == settings and s.board.verdict)


def test_keys_move_the_sliders_and_the_caption_stays_true(reader):
    reader.type("[" * 13)  # before the first verdict has come
    scene = settled_at(reader, 15, 0.35, 0)
    assert (scene.caption, scene.board.verdict.allowed) == ("At 15 and 1, up up to 1/6.", ("up",))
    reader.type("[")
    assert [bar.allowed for bar in settled_at(reader, 15, 0.3, 0).chart.bars] == [True, True]
    reader.type("]" * 30 + "t" * 11)
    reader.screen.handle(Event(pygame.KEYDOWN, key=pygame.K_t, unicode="T", mod=pygame.KMOD_SHIFT))
    scene = settled_at(reader, 15, 1, 0.5)
    assert (scene.chart.limit, scene.board.verdict.allowed) == (0.5, ("up", "down"))
    assert scene.figure

    reader.type("-" * 30)
    scene = settled_at(reader, 1, 1, 0.5)
    assert [bar.risk for bar in scene.chart.bars] == [0, 0]
    assert scene.figure is None  # the tree is that of horizon 15
    assert scene.caption == "At 15 and 1, up up to 1/6."
    reader.press(pygame.K_BACKSPACE)
    assert settled_at(reader, 15, 1, 0).step == 0
    reader.type("[ ")
    assert reader.until(has_arrived).caption == "1"


def test_the_mouse_drags_clicks_and_scrolls_a_slider(reader):
    horizon, delta, _ = draw_lesson(reader.surface, reader.until(has_arrived)).slider_tracks
    handle = reader.screen.handle
    handle(Event(pygame.MOUSEBUTTONDOWN, pos=delta.center, button=1))
    settled_at(reader, 15, 0.5, 0)
    handle(Event(pygame.MOUSEMOTION, pos=horizon.center))  # a drag keeps to its own slider
    settled_at(reader, 15, 0, 0)
    handle(Event(pygame.MOUSEBUTTONUP, pos=horizon.center, button=1))
    handle(Event(pygame.MOUSEMOTION, pos=horizon.midright))
    handle(Event(pygame.MOUSEWHEEL, x=0, y=-2))
    settled_at(reader, 13, 0, 0)
    click(reader, "raise threshold")
    scene = settled_at(reader, 13, 0, 0.05)
    titles = [slider.title for slider in scene.chart.sliders]
    assert titles == ["Horizon: 13 rounds", "Delta: 0", "Threshold: 0.05"]


def test_a_try_uses_the_readers_settings_and_esc_keeps_them(reader):
    reader.type("[" * 14)
    settled_at(reader, 15, 0.3, 0)
    reader.press(pygame.K_DOWN)
    assert "The shield allows that." in reader.until(lambda s: s.board.message).board.message
    reader.press(pygame.K_ESCAPE)
    assert (settled_at(reader, 15, 0.3, 0).board.message, reader.screen.left) == ("", False)


def test_a_question_hides_the_bars(drive, write):
    step = {"scenario": TWO_RISKS, "bars": True, "ask": "Which?", "caption": "."}
    reader = drive(lesson(write(step), "numpy")())
    assert reader.until(lambda scene: scene.last_verdict).chart.bars == ()
    reader.type(" ")
    assert len(reader.until(has_arrived).chart.bars) == 2
