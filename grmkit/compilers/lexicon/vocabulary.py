"""The words of a file that may be a plain list, a symbol table, a list of counts or a lexicon."""

from __future__ import annotations

import re

from grmkit import files
from grmkit.compilers.lexicon.reading import COMMENT_MARK, NUMBER, VARIANT, read_lexicon_text
from grmkit.fst.tokens import WORD

_NO_WORD = re.compile(r"<eps>|<phi>|#[0-9]+")


def read_vocabulary(path: files.PathName) -> list[str]:
    """The first word of each line. Only a lexicon has comments, and variants such as `read(2)`."""
    rows = list(filter(None, map(WORD.findall, read_lexicon_text(path).split("\n"))))
    if ["<eps>", "0"] in rows:
        return [row[0] for row in rows if not _NO_WORD.fullmatch(row[0])]
    lines = [row for row in rows if not row[0].startswith(";;;")]
    entries = [row for row in lines if not COMMENT_MARK.fullmatch(row[0])]
    if 2 * sum(not all(map(NUMBER.fullmatch, row[1:])) for row in entries) <= len(entries):
        return [row[0] for row in rows]
    # As for `Lexicon.load`, a lone `#` is a word if only known phones follow it.
    phones = {field for row in entries for field in row[1:]}
    for word, *fields in (row for row in lines if COMMENT_MARK.fullmatch(row[0])):
        said = fields[1:] if fields[1:] and NUMBER.fullmatch(fields[0]) else fields
        if said and phones.issuperset(said):
            entries.append([word])
    return [VARIANT.sub("", row[0]) for row in entries]
