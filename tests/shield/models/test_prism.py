"""PRISM models through the real worker."""

import os
import pickle
import signal

import psutil
import pytest

from shield import EngineFailure, InvalidInput, ModelShield, PrismModel

CROSSING = """mdp
const int WIDTH; const double SLIP; const bool WINDY;
formula at_edge = x=WIDTH;
global steps : [0..100];
module robot
  x : [0..WIDTH] init 0;
  fallen : bool;
  [go] !at_edge -> SLIP : (fallen'=true) + 1-SLIP : (x'=x+1);
  [go] x=1 -> (x'=0);
  [] x=1 -> (steps'=min(steps+1, 100));
  [rest] x=0 -> true;
endmodule
module wind
  gust : bool init WINDY;
  [go] true -> 0.7 : true + 0.2 : (gust'=!gust) + 0.1 : (gust'=false);
  [rest] !gust -> true;
endmodule
label "down" = fallen;
label "unexplored" = false;
"""
CONSTANTS = {"WIDTH": 3, "SLIP": 0.25, "WINDY": True}


def children():
    return set(psutil.Process().children())


def test_a_model_with_everything(prism):
    with ModelShield(prism(CROSSING, **CONSTANTS), "down", 1) as shield:
        assert shield.verdict().risk == pytest.approx({"go": 0.25})
        calm = shield.verdict({"gust": False})
        assert (calm.allowed, calm.safest, calm.horizon) == (("rest",), "rest", 1)
        assert shield.verdict({"x": 1}).risk == pytest.approx(
            {"robot.3": 0, "go:robot.1+wind.1": 0.25, "go:robot.2+wind.1": 0}
        )
        assert shield.verdict({"x": 3}).risk == {}
        assert shield.verdict({"fallen": True, "gust": False}).risk == {"go": 1, "rest": 1}
        shield.horizon = 1000
        assert shield.verdict({"x": 2}).risk == pytest.approx({"go": 0.25})

        for state, message in [
            ({"y": 1}, "unknown variable 'y'; the model has steps, x, fallen, gust"),
            ({"x": 4}, "x must be a whole number from 0 to 3, not 4"),
            ({"x": True}, "x must be a whole number"),
            ({"x": "1 | true"}, "x must be a whole number"),
            ({"gust": 1}, "gust must be true or false"),
            (None, "must be a mapping"),
        ]:
            with pytest.raises(InvalidInput, match=f"model.nm: .*{message}"):
                shield.verdict(state)


def test_the_file_is_read_once_and_workers_come_and_go(prism, tmp_path):
    before = children()
    model = prism(CROSSING, **CONSTANTS)
    (tmp_path / "model.nm").unlink()
    with ModelShield(model, "down", 1) as shield:
        (worker,) = children() - before
        os.kill(worker.pid, signal.SIGKILL)
        assert shield.verdict().risk == pytest.approx({"go": 0.25})
    assert children() <= before
    with pytest.raises(EngineFailure, match="closed"):
        shield.verdict({"x": 2})
    with pickle.loads(pickle.dumps(shield)) as copy:
        assert copy.verdict({"x": 2}).risk == pytest.approx({"go": 0.25})


def test_a_refused_model_leaves_no_worker(prism):
    before = children()
    with pytest.raises(InvalidInput, match=r"model\.nm: no value for the constants SLIP, WINDY"):
        prism(CROSSING, WIDTH=3)
    assert children() <= before


def test_a_program_that_kills_storm_is_bad_input(prism, monkeypatch):
    monkeypatch.setattr("shield.worker.supervisor.ATTEMPTS", 1)
    with pytest.raises(InvalidInput, match="renaming a module in which an integer variable has no"):
        prism("mdp module m x : int; [] x=0 -> true; endmodule module n = m [x=y] endmodule")


@pytest.mark.parametrize(
    ("path", "constants", "message"),
    [
        ("missing.nm", None, "missing.nm: cannot be read"),
        (0, None, "needs the path of a file"),
        (os.devnull, None, "empty"),
        (__file__, {"N": "1; x"}, "N must be a number or a boolean"),
        (__file__, {"N": float("nan")}, "N must be a number or a boolean"),
        (__file__, "N=1", "must be a mapping"),
    ],
)
def test_bad_arguments(path, constants, message):
    with pytest.raises(InvalidInput, match=message):
        PrismModel(path, constants)
