"""Parses a pattern into steps in postfix order, so that nothing after this needs to recurse."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, reduce
from typing import Any, NamedTuple, TypeAlias

from lark import Lark, Token, Tree
from lark.lexer import Lexer

from grmkit.compilers.garbage import making_many
from grmkit.compilers.regex.anchors import Anchor
from grmkit.compilers.regex.lexer import Quantifier, tokenize
from grmkit.fst.characters.sets import CharacterSet

_NOTATION = """
?choice: sequence (_BAR sequence)*
?sequence: repeat*
?repeat: atom QUANTIFIER?
?atom: CHARACTERS | ANCHOR | _OPEN choice _CLOSE

%declare CHARACTERS ANCHOR QUANTIFIER _OPEN _CLOSE _BAR
"""


class Choice(NamedTuple):
    operands: int


class Sequence(NamedTuple):
    operands: int


Step: TypeAlias = CharacterSet | Anchor | Quantifier | Sequence | Choice
"""The first two push a language on a stack. The others replace the topmost with one."""


class _Tokenized(Lexer):
    def __init__(self, configuration: object):
        pass

    def lex(self, pattern: Any) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokenize(pattern))


@cache
def _parser() -> Lark:
    return Lark(_NOTATION, start="choice", parser="lalr", lexer=_Tokenized)


@making_many()
def parse(pattern: str) -> list[Step]:
    """The steps that build the language of `pattern`.

    Raises:
        GrammarError: `re` refuses the pattern, or it has something that we do not compile.
    """
    steps: list[Step] = []
    waiting: list[Tree[Token] | Token] = [_parser().parse(pattern)]
    while waiting:
        node = waiting.pop()
        if isinstance(node, Token):
            steps.append(node.value)
            continue
        if node.data != "repeat":
            steps.append((Choice if node.data == "choice" else Sequence)(len(node.children)))
        waiting += node.children
    return steps[::-1]


class _Edges(NamedTuple):
    """The anchors that a part can have before its first character, and after its last."""

    first: Anchor | None = None
    last: Anchor | None = None
    can_be_empty: bool = True

    def then(self, other: _Edges) -> _Edges:
        return _Edges(
            self.first or (other.first if self.can_be_empty else None),
            other.last or (self.last if other.can_be_empty else None),
            self.can_be_empty and other.can_be_empty,
        )

    def otherwise(self, other: _Edges) -> _Edges:
        can_be_empty = self.can_be_empty or other.can_be_empty
        return _Edges(self.first or other.first, self.last or other.last, can_be_empty)


def outer_anchor(steps: Iterable[Step]) -> Anchor | None:
    """An anchor of a pattern that can stand at either end of a match, if it has one."""
    stack: list[_Edges] = []
    for step in steps:
        match step:
            case CharacterSet():
                stack.append(_Edges(can_be_empty=False))
            case Anchor():
                stack.append(_Edges(step, step))
            case Quantifier(least=0):
                stack.append(stack.pop().otherwise(_Edges()))
            case Sequence(0):
                stack.append(_Edges())
            case Sequence(count):
                stack[-count:] = [reduce(_Edges.then, stack[-count:])]
            case Choice(count):
                stack[-count:] = [reduce(_Edges.otherwise, stack[-count:])]
    return stack[0].first or stack[0].last
