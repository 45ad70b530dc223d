"""Brings a grammar to the form that becomes a machine: words and non-terminals, and one start."""

from __future__ import annotations

from collections.abc import Collection, Sequence, Set
from typing import NamedTuple

from grmkit.arguments import check_integer
from grmkit.compilers.cfg.approximation import approximated
from grmkit.compilers.cfg.dependencies import useful
from grmkit.compilers.cfg.empty import without_empty_nonterminals
from grmkit.compilers.cfg.rules import AnyWord, Nonterminal, Rule, Rules, Symbol, Tag, made_up
from grmkit.compilers.cfg.unfolding import unfolded
from grmkit.errors import InvalidArgument, Place
from grmkit.fst import Semiring

ANY_WORD = "any word"
"""This and `stand_in` have a space, so they are no words of a grammar."""


def stand_in(slot: str) -> str:
    """The word that holds the place of a bound machine."""
    return f"slot {slot}"


class Lowered(NamedTuple):
    rules: Rules
    start: str

    def trimmed(self, semiring: Semiring) -> Lowered:
        """Only useful rules, and no non-terminal that is always empty. No rule may be left."""
        rules = useful(self.rules, self.start)
        rules = rules and without_empty_nonterminals(rules, self.start, semiring)
        return Lowered(rules, self.start)

    def regular(self, semiring: Semiring, *, approximate: bool, depth: int | None) -> Lowered:
        """Trimmed; and made strongly regular in the way that is asked for, if any."""
        rules, start = self.trimmed(semiring)
        if depth is not None:
            return Lowered(unfolded(rules, depth), start).trimmed(semiring)
        return Lowered(approximated(rules, semiring) if approximate else rules, start)


def check_depth(depth: int | None, approximate: bool) -> None:
    """Refuse what `Lowered.regular` cannot be asked for."""
    if depth is None:
        return
    check_integer(depth, "depth")
    if approximate or depth < 0:
        raise InvalidArgument(
            "give a depth or approximate, not both" if approximate else "the depth is negative",
            hint="a depth gives fewer sentences than the grammar has, an approximation more",
        )


def lowered(
    rules: Rules, hidden: Set[str], starts: Sequence[Nonterminal], slots: Collection[str]
) -> Lowered:
    """Tags go, `AnyWord` and `slots` become words, and hidden rules are named after their users."""
    names = _hidden_names(rules, hidden)

    def plain(symbol: Symbol) -> Symbol:
        if isinstance(symbol, Nonterminal) and symbol.name in names:
            return Nonterminal(names[symbol.name], symbol.place)
        return ANY_WORD if isinstance(symbol, AnyWord) else symbol

    result: Rules = {}
    for name, own in rules.items():
        left = names.get(name, name)
        sides = (tuple([plain(x) for x in rule.right if not isinstance(x, Tag)]) for rule in own)
        result[left] = [
            Rule(left, right, *rule[2:]) for rule, right in zip(own, sides, strict=True)
        ]
    place = starts[0].place if starts else Place("")
    for name in slots:
        result[name] = [Rule(name, (stand_in(name),), 0.0, Place(place.source))]
    entries = [Nonterminal(names.get(name, name), place) for name, place in starts]
    if len(entries) == 1:
        return Lowered(result, entries[0].name)
    root = made_up(entries[0].name if entries else "", "or others")
    return Lowered({root: [Rule(root, (x,), 0.0, x.place) for x in entries]} | result, root)


def _hidden_names(rules: Rules, hidden: Set[str]) -> dict[str, str]:
    names: dict[str, str] = {}
    for owner in (name for name in rules if hidden and name not in hidden):
        waiting, before = [owner], len(names)
        while waiting:
            for used in (name for rule in rules.get(waiting.pop(), ()) for name in rule.uses()):
                if used in hidden and used not in names:
                    names[used] = made_up(owner, len(names) - before + 1)
                    waiting.append(used)
    # What is left is reached from no rule that has a name, though it may be the start.
    unowned = (name for name in rules if name in hidden and name not in names)
    return names | {name: made_up("start", f"group{at}") for at, name in enumerate(unowned, 1)}
