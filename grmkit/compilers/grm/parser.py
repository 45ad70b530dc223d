"""Parses a grammar with lark. The tree is built as the parser reduces, so nothing recurses."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken

from grmkit.compilers.garbage import making_many
from grmkit.compilers.grm import diagnosis
from grmkit.compilers.grm.builder import Malformed, TreeBuilder, span_of
from grmkit.compilers.grm.syntax import Expression, Source, Statement
from grmkit.compilers.nesting import MAX_BRACKETS, too_deep

_BRACKETS = {"LPAREN": 1, "_LBRACKET": 1, "RPAREN": -1, "RBRACKET": -1}


@making_many()
def parse_grammar(source: Source) -> list[Statement]:
    statements: list[Statement] = _parse(source, "grammar")
    return statements


def parse_expression(source: Source) -> Expression:
    expression: Expression = _parse(source, "lone_expression")
    return expression


@cache
def _lark() -> Lark:
    return Lark(
        Path(__file__).with_name("grm.lark").read_text("utf-8"),
        parser="lalr",
        lexer="basic",
        start=["grammar", "lone_expression"],
        transformer=TreeBuilder(),
    )


def _parse(source: Source, start: str) -> Any:
    tokens: list[Token] = []
    depth = 0
    try:
        for token in _lark().lex(source.text):
            tokens.append(token)
            # A bracket that is left open is a syntax error, however many statements have one.
            depth = 0 if token.type == "_SEMICOLON" else depth + _BRACKETS.get(token.type, 0)
            if depth > MAX_BRACKETS:
                raise too_deep(
                    MAX_BRACKETS, source.place(span_of(token)), "give a part of it a name"
                )
    except UnexpectedCharacters as error:
        # The parser may well meet a mistake before this one.
        at = error.pos_in_stream or 0
        tokens.append(Token("UNKNOWN", source.text[at], at, end_pos=at + 1))
    else:
        end = tokens[-1].end_pos if tokens else 0
        tokens.append(Token("$END", "", end, end_pos=end))
    _mark_keywords(tokens)
    parser = _lark().parse_interactive(start=start)
    for index, token in enumerate(tokens):
        try:
            tree = parser.feed_token(token)
        except UnexpectedToken:
            expected = _expected_after(tokens[:index], start)
            raise diagnosis.syntax_error(source, tokens, index, expected) from None
        except Malformed as error:
            raise source.error(*error.args) from None
    return tree


def _expected_after(tokens: list[Token], start: str) -> set[str]:
    """This parses afresh: before it refuses a token, LALR reduces, which rules out some others."""
    parser = _lark().parse_interactive(start=start)
    for token in tokens:
        parser.feed_token(token)
    expected: set[str] = parser.accepts()  # type: ignore[no-untyped-call]
    return expected


def _mark_keywords(tokens: list[Token]) -> None:
    """Turn the names `test`, `fails` and `_` into keywords, where they stand as such."""
    test_is_a_name = False
    depth = 0
    open_contexts: list[int] = []  # the depth of each context that has not come to its `_`
    for index, token in enumerate(tokens):
        if token.type == "NAME":
            if token == "_" and open_contexts[-1:] == [depth]:
                token.type = "FOCUS"
                open_contexts.pop()
            elif token == "fails" and index >= 4 and tokens[index - 4].type == "TEST":
                token.type = "_FAILS"
            elif token == "test" and _starts_test(tokens, index, test_is_a_name):
                token.type = "TEST"
            elif token == "test":
                test_is_a_name = True
        elif token.type == "CONTEXT_MARK":
            open_contexts.append(depth)
        else:
            depth += _BRACKETS.get(token.type, 0)


def _starts_test(tokens: list[Token], index: int, test_is_a_name: bool) -> bool:
    following = [token.type for token in tokens[index + 1 : index + 3]]
    # Looking back two tokens tells the `;}` that ends a function from the `2}` of a repeat.
    before = "".join(tokens[max(0, index - 2) : index])
    if index == 0 or before.endswith((";", ";}")):
        return following[0] != "_EQUALS"
    # A test after a missing `;` would pass for more of the expression.
    return not test_is_a_name and following == ["NAME", "_COLON"]
