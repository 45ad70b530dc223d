"""N-gram models among the other kinds of model: their machines, and what is said of them."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import IO, TypeAlias

from grmkit import files
from grmkit.errors import InvalidArgument
from grmkit.fst import Fst, Semiring, SymbolTable
from grmkit.fst.numeric_semirings import as_semiring
from grmkit.lm import NgramModel, storage
from grmkit.lm.kenlm_machine import KenlmFst
from grmkit.lm.machines import lazy_machine
from grmkit.lm.model import read_model
from grmkit.lm.words import MARKERS

Ngrams: TypeAlias = NgramModel | KenlmFst

_HEAD = 16  # bytes that tell the binary formats apart


def read(stream: IO[bytes], name: str, semiring: Semiring | str | None = None) -> Ngrams:
    """The model of an ARPA, compact or KenLM file. The last two are mapped if they can be."""
    head, stream = files.peek(stream, _HEAD, name)
    if head.startswith(storage.KENLM_MAGIC):
        return KenlmFst(name, semiring or "tropical")
    if files.is_mappable(name, storage.COMPACT_MAGIC):
        return NgramModel.load(name)
    return read_model(stream, name)


def slots(model: Ngrams, bindings: Collection[str]) -> list[str]:
    """The words that start with `$`, and those of `bindings` that name any word."""
    if not bindings or not isinstance(model, NgramModel):
        return []
    words = model._stored.words()
    known = set(words).difference(MARKERS)
    bound = [name for name in bindings if name in known or f"${name}" in known]
    return [*dict.fromkeys([*(word for word in words if word.startswith("$")), *bound])]


def machine_of(model: Ngrams, bindings: Mapping[str, Fst], semiring: Semiring | str | None) -> Fst:
    """It takes the bindings that it has `slots` for, which may be machines of characters too."""
    if not isinstance(model, NgramModel):
        return model
    wanted, classes = as_semiring(semiring or "tropical"), {}
    for name in slots(model, bindings):
        if name in bindings:
            from grmkit.compilers.cfg.slots import Slot

            classes[name] = Slot(name, bindings[name]).over_words(wanted)
    return model.to_fst(bindings=classes, semiring=wanted)


def machine_to_sample(model: Ngrams, semiring: Semiring | str | None) -> Fst:
    """A lazy one: a model says how likely each next word is, with no sum over all its paths."""
    if not isinstance(model, NgramModel):
        return model
    return lazy_machine(model._stored, semiring or "tropical")


def facts(source: Ngrams | Fst) -> dict[str, object]:
    """What `grmkit info` says of a model, or of a machine that turns out to be one."""
    if isinstance(source, KenlmFst):
        return {"order": len(source.counts), "ngrams": list(source.counts)}
    if isinstance(source, Fst):
        if isinstance(source.input_type, SymbolTable) and not source._is_lazy:
            with suppress(InvalidArgument):
                model = NgramModel.from_fst(source)
                # Any loop over words would pass for a model of order 1.
                if model.order > 1 or source.failure_label is not None:
                    return facts(model)
        return {}
    sums = source.normalization()
    found = {"order": source.order, "ngrams": list(source.counts), "normalized": not sums.wrong}
    if not sums.wrong:
        return found
    return found | {
        "wrong_sums": f"{sums.wrong} of {sums.histories} histories",
        "worst_history": " ".join(sums.worst_history) or None,
        "worst_sum": round(sums.worst_sum, 6) if math.isfinite(sums.worst_sum) else None,
    }
