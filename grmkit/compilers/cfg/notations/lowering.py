"""Turns the trees of a speech grammar into plain rules.

A choice or a repeat inside a rule becomes a hidden non-terminal. Only a repeat without an end
recurs, and on the right, so no recursion is added to that of the grammar's own rules.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from grmkit.compilers.cfg.notations.expansions import (
    EVEN_ODDS,
    Alternative,
    Choice,
    Document,
    Expansion,
    Garbage,
    Reference,
    Repeat,
    Words,
)
from grmkit.compilers.cfg.notations.text import Mistake, Span
from grmkit.compilers.cfg.rules import AnyWord, Nonterminal, Rule, Source, Symbol, Tag
from grmkit.errors import BudgetExceeded, GrammarError, Place, warn

_MAX_REPEATS = 10_000  # of one repeat, times those that it is inside
_MAX_COPIES = 200_000  # of all repeats together
_USE_A_LOOP = "a repeat with no end, such as 1-, is small"

_GARBAGE = "GARBAGE"
# As if it were one of a million words, so that what the grammar spells out is preferred.
_GARBAGE_WORD = 1e-6

D = TypeVar("D", bound=Document)


def lower(first: D, root: str | None, resolve: Callable[[D, Reference], tuple[D, str]]) -> Source:
    """All the rules of `first`, and those that they use in other files.

    Without a `root`, a sentence is one of any public rule. `resolve` gives the file and the name of
    the rule that a reference means.
    """
    lowering = _Lowering(resolve)
    lowering.run(first)
    entries = [name for name, each in first.definitions.items() if each.is_public or name == root]
    if not entries:
        _refuse_without_entries(first)
    if len(entries) == 1:
        root = entries[0]
    start = Nonterminal(root, first.text.place(first.definitions[root].span)) if root else None
    return Source(lowering.rules, start, entries, lowering.hidden)


def _refuse_without_entries(document: Document) -> None:
    if not document.definitions:
        raise GrammarError("the grammar has no rules", place=Place(document.text.name))
    place = document.text.place(next(iter(document.definitions.values())).span)
    hint = "make public the rules that can be spoken"
    raise GrammarError("no rule is public, so nothing can match", place=place, hint=hint)


def _cost(probability: float) -> float:
    return 0.0 - math.log(probability) if probability else math.inf


def _costs(alternatives: Sequence[Alternative]) -> list[float]:
    weights = [1.0 if each.weight is None else each.weight for each in alternatives]
    largest = max(weights)  # taken out, so that the sum cannot overflow
    total = math.fsum(weight / largest for weight in weights)
    return [_cost(weight / largest / total) for weight in weights]


def _multiplied(count: int, copies: int, span: Span) -> int:
    if count * copies > _MAX_REPEATS:
        inside = ", with the repeats around it" if copies > 1 else ""
        message = f"this repeats more than {_MAX_REPEATS:,} times{inside}"
        raise Mistake(span, message, _USE_A_LOOP, BudgetExceeded)
    return count * copies


class _Part(NamedTuple):
    """What a non-terminal stands for."""

    name: str
    expansion: Expansion
    span: Span
    copies: int
    """The product of the counts of the repeats around it."""


class _Lowering(Generic[D]):
    """Works from queues, so that neither nesting nor a chain of files makes it recurse."""

    def __init__(self, resolve: Callable[[D, Reference], tuple[D, str]]):
        self.rules: list[Rule] = []
        self.hidden: set[str] = set()
        self._resolve = resolve
        self._included: set[str] = set()
        self._definitions: deque[tuple[D, str]] = deque()
        self._parts: deque[_Part] = deque()
        self._copies = 0

    def run(self, first: D) -> None:
        for name in first.definitions:
            self._include(first, name)
        while self._definitions:
            self._document, name = self._definitions.popleft()
            self._place = self._document.text.place
            self._owner = self._document.prefix + name
            definition = self._document.definitions[name]
            self._parts.append(_Part(self._owner, definition.expansion, definition.span, 1))
            with self._document.text.placing():
                while self._parts:
                    self._define(self._parts.popleft())

    def _include(self, document: D, name: str) -> str:
        if (full := document.prefix + name) not in self._included:
            self._included.add(full)
            self._definitions.append((document, name))
        return full

    def _define(self, part: _Part) -> None:
        match part.expansion:
            case [Choice([], _)]:
                self._add(part.name, [], math.inf, part.span)
            case [Choice(alternatives, _)]:
                for each, cost in zip(alternatives, _costs(alternatives), strict=True):
                    self._add(
                        part.name, self._symbols(each.expansion, part.copies), cost, each.span
                    )
            case _:
                self._add(part.name, self._symbols(part.expansion, part.copies), 0.0, part.span)

    def _add(self, left: str, right: Sequence[Symbol], cost: float, span: Span) -> None:
        self.rules.append(Rule(left, tuple(right), cost, self._place(span)))

    def _symbols(self, expansion: Expansion, copies: int) -> list[Symbol]:
        symbols: list[Symbol] = []
        for item in expansion:
            match item:
                case Words():
                    symbols += self._document.words(item)
                case Reference():
                    name = self._include(*self._resolve(self._document, item))
                    symbols.append(Nonterminal(name, self._place(item.span)))
                case Tag():
                    symbols.append(item)
                case Choice():
                    symbols.append(self._part((item,), item.span, copies))
                case Repeat():
                    symbols += self._repeat(item, copies)
                case Garbage():
                    symbols.append(self._garbage(item.span))
        return symbols

    def _new_hidden(self, span: Span) -> Nonterminal:
        name = f"{self._owner} {len(self.hidden) + 1}"  # no notation allows a space in a name
        self.hidden.add(name)
        return Nonterminal(name, self._place(span))

    def _part(self, expansion: Expansion, span: Span, copies: int) -> Nonterminal:
        symbol = self._new_hidden(span)
        self._parts.append(_Part(symbol.name, expansion, span, copies))
        return symbol

    def _repeat(self, repeat: Repeat, copies: int) -> list[Symbol]:
        expansion, at_least, at_most, probability, span = repeat
        if at_most == 0:  # an option that is never taken, so that mistakes in it are still found
            at_most, probability = 1, 0.0
        elif all(isinstance(item, Tag) for item in expansion):  # SRGS counts these only once
            at_least, at_most = min(at_least, 1), 1
        elif at_most is None and probability == 1:
            warn("with probability 1, this repeat never ends", place=self._place(span))
        count = at_most or max(at_least, 1)
        copies = _multiplied(count, copies, span)
        if len(expansion) == 1 and not isinstance(expansion[0], Repeat):
            once = self._symbols(expansion, copies)
        else:
            once = [self._part(expansion, span, copies)]
        self._copies += (count - 1) * len(once)
        if self._copies > _MAX_COPIES:
            message = f"with this repeat, the grammar's counts add up to over {_MAX_COPIES:,}"
            raise Mistake(span, message, _USE_A_LOOP, BudgetExceeded)
        required = once * at_least
        if at_most is None:
            return [*required, self._loop(once, probability, span)]
        rest: list[Symbol] = []
        for _ in range(at_most - at_least):
            option = self._new_hidden(span)
            self._go_on_or_stop(option, [*once, *rest], probability, span)
            rest = [option]
        return required + rest

    def _loop(self, once: list[Symbol], probability: float, span: Span) -> Nonterminal:
        loop = self._new_hidden(span)
        self._go_on_or_stop(loop, [*once, loop], probability, span)
        return loop

    def _go_on_or_stop(
        self, left: Nonterminal, more: list[Symbol], probability: float, span: Span
    ) -> None:
        self._add(left.name, more, _cost(probability), span)  # first, so that a tie is greedy
        self._add(left.name, [], _cost(1 - probability), span)

    def _garbage(self, span: Span) -> Nonterminal:
        """It is not hidden, so a parse shows which words were passed over."""
        if _GARBAGE not in self._included:
            self._included.add(_GARBAGE)
            loop = self._new_hidden(span)
            self._add(_GARBAGE, [loop], 0.0, span)
            self._add(loop.name, [], _cost(EVEN_ODDS), span)
            self._add(loop.name, [AnyWord(), loop], _cost(EVEN_ODDS * _GARBAGE_WORD), span)
        return Nonterminal(_GARBAGE, self._place(span))
