"""Parses one file in the ABNF form of SRGS."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from lark import Token

from grmkit.compilers.cfg.notations import srgs
from grmkit.compilers.cfg.notations.expansions import Definition, Expansion, Reference, Words
from grmkit.compilers.cfg.notations.parsing import Parser, Phrase, PhraseBuilder, span_of
from grmkit.compilers.cfg.notations.srgs import Declaration, Grammar
from grmkit.compilers.cfg.notations.text import Mistake, Text
from grmkit.compilers.cfg.rules import Tag

_HEADER = re.compile(r"\s*#ABNF[ \t]+1\.0(?:[ \t]+[^\s;]+)?[ \t]*;[ \t]*$", re.MULTILINE)
_WITH_PROBABILITY = re.compile(r"([^/]*)/([^/]*)/\s*")
_DECLARATIONS = ("language", "mode", "root", "base", "tag-format", "lexicon", "meta", "http-equiv")
_HINTS = {
    "empty": "for no words, write $NULL",
    "*": 'for any number of repeats write <0->, and for the key "*"',
    "+": "for one repeat or more, write <1->",
    "?": "an optional part goes in square brackets",
    "<": "a repeat follows a word, a rule or a group, and only once; a rule is written like $this",
    "{": "a tag that starts with {!{ ends with }!}",
    "}": "a tag that holds this is written {!{ like } so }!}",
    "/": "a weight stands at the start of an alternative, like /2/",
    "#": "a comment starts with //",
    **dict.fromkeys("'“‘", 'a token is quoted like "this"'),
    **dict.fromkeys(_DECLARATIONS, "each declaration ends with `;`, and comes before the rules"),
}


def parse(text: Text) -> Grammar:
    grammar, start = Grammar(text), text.content.find("#")
    first_line = start, len(text.content)
    with text.placing():
        if not (header := _HEADER.match(text.content)):
            hint = "expected `#ABNF 1.0;` or `#ABNF 1.0 ENCODING;`, on a line of its own"
            raise Mistake(first_line, "this is not a header of SRGS 1.0", hint)
        for statement in _parser().statements(text, header.end()):
            if isinstance(statement, Definition):
                grammar.define(statement)
            elif isinstance(statement, Declaration):
                grammar.declare(statement)
        grammar.check_header(first_line, "`language en-US;`")
    return grammar


@cache
def _parser() -> Parser:
    return Parser("abnf.lark", _Builder(), _HINTS)


class _Builder(PhraseBuilder):
    def setting(self, children: list[Token]) -> Declaration:
        keyword, written = children
        value = {"RULE": written[1:], "URI": written[1:-1]}.get(written.type, written.value)
        return Declaration(keyword.value, value, span_of(written))

    def meta(self, children: list[Token]) -> Declaration | None:
        name, content = children
        if name[1:-1] != "base":
            return None
        return Declaration("meta base", content[1:-1], span_of(content))

    def definition(self, children: list[Any]) -> Definition:
        scope, name, expansion, _ = children
        return Definition(name[1:], expansion, scope == "public", span_of(name))

    def external(self, children: list[Any]) -> Phrase:
        uri, media_type = children
        span = span_of(uri, media_type)
        return Phrase((Reference(uri[2:-1].strip(), span, media_type and media_type[2:-1]),), span)

    def _expansion(self, token: Token) -> Expansion:
        if token.type == "TAG":
            width = 3 if token.startswith("{!{") else 1
            return (Tag(token[width:-width]),)
        name, span = token[1:], span_of(token)
        if token.type == "QUOTED":
            return (Words(token[1:-1], span),)
        if name in srgs.SPECIAL_RULES:
            return srgs.special_rule(name, span)
        return (Reference(f"#{name}", span),)

    def _repeated(self, operand: Expansion, operator: Token, start: int) -> Expansion:
        inside = operator[1:-1]
        match = _WITH_PROBABILITY.fullmatch(inside)
        counts, probability = match.groups() if match else (inside, None)
        return srgs.repeated(operand, counts, probability, span_of(operator))
