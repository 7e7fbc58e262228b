"""The samples of the second and the third release, which must always open."""

import shutil

from game.formats.agents import load_agent
from game.formats.lessons import load_lesson
from game.formats.replays import load_replay
from game.formats.scenarios import load_scenario
from game.ui.lessons.prepared_steps import prepare_steps
from game.ui.screens.start_choices import Choices
from tests.support import DATA

SAMPLES = DATA / "version-2"


def test_they_open_whole():
    assert load_scenario(SAMPLES / "scenario.json").settings == (15, 1, 0.25)
    replay = load_replay(SAMPLES / "replay.json")
    assert (replay.controls(0).settings, replay.players) == ((15, 1, 0.25), ("greedy", "careful"))
    agent = load_agent(SAMPLES / "agent.json")
    assert (len(agent.weights), agent.informed, agent.episodes) == (4, True, 20)
    stages = prepare_steps(load_lesson(str(SAMPLES / "lesson.json")))
    assert [stage and len(stage.record.rounds) for stage in stages] == [0, 3, None]


def test_a_scenario_with_named_walls_opens_whole():
    scenario = load_scenario(SAMPLES / "scenario-walls.json")
    arena, avatar = scenario.situation.arena, scenario.situation.avatar
    assert arena.rows == ("##########", "#........#", "#..####..#", "#........#", "##########")
    assert (avatar.body, scenario.situation.adversaries[0].body) == (((1, 1),), ((8, 3),))
    assert scenario.settings == (6, 1, 0)


def test_settings_of_version_2_open_whole(settings_folder):
    settings_folder.mkdir()
    shutil.copy(SAMPLES / "settings-2.json", settings_folder / "settings.json")
    choices = Choices(("storm", "numpy"))
    options, presentation = choices.options(), choices.presentation()
    assert (options.map, options.adversary, options.engine) == ("rings", "hunter", "numpy")
    assert (options.horizon, options.delta, options.threshold) == (16, 0, 0.01)
    assert options.forever
    assert presentation.speed == 8
    assert [look.name for look in presentation.looks] == ["Blue", "Pink"]
    choices.reset(choices.map)  # Only the default map has a first game.
    assert not choices.take_first_game()
