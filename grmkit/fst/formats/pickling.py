"""A pickle holds a machine's `vector` file. Unlike a file, it may name any semiring.

People keep pickles, and each one names `restored`: so that keeps its place and its arguments.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from grmkit.errors import InvalidArgument
from grmkit.fst.formats.binary import damaged
from grmkit.fst.formats.openfst import from_bytes, to_bytes
from grmkit.fst.formats.stand_ins import numbered, unnumbered
from grmkit.fst.machine import Fst
from grmkit.fst.semiring import Semiring, Weight
from grmkit.fst.weight_table import WeightTable, codec_for


def reduced(fst: Fst) -> tuple[Callable[..., Fst], tuple[Any, ...]]:
    """The result of `Fst.__reduce__`. It names no class of ours unless a file would not do."""
    if not isinstance(fst._codec, WeightTable):
        return restored, (to_bytes(fst),)
    with suppress(InvalidArgument):
        return restored, (to_bytes(fst),)
    core, listed = numbered(fst)
    return restored, (to_bytes(Fst(core, fst._alphabet)), fst.semiring, listed)


def restored(data: bytes, semiring: Semiring | None = None, listed: Sequence[Weight] = ()) -> Fst:
    """With a `semiring`, the costs in `data` are places among its `listed` weights."""
    fst = from_bytes(data)
    if semiring is None:
        return fst
    if fst.semiring.name != "log64":
        raise damaged(f"the weights of the {semiring.name} semiring are not numbered")
    return Fst(unnumbered(fst._core, codec_for(semiring), listed), fst._alphabet)
