"""Brings any grammar to a tropical machine of words, and matches those with a lexicon's."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from contextlib import suppress

from grmkit import _core, fst
from grmkit.compilers.cycles import has_divergent_cycle
from grmkit.compilers.lexicon.contents import Contents
from grmkit.compilers.lexicon.missing import warn_of_missing
from grmkit.compilers.lexicon.spacing import Mode
from grmkit.compilers.lexicon.text import over_words
from grmkit.errors import BudgetExceeded, Divergent, InvalidArgument, NotDeterminizable
from grmkit.fst import Fst, SymbolTable, tokens
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.lazy import LazyFst
from grmkit.fst.lazy.algorithms import lazy_core
from grmkit.fst.lazy.defined import in_semiring
from grmkit.fst.operands import without_special_arcs
from grmkit.fst.optimization import DELTA, determinize_pairs
from grmkit.fst.symbols import BACKOFF_SYMBOL, EPSILON
from grmkit.lm import NgramModel
from grmkit.lm.words import MARKERS, UNKNOWN

_NO_LABEL = -1
# A grammar is left as it is where determinizing would take more arcs than this.
_FREE_ARCS, _GROWTH = 10_000, 2


class Matched:
    """A grammar, and those of its words that a lexicon can say. Making one warns of the others."""

    def __init__(
        self,
        lexicon: Contents,
        grammar: Fst | NgramModel,
        *,
        lazy: bool,
        exact: bool,
        marks: Sequence[str],
    ):
        self.fst = _machine_of_words(grammar, lexicon, lazy, exact)
        table = self.fst.input_type
        assert isinstance(table, SymbolTable)
        self.exact = exact and self.fst.failure_label is not None
        self._failure = self.fst.failure_label or _NO_LABEL
        self._backoff = table.get(BACKOFF_SYMBOL) or _NO_LABEL
        counts, self.backs_off = self._survey(table)

        self.marks = [mark for mark in dict.fromkeys(marks) if table.get(mark)]
        for mark in self.marks:
            counts.pop(mark, None)
        self.lexicon = lexicon.restricted(counts)
        known = self.lexicon.words
        self.words = [*self.marks, *filter(known.__contains__, counts)]
        """In the core they are numbered from `LEXICON_FIRST_WORD`."""
        self._labels = array("i", map(table.__getitem__, self.words))

        is_used = _may_be_used if self.fst._is_lazy else counts.get
        lacking = [word for word in counts if word not in known and is_used(word)]
        lacking.sort(key=counts.__getitem__, reverse=True)
        self.missing = {word: counts[word] for word in lacking}
        if lacking:
            warn_of_missing(self.missing, len(known) + len(lacking), lexicon)

    def _survey(self, table: SymbolTable) -> tuple[dict[str, int], bool]:
        """The number of arcs that read each word, and whether this is a back-off model."""
        if self.fst._is_lazy:
            marked = (0, self._failure, self._backoff)
            return {word: 0 for word, label in table.items() if label not in marked}, False
        labels, counts, backs_off, may_gain = _core.survey_grammar(
            self.fst._core, self._backoff, self._failure
        )
        if may_gain:
            self._refuse_gaining_cycles()
        words = [table.symbol(label) or tokens.spell(label, table) for label in labels]
        return dict(zip(words, counts, strict=True)), backs_off and self.fst.is_deterministic

    def _refuse_gaining_cycles(self) -> None:
        import numpy as np

        trim = fst.connect(Fst(self.fst._core, Alphabet()))
        arcs = trim.arrays().arcs
        is_silent = np.isin(arcs["input"], [EPSILON, self._failure])
        is_silent |= (arcs["input"] == self._backoff) & (arcs["output"] == EPSILON)
        if has_divergent_cycle(trim, is_silent):
            message = "the grammar has a cycle of negative cost that reads no word"
            raise Divergent(message, hint="a decoder would go round it for ever")

    def spaced(self, modes: list[Mode], start: int) -> _core.SpacedGrammar:
        roles = self._labels, len(self.marks), self._backoff, self._failure, self.exact
        return _core.spaced_grammar(lazy_core(self.fst), *roles, modes, start)

    def trim(self, modes: list[Mode], start: int) -> _core.Machine:
        """The whole spaced grammar, without dead ends, and deterministic if that comes cheaply."""
        core = _core.connect(self.spaced(modes, start).whole())
        if self.backs_off or core.is_deterministic(pairs=True):
            return core
        with suppress(NotDeterminizable, BudgetExceeded, Divergent):
            budget = _FREE_ARCS + _GROWTH * core.num_arcs
            core = _core.merge_states(determinize_pairs(core, DELTA, budget), True, DELTA)
        return core


def _may_be_used(word: str) -> bool:
    """Only its table says what a lazy grammar reads, and that names more than words."""
    return word not in (*MARKERS, UNKNOWN) and not word.startswith("$")


def _machine_of_words(grammar: Fst | NgramModel, lexicon: Contents, lazy: bool, exact: bool) -> Fst:
    if isinstance(grammar, NgramModel):
        stays_packed = lazy and grammar._is_compact
        grammar = grammar.to_fst(backoff="failure" if exact or stays_packed else "disambig")
    if not isinstance(grammar, Fst):
        hint = "`grmkit.load` opens a file, and a `Cfg` has `compile`"
        message = f"a grammar is an Fst or an NgramModel, not {type(grammar).__name__}"
        raise InvalidArgument(message, hint=hint)
    if isinstance(grammar, LazyFst) and not lazy:
        grammar = _expanded(grammar)
    grammar = over_words(in_semiring(grammar, "tropical"))
    alphabet = grammar._alphabet
    if (alphabet.rest, alphabet.any) != (None, None):
        grammar = without_special_arcs(_with_words(grammar, lexicon.heads))
    if exact and alphabet.failure is None and _backs_off_by_symbol(grammar):
        grammar = fst.with_special_arcs(grammar, failure=BACKOFF_SYMBOL)
    return grammar


def _expanded(grammar: LazyFst) -> Fst:
    try:
        return grammar.expand()
    except BudgetExceeded as error:
        error.hint = "a lazy L ∘ G needs only the states that a search visits"
        raise


def _with_words(grammar: Fst, words: Sequence[str]) -> Fst:
    """So that an arc for any word matches these too."""
    alphabet = grammar._alphabet
    assert isinstance(alphabet.input, SymbolTable)
    table = alphabet.input.extended(words)
    output = table if alphabet.output == alphabet.input else alphabet.output
    return grammar._relabeled([], [], alphabet._replace(input=table, output=output))


def _backs_off_by_symbol(grammar: Fst) -> bool:
    table, written = grammar.input_type, grammar.output_type
    if not (isinstance(table, SymbolTable) and table.get(BACKOFF_SYMBOL)):
        return False
    if grammar._is_lazy:
        return True
    label = written.get(BACKOFF_SYMBOL) if isinstance(written, SymbolTable) else None
    return table[BACKOFF_SYMBOL] in grammar.labels("input") and label not in grammar.labels(
        "output"
    )
