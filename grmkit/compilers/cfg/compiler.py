"""Makes one machine of a grammar, in two stages so that binding anew repeats only the second.

First the rules become a *frame*, an acceptor in which each slot is one arc. Then the bound machines
replace those arcs.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache

from grmkit import fst
from grmkit.compilers.cfg.automata import MAX_ARCS, acceptor, copies, lazy_acceptor
from grmkit.compilers.cfg.lowering import ANY_WORD, lowered, stand_in
from grmkit.compilers.cfg.recursion import refuse_self_embedding
from grmkit.compilers.cfg.rules import Nonterminal, Rules, Source
from grmkit.compilers.cfg.slots import Slot
from grmkit.compilers.cfg.vocabulary import any_word, on_alphabet, shared_alphabet
from grmkit.compilers.cycles import has_divergent_cycle
from grmkit.compilers.garbage import making_many
from grmkit.errors import BudgetExceeded, Divergent, Place, warn
from grmkit.fst import Fst, FstBuilder, Semiring, SymbolTable
from grmkit.fst.numeric_semirings import LOG, TROPICAL, as_semiring
from grmkit.fst.symbols import EPSILON

_ANY_LABEL = 1 << 30  # and the slots after it: far from the words that bound machines bring
_KEPT_FRAMES = 8


def cost_semiring(semiring: Semiring | str) -> Semiring:
    """The compiler computes with costs, and needs to know only whether they add up."""
    return TROPICAL if as_semiring(semiring).has("idempotent") else LOG


class Compiler:
    """Keeps the last few frames of one grammar."""

    def __init__(self, source: Source, rules: Rules):
        self._source, self._rules = source, rules
        self._frame = lru_cache(_KEPT_FRAMES)(self._new_frame)

    @cached_property
    def words(self) -> SymbolTable:
        """Every word, used or not, so that the machines of all start symbols share one table."""
        sides = (rule.right for rules in self._rules.values() for rule in rules)
        return SymbolTable(symbol for side in sides for symbol in side if isinstance(symbol, str))

    def compile(
        self,
        starts: Sequence[Nonterminal],
        slots: Mapping[str, Slot],
        *,
        approximate: bool,
        depth: int | None,
        semiring: Semiring | str,
        lazy: bool,
    ) -> Fst:
        ring, names = cost_semiring(semiring), tuple(sorted(slots))
        machine, used = self._frame(tuple(starts), names, ring.name, approximate, depth, lazy)
        parts = {label: slots[name].over_words(ring) for label, name in used.items() if name}
        machine = self._filled(machine, parts, has_any=_ANY_LABEL in used, lazy=lazy)
        if lazy:
            same = as_semiring(semiring) == ring
            return machine if same else fst.lazy.convert(machine, semiring)
        if starts:
            _check_convergence(machine, starts[0])
        return fst.convert(machine, semiring)

    @making_many()
    def _new_frame(
        self,
        starts: Sequence[Nonterminal],
        slots: Sequence[str],
        semiring: str,
        approximate: bool,
        depth: int | None,
        lazy: bool,
    ) -> tuple[Fst, dict[int, str]]:
        """The frame, and the slot that each of its stand-ins is for. Any word has no name."""
        ring = as_semiring(semiring)
        grammar = lowered(self._rules, self._source.hidden, starts, slots)
        rules, start = grammar.regular(ring, approximate=approximate, depth=depth)
        refuse_self_embedding(rules)
        if not rules:
            self._warn_of_no_sentence(starts, depth)
            empty = FstBuilder(semiring=ring, token_type=self.words).build()
            return fst.lazy.replace(empty, {}) if lazy else empty, {}
        names = dict(enumerate(["", *slots], _ANY_LABEL))
        labels = {stand_in(name) if name else ANY_WORD: label for label, name in names.items()}
        table = SymbolTable(dict(self.words.items()) | labels)
        symbols = (symbol for own in rules.values() for rule in own for symbol in rule.right)
        present = {symbol for symbol in symbols if isinstance(symbol, str) and symbol in labels}
        used = {label: names[label] for word, label in labels.items() if word in present}
        return (lazy_acceptor if lazy else acceptor)(rules, start, table, ring), used

    def _warn_of_no_sentence(self, starts: Sequence[Nonterminal], depth: int | None) -> None:
        hint = "each of its rules recurs for ever, or uses what derives nothing"
        within = "" if depth is None else f" within depth {depth}"
        for name, place in starts[:1]:
            if name in self._rules and name not in self._source.hidden:
                subject = f"`{name}` derives no" if len(starts) == 1 else "no active rule derives a"
                warn(f"{subject} sentence{within}", place=place, hint=None if within else hint)

    def _filled(self, frame: Fst, parts: dict[int, Fst], *, has_any: bool, lazy: bool) -> Fst:
        alphabet = shared_alphabet(self.words, parts.values(), has_any=has_any)
        parts = {label: on_alphabet(part, alphabet, lazy=lazy) for label, part in parts.items()}
        if has_any:
            parts[_ANY_LABEL] = any_word(alphabet, frame.semiring)
        frame = frame._relabeled([], [], alphabet)
        if not parts:
            return frame
        if lazy:
            return fst.lazy.replace(frame, parts)
        if sum(parts[label].num_arcs for label in copies(frame, _ANY_LABEL)) > MAX_ARCS:
            raise BudgetExceeded(
                f"with its bound machines, the grammar expands to more than {MAX_ARCS:,} arcs",
                place=Place(self._source.rules[0].place.source),
                hint="each use of a bound machine is a copy of it; `apply` needs no copies",
            )
        return fst.replace(frame, parts).optimize()


def _check_convergence(machine: Fst, start: Nonterminal) -> None:
    """Refuse an epsilon cycle without a sum, which `optimize` leaves as it finds it."""
    if not (machine.has_epsilons and machine.is_cyclic):
        return
    if has_divergent_cycle(machine, machine.arrays().arcs["input"] == EPSILON):
        raise Divergent(
            f"a sentence of `{start.name}` has endless derivations, whose weights have no sum",
            place=Place(start.place.source),
            hint="rules lead round in a circle without a word, as `A -> A` does: raise their cost",
        )
