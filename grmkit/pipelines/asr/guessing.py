"""Pronunciations from a letter-to-sound model, for the words that a lexicon lacks."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, TypeAlias

from grmkit import files
from grmkit.compilers.lexicon import Lexicon, Pronunciation
from grmkit.compilers.lexicon.entries import unstressed
from grmkit.errors import InvalidArgument, NoMatch, Place, listed, quote, warn
from grmkit.fst.symbols import BACKOFF_SYMBOL
from grmkit.lm.words import MARKERS, UNKNOWN_WORDS
from grmkit.pipelines.asr.topologies import Topology

if TYPE_CHECKING:
    from grmkit.pipelines.mt import Translator

G2p: TypeAlias = "Translator | files.PathName"

_NOT_WORDS = {BACKOFF_SYMBOL, *MARKERS, *UNKNOWN_WORDS}


def as_g2p(g2p: G2p) -> Translator:
    from grmkit.pipelines.mt import Translator

    place = None
    if isinstance(g2p, str | os.PathLike):
        place = Place(files.display_name(g2p))
        g2p = Translator.load(g2p)
    if not isinstance(g2p, Translator):
        raise InvalidArgument(f"`g2p` is a Translator or its folder, not {type(g2p).__name__}")
    if g2p.reads != "letters":
        message = "this model translates words, and cannot pronounce them"
        raise InvalidArgument(message, place=place, hint="make one with `mt train --lexicon`")
    return g2p


def guesses(
    model: Translator, words: Iterable[str], lexicon: Lexicon, topology: Topology
) -> list[Pronunciation]:
    """An entry for each of `words` that the model can read.

    It has stress only if the lexicon has, or where that is empty, the acoustic model.
    """
    known = set(lexicon.phones) if len(lexicon) else topology.phones
    entries = list(_guessed(model, [x for x in words if x not in _NOT_WORDS], known))
    if entries:
        guesses = (f"{quote(x.word)} as {' '.join(x.phones)}" for x in entries)
        count = "1 word is" if len(entries) == 1 else f"{len(entries):,} words are"
        warn(f"{count} pronounced by guess: {listed(guesses, most=4)}")
    return entries


def _guessed(
    model: Translator, words: list[str], known: Collection[str]
) -> Iterator[Pronunciation]:
    drops_stress = bool(known) and all(unstressed(phone) == phone for phone in known)

    def fitted(phone: str) -> str:
        bare = unstressed(phone)
        return bare if drops_stress or (phone not in known and bare in known) else phone

    for word in words:
        with suppress(NoMatch):
            if phones := tuple(filter(None, map(fitted, model.translate(word).split()))):
                yield Pronunciation(word, phones)
