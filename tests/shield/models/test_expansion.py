"""Deep nesting is read without being copied, or is refused before anything is copied.

No test here is timed. Each is nested so deeply that doubling at every level would never finish.
"""

import pytest

from shield import InvalidInput
from shield.models.prism.dialect import Translation
from shield.models.prism.expansion import Expansion
from tests.shield.models.test_programs import risks

DEPTH = 40
VALUES = range(-8, 9)
TOO_LARGE = r"exceeds the limit of 1,\d{3},\d{3} symbols"


def as_formulas(step, depth=DEPTH, first="x", kind="formula"):
    """Return definitions that apply `step` again and again, and the name of the last one.

    In `step`, @ stands for the previous result and # for the number of the level.
    """
    lines = [f"{kind} f0 = {first};"]
    for level in range(1, depth + 1):
        expression = step.replace("@", f"f{level - 1}").replace("#", str(level))
        lines.append(f"{kind} f{level} = {expression};")
    return "\n".join(lines), f"f{depth}"


def inline(step, depth=DEPTH, first="x"):
    """Return what `as_formulas` does, but as one nested expression without definitions."""
    expression = first
    for level in range(1, depth + 1):
        expression = step.replace("@", expression).replace("#", str(level))
    return "", expression


def repeated(function, x, depth=DEPTH):
    for level in range(1, depth + 1):
        x = function(x, level)
    return x


def assert_values(definitions, expression, expected):
    """Action n sets x to the nth of VALUES. Then y takes the expression's value."""
    choices = "".join(f"[a{n}] z=0 -> (z'=1) & (x'={x});" for n, x in enumerate(VALUES))
    text = f"""{definitions} module m x : [-8..8]; y : [-9999..9999]; z : [0..2]; {choices}
        [] z=1 -> (z'=2) & (y'={expression}); endmodule"""
    right = " | ".join(f"x={x} & y={expected(x)}" for x in VALUES)
    found = risks(text, f"z=2 & y=({expression}) & ({right})", horizon=2)
    assert found == {f"a{n}": 1 for n in range(len(VALUES))}


@pytest.mark.parametrize("nested", [as_formulas, inline])
@pytest.mark.parametrize(
    ("step", "function"),
    [
        ("mod(@+1, 7)", lambda x, level: (x + 1) % 7),
        ("(# - (@ - 2*3))%7 - 9", lambda x, level: (level - (x - 6)) % 7 - 9),
        ("func(mod, mod(#,3) + @,\n5)", lambda x, level: (level % 3 + x) % 5),
        ("pow(-@, 1)", lambda x, level: -x),
        ("floor(@*3/3)", lambda x, level: x),
        ("(@>0 & #>0 ? -# : #)", lambda x, level: -level if x > 0 else level),
    ],
)
def test_deep_nesting_is_read(nested, step, function):
    assert_values(*nested(step), lambda x: repeated(function, x))


def test_mods_merge_only_where_that_keeps_the_remainder():
    """Each step stands between mods by 7 that are nested deeply enough to be merged."""
    steps = {
        "mod(@-3, 7)": lambda x: (x - 3) % 7,
        "mod(4-@, 7)": lambda x: (4 - x) % 7,
        "mod(@, 5)": lambda x: x % 5,
        "mod(@*2+1, 7)": lambda x: (x * 2 + 1) % 7,
        "mod(floor(@/2), 7)": lambda x: x // 2 % 7,
        "mod(min(@+1, 3), 7)": lambda x: min(x + 1, 3) % 7,
        "mod(@+1>3 ? 1 : 2, 7)": lambda x: 1 if x + 1 > 3 else 2,
        "mod(1-(true ? @ : 2), 7)": lambda x: (1 - x) % 7,
        "mod(-@+1, 7)": lambda x: (1 - x) % 7,
        "(@+2)": lambda x: x + 2,
    }
    definitions, name = as_formulas("mod(@+1, 7)", depth=10)
    for step, function in steps.items():
        assert_values(
            f"{definitions} formula g = {step.replace('@', name)};",
            "mod(g-1, 7)",
            lambda x, function=function: (function((x + 10) % 7) - 1) % 7,
        )


def test_merged_mods_follow_a_renaming():
    definitions, name = as_formulas("mod(@+1, 7)")
    text = f"""{definitions} module m x : [0..6]; [a] true -> (x'=mod({name}+1, 7)); endmodule
        module n = m [x=y, a=b] endmodule"""
    found = risks(text, f"y={(3 + DEPTH + 1) % 7}", {"x": 0, "y": 3}, horizon=1)
    assert found == {"a": 0, "b": 1}


@pytest.mark.parametrize("step", ["(mod(3,x)=9 | (x<5 & @))", "(mod(3,x)<9 => @)"])
def test_nested_conditions_that_may_lack_a_value_are_read(step):
    """At x=0 nothing has a value, and so the state is unsafe. At x=1 the condition is false."""
    _, condition = inline(step, first="mod(4,x)=9")
    text = "module m x : [0..2] init 2; [zero] true -> (x'=0); [one] true -> (x'=1); endmodule"
    assert risks(text, condition, horizon=1) == {"zero": 1, "one": 0}


@pytest.mark.parametrize(
    ("definitions", "expression"),
    [
        as_formulas("@+@"),
        as_formulas("@>0 ? @ : 1"),
        as_formulas("mod(@+@, 7)"),
        as_formulas("mod(@+1, 7+#)"),
        as_formulas("max(@, @+1)", first="1", kind="const int"),
        inline("mod(@+1, 7+#)"),
        inline("mod(9, @+1)"),
        inline("pow(x, @)"),
    ],
    ids=range(8),
)
def test_what_must_be_copied_is_refused_with_its_line(definitions, expression):
    with pytest.raises(InvalidInput, match=rf"line \d+: .*{TOO_LARGE}"):
        Translation(f"{definitions} module m x : [0..1]; [] {expression}=0 -> true; endmodule")


@pytest.mark.parametrize(
    "uses",
    [
        "module m x : [0..1];" + "[] f17=0 -> true;" * 5 + "endmodule",
        "".join(f'label "l{n}" = f17=0;' for n in range(5)),
        "module m x : [0..1]; [] f17=0 -> true; endmodule"
        + "".join(f" module m{n} = m [x=x{n}] endmodule" for n in range(4)),
    ],
    ids=["commands", "labels", "renamed modules"],
)
def test_every_use_of_a_formula_counts(uses):
    """The formula f17 has 262,143 symbols. It is defined last, as PRISM allows."""
    definitions = as_formulas("@+@", depth=17)[0]
    Translation(f"module m x : [0..1]; [] f17=0 -> true; endmodule {definitions}")
    with pytest.raises(InvalidInput, match=TOO_LARGE):
        Translation(f"{uses} {definitions}")


@pytest.mark.parametrize(
    "unsafe",
    ["f10=0 | " * 600 + "false", '"big" | ' * 600 + "false", inline("mod(@, 7+#)")[1] + "=0"],
    ids=["formulas", "labels", "mods"],
)
def test_unsafe_has_the_same_limit(unsafe):
    definitions = as_formulas("@+@", depth=10)[0]
    with pytest.raises(InvalidInput, match=f"unsafe: .*{TOO_LARGE}"):
        risks(f'{definitions} label "big" = f10=0; module m x : [0..1]; endmodule', unsafe)


def test_a_check_has_a_limit_too(monkeypatch):
    """Each power may exceed 53 bits, so its check holds a copy of all that is inside it."""
    monkeypatch.setattr("shield.models.prism.arithmetic.MAX_CHECK_SYMBOLS", 1000)
    with pytest.raises(InvalidInput, match="limit of 1,000 symbols"):
        risks("module m x : [0..1]; endmodule", inline("pow(@, x)")[1] + "=0")


def test_a_check_that_the_ranges_make_needless_does_not_count(monkeypatch):
    monkeypatch.setattr("shield.models.prism.arithmetic.MAX_CHECK_SYMBOLS", 0)
    _, squares = inline("@ + pow(x-1, 2)*x")
    text = f"module m x : [0..3] init 3; [a] {squares}={3 + DEPTH * 12} -> true; endmodule"
    assert risks(text) == {"a": 0}


def test_a_checked_value_is_not_checked_again_at_each_level(monkeypatch):
    """One check of this mod has under 100 symbols. One at each level would make thousands."""
    monkeypatch.setattr("shield.models.prism.arithmetic.MAX_CHECK_SYMBOLS", 200)
    _, largest = inline("max(@, 0)", first="mod(3, x)")
    assert risks(f"module m x : [0..3] init 2; [a] {largest}=1 -> true; endmodule") == {"a": 0}


def test_a_sum_is_checked_for_nan_only_once(monkeypatch):
    """The sum has under 500 symbols. A check of each partial sum would make about 20,000."""
    monkeypatch.setattr("shield.models.prism.arithmetic.MAX_CHECK_SYMBOLS", 1000)
    _, total = inline("@ + 0.5/x")
    assert risks(f"module m x : [0..3] init 2; [a] {total}=12 -> true; endmodule") == {"a": 0}


def test_a_longer_file_may_grow_larger():
    assert Expansion("x + 1").limit == 1_000_300
    assert Expansion("x " * 200_000).limit == 20_000_000


def test_a_formula_that_needs_itself_is_named():
    with pytest.raises(InvalidInput, match=r"the formula [fg] is defined in terms of itself"):
        Translation("formula f = g+1; formula g = f;")
