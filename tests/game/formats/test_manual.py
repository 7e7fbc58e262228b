"""The examples in docs/formats.md open, and mean what that page says."""

import re

import pytest

from game.formats.agents import load_agent
from game.formats.behaviours import load_behaviour
from game.formats.maps import load_arena
from game.formats.scenarios import load_scenario
from shield import InvalidInput, Shield
from tests.support import ROOT

PAGE = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
SCENARIO, BEHAVIOUR, AGENT = re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        path = tmp_path / "moment.json"
        path.write_text(text)
        return path

    return saved


def test_the_scenario_is_the_papers_gridworld(saved):
    scenario = load_scenario(saved(SCENARIO))
    verdict = Shield(scenario.settings.horizon, engine="numpy").verdict(scenario.situation)
    assert dict(verdict.risk) == {"down": 0, "left": pytest.approx(1 / 6)}


def test_the_behaviour_goes_up_three_times_in_four(saved):
    behaviour = load_behaviour(saved(BEHAVIOUR), load_arena("gridworld", robots=True))
    assert behaviour.distribution((1, 3), ["up", "right", "down"]) == {"up": 0.75, "right": 0.25}


def test_the_agent_opens(saved):
    assert load_agent(saved(AGENT)).weights == {"apple_closeness": 42.5}


def test_a_misspelt_key_gives_the_quoted_message(saved):
    with pytest.raises(InvalidInput) as refusal:
        load_scenario(saved(SCENARIO.replace('"body": [[1, 5]]', '"bdy": [[1, 5]]')))
    assert str(refusal.value).endswith(re.search("```text\nerror: (.*)", PAGE)[1])
