"""Shields in threads: each with its own, or all with one."""

import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from shield import Shield
from shield.submdp import bodies
from tests.screen import workers_of
from tests.support import CASES, case_named, scenario_of_case


@pytest.fixture
def hasty_switching():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(before)


def test_threads_with_a_shield_each_share_the_bodies(hasty_switching, monkeypatch):
    monkeypatch.setattr(bodies, "_MOST_BYTES", 100_000)
    bodies.body_cache.cache_clear()

    def risks(case):
        scenario = scenario_of_case(case)
        return Shield(scenario.settings.horizon).verdict(scenario.situation).risk

    cases = [case for case in CASES[::3] for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        for case, risk in zip(cases, pool.map(risks, cases), strict=True):
            assert risk == pytest.approx(case["expected"]["risk"], rel=1e-12, abs=0)


def test_threads_share_one_shield(shield):
    shield.horizon = 5
    moments = [scenario_of_case(case).situation for case in CASES[::4]]
    with ThreadPoolExecutor(4) as pool:
        for moment, verdict in zip(moments, pool.map(shield.verdict, moments), strict=True):
            assert verdict.risk == pytest.approx(Shield(5).verdict(moment).risk)


def test_a_worker_outlives_the_thread_that_started_it():
    others = set(workers_of(psutil.Process()))
    with Shield(4, engine="storm") as shield:
        with ThreadPoolExecutor(1) as pool:
            pool.submit(shield.verdict, case_named("small-1").situation).result()
        started = set(workers_of(psutil.Process())) - others
        assert shield.verdict(case_named("paper-gridworld-h4").situation).allowed == ("down",)
        assert set(workers_of(psutil.Process())) - others == started != set()
