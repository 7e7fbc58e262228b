import json
import re
from pathlib import Path

import pytest

from tests.shield.models.test_prism import CROSSING

CHECK = "check", "crossing.nm", "--unsafe", "down"
CONSTANTS = "--const", "WIDTH=3, SLIP=1/4", "--const", "WINDY=true"


@pytest.fixture
def check(cli):
    Path("crossing.nm").write_text(CROSSING)
    return lambda *options: cli(*CHECK, *options)


def test_the_verdict_as_text(check):
    status, out, _ = check(*CONSTANTS, "--state", "gust=false", "--horizon", 1)
    assert status == 0
    assert re.search(r"go +0.25 +blocked\n +rest +0 +allowed\n +horizon 1, 5 states", out)


def test_the_verdict_as_json(check):
    _, out, _ = check(*CONSTANTS, "--state", "gust=false", "--threshold", 0.25, "--json")
    verdict = json.loads(out)
    assert list(verdict) == ["risk", "allowed", "safest", "horizon", "states", "seconds"]
    assert (verdict["allowed"], verdict["safest"], verdict["horizon"]) == (
        ["go", "rest"],
        "rest",
        15,
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--const", "WIDTH"), "expected NAME=VALUE"),
        (("--const", "WIDTH=1,WIDTH=2"), "WIDTH is given twice"),
        (("--state", "x=1|true"), "x must be a number, true or false"),
        (("--steps", 3), "--steps needs --budget"),
        (("--timed",), "--timed needs --budget"),
        (("--budget", 0.1, "--timed"), "--timed needs --steps"),
        ((*CONSTANTS, "--budget", 0.1), "a budget of 0.25 could be promised; --steps may help"),
        (("--const", "SLIP=1/0"), "SLIP must be a number"),
        ((*CONSTANTS, "--max-states", 5), "exceeds the limit of 5 states; horizon 1 fits"),
    ],
)
def test_bad_input(check, options, message):
    status, out, errors = check(*options)
    assert (status, out) == (2, "")
    assert message in errors


def test_a_runs_first_verdict(check):
    _, out, _ = check(*CONSTANTS, "--state", "gust=false", "--budget", 0.4)
    assert re.search(r"go +0.25 +blocked\n +rest +0 +allowed\n +budget 0.4 for ever", out)
    verdict = json.loads(check(*CONSTANTS, "--budget", 0.6, "--pace", 1, "--json")[1])
    assert (verdict["allowed"], verdict["budget"], verdict["steps"]) == (["go"], 0.6, None)


def test_a_timed_promise_has_an_end_even_if_it_could_do_without(check):
    options = *CONSTANTS, "--state", "gust=false", "--budget", 0.4, "--steps", 2, "--json"
    assert json.loads(check(*options)[1])["steps"] is None
    assert json.loads(check(*options, "--timed")[1])["steps"] == 2


def test_a_built_in_model_is_found_by_its_name(cli):
    """A step to the right ends beside the guard if that goes up or left: 0.9 * 2/4."""
    options = "--unsafe", "caught", "--const", "SIZE=9", "--json"
    risk = json.loads(cli("check", "patrol", *options, "--horizon", 1)[1])["risk"]
    assert risk["right"] == pytest.approx(0.45)
    status, _, errors = cli("check", "petrol", *options)
    assert (status, "no built-in model (patrol)" in errors) == (2, True)


def test_a_notice_is_one_plain_line(check):
    Path("crossing.nm").write_text(CROSSING.replace("mdp", "pomdp"))
    status, _, errors = check(*CONSTANTS)
    assert (status, errors.count("\n"), "read as an MDP" in errors) == (0, 1, True)


@pytest.mark.parametrize("labelled", [False, True])
def test_a_program_saved_by_the_game_gives_the_games_risks(cli, labelled):
    _, out, _ = cli("risk", "recalculation", "--engine", "numpy", "--prism", ".", "--json")
    game, path = json.loads(out)["risk"], Path("recalculation.prism")
    text = re.sub(
        r"\[\w*\]( time=-1 .*task'=(\w+))",
        lambda choice: f"[{choice[2].lower() * labelled}]{choice[1]}",
        path.read_text(),
    )
    path.write_text(text)
    steps = int(re.search(r"ROUNDS = (\d+)", text)[1]) + 1  # choosing the task is a step
    risk = json.loads(cli("check", path, "--unsafe", "crashed", "--horizon", steps, "--json")[1])[
        "risk"
    ]
    names = game if labelled else [f"timer.{n + 1}" for n in range(len(game))]
    assert risk == pytest.approx(dict(zip(names, game.values(), strict=True)), rel=1e-9, abs=0)
    assert max(game.values()) > 0
