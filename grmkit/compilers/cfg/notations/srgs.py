"""What the two forms of SRGS 1.0 (W3C Recommendation, 16 March 2004) have in common."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from grmkit.compilers.cfg.notations import expansions
from grmkit.compilers.cfg.notations.expansions import (
    EVEN_ODDS,
    Choice,
    Definition,
    Document,
    Expansion,
    Garbage,
    Repeat,
    Words,
)
from grmkit.compilers.cfg.notations.text import Mistake, Span
from grmkit.compilers.numerals import read_count
from grmkit.errors import did_you_mean, quote

SPECIAL_RULES = ("NULL", "VOID", "GARBAGE")
_MODES = ("voice", "dtmf")
_KEYS = {key: key for key in "0123456789*#ABCD"} | {"star": "*", "pound": "#"}
_COUNTS = re.compile(r"\s*(\d+)\s*(?:(-)\s*+(\d+)?\s*)?", re.ASCII)
_NOT_IN_A_NAME = re.compile(r"[\s<>#]")


class Declaration(NamedTuple):
    """A part of the header: `language`, `mode`, `root`, `base`, `meta base` or `tag-format`."""

    kind: str
    value: str
    span: Span


@dataclass(eq=False)
class Grammar(Document):
    declarations: dict[str, Declaration] = field(default_factory=dict)

    def declare(self, declaration: Declaration) -> None:
        first = self.declarations.setdefault(declaration.kind, declaration)
        if first is not declaration:
            hint = f"the first is on line {self.text.place(first.span).line}"
            raise Mistake(declaration.span, f"`{declaration.kind}` is declared twice", hint)

    def declared(self, kind: str) -> str | None:
        return self.declarations[kind].value if kind in self.declarations else None

    @property
    def mode(self) -> str:
        return self.declared("mode") or "voice"

    def define(self, definition: Definition) -> None:
        name, span = definition.name, definition.span
        if name in SPECIAL_RULES:
            raise Mistake(span, f"`{name}` is a special rule, and cannot be defined")
        if not name or _NOT_IN_A_NAME.search(name):
            raise Mistake(span, f"{quote(name)} cannot be the name of a rule")
        super().define(definition)

    def words(self, token: Words) -> list[str]:
        words = super().words(token)
        if self.mode == "voice":
            return words
        if wrong := [word for word in words if word not in _KEYS]:
            hint = "the keys are 0 to 9, *, # and A to D, with spaces between them"
            raise Mistake(token.span, f"{quote(wrong[0])} is not a DTMF key", hint)
        return [_KEYS[word] for word in words]

    def check_header(self, span: Span, language_example: str) -> None:
        """Call this when the whole file has been read."""
        if (mode := self.declarations.get("mode")) and mode.value not in _MODES:
            raise Mistake(mode.span, f"unknown mode `{mode.value}`", "it is `voice` or `dtmf`")
        if self.mode == "voice" and not self.declared("language"):
            message = "a voice grammar has to declare its language"
            raise Mistake(span, message, f"for example, add {language_example}")
        if (root := self.declarations.get("root")) and root.value not in self.definitions:
            hint = did_you_mean(root.value, self.definitions)
            raise Mistake(root.span, f"the root rule `{root.value}` is not defined", hint)


def special_rule(name: str, span: Span) -> Expansion:
    if name not in SPECIAL_RULES:
        hint = did_you_mean(name.upper(), SPECIAL_RULES) or "there are NULL, VOID and GARBAGE"
        raise Mistake(span, f"unknown special rule `{name}`", hint)
    if name == "NULL":
        return ()
    return (Choice((), span) if name == "VOID" else Garbage(span),)


def repeated(expansion: Expansion, counts: str, probability: str | None, span: Span) -> Expansion:
    if not (match := _COUNTS.fullmatch(counts)):
        raise Mistake(span, f"{quote(counts)} is not a repeat", "expected one like 3, 0-1 or 2-")
    at_least = read_count(match[1])
    at_most = read_count(match[3]) if match[3] else None if match[2] else at_least
    if at_most is not None and at_most < at_least:
        raise Mistake(span, f"the repeat {quote(counts)} ends before it starts")
    odds = EVEN_ODDS if probability is None else expansions.number(probability, span, "probability")
    if odds > 1:
        raise Mistake(span, f"{odds:g} is not a probability", "expected a number from 0 to 1")
    return (Repeat(expansion, at_least, at_most, odds, span),)
