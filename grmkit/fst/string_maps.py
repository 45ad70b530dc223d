"""Machines from lists of words, or of pairs of them."""

from __future__ import annotations

import os
import sys
from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from grmkit import _core
from grmkit.errors import InvalidArgument, quote
from grmkit.fst import tokens
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.builder import alphabet_of
from grmkit.fst.machine import Fst
from grmkit.fst.semiring import Semiring, Weight
from grmkit.fst.symbols import EPSILON, SymbolTable
from grmkit.fst.tokens import TokenType
from grmkit.fst.weight_table import codec_for

Entry: TypeAlias = str | tuple[str] | tuple[str, str] | tuple[str, str, Weight]

_AS_INT32 = "utf-32-le" if sys.byteorder == "little" else "utf-32-be"


def string_map(
    entries: Iterable[Entry] | Mapping[str, str],
    *,
    token_type: TokenType = "byte",
    output_type: TokenType | None = None,
    semiring: Semiring | str = "tropical",
) -> Fst:
    """The optimized union of `entries`: each an input, then optionally an output and a weight.

    An entry with no output maps its input to itself. Symbol tables gain the words that they lack.
    `token_type` holds for both sides, unless `output_type` is given.
    """
    if isinstance(entries, str | os.PathLike):
        hint = "`gk.load` reads a .tsv file, and `gk.fst.text` makes the machine of one string"
        raise InvalidArgument("`string_map` takes several entries", hint=hint)
    codec, alphabet = codec_for(semiring), alphabet_of(token_type, output_type)
    inputs, outputs, weights = _columns(
        list(entries.items() if isinstance(entries, Mapping) else entries)
    )
    if output_type is None:
        both = tokens.extended_for(
            token_type, (side for pair in zip(inputs, outputs, strict=True) for side in pair)
        )
        alphabet = Alphabet(both, both)
    else:
        alphabet = Alphabet(
            tokens.extended_for(token_type, inputs), tokens.extended_for(output_type, outputs)
        )
    read = _joined(inputs, alphabet.input)
    written = (
        read if outputs is inputs and output_type is None else _joined(outputs, alphabet.output)
    )
    fst = Fst(_core.string_map(codec.key, read, written, codec.encode_all(weights)), alphabet)
    # Where there are weights, more states may merge once those can move.
    fst._optimized = not weights and not fst.is_weighted
    return fst.optimize()


def _columns(entries: list[Entry]) -> tuple[Sequence[str], Sequence[str], Sequence[Weight | None]]:
    """The inputs, the outputs, and the weights unless there are none."""
    if set(map(type, entries)) <= {str}:
        words: list[str] = entries  # type: ignore[assignment]
        return words, words, ()
    inputs, outputs, weights = zip(*map(_row, entries), strict=True)
    return inputs, outputs, weights if any(each is not None for each in weights) else ()


def _row(entry: Entry) -> tuple[str, str, Weight | None]:
    match entry:
        case (str(key), str(value)):
            return key, value, None
        case (str(key), str(value), weight):
            return key, value, weight
        case str(key) | (str(key),):
            return key, key, None
    raise InvalidArgument(
        f"{quote(repr(entry))} is not an entry of a string map",
        hint="give a text, (input, output) or (input, output, weight)",
    )


def _joined(texts: Sequence[str], token_type: TokenType) -> array[int]:
    """The labels of all `texts`, with an epsilon after each."""
    labels = array("i")
    whole = "\0".join([*texts, ""])
    if not isinstance(token_type, SymbolTable) and whole.count("\0") == len(texts):
        try:
            one_to_a_label = whole.encode().decode("latin-1") if token_type == "byte" else whole
            return array("i", one_to_a_label.encode(_AS_INT32))
        except UnicodeError:
            pass  # the loop below says where
    for text in texts:
        labels.fromlist(tokens.encode(text, token_type))
        labels.append(EPSILON)
    return labels
