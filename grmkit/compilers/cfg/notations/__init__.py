"""The notations of context-free grammars. Each is read into a `Source`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from grmkit import files
from grmkit.compilers.cfg.notations.text import Text, notation_of
from grmkit.compilers.cfg.rules import Source
from grmkit.compilers.garbage import making_many
from grmkit.errors import GrammarError, Place
from grmkit.watching import Watched

NLTK_ENDINGS = (".cfg", ".pcfg")
_HEADERS = {
    ".jsgf": "JSGF starts with `#JSGF V1.0;`",
    ".gram": "JSGF starts with `#JSGF V1.0;`, and SRGS with `#ABNF 1.0;`",
    ".grxml": "SRGS in XML starts with `<?xml` or `<grammar`",
}


@making_many()
def read(data: bytes | str, name: str, folders: Sequence[Path], watched: Watched) -> Source:
    """Read the grammar that messages call `name`. The files that it names are in `folders`.

    A speech grammar is known by its header. The first folder is the grammar's own. Each path
    that is looked for is added to `watched`.
    """
    ending = files.ending(name)
    notation = None if ending in NLTK_ENDINGS else notation_of(data)
    if notation == "JSGF":
        from grmkit.compilers.cfg.notations import jsgf_imports

        return jsgf_imports.read(Text.of(data, name), folders, watched)
    if notation is not None:
        from grmkit.compilers.cfg.notations import srgs_references

        return srgs_references.read(Text.of(data, name), folders, watched)
    if ending in _HEADERS:
        message = "the header is missing" if data else "it is empty"
        raise GrammarError(message, place=Place(name, 1), hint=_HEADERS[ending])
    from grmkit.compilers.cfg.notations import nltk

    return nltk.read(data if isinstance(data, str) else files.decode_text(data, name), name)
