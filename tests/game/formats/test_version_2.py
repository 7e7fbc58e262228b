"""Files of version 2, and a lesson, that must always open."""

from game.formats.agents import load_agent
from game.formats.lessons import load_lesson
from game.formats.replays import load_replay
from game.formats.scenarios import load_scenario
from game.ui.lessons.prepared_steps import prepare_steps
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
