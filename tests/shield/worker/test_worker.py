"""A real worker process, killed, frozen and starved."""

import os
import pickle
import random
import signal
import time
from contextlib import closing
from functools import partial

import psutil
import pytest

from game.setup import Options, set_up
from shield import EngineFailure, Shield
from shield.asking import BackgroundShield
from shield.settings import Settings
from shield.worker import supervisor
from shield.worker.supervisor import Worker
from tests.screen import all_dead
from tests.support import case_named, wait_for


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(supervisor, "STALL_SECONDS", 1)


@pytest.fixture
def background():
    with closing(BackgroundShield("storm")) as shield:
        yield shield


def kill(pid):
    os.kill(pid, signal.SIGKILL)


def freeze(pid):
    os.kill(pid, signal.SIGSTOP)


def starve(pid):
    psutil.Process(pid).rlimit(psutil.RLIMIT_AS, (2**20, 2**20))


@pytest.mark.parametrize("fault", [kill, freeze, starve])
def test_a_game_goes_on_unchanged_after_a_fault(fault, background):
    setup = set_up(Options(avatar="greedy", horizon=24, seed=2))
    with setup.shields() as shields:
        undisturbed = setup.match(0, shields).play_to_end()
    match = setup.match(0, {0: background})
    while len(match.record.rounds) < 6:
        wait_for(match.play_round, "a round")
    harmed = psutil.Process(background.worker_pid)
    fault(harmed.pid)
    while len(match.record.rounds) < 30 and not match.state.ending:
        wait_for(match.play_round, "a round")
    moves = [played.moves for played in match.record.rounds]
    assert moves == [played.moves for played in undisturbed.rounds[:30]]
    assert background.worker_pid != harmed.pid
    assert all_dead([harmed])


def test_no_move_is_made_while_the_answer_is_missing(background, monkeypatch):
    monkeypatch.setattr(supervisor, "STALL_SECONDS", 30)
    wait_for(lambda: background.ask(case_named("small-1").situation, Settings()), "a warm worker")
    freeze(background.worker_pid)
    match = set_up(Options(scenario="gridworld")).match(0, {0: background})
    for _ in range(20):
        assert not match.play_round()
        time.sleep(0.01)
    assert match.record.rounds == []
    os.kill(background.worker_pid, signal.SIGCONT)
    wait_for(match.play_round, "the round")
    assert match.record.rounds[0].moves[0] == "down"


def test_an_old_answer_never_serves_a_new_question(background):
    up, left = (case_named(f"recalculation-after-{way}").situation for way in ("up", "left"))
    assert background.ask(up, Settings()) is None
    assert wait_for(lambda: background.ask(left, Settings()), "the verdict").allowed == ("right",)
    assert wait_for(lambda: background.ask(left, Settings(1)), "the verdict").horizon == 1


def test_a_question_that_waited_behind_its_own_answer_starts_no_new_model(background, monkeypatch):
    start, other = (case_named(name).situation for name in ("recalculation-before", "small-1"))
    wait_for(lambda: background.ask(other, Settings()), "a warm worker")
    calls, call = [], Worker.call_with_notes
    monkeypatch.setattr(Worker, "call_with_notes", lambda *given: calls.append(1) or call(*given))
    freeze(background.worker_pid)
    wait_for(
        lambda: background.ask(start, Settings()) or calls, "the first question to be under way"
    )
    later = start.step("left", random.Random(0))
    assert background.ask(later, Settings()) is None
    os.kill(background.worker_pid, signal.SIGCONT)
    wait_for(lambda: background.ask(later, Settings()), "the lookup")
    time.sleep(0.2)
    assert len(calls) == 1


def test_a_worker_that_keeps_dying_is_reported():
    with pytest.raises(EngineFailure, match="failed 3 times; the last time it died"):
        Worker().call(partial(os._exit, 1))


def test_what_the_worker_prints_does_not_reach_us_or_its_answers(capfd):
    helper = Worker()
    assert helper.call(partial(os.write, 1, b"Storm says hello")) == 16
    assert capfd.readouterr() == ("", "")
    helper.close()


def test_a_worker_is_retired_before_storms_leak_adds_up(background, monkeypatch):
    monkeypatch.setattr(supervisor, "QUESTIONS_PER_PROCESS", 4)
    pids = set()
    for number in range(1, 6):
        moment = case_named(f"classic-{number}").situation
        wait_for(partial(background.ask, moment, Settings()), "the verdict")
        pids.add(wait_for(lambda: background.worker_pid, "a worker"))
    assert 1 < len(pids) < 5


def test_closing_stops_the_worker_for_good():
    helper = Worker()
    process = psutil.Process(helper.call(os.getpid))
    helper.close()
    assert all_dead([process])
    with pytest.raises(EngineFailure, match="closed"):
        helper.call(os.getpid)


def test_a_pickled_shield_gets_a_worker_of_its_own(storm_shield):
    with pickle.loads(pickle.dumps(storm_shield)) as copy:
        copy.horizon, copy.delta = 4, 1
        assert isinstance(copy, Shield)
        assert copy.verdict(case_named("paper-gridworld-h4").situation).allowed == ("down",)
