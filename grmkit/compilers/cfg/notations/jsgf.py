"""Parses one file of the JSpeech Grammar Format (W3C Note, 5 June 2000)."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from lark import Token

from grmkit.compilers.cfg.notations import expansions
from grmkit.compilers.cfg.notations.expansions import (
    EVEN_ODDS,
    Alternative,
    Choice,
    Definition,
    Document,
    Expansion,
    Reference,
    Repeat,
    Words,
)
from grmkit.compilers.cfg.notations.parsing import Parser, PhraseBuilder, span_of
from grmkit.compilers.cfg.notations.text import Mistake, Text
from grmkit.compilers.cfg.rules import Tag

_HEADER = re.compile(r"\s*#JSGF[ \t]+[Vv]?1\.0(?:[ \t]+[^\s;]+){0,2}[ \t]*;")
_JAVA_SUFFIX = re.compile(r"(?<=[\d.])[fFdD]$")
_ONE_REPEAT = "it follows a word, a rule or a group, and only once"
_HINTS = {
    "empty": "for no words, write <NULL>",
    "<": "a rule's name is written like <this>, with no spaces",
    "{": "a tag follows a word, a rule or a group: for one on its own, write <NULL> {tag}",
    "/": "a weight stands at the start of an alternative, like /2/",
    "*": _ONE_REPEAT,
    "+": _ONE_REPEAT,
    "#": "a comment starts with //",
    "import": "imports come after `grammar NAME;` and before the rules",
    "public": "`grammar NAME;` comes first",
    "private": "a rule is private unless it is marked public",
}


@dataclass(eq=False)
class Grammar(Document):
    name: str = ""
    """With its package, as in `com.acme.politeness`."""
    imports: list[Reference] = field(default_factory=list)


def parse(text: Text) -> Grammar:
    with text.placing():
        if not (header := _HEADER.match(text.content)):
            start = text.content.find("#")
            hint = "expected `#JSGF V1.0;`, with perhaps an encoding and a locale before the `;`"
            raise Mistake((start, len(text.content)), "this is not a header of JSGF 1.0", hint)
        name, *statements = _parser().statements(text, header.end())
        grammar = Grammar(text, name=name)
        for statement in statements:
            if isinstance(statement, Definition):
                grammar.define(statement)
            else:
                grammar.imports.append(statement)
    return grammar


@cache
def _parser() -> Parser:
    return Parser("jsgf.lark", _Builder(), _HINTS)


def _unescaped(delimited: Token) -> str:
    """A backslash escapes only itself and the closing delimiter."""
    inside = delimited[1:-1]
    return re.sub(rf"\\([\\{delimited[-1]}])", r"\1", inside) if "\\" in inside else inside


class _Builder(PhraseBuilder):
    _POSTFIXES = ("REPEAT", "TAG")

    def name(self, children: list[Token]) -> str:
        return str(children[0])

    def import_(self, children: list[Token]) -> Reference:
        return Reference(children[0][1:-1], span_of(children[0]))

    def definition(self, children: list[Any]) -> Definition:
        public, bracketed, expansion, _ = children
        name, span = bracketed[1:-1], span_of(bracketed)
        if name in ("NULL", "VOID"):
            raise Mistake(span, f"{bracketed} is a special rule, and cannot be defined")
        if "." in name:
            raise Mistake(span, "a rule is defined by its simple name", "leave out all dots")
        return Definition(name, expansion, public is not None, span)

    def alternatives(self, children: list[Alternative]) -> Expansion:
        lacking = [each for each in children if each.weight is None]
        if 0 < len(lacking) < len(children):
            message = "this alternative has no weight, though others do"
            raise Mistake(lacking[0].span, message, "put one before it, such as /1/")
        return super().alternatives(children)

    def _expansion(self, token: Token) -> Expansion:
        if token.type == "TAG":
            return (Tag(_unescaped(token)),)
        name, span = token[1:-1], span_of(token)
        if token.type == "QUOTED":
            return (Words(_unescaped(token), span),)
        if name == "NULL":
            return ()
        return (Choice((), span) if name == "VOID" else Reference(name, span),)

    def _repeated(self, operand: Expansion, operator: Token, start: int) -> Expansion:
        span = start, span_of(operator)[1]
        return (Repeat(operand, int(operator == "+"), None, EVEN_ODDS, span),)

    def _weight(self, slashed: Token) -> float:
        return expansions.number(_JAVA_SUFFIX.sub("", slashed[1:-1].strip()), span_of(slashed))
