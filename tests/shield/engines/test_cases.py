"""The 107 scenarios whose answers were computed in exact fractions."""

import pytest
import stormpy

from shield.engines.storm import prism_program
from shield.limits import ENGINE_LIMIT
from shield.submdp.unfolding import unfold
from tests import oracle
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


def risks_in_fractions(mdp, path):
    """Save the model's program, and solve that file with nothing but Storm."""
    path.write_text(prism_program.render(mdp))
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
    return dict(zip(mdp.decision.tasks, risks, strict=True))


@each_case
def test_the_saved_program_alone_gives_the_risks_with_exploration_checks_on(case, tmp_path):
    """Fractions are slow, so a large case is shortened. tests.long.exact_cases shortens none."""
    scenario, expected = scenario_of_case(case), case["expected"]["risk"]
    mdp = unfold(scenario.situation, scenario.settings.horizon, ENGINE_LIMIT["storm"])
    while mdp.states > 4000 and mdp.horizon > 1:
        mdp = unfold(scenario.situation, mdp.horizon - 1, ENGINE_LIMIT["storm"])
    if mdp.horizon < scenario.settings.horizon:
        expected = oracle.risks(scenario.situation, mdp.horizon)
    risks = risks_in_fractions(mdp, tmp_path / "case.prism")
    assert risks == pytest.approx(expected, rel=1e-12, abs=0)
