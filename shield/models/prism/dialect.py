"""Translates a program from the language of PRISM's manual into the dialect that Storm reads.

Storm is our parser, but it is stricter than PRISM, and computes a few operators differently. So
the text is prepared in five steps:

1. The model type moves to the front, where Storm wants it. A partially observable MDP (POMDP)
   becomes an MDP: its observations are removed, because the shield is given the whole state.
2. The constants are sorted, as Storm wants each one defined before it is used.
3. `respelling.py` replaces the expressions that Storm gets wrong by equivalent ones.
4. The result is measured by `expansion.py`, and refused if it is too large for Storm.
5. `residues.py` rewrites the probabilities that rounding could make negative.

For example, `const A = B+1; const B = 2; nondeterministic ...` becomes
`mdp const B = 2; const A = B+1; ...`.

Whatever is not recognised is passed on unchanged, for Storm to judge. Every line keeps its number,
so Storm's errors point into the user's file. The exception is constants that need sorting: then all
constants move to line 1, and an error in one is reported there. This module does not load Storm.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from shield.errors import InvalidInput
from shield.models.prism.expansion import BASE_SYMBOLS, FORMULA_WEIGHT, Expansion, too_large
from shield.models.prism.residues import without_residues
from shield.models.prism.respelling import Respeller, line_breaks, on_one_line

_MDP_TYPES = "mdp", "nondeterministic", "pomdp"
_OTHER_TYPES = "dtmc", "probabilistic", "ctmc", "stochastic", "ma", "pta", "popta", "smg"
# The model type stands at the start of a statement. If a colon follows, as in `ma : [0..3]`, the
# word is the name of a variable instead.
_MODEL_TYPE = re.compile(
    rf"(?P<before>(?:\A|;|\bend\w+)\s*)(?P<type>{'|'.join(_MDP_TYPES + _OTHER_TYPES)})\b(?!\s*:)"
)
_OBSERVABLES = re.compile(r'\bobservables\b[\w\s,]*?\bendobservables\b|\bobservable\s*"[^;]*;')
_CONSTANT = re.compile(r"\bconst\s+(?:(?:int|double|bool)\s+)?(?P<name>\w+)(?P<value>[^;]*);")
# A word that Storm reserves, used as a name. A call like `ceil(x)` or a quoted label is no match.
_RESERVED_BY_STORM = re.compile(r'(?<!")\b(ma|smg|pta|ceil|floor)\b(?!\s*[(",])')

# A statement ends at a semicolon, or where a definition or a module begins.
_STATEMENT_END = re.compile(r'(;|(?<!")\b(?=(?:const|formula|label|module)\b))')
_DEFINITION = re.compile(
    r"(?P<head>(?P<kind>const|formula|label)\b\s*(?:(?:int|double|bool)\s+)?"
    r'(?P<name>"?\w+"?)\s*=)(?P<expression>.*)',
    re.DOTALL,
)
_MODULE = re.compile(r"module\s+(?P<name>\w+)")
_RENAMED_MODULE = re.compile(r"\bmodule\s+\w+\s*=\s*(?P<original>\w+)\s*\[(?P<names>[^\[\]]*)\]")


class Translation:
    """One program in Storm's dialect.

    Attributes:
        text: The text for Storm to parse.
    """

    def __init__(self, text: str) -> None:
        """Translate the text of a program, from which the comments have been removed.

        Raises:
            InvalidInput: The model is not an MDP, a definition is circular, or the program is too
                large when its formulas are written out.
        """
        kind = model_type(text)
        if kind not in _MDP_TYPES:
            raise InvalidInput(f"the model is not an MDP: its type is {kind}, not mdp")
        text = _OBSERVABLES.sub(_only_line_breaks, text)
        text = _MODEL_TYPE.sub(r"\g<before>", text, count=1)
        text = _with_constants_in_order(text)

        self._expansion = Expansion(text)
        self._respeller = Respeller(self._expansion.limit)
        renamings = list(_RENAMED_MODULE.finditer(text))
        self._renamed_copies = Counter(renaming["original"] for renaming in renamings)
        self._renamed_names = {
            name for renaming in renamings for name in re.findall(r"\w+", renaming["names"])
        }
        statements = self._respell_and_measure(_STATEMENT_END.split(text))
        self.text = "mdp " + "".join(self._without_residues(statements))
        # A text given to `expression` may use PRISM's two built-in labels, so they need a size.
        # Each is made of parts of the program, so the program's size is an upper bound.
        for label in '"deadlock"', '"init"':
            self._expansion.define(label, self._expansion.total)

    def expression(self, text: str) -> str:
        """Translate one more expression, which may use the program's names and labels.

        Raises:
            InvalidInput: The expression is too large when its formulas and labels are written out.
        """
        respelled = self._respeller.respell(text)
        if self._expansion.size_of(respelled) > self._expansion.limit:
            raise too_large(self._expansion.limit)
        return respelled

    def _respell_and_measure(self, statements: list[str]) -> list[str]:
        """Respell and measure each statement. The result has them in their original order."""
        matches = {index: _DEFINITION.match(each) for index, each in enumerate(statements)}
        definitions = {index: match for index, match in matches.items() if match}
        copies = self._copies_of(statements)
        # A name's size must be known before a statement that uses the name is measured.
        order = _in_order_of_use(definitions)
        order += [index for index in range(len(statements)) if index not in definitions]
        translated = list(statements)
        for index in order:
            try:
                if index in definitions:
                    translated[index] = self._respell_and_measure_definition(definitions[index])
                else:
                    translated[index] = self._respeller.respell(statements[index])
                    self._expansion.add(copies[index] * self._expansion.size_of(translated[index]))
            except InvalidInput as error:
                raise InvalidInput(f"line {_line_of(statements, index)}: {error}") from None
        return translated

    def _respell_and_measure_definition(self, definition: re.Match[str]) -> str:
        """Respell and measure the definition of a constant, a formula or a label."""
        name, is_formula = definition["name"], definition["kind"] == "formula"
        # After `respell_formula`, the respeller may replace a use of the formula by its text. That
        # is wrong for a formula that a renaming mentions: `module b = a [f=g]` would find no f.
        if is_formula and name not in self._renamed_names:
            expression = self._respeller.respell_formula(name, definition["expression"])
        else:
            expression = self._respeller.respell(definition["expression"])
        size = self._expansion.size_of(expression)
        self._expansion.define(name, size)
        self._expansion.add(size * FORMULA_WEIGHT if is_formula else size)
        return definition["head"] + expression

    def _without_residues(self, statements: list[str]) -> list[str]:
        """Rewrite the probabilities that rounding could make negative, if that is affordable.

        The rewriting copies each such probability twice. If the copies would take long to read, the
        program stays as it is, and a state with a residue is faulty like any with a negative
        probability. So the copies never make a program exceed its limit.
        """
        rewritten = [without_residues(statement) for statement in statements]
        size_of = self._expansion.size_of
        added_symbols = sum(
            copies * (size_of(new) - size_of(old))
            for copies, old, new in zip(
                self._copies_of(statements), statements, rewritten, strict=True
            )
            if new != old
        )
        return rewritten if added_symbols <= BASE_SYMBOLS else statements

    def _copies_of(self, statements: list[str]) -> list[int]:
        """Return the number of copies that Storm makes of each statement, counting the original.

        A renaming such as `module b = a [x=y]` adds one copy of every statement of the module a.
        """
        copies, current = [], 1
        for statement in statements:
            module = _MODULE.match(statement)
            if module:
                current = 1 + self._renamed_copies[module["name"]]
            if "endmodule" in statement:
                current = 1
            copies.append(current)
        return copies


def model_type(text: str) -> str:
    """Return the type that a program declares, such as "pomdp". The default is "mdp"."""
    declaration = _MODEL_TYPE.search(text)
    return declaration["type"] if declaration else "mdp"


def advice_on(line: str) -> str | None:
    """Explain why Storm has refused a line that PRISM would accept. Return None if we cannot."""
    reserved = _RESERVED_BY_STORM.search(line)
    if not reserved:
        return None
    return f"Storm keeps the name {reserved[1]} for itself; write {reserved[1]}_ for it everywhere"


def _with_constants_in_order(text: str) -> str:
    """If a constant is defined by a later one, move all constants to the first line, sorted."""
    constants = list(_CONSTANT.finditer(text))
    uses = _uses({index: (each["name"], each["value"]) for index, each in enumerate(constants)})
    if all(used < index for index in uses for used in uses[index]):
        return text
    names = {index: f"constant {each['name']}" for index, each in enumerate(constants)}
    in_order = " ".join(constants[index][0] for index in _sorted_by_use(uses, names))
    return on_one_line(in_order) + _CONSTANT.sub(_only_line_breaks, text)


def _in_order_of_use(definitions: Mapping[int, re.Match[str]]) -> list[int]:
    """Return the definitions' positions, sorted so that each comes after those that it uses.

    `definitions` maps the position of a statement in the program to its `_DEFINITION` match.
    """
    uses = _uses({key: (each["name"], each["expression"]) for key, each in definitions.items()})
    names = {key: f"{each['kind']} {each['name']}" for key, each in definitions.items()}
    return _sorted_by_use(uses, names)


def _uses(definitions: Mapping[int, tuple[str, str]]) -> dict[int, list[int]]:
    """Map the position of each definition to the positions of the definitions that it uses.

    For example, `{0: ("A", "B+1"), 1: ("B", "2")}` gives `{0: [1], 1: []}`.
    """
    key_of = {name: key for key, (name, _) in definitions.items()}
    return {
        key: [key_of[word] for word in re.findall(r"\w+", expression) if word in key_of]
        for key, (_, expression) in definitions.items()
    }


def _sorted_by_use(uses: Mapping[int, list[int]], names: Mapping[int, str]) -> list[int]:
    """Sort the result of `_uses` topologically. Raise InvalidInput for a circular definition."""
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1]
        raise InvalidInput(f"the {names[cycle[0]]} is defined in terms of itself") from None


def _line_of(statements: list[str], index: int) -> int:
    """Return the number of the line in which a statement's first word stands."""
    blanks = len(statements[index]) - len(statements[index].lstrip())
    return 1 + ("".join(statements[:index]) + statements[index][:blanks]).count("\n")


def _only_line_breaks(match: re.Match[str]) -> str:
    """Return what is left of a match when it is removed from the program."""
    return line_breaks(match[0])
