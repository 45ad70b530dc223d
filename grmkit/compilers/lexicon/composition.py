"""L ∘ G, whole or lazy. The core builds it directly, as a prefix tree for each state of G."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

from grmkit import _core
from grmkit.compilers.lexicon.contents import Contents
from grmkit.compilers.lexicon.grammars import Matched
from grmkit.compilers.lexicon.loop import own_phones
from grmkit.errors import InvalidArgument
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.lazy.machine import CACHE, LazyFst
from grmkit.fst.operands import explained
from grmkit.fst.optimization import DELTA
from grmkit.fst.symbols import EPSILON, EPSILON_SYMBOL, MAX_LABEL
from grmkit.lm import NgramModel
from grmkit.workers import Workers

_MOST_JOBS = 1024


@dataclass(frozen=True, slots=True)
class Composition:
    """A lexicon composed with a grammar."""

    fst: Fst
    """It has no states if no sentence can be said."""
    missing: dict[str, int]
    """The grammar's words that have no pronunciation, each with its number of arcs, most first.
    In a lazy grammar those are not counted."""
    disambig: tuple[int, ...] = ()
    """The input labels of `#0`, `#1` …, if they were kept."""


def compose(
    lexicon: Contents,
    grammar: Fst | NgramModel,
    *,
    lazy: bool = False,
    exact: bool = False,
    disambig: bool = False,
    phones: SymbolTable | None = None,
    marks: Sequence[str] = (),
    leading_silence: bool = True,
    jobs: int | None = None,
) -> Composition:
    """See `Lexicon.compose`. The other options are for graphs with slots.

    Args:
        marks: words that are written without being said, such as the names of slots.
        leading_silence: allow silence before the first word too.
    """
    if lazy and disambig:
        hint = "how many it needs is known only once all its states are"
        raise InvalidArgument("a lazy L ∘ G cannot keep its disambiguation symbols", hint=hint)
    jobs = min(Workers(jobs).count, _MOST_JOBS)
    matched = Matched(lexicon, grammar, lazy=lazy, exact=exact, marks=marks)
    phones = lexicon.phones if phones is None else own_phones(phones, matched.lexicon)
    alphabet, missing = Alphabet(phones, matched.fst.output_type), matched.missing
    pronunciations = _pronunciations(matched, phones)
    spacing = lexicon.spacing.modes, lexicon.spacing.start(leading_silence)
    first = phones.next_label if disambig else EPSILON
    if first + len(matched.lexicon.heads) + len(marks) >= MAX_LABEL:
        raise InvalidArgument("the phones leave no labels for disambiguation symbols")

    if lazy or matched.exact:
        on_the_fly = _core.spell_out_lazily(matched.spaced(*spacing), pronunciations, first, CACHE)
        if lazy:
            return Composition(LazyFst(on_the_fly, alphabet), missing)
        with explained(alphabet, "cannot compose the lexicon with the grammar"):
            core, is_minimal = _core.connect(on_the_fly.expand(None)), False
    else:
        # Equal trees come from equal states, unless a tree is like a part of another. In a back-off
        # model none is, since only a root backs off or is final.
        core, is_minimal = matched.trim(*spacing), matched.backs_off
        del matched  # and with it the machine of a model, which is large
        core = _core.merge_states(core, False, DELTA)
        core = _core.spell_out(core, pronunciations, first, DELTA, jobs)
    if not is_minimal:
        core = _core.merge_states(core, False, DELTA)
    if not disambig:
        return Composition(Fst(core, alphabet), missing)
    labels = range(first, max(first, core.properties().max_input) + 1)
    phones = phones.extended(f"#{number}" for number in range(len(labels)))
    return Composition(Fst(core, alphabet._replace(input=phones)), missing, tuple(labels))


def _pronunciations(matched: Matched, phones: SymbolTable) -> _core.Pronunciations:
    lexicon = matched.lexicon
    numbers = {word: number for number, word in enumerate(matched.words, _core.LEXICON_FIRST_WORD)}
    labels = dict(phones.items()) | {EPSILON_SYMBOL: EPSILON}
    words = array("i", map(numbers.__getitem__, [*lexicon.heads, *matched.marks]))
    said = [f"{line.partition(' ')[2]} {EPSILON_SYMBOL}" for line in lexicon.probabilities]
    said += [EPSILON_SYMBOL] * len(matched.marks)
    flat = array("i", map(labels.__getitem__, " ".join(said).split(" ") if said else ()))
    if (gap := lexicon.spacing.gap) is not None:
        words.append(_core.LEXICON_GAP)
        flat.extend((labels[gap], EPSILON))
    costs = array("f", [0.0 - math.log(each) for each in lexicon.probabilities.values()])
    costs.extend([0.0] * (len(words) - len(costs)))
    return _core.pronunciations(words, costs, flat)
