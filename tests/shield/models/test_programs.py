"""What Storm is given and what it finds wrong. These run in this process: a worker each is slow."""

from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch
from warnings import catch_warnings

import pytest

from shield import InvalidInput, ModelShield, ModelTooLarge, PrismModel
from shield.models.prism.user_input import read_program
from shield.worker.supervisor import InProcess
from tests.shield.models.test_prism import CONSTANTS, CROSSING


@contextmanager
def in_process(text, **constants):
    with (
        patch("shield.models.prism.model.Worker", InProcess),
        patch("shield.models.prism.building._cap_memory"),
        catch_warnings(action="ignore"),
        TemporaryDirectory() as folder,
    ):
        (path := Path(folder, "m.nm")).write_text(text)
        yield PrismModel(path, constants)


def risks(text, unsafe="false", state=None, horizon=5, **constants):
    with in_process(text, **constants) as model:
        return ModelShield(model, unsafe, horizon, max_states=1000).verdict(state or {}).risk


def counter(commands, rest=""):
    return f"mdp\nmodule m\nx : [0..3];\n{commands}\nendmodule\n{rest}"


@pytest.mark.parametrize(
    ("unsafe", "risk"),
    [
        ("down", 0.25),
        (' "down" ', 0.25),
        ("fallen", 0.25),
        ('"down" & !gust', 0.075),
        ("x = WIDTH-2", 0.75),
        ("max(x, 0) >= 1e0 | at_edge", 0.75),
        ("true", 1),
        ("false", 0),
    ],
)
def test_unsafe_is_a_label_or_an_expression(unsafe, risk):
    assert risks(CROSSING, unsafe, horizon=1, **CONSTANTS) == pytest.approx({"go": risk})


@pytest.mark.parametrize("unsafe", ["x=G", "F", "x=one", "x=next-1", "yes & x>half", "x=1 & !no"])
def test_unsafe_may_use_any_name_of_the_program(unsafe):
    names = """const G=1; formula one=G; formula next=x>0 ? 2 : 3; formula half=one/2;
        formula yes=true; formula no=!yes;"""
    text = counter("F : bool; [a] x=0 -> 0.5 : (x'=1) & (F'=true) + 0.5 : (x'=0);", names)
    assert risks(text, unsafe, horizon=1) == {"a": 0.5}


@pytest.mark.parametrize(
    "unsafe",
    [
        "",
        "x",
        "x=",
        'down"]; Pmin=? [F false',
        "fallen] // ",
        "fallen // & false",
        "fallen) & (false",
        "fallen; false",
        "P>0.5 [F fallen]",
        "F fallen",
        "filter(forall, fallen, false)",
        "fallen\0",
    ],
)
def test_no_text_changes_the_property(unsafe):
    with pytest.raises(InvalidInput, match="unsafe"):
        risks(CROSSING, unsafe, **CONSTANTS)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"unsafe": "Down"}, "unknown label or variable 'Down'; labels: down, unexplored"),
        ({"unsafe": '"up"'}, "unknown label 'up'"),
        ({"unsafe": "down & x=1"}, 'write the label down as "down"'),
        ({"HEIGHT": 1}, "unknown open constant 'HEIGHT'"),
        ({"WIDTH": 2.5}, "WIDTH must be a whole number"),
        ({"WIDTH": 1.0000001}, r"WIDTH must be a whole number .*, not 1\.0000001$"),
        ({"WIDTH": 2**53}, "not 9007199254740992$"),
        ({"WIDTH": 10**30}, "WIDTH must be a whole number"),
        ({"WIDTH": -1}, "bound"),
        ({"WINDY": 1}, "WINDY must be true or false, not 1"),
        ({"SLIP": True}, "SLIP must be a number, not true"),
        ({"SLIP": 1.25}, r"negative probabilities in '\(1 - SLIP\)'"),
    ],
)
def test_wrong_names_and_values(changes, message):
    with pytest.raises(InvalidInput, match=message):
        risks(CROSSING, **CONSTANTS | changes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (counter("[] x=0 -> (x'=1)\n[] x=1 -> true;"), "syntax error in line 5"),
        (counter("[] y=0 -> true;"), "line 4"),
        (counter("").replace("mdp", "dtmc"), "not an MDP: its type is dtmc"),
        (counter("[] true -> 3 : true;").replace("mdp", "ctmc"), "not an MDP: its type is ctmc"),
        (counter("[] true -> 0.5 : true + 0.4 : (x'=1);"), "sum to 0.9, not 1"),
        (counter("[] x<3 -> 1-x/4 : (x'=x+1);"), r"sum to 0.75, not 1, .* m.1, at x=1"),
        (counter("[] true -> x-0.5 : true + 0.75 : true + 0.75 : true;"), "probability is -0.5"),
        (counter("[] true -> x/x : true;"), "0/0, .* at x=0"),
        (counter("[] true -> 1 : true + x-1e-14 : (x'=1);"), "probability is -1e-14"),
        (counter("[] true -> 1\n-x : true + x : true;\n[] x=1 true;"), "syntax error in line 6"),
        (counter("[up] true -> (x'=x+1);"), r"x becomes 4, out of its range 0..3, .*up.* at x=3"),
        (counter("[] true -> 0.5 : true + 0.5000011 : true;"), r"sum to 1\.0000011, not 1"),
        (counter("[] true -> (x'=x+1234567890123457);"), "x becomes 1234567890123457,"),
        (counter("[] x<=3 & x!=1 -> (x'=x-1);"), "x becomes -1"),
        (counter("[] x!=0.5 & x>=0.5 -> (x'=x-2); [] x=0 -> (x'=1);"), "x becomes -1"),
        (counter("[] true -> (x'=x>0 ? 1 : x-1);"), "x becomes -1"),
        (counter("[] true -> (x'=floor(1/x));"), "range"),
        (counter("[] true -> (x'=mod(1, x));"), "range"),
        (
            counter("[a] true -> (x'=4);", "module n y : bool; [a] true -> (y'=true); endmodule"),
            "x becomes 4",
        ),
        (counter("[] true -> true;", "init x<2 endinit"), "the state must give x"),
        (counter("[] true -> true;", "init x=log(0,2) endinit"), "initial value .* is infinite"),
    ],
)
def test_a_broken_program_gives_no_verdict(text, message):
    with pytest.raises(InvalidInput, match=message):
        risks(text)


@pytest.mark.parametrize(
    "text",
    [
        counter("[a] true -> (x'=x+1);", "module n y : bool; [a] x<3 -> true; endmodule"),
        counter("[a] true -> (3-x)/3 : (x'=x+1) + x/3 : true;"),
        counter("[a] true -> true; [b] x>0 & x<1 -> (x'=floor(1/x));"),
        counter("[a] true -> 0 : (x'=9) + 0.3333333 : true + 0.6666666 : true;"),
        counter("[a] true -> true;", "module n=m [x=y] endmodule init x=2 & 1=y endinit"),
    ],
)
def test_what_cannot_happen_is_no_fault(text):
    assert risks(text) == {"a": 0}


@pytest.mark.parametrize("value", ["pow(N,53)+1-pow(N,53)", "mod(3,N-2)", "floor(log(1-N,2))"])
@pytest.mark.parametrize(
    "text",
    [
        "module m x : [0..3] init @; endmodule",
        "global x : int init @; module m b : bool; endmodule",
        "module m b : bool init @=1; endmodule",
        "module m x : [0..3]; endmodule init x=@ endinit",
    ],
)
def test_an_initial_value_must_be_defined(text, value):
    """The first value is 1, but 0 in floating-point numbers. The others are no numbers."""
    with pytest.raises(InvalidInput, match="mod by less than 1"):
        risks("const N=2; " + text.replace("@", value))


def test_a_fault_counts_only_within_the_horizon():
    assert risks(counter("[a] true -> (x'=x+1);"), horizon=3) == {"a": 0}


TREE = """mdp
module tree
  path : int init 1;
  [split] true -> 0.5 : (path'=2*path) + 0.5 : (path'=2*path+1);
endmodule
label "unexplored" = path=4096;
"""


def test_nothing_that_was_cut_off_reads_as_safe():
    """The first build ends near depth 9, and the model has a label named like Storm's own."""
    with in_process(TREE) as model:
        shield = ModelShield(model, "unexplored", 12, max_states=20_000)
        assert shield.verdict().risk == {"split": 2**-12}
        shield.horizon = 11
        assert shield.verdict().risk == {"split": 0}
        assert shield.verdict({"path": 2}).risk == {"split": 2**-11}
        shield.horizon = 25
        with pytest.raises(ModelTooLarge, match="20,000 states; horizon 13 fits") as refusal:
            shield.verdict()
        shield.horizon = refusal.value.fits
        assert shield.verdict().states == 2**14 - 3


def test_a_label_may_be_a_long_chain():
    label = " | ".join(f"path={8 * n + 7}" for n in range(1000))
    assert risks(f'{TREE} label "many" = {label};', "many", horizon=2) == {"split": 0.25}


def test_a_variable_named_like_storms_label_hides_no_cut_off_state():
    text = "mdp module m x : int; unexplored : bool; [a] true -> (x'=x+1) & (unexplored'=x=1500);"
    with pytest.raises(ModelTooLarge):
        risks(f"{text} endmodule", "unexplored", horizon=2000)


def test_a_tiny_risk_is_not_0():
    text = counter("[a] x=0 -> 1e-30 : (x'=1) + 1-1e-30 : (x'=2);")
    assert risks(text, "x=1") == pytest.approx({"a": 1e-30}, abs=0, rel=1e-9)


TENTHS = "formula p = (9-x)/10; formula q = (x+1)/10;"
"""At x=0, the expression 1-p-q is exactly 0, but is -2.8e-17 in floating-point numbers."""


@pytest.mark.parametrize(
    "definitions",
    [
        TENTHS,
        "formula p = x=0 ? 0.9 : 0.5; formula q = x=0 ? 0.1 : 0.2;",
        "const double p = 9/10; const double q = 1/10;",
        "const double p = 0.9; const double q = 0.10000000000000002;",
    ],
)
@pytest.mark.parametrize("rest", ["1-p-q : true", "x>0 ? 0 : 1-(p)-q : (x'=3)"])
def test_a_probability_may_be_rounded_to_just_below_0(definitions, rest):
    text = counter(f"[a] x=0 -> p : (x'=x+1) + {rest} + q : (x'=2);", definitions)
    assert risks(text, "x=1", horizon=1) == {"a": 0.9}


@pytest.mark.parametrize(
    "tiny_risk",
    ["1e-20 : (x'=3) + 1-p-q : (x'=3)", "1-p-q+1e-20 : (x'=3)"],
    ids=["beside the residue", "within the residue"],
)
def test_a_negative_residue_cancels_no_risk(tiny_risk):
    text = counter(f"[a] x=0 -> p : (x'=1) + q : (x'=2) + {tiny_risk};", TENTHS)
    assert 1e-20 <= risks(text, "x=3", horizon=1)["a"] < 1e-15


def test_a_residue_is_refused_if_rewriting_it_would_take_too_long(monkeypatch):
    monkeypatch.setattr("shield.models.prism.dialect.BASE_SYMBOLS", 10)
    with pytest.raises(InvalidInput, match=r"probability is -2\.7"):
        risks(counter("[a] x=0 -> p : (x'=1) + q : (x'=2) + 1-p-q : true;", TENTHS))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_is_read_however_it_was_saved(tmp_path, encoding):
    text = "// Straße\n" + counter("[a]\u00a0x=0 -> (x'=1);")
    (path := tmp_path / "m.nm").write_text(text, encoding, newline="\r\n")
    assert risks(read_program(path), "x=1") == {"a": 1}


def test_a_curled_quote_is_named_with_its_line(tmp_path):
    (path := tmp_path / "m.nm").write_text(counter("[a] x=0 -> (x\u2019=1);"), "utf-8")
    with pytest.raises(InvalidInput, match="line 4: '\u2019'"):
        read_program(path)
