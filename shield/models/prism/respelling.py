"""Rewrites PRISM expressions so that Storm computes what PRISM's manual says they mean.

Storm refuses some correct expressions, and silently gives others a wrong value. A wrong value could
make an unsafe state look safe. So we *respell* these: we replace each by an expression that has the
same meaning and that Storm gets right.

    as written    what Storm does                        respelled, in short
    mod(a, b)     takes mod(-3, 3) as 3, not 0           a - b*floor(a/b)
    pow(a, b)     takes pow(-x, 2) as -pow(x, 2)         pow(a*1, b)
    a/b           computes x*7/100 as x*0.07             pow(pow(a,1)/pow(b,1), 1)
    !x=2          refuses it                             !(x=2)
    a <=> b       refuses it                             (a)=(b)
    func(f, a)    refuses it                             f(a)

`a%b` and `a^b` are treated as `mod` and `pow` are. Computing x*0.07 is wrong because it rounds
differently. `_power` and `_quotient` explain why a factor or a power of 1 helps.

To find the operands of an operator, the text is cut into *pieces*. At first each token is a piece.
Then, from the innermost brackets outwards, each operator is merged with its operands into one
piece, in the order of PRISM's precedence:

    [x] [+] [y] [%] [3]   ->   [x] [+] [y-3*floor(y/3)]   ->   [x+(y-3*floor(y/3))]

This is no full parser. Whatever is not recognised is passed on unchanged, for Storm to judge. Every
line break is kept, so that the line numbers in Storm's errors are those of the user's file.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from shield.models.prism.expansion import too_large

MAX_NESTED_MODS = 8
"""Where mods are nested deeper than this, those by the same divisor are collapsed into one.

A respelled mod has the text of its dividend twice. So eight nested mods make 256 copies, which take
a fraction of a second to read. Collapsing (see `_WithoutMods`) avoids the copies. But it makes the
dividend a larger number, which might exceed the 53 bits that a double holds exactly. So shallow
nesting is left as it was written.
"""
_MAX_LENGTH_WITHOUT_MODS = 100_000
"""A sum's mods are not collapsed if its `_WithoutMods` text has more characters than this.

With formulas like `f2 = mod(f1+f1, 7)` and `f3 = mod(f2+f2, 7)`, that text doubles at each formula.
"""
_CHARACTERS_PER_SYMBOL = 10
"""Turns the limit on symbols (see `expansion.py`) into a limit on the length of a respelled text.

The value is generous: a respelled mod has only about 3 characters for each symbol.
"""

_MAY_NEED_RESPELLING = re.compile(r"\b(?:mod|pow|func)\b|[%^/]|!(?!=)|<=>")
_TOKEN = re.compile(
    r"""\s*(?:
        \b(?:const|formula|label)\b[^=]*=   # the head of a definition, whose = compares nothing
        | '\s*=                             # the '= of an update, which compares nothing either
        | rewards\s*"[^"]*" | "[^"]*"       # the head of a reward structure, or a label
        | \.\. | -> | <=> | => | [<>!]=     # operators of several characters
        | \d*\.?\d+(?:[eE][-+]?\d+)?        # a number
        | \w+ | \S                          # a name, or any other character
    ) | \s+                                 # blanks at the end of the text
    """,
    re.VERBOSE,
)
_NUMBER = re.compile(r"\s*[\d.]+\s*")
_KEYWORD_BEFORE_EXPRESSION = re.compile(r'\s*(?:init|rewards(?:\s*"[^"]*")?)')
_FUNCTIONS = "min", "max", "floor", "ceil", "round", "pow", "mod", "log", "func"

# The binary operators, from the tightest to the loosest. Negation binds between the two groups.
# `=>` and `? :` are looser still, and are never an operand of anything that we respell.
_TIGHTER_THAN_NEGATION = {"^", "%"}, {"*", "/"}, {"+", "-"}, {"<", "<=", ">", ">="}, {"=", "!="}
_LOOSER_THAN_NEGATION = {"&"}, {"|"}, {"<=>"}


class _WithoutMods(NamedTuple):
    """A sum in which each `mod(a, divisor)` is replaced by plain `a`, for one divisor.

    For `mod(x+1, 7) + 2` this is `(x+1) + 2`. Both have the same remainder when divided by 7.
    So `mod(mod(x+1, 7) + 2, 7)` can be *collapsed* into `mod((x+1) + 2, 7)`, which has one mod
    however deep the nesting was.
    """

    text: str
    divisor: str
    nested_mods: int
    """The depth to which mods, by any divisor, are nested in the sum as it was written."""


class _Piece(NamedTuple):
    """A token or a respelled expression, with the blanks and line breaks in front of it."""

    text: str
    without_mods: _WithoutMods | None = None
    """The piece without its mods. Only a mod has this, or a sum with a mod among its terms."""

    @property
    def word(self) -> str:
        """The text without the blanks around it."""
        return self.text.strip()

    @property
    def is_operand(self) -> bool:
        """Whether the piece can be an operand: it ends in a name, a number, a label or a `)`."""
        last = self.text[-1:]
        ends_like_a_value = last.isalnum() or last in ("_", ")", '"')
        return ends_like_a_value and not _KEYWORD_BEFORE_EXPRESSION.fullmatch(self.text)


_NOTHING = _Piece("")


class Respeller:
    """Respells the statements of one program, and remembers which of its formulas hold a mod."""

    def __init__(self, symbol_limit: int) -> None:
        """Start with no formula known. `symbol_limit` is the program's `Expansion.limit`."""
        self._symbol_limit = symbol_limit
        self._max_length = _CHARACTERS_PER_SYMBOL * symbol_limit
        self._formulas_without_mods: dict[str, _WithoutMods] = {}

    def respell(self, text: str) -> str:
        """Respell an expression, or a statement without its semicolon.

        Raises:
            InvalidInput: Nested mods or exponents make the result too large.
        """
        if not _MAY_NEED_RESPELLING.search(text):
            return text
        return self._respelled(text).text

    def respell_formula(self, name: str, expression: str) -> str:
        """Respell a formula, and remember its mods so that a mod around a use can collapse them."""
        piece = self._respelled(expression)
        if piece.without_mods:
            self._formulas_without_mods[name] = piece.without_mods
        return piece.text

    def _respelled(self, text: str) -> _Piece:
        """Merge all the tokens of a text into one piece."""
        # The stack has a list of pieces for the whole text, and one for each open bracket.
        stack: list[list[_Piece]] = [[]]
        for token in _TOKEN.findall(text):
            word = token.strip()
            if word == "(":
                stack.append([_Piece(token)])
            elif word == ")" and len(stack) > 1:
                bracket, *inside = stack.pop()
                outside = stack[-1]
                is_call = bool(outside) and outside[-1].word in _FUNCTIONS
                opening = outside.pop().text + bracket.text if is_call else bracket.text
                outside.append(self._bracket(opening, self._merge_operators(inside), token))
            else:
                stack[-1].append(_Piece(token, self._formulas_without_mods.get(word)))
        return _concatenated([piece for level in stack for piece in self._merge_operators(level)])

    def _bracket(self, opening: str, inside: list[_Piece], closing: str) -> _Piece:
        """Merge a bracket or a call into one piece. `opening` is, for example, "(" or "mod("."""
        function = opening.strip("( \n")
        commas = [index for index, piece in enumerate(inside) if piece.word == ","]
        if commas and function in ("func", "mod", "pow"):
            comma = commas[0]
            first, rest = _concatenated(inside[:comma]), inside[comma + 1 :]
            breaks = line_breaks(opening + inside[comma].text + closing)
            if function == "func":
                return self._bracket(f"{breaks} {first.text}(", rest, ")")
            if len(commas) == 1:
                call = self._binary(first, "%" if function == "mod" else "^", _concatenated(rest))
                return call._replace(text=breaks + call.text)
        content = _concatenated(inside)
        without_mods = None if function else content.without_mods
        if without_mods:
            without_mods = without_mods._replace(text=f"({without_mods.text})")
        return _Piece(opening + content.text + closing, without_mods)

    def _merge_operators(self, pieces: list[_Piece]) -> list[_Piece]:
        """Merge each operator with its operands, in pieces whose brackets are already merged."""
        present = {piece.word for piece in pieces}  # This lets us skip most of the passes.
        if present & {"-", "!"}:
            pieces = _merge_prefixes(pieces, every_negation=False)
        for operators in _TIGHTER_THAN_NEGATION:
            if present & operators:
                pieces = self._merge_binary(pieces, operators)
        if "!" in present:
            pieces = _merge_prefixes(pieces, every_negation=True)
        for operators in _LOOSER_THAN_NEGATION:
            if present & operators:
                pieces = self._merge_binary(pieces, operators)
        return pieces

    def _merge_binary(self, pieces: list[_Piece], operators: set[str]) -> list[_Piece]:
        """Merge the given operators with their two operands, from left to right."""
        merged = [_NOTHING, _NOTHING]  # These two let us look back from the first piece.
        for piece in pieces:
            if merged[-1].word in operators and merged[-2].is_operand and piece.is_operand:
                operator, left = merged.pop(), merged.pop()
                right = _Piece(line_breaks(operator.text) + piece.text, piece.without_mods)
                piece = self._binary(left, operator.word, right)
            merged.append(piece)
        return merged[2:]

    def _binary(self, left: _Piece, operator: str, right: _Piece) -> _Piece:
        """Return the piece for `left operator right`, respelled if the operator needs that."""
        if operator == "%":
            return self._within_limit(_modulo(left, right.text))
        if operator == "^":
            return self._within_limit(_Piece(_power(left.text, right.text)))
        if operator == "/":
            return _Piece(_quotient(left.text, right.text))
        if operator == "<=>":
            return _Piece(f" (({left.text})=({right.text}))")
        without_mods = _sum_without_mods(left, operator, right) if operator in ("+", "-") else None
        if without_mods and len(without_mods.text) > _MAX_LENGTH_WITHOUT_MODS:
            without_mods = None
        return _Piece(f"{left.text} {operator}{right.text}", without_mods)

    def _within_limit(self, piece: _Piece) -> _Piece:
        """Return the piece unchanged, or raise InvalidInput if its text is too long."""
        if len(piece.text) > self._max_length:
            raise too_large(self._symbol_limit)
        return piece


def line_breaks(text: str) -> str:
    """Return only the line breaks of a text. Put in its place, they keep the lines' numbers."""
    return "\n" * text.count("\n")


def on_one_line(text: str) -> str:
    """Return a copy of a text that adds no line break where it is put."""
    return text.replace("\n", " ")


def _concatenated(pieces: list[_Piece]) -> _Piece:
    """Join the texts of pieces. If only one is not blank, its `without_mods` is kept."""
    not_blank = [piece for piece in pieces if piece.word]
    without_mods = not_blank[0].without_mods if len(not_blank) == 1 else None
    return _Piece("".join(piece.text for piece in pieces), without_mods)


def _merge_prefixes(pieces: list[_Piece], *, every_negation: bool) -> list[_Piece]:
    """Merge each unary minus and each negation `!` with the operand that follows it.

    This is called twice, because `!x=2` means `!(x=2)`. The first call comes before the comparisons
    are merged, and takes only a negation that follows `=` or `!=`, as in `a = !b`. The second call
    comes after them, and sets `every_negation` to take the rest.
    """
    merged = [_NOTHING, _NOTHING]  # These two let us look back from the first piece.
    for piece in pieces:
        while piece.is_operand:
            prefix, before = merged[-1].word, merged[-2]
            if prefix == "-" and not before.is_operand:
                piece = _Piece(merged.pop().text + piece.text)
            elif prefix == "!" and (every_negation or before.word in ("=", "!=")):
                piece = _Piece(f"{merged.pop().text}({piece.text})")
            else:
                break
        merged.append(piece)
    return merged[2:]


def _sum_without_mods(left: _Piece, operator: str, right: _Piece) -> _WithoutMods | None:
    """Leave the mods out of a sum or a difference. Return None if neither term has one."""
    candidates = [term.without_mods for term in (left, right) if term.without_mods]
    if not candidates:
        return None
    # If the terms have different divisors, we follow the one that is nested more deeply.
    deepest = max(candidates, key=lambda candidate: candidate.nested_mods)
    terms = [_without_mods_by(deepest.divisor, term).text for term in (left, right)]
    return deepest._replace(text=f" {operator} ".join(terms))


def _without_mods_by(divisor: str, piece: _Piece) -> _WithoutMods:
    """Return a piece without its mods by this divisor. If it has none, its text is unchanged."""
    if piece.without_mods and piece.without_mods.divisor == divisor:
        return piece.without_mods
    nested_mods = piece.without_mods.nested_mods if piece.without_mods else 0
    return _WithoutMods(on_one_line(piece.text), divisor, nested_mods)


def _modulo(dividend: _Piece, divisor: str) -> _Piece:
    """Respell `mod(dividend, divisor)` as `dividend - divisor*floor(dividend/divisor)`.

    PRISM allows no divisor below 1. So the quotient divides by `max(divisor, 0)`: a wrong divisor
    then gives a division by 0, which `arithmetic.py` notices.
    """
    inner = _without_mods_by(" ".join(divisor.split()), dividend)
    without_mods = _WithoutMods(f"({inner.text})", inner.divisor, inner.nested_mods + 1)
    text = dividend.text
    if without_mods.nested_mods > MAX_NESTED_MODS:
        text = inner.text + line_breaks(dividend.text)
    quotient = _quotient(f"({on_one_line(text)})", f"max({on_one_line(divisor)},0)")
    return _Piece(f" (({text})-({divisor})*floor({quotient}))", without_mods)


def _power(base: str, exponent: str) -> str:
    """Respell `pow(base, exponent)` so that a minus sign stays inside the base.

    Storm hands an expression to its evaluator as text, and writes `pow(-x, 2)` as `-(x)^2`. It does
    put brackets around a product, so we multiply the base by 1.

    A plain 1 would not do in `pow(-2, x)`, where Storm would simplify `(-2)*1` back to -2. So the 1
    is written as `exponent=0 ? 1 : 1`. Storm can then simplify the base only if it knows the
    exponent too, and in that case it computes the whole power itself, correctly.
    """
    if not _NUMBER.fullmatch(base):
        base = f"({base})*(({on_one_line(exponent)})=0 ? 1 : 1)"
    return f" pow({base},{exponent})"


def _quotient(dividend: str, divisor: str) -> str:
    """Respell `dividend/divisor` so that the division is done as it was written.

    Storm's evaluator regroups `x*7/100` as `x*0.07`. At x=100 that is slightly more than 7, and
    `ceil` makes it 8. The evaluator does not regroup across a power, so we add powers of 1.
    """
    if _NUMBER.fullmatch(dividend) and _NUMBER.fullmatch(divisor):
        return f"{dividend}/{divisor}"
    return f" pow(pow({dividend},1)/pow({divisor},1),1)"
