"""The labels of all the texts on one side of the examples, in one array."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from grmkit import _core
from grmkit.fst import tokens
from grmkit.fst.machine import Fst
from grmkit.fst.symbols import EPSILON, SymbolTable
from grmkit.fst.tokens import Side
from grmkit.fst.training.examples import Text

_END_OF_TEXT = "\0"


def encoded(texts: Sequence[Text], fst: Fst, side: Side, unknown: int | None) -> NDArray[np.int32]:
    """The labels that `texts` have on one side of `fst`, with an epsilon after each."""
    known, token_type = [text or "" for text in texts], fst._alphabet.side(side)
    separator = f" {_END_OF_TEXT} " if isinstance(token_type, SymbolTable) else _END_OF_TEXT
    whole = separator.join([*known, ""])
    names = _bracketed(fst, side) if "[" in whole else {}
    if isinstance(token_type, SymbolTable):
        labels = _word_labels(whole, token_type, names, unknown)
    else:
        labels = _character_labels(whole, token_type == "byte", names)
    is_hidden = np.array([text is None for text in texts])
    return np.insert(labels, np.flatnonzero(labels == EPSILON)[is_hidden], _core.HIDDEN_STRING)


def _bracketed(fst: Fst, side: Side) -> dict[str, int]:
    """That side's labels that are not text, by the `[name]` or `[number]` that they print as."""
    token_type, labels = fst._alphabet.side(side), fst.labels(side)
    if isinstance(token_type, SymbolTable):
        return {tokens.spell(x, token_type): x for x in labels if token_type.symbol(x) is None}
    if token_type == "byte" and ord("[") in labels:  # then `[200]` is text, and no stray byte
        labels = [label for label in labels if label > 0xFF]
    return {name: label for label in labels if len(name := tokens.spell(label, token_type)) > 1}


def _character_labels(text: str, as_bytes: bool, names: dict[str, int]) -> NDArray[np.int32]:
    pattern = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    parts = re.split(f"({pattern})", text) if names else [text]
    encoding, unit = ("utf-8", np.dtype("u1")) if as_bytes else ("utf-32-le", np.dtype("<i4"))
    runs = [part.encode(encoding) for part in parts[::2]]
    labels = np.frombuffer(b"".join(runs), unit).astype(np.int32)
    places = np.cumsum([len(run) for run in runs])[:-1] // unit.itemsize
    return np.insert(labels, places, [names[name] for name in parts[1::2]])


def _word_labels(
    text: str, table: SymbolTable, names: dict[str, int], unknown: int | None
) -> NDArray[np.int32]:
    words = tokens.WORD.findall(text)
    if (silent := table.symbol(EPSILON)) in words:
        words = [word for word in words if word != silent]
    known = {**names, **table, _END_OF_TEXT: EPSILON}
    labels = map(known.get, words, repeat(unknown or _core.FOREIGN_WORD))
    return np.fromiter(labels, np.int32, len(words))
