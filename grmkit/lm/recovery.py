"""The model that a machine was made from, by grmkit, Kaldi or OpenGrm."""

from __future__ import annotations

import math
import random

from grmkit import _core
from grmkit.errors import InvalidArgument, quote
from grmkit.fst import Fst, SymbolTable, convert, tokens
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.operands import explained
from grmkit.fst.retyping import retyped
from grmkit.fst.symbols import BACKOFF_SYMBOL, EPSILON, FAILURE_SYMBOL
from grmkit.lm.scoring import score_batch, score_sentences
from grmkit.lm.words import MARKERS, UNKNOWN, UNKNOWN_WORDS, check_word

_REFUSAL = "the machine is not a back-off n-gram model"
_TRIALS, _TRIAL_LENGTH = 200, 8


def recover(fst: Fst, table: SymbolTable | None) -> _core.Ngrams:
    """See `NgramModel.from_fst`."""
    if table is not None:
        fst = fst._relabeled([], [], fst._alphabet._replace(input=table, output=table))
    elif isinstance(fst.input_type, SymbolTable):
        # AT&T text has a table for each side.
        table = fst.input_type
        if isinstance(fst.output_type, SymbolTable) and fst.output_type != table:
            table = table.extended(word for word, label in fst.output_type.items() if label)
            fst = retyped(fst, table, table)
    else:
        hint = "`--words` names its labels"
        raise InvalidArgument(
            "the machine has no symbol table, so its words are unknown", hint=hint
        )
    if fst.start is None:
        raise InvalidArgument(f"{_REFUSAL}: it has no states")
    fst = convert(fst, "tropical")
    backoff = _backoff_label(fst, table)
    labels, unknown = _word_labels(fst, table, backoff)
    with explained(fst, _REFUSAL):
        core, has_detours = _core.ngrams_from_machine(
            fst._core, backoff, list(labels), list(labels.values()), list(labels).index(unknown)
        )
    if has_detours:
        alphabet = Alphabet(table, table, backoff or None, fst._alphabet.unknown)
        _compare(core, Fst(fst._core, alphabet), [word for word in labels if labels[word] > 0])
    return core


def _backoff_label(fst: Fst, table: SymbolTable) -> int:
    """What back-off arcs read, if not epsilon."""
    if fst.failure_label is not None:
        return fst.failure_label
    read = set(fst.labels("input"))
    if len(unwritten := read.difference(fst.labels("output"))) == 1:  # Kaldi's `#0`, by any name
        return unwritten.pop()
    # After projection or by OpenGrm's `--backoff_label`. Beside epsilons these are words.
    named = [table[each] for each in (BACKOFF_SYMBOL, FAILURE_SYMBOL) if table.get(each) in read]
    return named[0] if named and fst.num_states > 1 and not fst.has_epsilons else EPSILON


def _word_labels(fst: Fst, table: SymbolTable, backoff: int) -> tuple[dict[str, int], str]:
    """The model's words, with negative labels for those that have no arcs; and the unknown one."""
    labels: dict[str, int] = {}
    marks = filter(None, map(table.get, MARKERS))
    for label in sorted({*fst.labels("input"), *marks} - {backoff}):
        if (word := table.symbol(label)) is None:
            raise InvalidArgument(f"input label {label} is not in the symbol table")
        check_word(word)
        labels[word] = label
    unknown = next((word for word in UNKNOWN_WORDS if word in labels), UNKNOWN)
    for stand_in, word in enumerate([*MARKERS, unknown], 2):
        labels.setdefault(word, -stand_in)
    return labels, unknown


def _compare(core: _core.Ngrams, fst: Fst, words: list[str]) -> None:
    """Try the states that only a machine of the `exact` form should have, on random sentences.

    They follow the machine's own arcs, and so reach its long histories.
    """
    chance, known = random.Random(0), set(words).difference(MARKERS)
    offsets, _, arcs = fst.arrays()
    sentences = []
    for _ in range(_TRIALS):
        state = fst.start or 0
        labels: list[int] = []
        while len(labels) < _TRIAL_LENGTH and offsets[state] < offsets[state + 1]:
            arc = arcs[chance.randrange(offsets[state], offsets[state + 1])]
            state = arc["target"]
            labels.append(int(arc["input"]))
        spelt = (tokens.spell(label, fst.input_type) for label in labels if label)
        sentences.append(" ".join(word for word in spelt if word in known))
    scores = zip(score_batch(core, sentences), score_sentences(fst, sentences), strict=True)
    for sentence, (ours, its) in zip(sentences, scores, strict=True):
        if not math.isclose(ours.log10, its.log10, rel_tol=1e-5, abs_tol=1e-3):
            message = f"{_REFUSAL}: on {quote(sentence)} it backs off to the wrong state"
            raise InvalidArgument(message)
