"""The machine of a model, in each form of back-off."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import Literal, TypeAlias, get_args

from grmkit import _core
from grmkit.errors import InvalidArgument, Place, listed, quote, warn
from grmkit.fst import Fst, Semiring, SymbolTable, convert
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.lazy.machine import CACHE, LazyFst
from grmkit.fst.symbols import (
    BACKOFF_SYMBOL,
    EPSILON,
    EPSILON_SYMBOL,
    FAILURE_SYMBOL,
    unused_symbol,
)
from grmkit.fst.weight_table import codec_for
from grmkit.lm.words import ADDED_UNKNOWN_LOG10, MARKERS, UNKNOWN_WORDS

Backoff: TypeAlias = Literal["failure", "epsilon", "exact", "disambig"]
BACKOFFS: tuple[Backoff, ...] = get_args(Backoff)

_NO_LABEL = -1


def whole_machine(
    core: _core.Ngrams, backoff: Backoff, table: SymbolTable | None, semiring: Semiring | str
) -> Fst:
    """See `NgramModel.to_fst`."""
    if backoff not in BACKOFFS:
        hint = f"use one of {', '.join(BACKOFFS)}"
        raise InvalidArgument(f"unknown form of back-off {backoff!r}", hint=hint)
    if backoff == "disambig" and BACKOFF_SYMBOL in core.words():
        message = f"the model has a word `{BACKOFF_SYMBOL}`, which is what marks back-off for Kaldi"
        raise InvalidArgument(message, hint="rename the word, or use another form of back-off")

    if table is None:
        reads = _core.NGRAM_FAILURE_LABEL if backoff in ("failure", "disambig") else EPSILON
        labels = array("i", range(reads + 1, reads + core.order_ends[1]))
    else:
        words = core.words()
        table, reads = _with_backoff_symbol(table, words, backoff)
        labels = array("i", [table.get(word) or _NO_LABEL for word in words])
        _report_missing(core, words, labels, table)

    failure = reads if backoff == "failure" else None
    form = _form(backoff, codec_for(semiring).semiring)
    machine = _core.ngrams_to_machine(core, form, labels, reads, failure or EPSILON)
    if table is None:  # made last, so that it reuses the memory of the machine's making
        special = {"failure": [FAILURE_SYMBOL], "disambig": [BACKOFF_SYMBOL]}.get(backoff, [])
        table = table_of(core.words(), special)
    unknown = None if labels[core.unknown] == _NO_LABEL else labels[core.unknown]
    return convert(Fst(machine, Alphabet(table, table, failure, unknown)), semiring)


def lazy_machine(core: _core.Ngrams | _core.CompactNgrams, semiring: Semiring | str) -> LazyFst:
    """The machine with failure arcs, whose states are numbered as they are met."""
    codec = codec_for(semiring)
    codec.semiring._require("hold a model's probabilities", "has_costs")
    table = table_of(core.words(), [FAILURE_SYMBOL])
    unknown = _core.NGRAM_FIRST_WORD_LABEL + core.unknown
    alphabet = Alphabet(table, table, _core.NGRAM_FAILURE_LABEL, unknown)
    return LazyFst(core.lazy_machine(codec.key, CACHE), alphabet)


def following_backoff(fst: Fst) -> Fst:
    """Makes failure arcs of those that read `#0` and write nothing, and warns where it cannot."""
    table = fst.input_type
    if fst.failure_label is not None or not isinstance(table, SymbolTable) or fst.start is None:
        return fst
    for symbol in filter(table.__contains__, (BACKOFF_SYMBOL, FAILURE_SYMBOL)):
        # A lazy machine is not expanded for this.
        read = [arc.input for arc in fst.arcs(fst.start)] if fst._is_lazy else fst.labels("input")
        if (label := table[symbol]) not in read:
            continue
        if not fst._is_lazy and fst.output_type == table and label not in fst.labels("output"):
            unknown = next((table[each] for each in UNKNOWN_WORDS if table.get(each) in read), None)
            return Fst(fst._core, fst._alphabet._replace(failure=label, unknown=unknown))
        if fst._alphabet.unknown is None or _writes_nothing(fst, fst.start, label):
            warn(
                f"the machine has arcs for `{symbol}`, which is read as a word and not as back-off",
                hint="`lm convert` turns a machine that backs off into a model",
            )
    return fst


def _writes_nothing(fst: Fst, state: int, label: int) -> bool:
    """Where a model's own machine, which has an unknown word, writes `#0`, that is a word."""
    return any((arc.input, arc.output) == (label, EPSILON) for arc in fst.arcs(state))


def table_of(words: list[str], special: Sequence[str] = ()) -> SymbolTable:
    """Epsilon, the `special` symbols and then the words."""
    symbols = [*(unused_symbol(symbol, words) for symbol in special), *words]
    epsilon = unused_symbol(EPSILON_SYMBOL, words)
    if epsilon == EPSILON_SYMBOL:
        return SymbolTable(symbols)
    return SymbolTable({symbol: label for label, symbol in enumerate([epsilon, *symbols])})


def _form(backoff: Backoff, semiring: Semiring) -> _core.Backoff:
    if backoff == "exact":
        return _core.Backoff.BEST_IS_RIGHT if semiring.selective else _core.Backoff.ONLY_RIGHT
    return _core.Backoff.FAILURE if backoff == "failure" else _core.Backoff.PLAIN


def _with_backoff_symbol(
    table: SymbolTable, words: list[str], backoff: Backoff
) -> tuple[SymbolTable, int]:
    """The table with the symbol that back-off arcs read, and its label."""
    if backoff in ("epsilon", "exact"):
        return table, EPSILON
    symbol = BACKOFF_SYMBOL if backoff == "disambig" else unused_symbol(FAILURE_SYMBOL, words)
    if table.get(symbol) == EPSILON:
        raise InvalidArgument(f"`{symbol}` marks back-off, so it cannot have label 0")
    if symbol == BACKOFF_SYMBOL and symbol not in table:
        hint = f"it is given label {table.next_label}: add that line to the table"
        warn(f"the symbol table has no `{symbol}`", place=_place_of(table), hint=hint)
    table = table.extended([symbol])
    return table, table[symbol]


def _report_missing(
    core: _core.Ngrams, words: list[str], labels: Sequence[int], table: SymbolTable
) -> None:
    needless = {*MARKERS}
    if core.unknown_log10 == ADDED_UNKNOWN_LOG10:
        needless.add(words[core.unknown])
    missing = [
        word
        for word, label in zip(words, labels, strict=True)
        if label == _NO_LABEL and word not in needless
    ]
    if not missing:
        return
    some = listed(map(quote, missing))
    hint = "their n-grams are left out"
    by_lower_case = {symbol.lower(): symbol for symbol, label in table.items() if label}
    if word := next((word for word in missing if word.lower() in by_lower_case), None):
        hint += f"; {quote(word)} differs only in case from {quote(by_lower_case[word.lower()])}"
    message = f"the symbol table lacks {len(missing)} of the model's words: {some}"
    warn(message, place=_place_of(table), hint=hint)


def _place_of(table: SymbolTable) -> Place | None:
    return Place(table.name) if table.name else None
