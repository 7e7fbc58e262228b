"""The 107 scenarios whose answers were computed in exact fractions."""

import pytest
import stormpy

from shield.engines.storm import prism_program
from shield.limits import ENGINE_LIMIT
from shield.submdp.unfolding import unfold
from tests.support import CASES, scenario_of_case

each_case = pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])


def test_all_cases_are_there():
    assert len(CASES) == 107


@each_case
def test_verdict(case, shield):
    scenario, expected = scenario_of_case(case), case["expected"]
    shield.horizon, shield.delta = scenario.settings.horizon, scenario.settings.delta
    verdict = shield.verdict(scenario.situation)
    assert (list(verdict.tile), verdict.rounds) == (expected["tile"], expected["rounds"])
    assert verdict.risk == pytest.approx(expected["risk"], rel=1e-12, abs=0)
    assert list(verdict.allowed) == expected["allowed"]


@each_case
def test_the_saved_program_alone_gives_the_risks_with_exploration_checks_on(case, tmp_path):
    scenario, path = scenario_of_case(case), tmp_path / "case.prism"
    path.write_text(
        prism_program.render(
            unfold(scenario.situation, scenario.settings.horizon, ENGINE_LIMIT["storm"])
        )
    )
    program = stormpy.parse_prism_program(path, simplify=False)
    crash = stormpy.parse_property(prism_program.PROPERTY, program)
    options = stormpy.BuilderOptions([crash])
    options.set_exploration_checks()
    options.set_build_all_labels()
    # In fractions, as the check wants probabilities that sum to exactly 1.
    built = stormpy.build_model[stormpy.Rational](program, options=options)
    result = stormpy.model_checking(built, crash)
    choices = built.states[built.initial_states[0]].actions
    risks = [float(result.get_value(next(iter(each.transitions)).column)) for each in choices]
    assert risks == pytest.approx(list(case["expected"]["risk"].values()), rel=1e-12, abs=0)
