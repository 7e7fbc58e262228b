"""What a shield tells about the work behind its verdicts."""

import random
from contextlib import closing

import pytest

from shield.engines.storm import solver
from shield.settings import Settings
from shield.toolkit import InProcess, WaitingShield
from tests.support import case_named, situation

MOMENT = case_named("recalculation-before").situation


def test_the_stages_come_in_order_from_a_worker_and_a_lookup_names_the_same_work():
    seen = []
    with closing(WaitingShield("storm", on_progress=seen.append)) as shield:
        verdict = shield.ask(MOMENT, Settings())
        later = MOMENT.step("left", random.Random(0))
        shield.ask(later, Settings())
        assert [work.stage for work in seen] == ["writing", "solving", "done"]
        assert shield.computation(later, Settings()) is seen[-1]
    assert (seen[0].programs, seen[1].verdict, seen[2].verdict) == ((), None, verdict)
    assert 0 < seen[2].writing_seconds < verdict.seconds


def test_the_program_is_the_text_that_storm_parsed(monkeypatch):
    parsed, parse = [], solver.parse_text
    monkeypatch.setattr(solver, "parse_text", lambda text: parsed.append(text) or parse(text))
    shield = WaitingShield("storm", runner=InProcess())
    shield.ask(MOMENT, Settings())
    assert shield.computation(MOMENT, Settings()).programs == tuple(parsed) != ()


@pytest.mark.parametrize(("horizon", "programs"), [(1, ()), (4, (None,))])
def test_numpy_has_no_program_and_no_model_where_every_way_has_an_escape(horizon, programs):
    shield, ring = WaitingShield(), situation("aA.....Bb .#.#####. .........")
    shield.ask(ring, Settings(horizon))
    assert shield.computation(ring, Settings(horizon)).programs == programs
