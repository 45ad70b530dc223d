"""The tree that JSGF and both forms of SRGS are parsed into."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeAlias

from grmkit.compilers.cfg.notations.text import Mistake, Span, Text
from grmkit.compilers.cfg.rules import Tag
from grmkit.compilers.nesting import MAX_BRACKETS
from grmkit.compilers.numerals import UNSIGNED_NUMBER
from grmkit.errors import BudgetExceeded, quote
from grmkit.fst import tokens
from grmkit.fst.symbols import EPSILON_SYMBOL

EVEN_ODDS = 0.5
"""The probability of an option, or of one more repeat, where the grammar gives none."""

_NUMBER = re.compile(rf"\+?{UNSIGNED_NUMBER}")


class Words(NamedTuple):
    """A token. One in quotes may be several words."""

    text: str
    span: Span


class Reference(NamedTuple):
    """A use of a rule, by its name or, in SRGS, by a URI."""

    target: str
    span: Span
    media_type: str | None = None


class Garbage(NamedTuple):
    """Any words, or none."""

    span: Span


class Alternative(NamedTuple):
    expansion: Expansion
    weight: float | None
    span: Span


class Choice(NamedTuple):
    """Any one of its alternatives. With none it can never be spoken."""

    alternatives: Sequence[Alternative]
    span: Span


class Repeat(NamedTuple):
    expansion: Expansion
    at_least: int
    at_most: int | None
    probability: float
    """That of going on, wherever there is a choice."""
    span: Span


Item: TypeAlias = Words | Tag | Reference | Garbage | Choice | Repeat
Expansion: TypeAlias = tuple[Item, ...]
"""Items in sequence."""


class Definition(NamedTuple):
    name: str
    expansion: Expansion
    is_public: bool
    span: Span
    """That of the name."""


@dataclass(eq=False)
class Document:
    """The rules of one file."""

    text: Text
    definitions: dict[str, Definition] = field(default_factory=dict)
    folder: Path | None = None
    prefix: str = ""
    """What sets the names of its rules apart from those of the first file."""

    def define(self, definition: Definition) -> None:
        first = self.definitions.setdefault(definition.name, definition)
        if first is not definition:
            hint = f"the first is on line {self.text.place(first.span).line}"
            raise Mistake(definition.span, f"`{definition.name}` is defined twice", hint)

    @property
    def public(self) -> list[str]:
        return [name for name, each in self.definitions.items() if each.is_public]

    def words(self, token: Words) -> list[str]:
        """Input is split at white space, so a token is too."""
        words = tokens.WORD.findall(token.text)
        if EPSILON_SYMBOL in words:
            message = f"{EPSILON_SYMBOL} cannot be a word: it names the empty label"
            raise Mistake(token.span, message, "for no word, use the rule NULL")
        return words


def one_of(alternatives: Sequence[Alternative]) -> Expansion:
    first = alternatives[0]
    if all(each.weight == 0 for each in alternatives):
        raise Mistake(first.span, "all the weights of these alternatives are zero")
    if len(alternatives) == 1:
        return first.expansion
    return (Choice(alternatives, (first.span[0], alternatives[-1].span[1])),)


def optional(expansion: Expansion, span: Span) -> Expansion:
    return (Repeat(expansion, 0, 1, EVEN_ODDS, span),)


def number(text: str, span: Span, meaning: str = "weight") -> float:
    """The value of a weight or a probability."""
    text = text.strip()  # of more than `float` would pass over
    if not _NUMBER.fullmatch(text) or math.isinf(float(text)):
        hint = "expected a number that is not negative, such as 0.25"
        raise Mistake(span, f"{quote(text)} is not a {meaning}", hint)
    return float(text)


def check_depth(depth: int, span: Span) -> None:
    if depth > MAX_BRACKETS:
        hint = "give an inner part a rule of its own"
        raise Mistake(span, f"this is nested more than {MAX_BRACKETS} deep", hint, BudgetExceeded)
