"""Which kind of file a model is in, and reading and writing the compact kind."""

from __future__ import annotations

from typing import IO

from grmkit import _core
from grmkit.errors import FormatError, Place, quote
from grmkit.fst.tokens import WORD
from grmkit.lm.arpa_writer import write_arpa

ENDINGS = {".arpa": "arpa", ".lm": "arpa", ".gklm": "gklm"}
COMPACT_MAGIC = _core.COMPACT_NGRAMS_MAGIC
KENLM_MAGIC = b"mmap lm http"


def read_compact(data: bytes | memoryview, name: str) -> _core.CompactNgrams:
    """The model that lies in `data`, of which only the header and the words are read now."""
    core = _core.CompactNgrams(data, name.encode(errors="backslashreplace"))
    try:
        words = core.words()
    except (UnicodeDecodeError, TypeError):
        raise FormatError("the model is damaged: a word is not UTF-8", place=Place(name)) from None
    if "" in words or not WORD.fullmatch("".join(words)):
        word = next(each for each in words if not WORD.fullmatch(each))
        raise FormatError(f"the model is damaged: {quote(word)} is no word", place=Place(name))
    return core


def write_compact(core: _core.Ngrams, stream: IO[bytes]) -> None:
    stream.write(_core.pack_ngrams(core))


WRITERS = {"arpa": write_arpa, "gklm": write_compact}
