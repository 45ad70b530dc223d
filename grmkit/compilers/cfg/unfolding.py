"""Cuts off nesting at a depth, which leaves a strongly regular grammar with only true sentences.

A component that embeds itself gets a copy for each level. Some uses of its members *nest*: they
lead to the next copy, and from the last one nowhere. The others are plain left or right recursion,
which has no bound. Each derivation that is left has the weight that it had.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

from grmkit.compilers.cfg.recursion import Recursion, self_embedding, steps_from
from grmkit.compilers.cfg.rules import Nonterminal, Rule, Rules, made_up, shown
from grmkit.errors import BudgetExceeded

_MOST_SYMBOLS = 3_000_000  # on both sides of all the copied rules

_Use: TypeAlias = tuple[int, int]
"""The `id` of a rule, and a position in its right side."""


def unfolded(rules: Rules, depth: int) -> Rules:
    """The grammar of the derivations that nest `depth` times at most. Some rules may be useless."""
    result, size = dict(rules), 0
    for component in self_embedding(rules):
        size += depth * sum(1 + len(rule.right) for own in component.values() for rule in own)
        if size > _MOST_SYMBOLS:
            name, (rule, *_) = next(iter(component.items()))
            message = f"at depth {depth}, `{shown(name)}` unfolds to over {_MOST_SYMBOLS:,} symbols"
            raise BudgetExceeded(message, place=rule.place, hint="choose a smaller depth")
        nesting = _nesting_uses(component)
        for level in range(depth + 1):
            for name, own in component.items():
                copies = (_copy(rule, level, component, nesting) for rule in own)
                result[_at(name, level)] = list(copies)
    return result


def _nesting_uses(component: Rules) -> set[_Use]:
    """Those in the middle of a rule; and where the rest still embeds, those at its beginning."""
    nesting = set(_uses(component, Recursion.EMBEDDED))
    rest = {
        name: [_without(rule, nesting, component) for rule in component[name]] for name in component
    }
    for part in self_embedding(rest):
        nesting.update(_uses({name: component[name] for name in part}, Recursion.LEFT))
    return nesting


def _uses(component: Rules, recursion: Recursion) -> Iterator[_Use]:
    steps = (step for name in component for step in steps_from(component, name))
    return ((id(step.rule), step.position) for step in steps if step.recursion == recursion)


def _without(rule: Rule, nesting: set[_Use], component: Rules) -> Rule:
    """The rule with a mere word for each non-terminal that is not on its own level."""
    right = (
        symbol.name
        if isinstance(symbol, Nonterminal)
        and ((id(rule), position) in nesting or symbol.name not in component)
        else symbol
        for position, symbol in enumerate(rule.right)
    )
    return rule._replace(right=tuple(right))


def _copy(rule: Rule, level: int, component: Rules, nesting: set[_Use]) -> Rule:
    right = (
        symbol._replace(name=_at(symbol.name, level + ((id(rule), position) in nesting)))
        if isinstance(symbol, Nonterminal) and symbol.name in component
        else symbol
        for position, symbol in enumerate(rule.right)
    )
    return Rule(_at(rule.left, level), tuple(right), rule.cost, rule.place)


def _at(name: str, level: int) -> str:
    return made_up(name, f"depth{level}") if level else name
