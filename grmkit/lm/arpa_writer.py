"""Writes the ARPA format: its header and sections here, and its n-grams in native code."""

from __future__ import annotations

from itertools import pairwise
from typing import IO

from grmkit import _core
from grmkit.fst.formats.columns import check_columns
from grmkit.progress import progress

_BLOCK = 1 << 13  # n-grams, whose text is written while it is still in the cache


def write_arpa(core: _core.Ngrams, stream: IO[bytes]) -> None:
    """Write each number with the fewest digits that read back as the same float.

    Each section is sorted by its words, in the order of the 1-grams.
    """
    check_columns(core.words(), hint="a compact model can hold it")
    sections = list(enumerate(pairwise(core.order_ends), 1))
    stream.write(b"\\data\\\n")
    for order, (start, end) in sections:
        stream.write(b"ngram %d=%d\n" % (order, end - start))
    with progress("writing", unit="n-grams", total=core.order_ends[-1] - 1) as advance:
        for order, (start, end) in sections:
            stream.write(b"\n\\%d-grams:\n" % order)
            for first in range(start, end, _BLOCK):
                last = min(first + _BLOCK, end)
                stream.write(_core.arpa_lines(core, order, first, last))
                advance(last - first)
    stream.write(b"\n\\end\\\n")
