"""Lessons that a lecturer writes, today and for version 1."""

import json
import re
import shutil
from pathlib import Path

import pytest

from game.formats.lessons import LessonStep, load_lesson
from game.ui.drawing import fonts
from game.ui.lessons import captions
from game.ui.lessons.figures import OfflineTable
from game.ui.lessons.prepared_steps import prepare_steps
from game.ui.screens.lesson_screen import lesson
from shield import InvalidInput
from tests.support import DATA, ROOT

HELLO = {"scenario": "gridworld", "caption": "Hello"}
MANUAL = (ROOT / "docs/teaching.md").read_text(encoding="utf-8")


def test_a_file_in_the_working_folder_does_not_hide_a_built_in_scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("gridworld").write_text("my notes")
    assert prepare_steps(load_lesson("1"))


def test_a_lecturer_writes_a_lesson_around_a_saved_moment(start, read, tmp_path):
    game = start(scenario="recalculation")
    game.step_to(1)
    game.type("p")
    game.until(lambda scene: scene.notice)
    step = {"scenario": "moment-001.json", "caption": "Right: {right} within {horizon}."}
    (tmp_path / "saved/mine.json").write_text(json.dumps({"title": "Mine", "steps": [step]}))
    assert read("saved/mine.json", "numpy")[0].caption == "Right: 1/2 within 15."


def test_the_manuals_longer_example_says_what_it_should(read, tmp_path):
    example = re.findall(r"```json\n(.*?)```", MANUAL, re.DOTALL)[1]
    (tmp_path / "robots.json").write_text(example)
    _, answer, slider, program = read("robots.json")
    assert answer.caption == "Left has risk 1/6, and down has risk 0."
    assert slider.caption.endswith("blocks left.")
    assert (len(slider.chart.sliders), len(program.listing.rows)) == (1, 2)


def test_the_manual_names_every_key_and_caption_value():
    values = [*captions.VERDICT_NAMES, *captions.LEARNING_NAMES, *OfflineTable._fields]
    assert [key for key in LessonStep.model_fields if f"`{key}`" not in MANUAL] == []
    assert [name for name in values if f"`{{{name}}}`" not in MANUAL] == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scenario": None}, "scenario: missing"),
        ({"scenario": "nowhere.json"}, "nowhere.json: cannot be read"),
        ({"scenario": "Gridworld"}, "no such file, and the built-in scenarios are "),
        ({"scenario": {"map": "fork"}}, "avatar: missing"),
        ({"caption": "{up}"}, "{up} has no value in this step; use {down}, {left}"),
        ({"caption": "{left.__class__}"}, "has no value"),
        ({"caption": "{chances}"}, "has no value"),
        ({"moves": ["uu"]}, "moves: round 1: seat 0: expected d or l"),
        ({"why": "up"}, "why: expected down or left"),
        ({"tree": "up"}, "tree: expected down or left"),
        ({"run": "up"}, "run: expected down or left"),
        ({"ask": "{up}?"}, "ask: {up} has no value"),
        ({"tree": "left", "reach": True}, "room for only one of"),
        ({"tree": "left", "horizon": 100}, "tree: it is too large to draw"),
        ({"caption": "{tiles}"}, "has no value"),
        ({"answer": "down"}, "answer: the step has no question"),
        ({"ask": "?", "answer": "up"}, "answer: expected down or left"),
        ({"show": [], "why": "left"}, "why: the risks are hidden"),
        ({"show": ["colours"]}, "expected 'risks', 'shield'"),
        ({"adjust": ["speed"]}, "expected 'horizon', 'delta' or 'threshold'"),
        ({"bars": True, "program": ""}, "no room for both"),
        ({"marks": [{"tile": [7, 0]}]}, "marks: [7, 0] is outside the map of 7 by 7 tiles"),
        ({"program": ["mdp", "clock"]}, 'program: no line of this moment\'s program holds "clock"'),
        ({"horizon": 0}, "horizon must be"),
        ({"play": {"rounds": 1, "avatar": "person"}}, "play: a person can only"),
        ({"learn": {"stage": "train"}}, "a step with learn has only a caption"),
        ({"captoin": ""}, "captoin: unknown key"),
        ({"title": "Part 2"}, "scenario: a step with title has only a caption"),
        ({"program": "module clock"}, 'no line of this moment\'s program holds "module clock"'),
    ],
)
def test_a_wrong_lesson_is_refused_with_file_step_and_cause(change, message, write):
    with pytest.raises(InvalidInput, match=f"mine.json: step 2: .*{re.escape(message)}"):
        lesson(write({"caption": "Welcome"}, HELLO | change), "numpy")


def test_a_count_that_would_never_come_is_refused(write):
    step = {"learn": {"stage": "train"}, "caption": "{shielded crashes alone}"}
    with pytest.raises(InvalidInput, match="has a value only in a step whose stage is 'alone'"):
        lesson(write(step), "numpy")
    assert lesson(write(step, version=1), "numpy")


def test_a_lesson_has_at_most_100_steps(write):
    assert len(prepare_steps(load_lesson(write(*[HELLO] * 100)))) == 100
    with pytest.raises(InvalidInput, match="at most 100 steps, and this one has 101; split it"):
        load_lesson(write(*[HELLO] * 101))


def test_a_title_step_needs_no_board_and_the_game_goes_on_after_it(write, read):
    part = {"title": "Part 2", "caption": "{{More}}"}
    first, _, second, last = read(write({"caption": "Welcome"}, HELLO, part, {"caption": "{left}"}))
    assert (first[:2], second[:2]) == (("Mine", "Welcome"), ("Part 2", "{More}"))
    assert last.caption == "1/6"


@pytest.mark.parametrize(
    ("caption", "in_version_1", "today"),
    [
        ("{{left}}", "{1/6}", "{left}"),
        ("{{{left}}}", "{{1/6}}", "{1/6}"),
        ("}} and {{", "}} and {{", "} and {"),
        ("{ {left} }", "{ 1/6 }", "{ 1/6 }"),
        ("{{a, b}} {left}", "{a, b} 1/6", "{a, b} 1/6"),  # version 1 used to refuse this
    ],
)
def test_a_double_brace_gives_one_and_an_older_caption_stays(caption, in_version_1, today, write):
    for version, expected in (1, in_version_1), (2, today):
        loaded = load_lesson(write(HELLO | {"caption": caption}, version=version))
        assert captions.filled(prepare_steps(loaded)[0].step.caption, {"left": "1/6"}) == expected
        assert bool(loaded.outdated) == (expected != today)


def test_an_older_lesson_opens_with_a_program_text_that_matches_nothing(write, read, capsys):
    (scene,) = read(write(HELLO | {"program": "module clock"}, version=1))
    assert (scene.caption, scene.listing.top, scene.listing.marked) == ("Hello", 0, range(0))
    assert "mine.json: step 1: program: no line" in capsys.readouterr().err


def test_an_agent_is_found_from_the_lessons_folder(write, monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    step = HELLO | {"play": {"rounds": 1, "avatar": "agent.json"}}
    shutil.copy(DATA / "version-1/agent.json", ".")
    with pytest.raises(InvalidInput, match=r"course/agent\.json: cannot be read"):
        lesson(write(step), "numpy")
    Path("course/agent.json").write_text("Version 1 looks in the working folder first.")
    lesson(write(step, version=1), "numpy")
    assert "agent.json is from the working folder" in capsys.readouterr().err
    Path("agent.json").replace("course/agent.json")
    for version in 1, 2:
        lesson(write(step, version=version), "numpy")
    assert capsys.readouterr().err == ""


def test_a_character_that_no_font_has_gets_a_notice(write, read, monkeypatch, capsys):
    monkeypatch.setattr(fonts, "_system_fonts", list)
    monkeypatch.setattr(fonts, "_fallback_fonts", {})
    plain, odd = read(write(HELLO | {"caption": "Größe δ"}, {"caption": "\u4e2d"}))
    assert (plain.board.message, "U+4E2D" in odd.board.message) == ("", True)
    assert "step 2: No font on this computer has U+4E2D" in capsys.readouterr().err


def test_a_caption_stops_at_the_first_sentence_that_waits():
    caption = "In {games} games. It has {crashes}; so few! That is the moral."
    assert captions.filled_so_far(caption, {"games": 4}) == "In 4 games. \u2026"
    assert captions.filled_so_far(caption, {"games": 4, "crashes": 0}).endswith("moral.")
