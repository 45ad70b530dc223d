"""Decodes one utterance of a file, which its errors and warnings then name."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from grmkit.errors import NoMatch, Place
from grmkit.pipelines.asr.decoder import Decoder
from grmkit.pipelines.asr.score_files import Utterance
from grmkit.pipelines.asr.transcript import Transcript

if TYPE_CHECKING:
    from grmkit.fst.lattices import Lattice


class Decoded(NamedTuple):
    transcripts: list[Transcript]
    """Best first. There are none if there is a `failure`."""
    lattice: Lattice | None = None
    failure: NoMatch | None = None


def decoded(
    decoder: Decoder, utterance: Utterance, n: int, *, lattice: bool, partial: bool
) -> Decoded:
    """The `n` best sentences, and the `lattice` if it is wanted, from one search."""
    stream = decoder._stream(Place(utterance.source), nbest=n > 1, lattice=lattice)
    stream.feed(utterance.scores)
    try:
        found = stream.nbest(n, partial=partial) if n > 1 else [stream.best(partial=partial)]
    except NoMatch as error:
        return Decoded([], failure=error)
    if not lattice:
        return Decoded(found)
    return Decoded(found, stream.lattice(partial=partial).replace(name=utterance.name))
