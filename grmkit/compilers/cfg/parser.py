"""Matches sentences with the native chart parser, which is exact for every grammar."""

from __future__ import annotations

import math
from array import array
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from grmkit import _core
from grmkit.compilers.cfg.dependencies import useful
from grmkit.compilers.cfg.parses import Filling, Parse, Patterns, Tree, parse_of
from grmkit.compilers.cfg.rules import Nonterminal, Rule, Rules, Source, Tag, by_left_side
from grmkit.compilers.cfg.slots import Slot
from grmkit.compilers.cfg.sums import totals
from grmkit.errors import BudgetExceeded, Divergent, NoMatch, Place, quote
from grmkit.fst import tokens
from grmkit.fst.numeric_semirings import LOG
from grmkit.fst.refusal import MOST_EXPECTED, expectation
from grmkit.fst.unicode_forms import form_hint

_WORD, _CALL, _TAG, _RULE = range(4)  # `SymbolKind` of the core
_ANY_WORD = 0


class Network(NamedTuple):
    """The rules as the core has them. They are encoded once, whatever is bound later."""

    patterns: Patterns
    core: _core.ChartParser
    words: dict[str, int]
    spellings: list[str]
    """Of each label."""
    nonterminals: dict[str, int]

    @classmethod
    def of(cls, source: Source, rules: Rules) -> Network:
        words: dict[str, int] = {}
        names = {source.start.name: 0} if source.start else {}
        tags: dict[Tag, int] = {}
        codes = array("i")
        add = codes.append
        for rule in source.rules:
            add(4 * names.setdefault(rule.left, len(names)) + _RULE)
            for symbol in rule.right:
                if isinstance(symbol, str):
                    add(4 * words.setdefault(symbol, len(words) + 1) + _WORD)
                elif isinstance(symbol, Nonterminal):
                    add(4 * names.setdefault(symbol.name, len(names)) + _CALL)
                elif isinstance(symbol, Tag):
                    add(4 * tags.setdefault(symbol, len(tags)) + _TAG)
                else:
                    add(4 * _ANY_WORD + _WORD)
        for name in source.public:
            names.setdefault(name, len(names))
        costs = array("d", [rule.cost for rule in source.rules])
        hidden = [names[name] for name in source.hidden if name in names]
        options = [names[name] for name in source.hidden if _is_option(rules.get(name, ()))]
        core = _core.ChartParser(len(names), codes, costs, hidden, options)
        return cls(Patterns(source), core, words, ["", *words], names)


def _is_option(rules: Sequence[Rule]) -> bool:
    return len(rules) == 2 and not rules[1].right


def _words_of(text: str) -> list[str]:
    if isinstance(text, str) and text.isprintable():  # then it has no white space but spaces
        return text.split()
    tokens.check_text(text)
    return tokens.WORD.findall(text)


class _Sentence:
    """One text on its way through the core, which calls back for what the slots make of it."""

    def __init__(self, text: str, known: Mapping[str, int], slots: Mapping[int, Slot], n: int = 1):
        self._known, self._slots, self._n = known, slots, n
        self._unknown: dict[str, int] = {}
        self.text = text
        self.words = _words_of(text)
        self.labels = self._labels(self.words)
        self.fillings: list[Filling] = []
        self.reach = 0
        self.wanted: dict[str, int] = {}
        """The last position at which each slot was in need of a word."""

    def _labels(self, words: Sequence[str]) -> list[int]:
        known, unknown = self._known.get, self._unknown
        return [known(word) or unknown.setdefault(word, ~len(unknown)) for word in words]

    def match_slot(self, number: int, begin: int) -> list[tuple[int, float, list[int]]]:
        slot = self._slots[number]
        found, reach = slot.fillings(self.words, begin, self._n)
        self.fillings += found
        self.reach = max(self.reach, reach)
        wanted = begin if found and found[0].end == reach else reach
        self.wanted[slot.name] = max(wanted, self.wanted.get(slot.name, 0))
        return [(each.end, each.cost, self._labels(each.output)) for each in found]


class Parser:
    """A network with machines in its slots."""

    def __init__(self, network: Network, slots: Mapping[str, Slot]):
        self._network = network
        self._slots = {network.nonterminals[name]: slot for name, slot in slots.items()}
        self._core = network.core.with_slots(list(self._slots)) if slots else network.core
        self._may_rewrite = any(slot.may_rewrite for slot in slots.values())

    def numbers(self, names: Sequence[str]) -> list[int]:
        return [self._network.nonterminals[name] for name in names]

    def output(self, text: str, starts: Sequence[int]) -> str | None:
        """The best output, without the cost of a tree or of an explanation."""
        sentence = self._sentence(text)
        found, _ = self._best(sentence, starts, with_steps=self._may_rewrite)
        if not found:
            return None
        if self._may_rewrite:
            return self._parse(sentence, *found[0]).output
        return " ".join(sentence.words)

    def match(self, text: str, starts: Sequence[int]) -> Parse:
        """The first of `parses`, in one call of the core where that needs no help."""
        if not self._slots:
            words, network = _words_of(text), self._network
            try:
                found = self._core.best_tree(words, network.words, starts, network.patterns, Tree)
            except BudgetExceeded as error:
                raise _too_much(text, error) from None
            if found:
                return parse_of(text, words, found[0], found[1])
        return self.parses(text, starts, 1, by_tree=False)[0]

    def parses(self, text: str, starts: Sequence[int], n: int, *, by_tree: bool) -> list[Parse]:
        """The `n` best parses with distinct outputs. With `by_tree`, distinct trees will do."""
        n = n if by_tree or self._may_rewrite else 1
        sentence = self._sentence(text, n)
        found, furthest = self._best(sentence, starts, n=n, by_tree=by_tree)
        if not found:
            raise self._no_match(sentence, starts, max(furthest, sentence.reach))
        return [self._parse(sentence, cost, steps) for cost, steps in found]

    def total_weight(self, text: str, starts: Sequence[int]) -> float:
        """All derivations together. They make a grammar, whose non-terminals are the items."""
        sentence = self._sentence(text)
        try:
            hyperedges, roots = self._core.forest(sentence.labels, starts, sentence.match_slot)
        except BudgetExceeded as error:
            raise _too_much(text, error) from None
        if not roots:
            return math.inf
        place = Place("")
        hyperedges += [(-1, root, -1, 0.0) for root in roots]
        rules = by_left_side(
            Rule(str(item), tuple(Nonterminal(str(x), place) for x in parts if x >= 0), cost, place)
            for item, *parts, cost in hyperedges
        )
        try:
            return totals(useful(rules, "-1"), LOG)["-1"]
        except Divergent:
            raise _divergent(text, "whose weights have no sum") from None

    def _sentence(self, text: str, n: int = 1) -> _Sentence:
        return _Sentence(text, self._network.words, self._slots, n)

    def _best(
        self,
        sentence: _Sentence,
        starts: Sequence[int],
        *,
        n: int = 1,
        by_tree: bool = False,
        with_steps: bool = True,
    ) -> tuple[list[tuple[float, list[int]]], int]:
        try:
            found, furthest = self._core.best(
                sentence.labels, starts, sentence.match_slot, n, by_tree, with_steps
            )
        except BudgetExceeded as error:
            raise _too_much(sentence.text, error) from None
        if found and found[0][0] == -math.inf:
            raise _divergent(sentence.text, "each cheaper than the last")
        return found, furthest

    def _parse(self, sentence: _Sentence, cost: float, steps: list[int]) -> Parse:
        patterns = self._network.patterns
        return patterns.parse(sentence.text, sentence.words, steps, sentence.fillings, cost)

    def _no_match(self, sentence: _Sentence, starts: Sequence[int], read: int) -> NoMatch:
        text, failed = sentence.text, f"no match for {quote(sentence.text)}"
        if read == len(sentence.words):
            problem, word, offset = "it ends too soon,", "", len(text)
        else:
            found = list(tokens.WORD.finditer(text))[read]
            word, offset = found[0], found.start()
            is_unknown = sentence.labels[read] < 0 and not self._slots
            problem = f"{'unknown word' if is_unknown else 'unexpected'} {quote(word)}"
        hint = self._expectation(sentence.words[:read], starts, word)
        if not (hint or read):
            return NoMatch(f"{failed}: the grammar accepts nothing")
        hint = form_hint(text, lambda other: self.output(other, starts) is not None) or hint
        return NoMatch(f"{failed}: {problem} at offset {offset}", offset=offset, hint=hint)

    def _expectation(self, read: Sequence[str], starts: Sequence[int], word: str) -> str | None:
        prefix = self._sentence(" ".join(read))
        labels, can_end = self._core.continuations(prefix.labels, starts, prefix.match_slot)
        if _ANY_WORD in labels[:1]:
            return "expected any word"
        words = [self._network.spellings[label] for label in labels[:MOST_EXPECTED]]
        hint = expectation(words, can_end=can_end, word=word)
        slots = [f"`{name}`" for name, position in prefix.wanted.items() if position == len(read)]
        if not slots:
            return hint
        wanted = f"a phrase of {' or '.join(slots)}"
        return f"{hint} (or {wanted})" if hint else f"expected {wanted}"


def _too_much(text: str, error: BudgetExceeded) -> BudgetExceeded:
    return BudgetExceeded(f"cannot parse {quote(text)}: {error.message}")


def _divergent(text: str, how: str) -> Divergent:
    return Divergent(
        f"{quote(text)} has endless derivations, {how}",
        hint="rules lead round in a circle without a word, as `A -> A` does: raise their cost",
    )
