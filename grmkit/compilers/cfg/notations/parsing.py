"""What the parsers of JSGF and ABNF share: groups and alternatives, and their syntax errors.

The tree is built as lark reduces, so nothing recurses.
"""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedInput

from grmkit.compilers.cfg.notations import expansions
from grmkit.compilers.cfg.notations.expansions import Alternative, Expansion, Item, Words
from grmkit.compilers.cfg.notations.spaces import OddSpaces
from grmkit.compilers.cfg.notations.text import Mistake, Span, Text
from grmkit.errors import did_you_mean, quote

_CLOSERS = {"(": ")", "[": "]"}
_UNCLOSED = {"/*": "*/", '"': '"', "{": "}", "<": ">", "$<": ">"}
_FOUND = re.compile(r"/\*|\$<|[\w-]+|\S")
_IN_QUOTES = "if it is part of a word, put the word in double quotes"
_DESCRIPTIONS = {
    "SEMICOLON": "`;`",
    "_EQUAL": "`=`",
    "RULE": "a rule's name",
    "NAME": "a name",
    "STRING": "a text in quotes",
    "URI": "a URI in `<` and `>`",
}


class Phrase(NamedTuple):
    """An expansion, and where it is written."""

    expansion: Expansion
    span: Span


def span_of(first: Token, last: Token | None = None) -> Span:
    return first.start_pos or 0, (last or first).end_pos or 0


class PhraseBuilder(Transformer[Token, Any]):
    """Each method is called with the children of the lark rule of its name."""

    _POSTFIXES: Collection[str] = ("REPEAT",)

    def start(self, statements: list[Any]) -> list[Any]:
        return statements

    def group(self, children: list[Any]) -> Phrase:
        opening, inside, closing = children
        return Phrase(inside or (), span_of(opening, closing))

    def option(self, children: list[Any]) -> Phrase:
        inside, span = self.group(children)
        return Phrase(expansions.optional(inside, span), span)

    def alternative(self, children: list[Any]) -> Alternative:
        weight, *parts = children
        items: list[Item] = []
        first = start = end = 0  # where the last operand begins among `items`, and in the text
        for part in parts:
            if isinstance(part, Phrase):
                first, (start, end) = len(items), part.span
                items += part.expansion
                continue
            end = part.end_pos
            if part.type not in self._POSTFIXES:
                first, start = len(items), part.start_pos
            if part.type == "WORD":
                items.append(Words(part.value, (start, end)))
            elif part.type == "REPEAT":
                items[first:] = self._repeated(tuple(items[first:]), part, start)
            else:
                items += self._expansion(part)
        if weight is not None:
            return Alternative(tuple(items), self._weight(weight), (weight.start_pos, end))
        start = parts[0].span[0] if isinstance(parts[0], Phrase) else parts[0].start_pos
        return Alternative(tuple(items), None, (start, end))

    def alternatives(self, children: list[Alternative]) -> Expansion:
        return expansions.one_of(children)

    @abstractmethod
    def _expansion(self, token: Token) -> Expansion:
        """That of a quoted token, a tag or a rule's name."""

    @abstractmethod
    def _repeated(self, operand: Expansion, operator: Token, start: int) -> Expansion: ...

    def _weight(self, slashed: Token) -> float:
        return expansions.number(slashed[1:-1], span_of(slashed))


class Parser:
    def __init__(self, file_name: str, builder: PhraseBuilder, hints: Mapping[str, str]):
        """`hints` has advice for what may be found where it cannot stand."""
        notation = Path(__file__).with_name(file_name).read_text("utf-8")
        self._lark = Lark(notation, parser="lalr", transformer=builder)
        self._hints = hints

    def statements(self, text: Text, start: int) -> list[Any]:
        """What the builder makes of each statement after the header, which ends at `start`."""
        parser: Any = self._lark.parse_interactive(" " * start + text.content[start:])
        statement: list[Token] = []
        brackets: list[Token] = []
        spaces = OddSpaces(text) if OddSpaces.are_in(text) else None
        try:
            for token in parser.lexer_thread.lex(parser.parser_state):
                if not text.is_clean and token.type != "STRING":  # a `meta` is as a comment
                    text.check_characters(span_of(token))
                parser.feed_token(token)
                if spaces and token.type == "WORD":
                    spaces.check_before(span_of(token))
                    spaces.check_inside(token.value, span_of(token))
                statement.append(token)
                if token.type == "SEMICOLON":
                    statement.clear()
                elif token.value in _CLOSERS:
                    brackets.append(token)
                    expansions.check_depth(len(brackets), span_of(token))
                elif token.value in (")", "]"):
                    brackets.pop()
            statements: list[Any] = parser.feed_eof()
        except UnexpectedInput as error:
            at_end = getattr(error, "token", None) == ""
            at = len(text.content.rstrip()) if at_end else error.pos_in_stream or 0
            raise self._diagnosis(text, at, set(parser.choices()), statement, brackets) from None
        return statements

    def _diagnosis(
        self, text: Text, at: int, expected: set[str], statement: list[Token], brackets: list[Token]
    ) -> Mistake:
        """What is wrong at `at`, after the start of a `statement` with these open `brackets`."""
        match = _FOUND.match(text.content, at)
        found = match[0] if match else ""
        end = span_of(statement[-1])[1] if statement else at
        span = match.span() if match else (end, end)
        text.check_characters(span)
        shown = quote(found) if found else "the end of the file"
        if found in _UNCLOSED and text.content.find(_UNCLOSED[found], span[1]) < 0:
            return Mistake(span, f"this `{found}` is never closed")
        if "=" not in statement:
            keywords = sorted(_keyword(each) for each in expected if each.endswith("_KEYWORD"))
            wanted = [f"`{each}`" for each in keywords]
            wanted += [words for name, words in _DESCRIPTIONS.items() if name in expected]
            hint = did_you_mean(found, keywords) or self._hints.get(found)
            return Mistake(span, f"expected {_listed(wanted)}, not {shown}", hint)
        if found in ("", ";", "=", ")", "]") and (mistake := _unbalanced(found, span, brackets)):
            return mistake
        if found in ("", "=") and "SEMICOLON" in expected:
            return _missing_semicolon(statement, found, span)
        if found in ("", ";", "|", ")", "]"):
            return Mistake(span, f"expected a word or a rule, not {shown}", self._hints["empty"])
        return Mistake(span, f"unexpected {shown}", self._hints.get(found, _IN_QUOTES))


def _keyword(terminal: str) -> str:
    return terminal.removesuffix("_KEYWORD").strip("_").lower().replace("_", "-")


def _listed(choices: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), *choices[-1:]]))


def _unbalanced(found: str, span: Span, brackets: list[Token]) -> Mistake | None:
    if not brackets:
        return Mistake(span, f"this `{found}` closes nothing") if found in (")", "]") else None
    opening, closing = brackets[-1], _CLOSERS[brackets[-1]]
    if found == closing:
        return None
    hint = f"expected `{closing}` before the `{found}`" if found else None
    return Mistake(span_of(opening), f"this `{opening}` is never closed", hint)


def _missing_semicolon(statement: list[Token], found: str, span: Span) -> Mistake:
    """The start of the next rule has passed for more of this one."""
    if found == "=":
        if statement.pop().type != "RULE":
            return Mistake(span, 'unexpected "="', _IN_QUOTES)
        if statement[-1] in ("public", "private"):
            statement.pop()
    end = span_of(statement[-1])[1]
    return Mistake((end, end), "expected `;` at the end of the rule")
