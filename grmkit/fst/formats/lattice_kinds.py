"""Tells a file of lattices by its first bytes, and spells the keys of an archive."""

from __future__ import annotations

import re

from grmkit.errors import FormatError

HEAD = 1 << 16
"""How many bytes to look at: comments may come first."""

_SLF = re.compile(rb"(?:\s*+#[^\r\n]*+)*+\s*+[A-Za-z]\w*+=[^\r\n;]*+(?:[\r\n]|\Z)")
# Keys, each on a line of its own, until an arc or a final state with two costs.
_COSTS = rb"[-+.\w]++,[-+.\w]++(?:,[\d_]*+)?"
_KALDI = re.compile(
    rb"(?:\s*+\S++[ \t]*+[\r\n]++)++(?:[ \t]*+\d++(?:[ \t]++[^\s,]++){0,3}+[ \t]*+[\r\n]++)*+"
    rb"[ \t]*+\d++(?:[ \t]++\S++){0,3}?[ \t]++%s(?!\S)" % _COSTS
)
_KALDI_ARC = re.compile(rb"(?:^|\s)\d++[ \t]++\d++(?:[ \t]++\S++){1,2}?[ \t]++%s(?!\S)" % _COSTS)
_WEIGHTLESS_KALDI = re.compile(rb"(?:\s*+\S++[ \t]*+[\r\n]++)++(?:\s*+\Z|[ \t]*+\d++[ \t]++\S)")
# A key may look like SLF's `name=value`, but there no line starts with a number.
_KEY_AND_STATE = re.compile(rb"\s*+(?:\S++[ \t]*+(?:\r?\n){2,}+)*+\S++[ \t]*+\r?\n[ \t]*+\d++\s")
_ONLY_KEYS = re.compile(rb"(?:\S++ \n\n)++")  # empty lattices, just as Kaldi writes them
_BINARY_KALDI = re.compile(rb"\S++ (?:\0B)?\xd6\xfd\xb2\x7e")


def refuse_binary_archive(head: bytes) -> None:
    if _BINARY_KALDI.match(head):
        hint = "convert it with `lattice-copy ark:IN ark,t:OUT`"
        raise FormatError("cannot read a binary Kaldi archive", hint=hint)


def lattice_format(head: bytes, *, is_lattice: bool = True) -> str | None:
    """`slf`, `kaldi` or None. Unless it `is_lattice` for sure, an archive must show a cost."""
    if _SLF.match(head) and not (_KEY_AND_STATE.match(head) or _ONLY_KEYS.fullmatch(head)):
        return "slf"
    if is_lattice:  # an arc will do, so that the reader can say what is wrong with the rest
        return "kaldi" if _WEIGHTLESS_KALDI.match(head) or _KALDI_ARC.search(head) else None
    return "kaldi" if _KALDI.match(head) else None


def key_of(name: str) -> str:
    """What stands for an utterance in Kaldi's files, where it is one field of a line."""
    return re.sub(r"\s", "_", name, flags=re.ASCII)
