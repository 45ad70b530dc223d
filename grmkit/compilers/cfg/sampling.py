"""Random derivations, each as likely as its weight says.

A rule is drawn by its weight times the total weight of all that it goes on to derive. So a walk
ends with probability 1, even where drawing by the rules' own weights would often grow for ever.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

from grmkit import fst
from grmkit.arguments import check_integer
from grmkit.compilers.cfg.dependencies import components, useful
from grmkit.compilers.cfg.parses import Filling, Parse, Patterns, filling_step, word_step
from grmkit.compilers.cfg.rules import AnyWord, Nonterminal, Rule, Rules, Source, Symbol
from grmkit.compilers.cfg.slots import Slot
from grmkit.compilers.cfg.sums import component_totals, folded, totals
from grmkit.errors import BudgetExceeded, Divergent, InvalidArgument, NoMatch, Place
from grmkit.fst import Path, tokens
from grmkit.fst.enumeration import paths_of
from grmkit.fst.numeric_semirings import LOG, TROPICAL
from grmkit.fst.sampling import random_walks

_ROOT = " root"
_FREE_WALKS = 20  # that may prove too long, before walks keep to the rules that fit
_MOST_STEPS = 2_000_000  # for one sample, and ten more for each word that it may have


class _Choice(NamedTuple):
    rule: Rule
    cost: float
    """Of all derivations that begin with this rule."""
    extra_words: float
    """How much longer than that of its left side its shortest sentence is."""


class _Walk(NamedTuple):
    words: list[str]
    steps: list[Rule | int]
    fillings: list[Filling]


def sample(
    source: Source,
    rules: Rules,
    starts: Sequence[Nonterminal],
    slots: Mapping[str, Slot],
    n: int,
    *,
    seed: int | None,
    uniform: bool,
    max_length: int,
) -> Iterator[Parse]:
    check_integer(seed or 0, "seed")
    for name, number in (("n", n), ("max_length", max_length)):
        check_integer(number, name)
        if number < 0:
            raise InvalidArgument(f"`{name}` cannot be {number}")
    filled = {name: [Rule(name, (), _mass(slot), Place(""))] for name, slot in slots.items()}
    root = [Rule(_ROOT, (start,), 0.0, start.place) for start in starts]
    usable = useful(rules | filled | {_ROOT: root}, _ROOT)
    if not usable:
        raise NoMatch("cannot sample: the grammar accepts nothing")
    sampler = _Sampler(usable, slots, random.Random(seed), uniform, max_length)
    patterns, numbers = Patterns(source), {id(rule): at for at, rule in enumerate(source.rules)}
    for _ in range(n):
        words, (_, *steps), fillings = sampler.draw()
        weight = math.fsum(each.cost for each in [*steps, *fillings] if not isinstance(each, int))
        numbered = [each if isinstance(each, int) else numbers[id(each)] for each in steps]
        yield patterns.parse(" ".join(words), words, numbered, fillings, weight)


def _mass(slot: Slot) -> float:
    """The cost of all of a machine's paths together, where that can be had."""
    if not slot.machine._is_lazy:
        with suppress(Divergent):
            return float(fst.total_weight(fst.convert(slot.machine, "log64")))
    return 0.0


class _Sampler:
    def __init__(
        self,
        rules: Rules,
        slots: Mapping[str, Slot],
        rng: random.Random,
        uniform: bool,
        max_length: int,
    ):
        self._rng, self._slots, self._max_length = rng, slots, max_length
        self._phrases: dict[str, Iterator[Path]] = {}
        for name, slot in slots.items():
            # Longer phrases have more arcs than words, where those are characters.
            arcs = min(100 * max_length + 100, 2**62)
            walks = random_walks(
                slot.machine, 2**62, seed=rng.getrandbits(64), uniform=uniform, max_length=arcs
            )
            self._phrases[name] = paths_of(slot.machine, walks)
        sides = (rule.right for own in rules.values() for rule in own)
        words = (symbol for side in sides for symbol in side if isinstance(symbol, str))
        self._vocabulary = list(dict.fromkeys(words)) or ["word"]

        weighted, masses = _weighted(rules, uniform)
        lengths = {name: list(map(_costing_its_words, own)) for name, own in rules.items()}
        fewest = totals(lengths, TROPICAL)
        self._slack = max_length - fewest[_ROOT]
        self._choices = {
            name: [
                _Choice(
                    rule, folded(share, masses).cost, folded(length, fewest).cost - fewest[name]
                )
                for rule, share, length in zip(own, weighted[name], lengths[name], strict=True)
            ]
            for name, own in rules.items()
        }
        self._odds: dict[str, list[float]] = {}
        self._steps_left = 0

    def draw(self) -> _Walk:
        self._steps_left = _MOST_STEPS + 10 * self._max_length
        for attempt in range(0 if self._slack < 0 else 50 * _FREE_WALKS):
            if found := self._walk(steered=attempt >= _FREE_WALKS):
                return found
        raise BudgetExceeded(
            f"cannot sample: found no sentence of {self._max_length} words or fewer",
            hint="raise `max_length`",
        )

    def _walk(self, *, steered: bool) -> _Walk | None:
        words, steps, fillings = walk = _Walk([], [], [])
        waiting: list[Symbol] = [Nonterminal(_ROOT, Place(""))]
        slack = self._slack
        while waiting and slack >= 0:
            self._steps_left -= 1
            if self._steps_left < 0:
                raise BudgetExceeded(f"cannot sample: a tree has over {_MOST_STEPS:,} nodes")
            symbol = waiting.pop()
            if isinstance(symbol, str):
                words.append(symbol)
            elif isinstance(symbol, AnyWord):
                steps.append(word_step(len(words)))
                words += self._rng.choices(self._vocabulary)
            elif isinstance(symbol, Nonterminal) and symbol.name in self._slots:
                path, begin = next(self._phrases[symbol.name]), len(words)
                words += tokens.WORD.findall(path.input)
                steps.append(filling_step(len(fillings)))
                slot = self._slots[symbol.name]
                fillings.append(slot.filling(begin, len(words), path.output, path.weight))
                slack -= len(words) - begin
            elif isinstance(symbol, Nonterminal):
                rule, _, extra_words = self._choose(symbol.name, slack if steered else None)
                steps.append(rule)
                waiting += reversed(rule.right)
                slack -= extra_words
        return walk if slack >= 0 else None

    def _choose(self, name: str, slack: float | None) -> _Choice:
        choices = self._choices[name]
        if slack is not None:
            choices = [choice for choice in choices if choice.extra_words <= slack]
            odds = _running_odds(choices)
        elif not (odds := self._odds.get(name, [])):
            odds = self._odds[name] = _running_odds(choices)
        return self._rng.choices(choices, cum_weights=odds)[0]


def _running_odds(choices: Sequence[_Choice]) -> list[float]:
    least = min(choice.cost for choice in choices)
    return list(accumulate(math.exp(least - choice.cost) for choice in choices))


def _costing_its_words(rule: Rule) -> Rule:
    return rule._replace(cost=sum(isinstance(symbol, str | AnyWord) for symbol in rule.right))


def _weighted(rules: Rules, uniform: bool) -> tuple[Rules, dict[str, float]]:
    """The rules with the costs to draw by, and the total of each non-terminal under those.

    Where the totals have no value, each non-terminal shares out a probability of 1.
    """
    if not uniform:
        with suppress(Divergent, BudgetExceeded):
            return rules, totals(rules, LOG)
    shared: Rules = {}
    for name, own in rules.items():
        costs = [0.0 if uniform else rule.cost for rule in own]
        total = reduce(LOG.plus, costs)
        shared[name] = [x._replace(cost=cost - total) for x, cost in zip(own, costs, strict=True)]
    masses: dict[str, float] = {}
    for component in components(shared):
        try:
            masses |= component_totals(component, masses, LOG)
        except (Divergent, BudgetExceeded):  # then walks that run away are begun again
            masses |= dict.fromkeys(component, 0.0)
    return shared, masses
