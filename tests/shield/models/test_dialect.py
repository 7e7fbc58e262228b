"""The PRISM language as its manual defines it. Expected values are worked out in Python."""

import math
import random
from itertools import product

import pytest

from shield import InvalidInput, ModelShield
from shield.models.prism.dialect import Translation
from shield.models.prism.user_input import MAX_COMMANDS, read_program
from tests.shield.models.test_programs import counter, risks

LARGE = 2**40 + 2
NUMBERS = {
    "-a": lambda a, b: -a,
    "a+b": lambda a, b: a + b,
    "a-b-1": lambda a, b: a - b - 1,
    "a- -b*2": lambda a, b: a + 2 * b,
    "floor(a/b)": lambda a, b: a // b,
    "ceil(a/b)": lambda a, b: -(-a // b),
    "round(a/2)": lambda a, b: (a + 1) // 2,
    "floor(a/b/2*4)": lambda a, b: math.floor(a / b / 2 * 4),
    "ceil(a*7/100)": lambda a, b: -(-a * 7 // 100),
    "ceil(7*(a/100))": lambda a, b: math.ceil(7 * (a / 100)),
    "min(a,b,4)+max(a,-b,-4)": lambda a, b: min(a, b, 4) + max(a, -b, -4),
    "mod(a,b)": lambda a, b: a % b,
    "a%b": lambda a, b: a % b,
    "func(mod, a-b, b)+func(floor, a/2)": lambda a, b: a % b + a // 2,
    "mod(-mod(a,b)-b,2)": lambda a, b: (-(a % b) - b) % 2,
    "mod(b>0 ? a : 0, b>0 ? b : 1)": lambda a, b: a % b,
    "pow(b>0 ? -b : 0, 2)": lambda a, b: b**2,
    "mod(-6,3)+mod(-6,b)": lambda a, b: -6 % b,
    "pow(-b,2)+pow(-b,3)": lambda a, b: b**2 - b**3,
    "pow(-2,b)": lambda a, b: (-2) ** b,
    "-b^2": lambda a, b: b**2,
    "2*b^2^2": lambda a, b: 2 * b**4,
    "round(pow(b*b,0.5)+pow(-0.5,-2))": lambda a, b: b + 4,
    "round(log(pow(b+1,3),b+1))": lambda a, b: 3,
    "a<0 ? 1 : a<b ? 2 : 3": lambda a, b: 1 if a < 0 else 2 if a < b else 3,
}
TRUTHS = {
    "a<b": lambda a, b: a < b,
    "a<=-6 | a>=100": lambda a, b: a <= -6 or a >= 100,
    "a>0 = b>3": lambda a, b: (a > 0) == (b > 3),
    "a!=-6": lambda a, b: a != -6,
    "!a=-6": lambda a, b: a != -6,
    "!!a+b<0 & b=3": lambda a, b: a + b < 0 and b == 3,
    "a<0 | a>0 & b=3": lambda a, b: a < 0 or (a > 0 and b == 3),
    "a=-6 <=> true": lambda a, b: a == -6,
    "a<0 | b=4 <=> !b=3 & a<0": lambda a, b: (a < 0 or b == 4) == (b != 3 and a < 0),
    "a<0 => b=3 <=> a=-6": lambda a, b: a >= 0 or (b == 3) == (a == -6),
    "a<0 => b=3 => a=-6": lambda a, b: not (a >= 0 or b == 3) or a == -6,
}
EXPRESSIONS = NUMBERS | {f"({text} ? 1 : 0)": value for text, value in TRUTHS.items()}
PAIRS = [(-6, 3), (-7, 4), (100, 3), (-LARGE, 3), (LARGE, 4)]
RANGE = f"[-{2**50}..{2**50}]"


def everywhere(values, declarations, variables, constant):
    """Action n leads to z=n+1 if expression n is right in a guard, an update and a probability."""
    formulas = "".join(f"formula f{n} = {text};\n" for n, text in enumerate(EXPRESSIONS))
    commands = [
        f"[e{n}] z=0 & ({text})={value} & f{n}={value} -> "
        f"(({text})={value} ? 1 : 0.5) : (z'={n + 1}) & (y'={text});"
        for n, (text, value) in enumerate(zip(EXPRESSIONS, values, strict=True))
    ]
    right = " | ".join(
        f"z={n + 1} & y={value} & ({text})=y" + f" & c{n}=y & i{n}=y" * constant
        for n, (text, value) in enumerate(zip(EXPRESSIONS, values, strict=True))
    )
    for n, text in enumerate(EXPRESSIONS if constant else ()):
        declarations += f"const int c{n} = {text};"
        low = values[n] if "log" in text else text  # Storm refuses a log in a range
        variables += f"i{n} : [({low})..({low})+1] init {text};"
    module = f"module m {variables} y : {RANGE} init 0; z : [0..99];\n" + "\n".join(commands)
    return f'{declarations}\n{formulas}{module} endmodule label "right" = {right};', right


@pytest.mark.parametrize(("pair", "constant"), list(product(PAIRS, [False, True])))
def test_every_operator_and_function_wherever_it_can_stand(pair, constant):
    values = [int(value(*pair)) for value in EXPRESSIONS.values()]
    a, b = pair
    constants, variables = f"const a={a}; const b={b};", f"a:{RANGE} init {a}; b:[1..9] init {b};"
    text, right = everywhere(values, constants * constant, variables * (not constant), constant)
    for unsafe in "right", right:
        found = risks(text, unsafe, horizon=1)
        assert [text for n, text in enumerate(EXPRESSIONS) if found.get(f"e{n}") != 1] == []


def test_a_step_onto_a_negative_multiple():
    text = """module m x : [0..8] init 3; d : [0..3];
        [left] x>0 -> (x'=x-1); [turn] true -> (d'=mod(d-4,4)); endmodule"""
    assert risks(f'{text} label "lava" = mod(x-5,3)=0;', "lava") == {"left": 1, "turn": 0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (counter("y : [0..9007199254740993];"), "53 bits"),
        (counter("y : [-pow(2,60)..0];"), "53 bits"),
        (counter("", "const K = 4294967296*4294967296;"), "53 bits"),
        (counter("[] x=pow(N,64) -> true;", "const N=2;"), "53 bits"),
        (counter("[] x=f -> true;", "formula f=4294967296*4294967296;"), "53 bits"),
        (counter("[] x<g-g -> true;", f"formula f={2**46}; formula g=f{'+f' * 255};"), "53 bits"),
        (counter("y : int init 2000000011; [] mod(y*y,10)=1 -> true;"), "53 bits, .* at x=0"),
        (counter("y : int init 2000000011; [] true -> (x'=mod(y*y+1,2));"), "53 bits"),
        (counter("[] mod(3,N)=x -> true;", "const N=-2;"), "mod by less than 1"),
        (counter("[] x=0 -> 1/N : true;", "const N=0;"), "division by a constant that is 0"),
        (counter("[] mod(3,x)=0 -> true;"), "mod by less than 1, .* m.1, at x=0"),
        (counter("[] mod(3,x)=0 & mod(2,x)=0 -> true;"), "mod by less than 1"),
        (counter("b : bool; [] true -> (b'=mod(3,x-2)=1);"), "mod by less than 1"),
        (counter("[] pow(x-1,0.5)>0 -> true;"), "root of a negative"),
        (counter("[] x/x>0.5 -> true;"), "0/0, .* m.1, at x=0"),
        (counter("b : bool; [] true -> (b'=log(x-1,2)>0);"), "a log .* m.1, at x=0"),
        (counter("[] true -> min(1, x/x) : true;"), "0/0, .* m.1, at x=0"),
        (counter("", 'label "l" = x>log(-1,2);'), "a log"),
    ],
)
def test_what_storm_would_get_wrong_is_refused(text, message):
    with pytest.raises(InvalidInput, match=message):
        risks(text)


@pytest.mark.parametrize(
    "guard",
    [
        "!(x>0 & mod(3,x)=5)",
        "!(mod(3,x)=5 & x>0)",
        "x=0 | mod(3,x)<5",
        "x>0 => mod(3,x)<5",
        "(x=0 ? 0 : mod(3,x))<5",
        "x<(N<60 ? pow(2,N) : 9)",
        "1/x>0",
        "log(x,2)<0",
        "x=0 | x/x>0.5",
        "(x=0 ? 1 : x/x)>0.5",
    ],
)
def test_a_part_that_is_not_needed_may_lack_a_value(guard):
    assert risks(counter(f"[a] {guard} -> true;", "const N=100;")) == {"a": 0}


def test_a_state_is_unsafe_if_unsafe_has_no_value_there():
    text = counter("[stay] true -> true; [on] x<3 -> (x'=x+1);")
    assert risks(text, "mod(3,1-x)=5", horizon=1) == {"stay": 0, "on": 1}


@pytest.mark.parametrize(
    "unsafe",
    [
        "x/x>2",
        "K/x>2",
        "K*log(x-0.5, 2)>2",
        "max(1, x/x)>2",
        "pow(x/x, 0.0)>2",
        "(x<2 ? x/x : 0)>2",
        "0.5*(x/x)+1>2",
        "log(x-1, 2)>2",
        "log(x+1, x+1)>2",
        "0.5/x - 1.5/x>2",
        "x*log(x, 2)>2",
        "pow(10.0-9*x, 400) - pow(11.0-10*x, 400)>2",
    ],
)
def test_a_state_is_unsafe_if_unsafe_compares_what_is_no_number(unsafe):
    """The left side is NaN at x=0, or has a part that is. At x=1 it is a number below 2."""
    commands = "[zero] true -> (x'=0); [one] true -> (x'=1);"
    text = counter(commands, "const K=0;")
    assert risks(text, unsafe, {"x": 1}, horizon=1) == {"zero": 1, "one": 0}


STEP = "module m x : [0..2]; [on] x<2 -> 0.5 : (x'=x+1) + 0.5 : true; endmodule\n"


@pytest.mark.parametrize(
    "text",
    [
        STEP,
        f"nondeterministic {STEP}",
        f"const N=1; mdp {STEP}",
        f"{STEP} mdp",
        f"const A=B+1;\nconst int B=C; const C=0; {STEP.replace('x+1', 'x+A')}",
        f'pomdp observables x\nendobservables observable "far" = x>1; {STEP}',
        f'{STEP} rewards "r" -x/2<1 : 1; endrewards rewards !x=1 : 1; endrewards',
        f"{STEP} init !x>0 & x=0 endinit",
    ],
)
def test_ordinary_files_are_read(text):
    assert risks(text, "x=2", horizon=2) == {"on": 0.25}


@pytest.mark.parametrize(
    ("unsafe", "risk"),
    [("deadlock", 0.25), ('"deadlock" & x=2', 0.25), ('!"init"', 0.75), ('"init" <=> x=1', 0.25)],
)
def test_the_built_in_labels(unsafe, risk):
    assert risks(STEP, unsafe, horizon=2) == {"on": risk}


def test_a_deadlock_needs_only_one_module_to_refuse():
    other = "module n y : bool; [on] x<1 -> true; endmodule"
    assert risks(STEP + other, "deadlock", horizon=1) == {"on": 0.5}


def test_a_pomdp_is_said_to_be_read_as_an_mdp(prism):
    with pytest.warns(UserWarning, match="read as an MDP"):
        model = prism(f"pomdp observables x endobservables {STEP}")
    with ModelShield(model, "x=1", 1) as shield:
        assert shield.verdict().risk == {"on": 0.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (counter("ma : bool;"), "line 4: Storm keeps the name ma for itself; write ma_"),
        (f"const N=1; dtmc {STEP}", "its type is dtmc"),
        (f"const A=B; const B=A; {STEP}", "the constant . is defined in terms of itself"),
        (
            counter("[] mod(x,\n2)=0 -> true;\n[] x/2 ->> true;"),
            r"line 6: .* in: \[\] x/2 ->> true;",
        ),
    ],
)
def test_a_refusal_names_its_cause(text, message):
    with pytest.raises(InvalidInput, match=message):
        risks(text)


def test_respelling_keeps_every_line_in_its_place():
    rng = random.Random(0)
    words = ["mod(", "pow(", "func(", "(", ")", ")", ",", "x", "x", "2", "/", "^", "!", "-", "<=>"]
    for _ in range(500):
        text = "".join(rng.choices([*words, "\n", "\n", ";"], k=14))
        assert Translation(text).text.count("\n") == text.count("\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"jani-version": 1, "name": "∧"}', "this is a JANI file"),
        (counter("[] true -> true;" * (MAX_COMMANDS + 1)), f"the limit is {MAX_COMMANDS:,}"),
    ],
    ids=["JANI", "large"],
)
def test_what_is_refused_before_storm_starts(tmp_path, text, message):
    (path := tmp_path / "model").write_text(text, "utf-8")
    with pytest.raises(InvalidInput, match=message):
        read_program(path)
