"""The formula language: arithmetic on named numbers. A formula is data, and is never run as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom ["^" signed]
atom    = number | function "(" sum {"," sum} ")" | name ["." name] | "(" sum ")"
"""

import difflib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from labopt.errors import InputError
from labopt.search.structures import Array
from labopt.setup.parts import MAX_MAGNITUDE
from labopt.wording import listed, quoted

MAX_LENGTH = 1000
MAX_DEPTH = 30

FUNCTIONS: dict[str, np.ufunc] = {
    "min": np.minimum,
    "max": np.maximum,
    "abs": np.absolute,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "log10": np.log10,
}
_OPERATORS: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
_LOOKALIKES = str.maketrans("×·÷−–;", "**/--,")
_WORD = r"[^\W\d]\w*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<name>{_WORD}|\[(?:[^\]]|\]\])*\])"
    r"|(?P<sign>\S)"
)


class FormulaError(InputError):
    def __init__(self, reason: str, position: int, advice: str = "") -> None:
        super().__init__(f"{reason} at character {position + 1}. {advice}".strip())
        self.position = position


class Reference(NamedTuple):
    """A name in a formula. With `property`, it is that of a factor with choices."""

    name: str
    property: str
    start: int
    end: int  # of the name alone


Lookup = Callable[[Reference], ArrayLike]
_Step = float | Reference | np.ufunc


@dataclass(frozen=True)
class Formula:
    steps: tuple[_Step, ...]  # in reverse Polish order

    @property
    def references(self) -> list[Reference]:
        return [step for step in self.steps if isinstance(step, Reference)]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(reference.name for reference in self.references))

    def evaluate(self, lookup: Lookup) -> Array:
        """NaN wherever a name has no value, or a step has none."""
        *_, (_, _, result) = self._trace(lookup)
        return result

    def why_no_value(self, lookup: Lookup) -> str:
        """For one set of numbers, all of them given."""
        failures = (
            _failure(step, operands)
            for step, operands, result in self._trace(lookup)
            if isinstance(step, np.ufunc) and np.isnan(result).any()
        )
        return next(failures, "")

    def _trace(self, lookup: Lookup) -> Iterator[tuple[_Step, list[Array], Array]]:
        stack: list[Array] = []
        for step in self.steps:
            operands = []
            if isinstance(step, np.ufunc):
                stack, operands = stack[: -step.nin], stack[-step.nin :]
                result = _applied(step, operands)
            else:
                result = np.asarray(lookup(step) if isinstance(step, Reference) else step, float)
            stack.append(result)
            yield step, operands, result


@lru_cache(maxsize=1024)
def parse(text: str) -> Formula:
    if len(text) > MAX_LENGTH:
        raise FormulaError("is too long", MAX_LENGTH, f"The limit is {MAX_LENGTH:,} characters.")
    return _Parser(text).formula()


def written(name: str) -> str:
    """A name as it stands in a formula."""
    return name if re.fullmatch(_WORD, name) else f"[{name.replace(']', ']]')}]"


def renamed(text: str, names: Mapping[str, str]) -> str:
    """With new names for old, and all else as it was typed. A wrong formula stays as it is."""
    try:
        references = parse(text).references
    except FormulaError:
        return text
    for name, _, start, end in reversed(references):
        if name in names:
            text = text[:start] + written(names[name]) + text[end:]
    return text


def suggestion(name: str, known: Iterable[str]) -> str:
    """The nearest known name, or else some of them."""
    lowered = {each.casefold(): written(each) for each in known}
    wanted = name.casefold()
    near = difflib.get_close_matches(wanted, lowered, 1) or [n for n in lowered if wanted in n]
    if near:
        return f"Did you mean {lowered[near[0]]}?"
    return f"Use {listed(lowered.values(), 'or')}." if lowered else ""


def _applied(operation: np.ufunc, operands: list[Array]) -> Array:
    with np.errstate(all="ignore"):
        result = operation(*operands)
        is_sound = np.abs(result) <= MAX_MAGNITUDE
    if operation is np.power:  # which makes 1 of NaN ^ 0
        is_sound = is_sound & ~np.isnan(operands[0] + operands[1])
    return np.where(is_sound, result, np.nan)


def _failure(operation: np.ufunc, operands: list[Array]) -> str:
    first, last = operands[0].item(), operands[-1].item()
    if (operation is np.divide and last == 0) or (operation is np.power and first == 0):
        return "divides by zero"
    if operation in (np.log, np.log10):
        return "takes the logarithm of a number that is not above zero"
    if operation is np.sqrt or (operation is np.power and first < 0 and not last.is_integer()):
        return "takes the root of a negative number"
    return "gives too large a number"


class _Token(NamedTuple):
    kind: str  # number, name, sign or end
    text: str
    start: int


class _Parser:
    """Recursive descent. What holds no name is worked out at once, and refused if it fails."""

    def __init__(self, text: str) -> None:
        self._tokens = [_Token("end", "", len(text))]
        for match in reversed(list(_TOKEN.finditer(text))):
            kind = str(match.lastgroup)
            spelling = match[0] if kind == "name" else match[0].translate(_LOOKALIKES)
            self._tokens.append(_Token(kind, spelling, match.start()))
        self._steps: list[_Step] = []
        self._depth = 0

    def formula(self) -> Formula:
        self._take("=")
        self._sum()
        if self._next.kind != "end":
            raise self._unexpected("an operator")
        return Formula(tuple(self._steps))

    @property
    def _next(self) -> _Token:
        return self._tokens[-1]

    def _take(self, *signs: str) -> _Token | None:
        return self._tokens.pop() if self._next.text in signs else None

    def _sum(self) -> None:
        self._product()
        while sign := self._take("+", "-"):
            self._product()
            self._emit(_OPERATORS[sign.text], sign)

    def _product(self) -> None:
        self._signed()
        while sign := self._take("*", "/"):
            self._signed()
            self._emit(_OPERATORS[sign.text], sign)

    def _signed(self) -> None:
        if self._depth > MAX_DEPTH:
            advice = f"The limit is {MAX_DEPTH} levels."
            raise FormulaError("is nested too deeply", self._next.start, advice)
        self._depth += 1
        if sign := self._take("+", "-"):
            self._signed()
            self._emit(np.negative if sign.text == "-" else np.positive, sign)
        else:
            self._atom()
            if sign := self._take("^"):
                self._signed()
                self._emit(np.power, sign)
        self._depth -= 1

    def _atom(self) -> None:
        if self._take("("):
            self._sum()
            self._close()
            return
        if self._next.kind not in ("number", "name"):
            raise self._unexpected("a number or a name")
        token = self._tokens.pop()
        if token.kind == "number":
            if float(token.text) > MAX_MAGNITUDE:
                raise FormulaError("has too large a number", token.start)
            self._steps.append(float(token.text))
        elif self._take("("):
            self._call(token)
        else:
            self._reference(token)

    def _reference(self, token: _Token) -> None:
        wanted = ""
        if self._take("."):
            if self._next.kind != "name":
                raise self._unexpected("the name of a property")
            wanted = _name(self._tokens.pop())
        end = token.start + len(token.text)
        self._steps.append(Reference(_name(token), wanted, token.start, end))

    def _call(self, token: _Token) -> None:
        function = FUNCTIONS.get(token.text.lower())
        if function is None:
            advice = f"The functions are {listed(FUNCTIONS)}. {_BRACKETS}"
            raise FormulaError(f"has an unknown function {quoted(token.text)}", token.start, advice)
        self._sum()
        while function.nin == 2 and self._take(","):
            self._sum()
            self._emit(function, token)
        self._close()
        if function.nin == 1:
            self._emit(function, token)

    def _close(self) -> None:
        if not self._take(")"):
            raise self._unexpected("an operator or “)”")

    def _emit(self, operation: np.ufunc, token: _Token) -> None:
        last = self._steps[-operation.nin :]
        numbers = [np.asarray(step) for step in last if isinstance(step, float)]
        if operation is np.divide and isinstance(last[-1], float) and last[-1] == 0:
            raise FormulaError("divides by zero", token.start)
        if len(numbers) < operation.nin:
            self._steps.append(operation)
        elif np.isnan(result := _applied(operation, numbers)):
            raise FormulaError(_failure(operation, numbers), token.start)
        else:
            self._steps[-operation.nin :] = [float(result)]

    def _unexpected(self, wanted: str) -> FormulaError:
        kind, text, start = self._next
        found = "its end" if kind == "end" else quoted(text)
        advice = _BRACKETS if kind == "name" else _ADVICE.get(text, "")
        return FormulaError(f"needs {wanted}, not {found},", start, advice)


_BRACKETS = "A name that is not one word goes in square brackets."
_ADVICE = {
    ",": "Write decimals with a point.",
    "*": "Write a power with ^.",
    "[": "Close the name with ].",
    "%": "Values are in their units already, so write plain numbers.",
}


def _name(token: _Token) -> str:
    is_bracketed = token.text.startswith("[")
    name = token.text[1:-1].replace("]]", "]").strip() if is_bracketed else token.text
    if not name:
        raise FormulaError("has no name between its square brackets", token.start)
    return name
