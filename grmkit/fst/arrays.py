"""A machine as numpy sees it. Importing numpy is slow, so that waits for the first call."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from grmkit import _core
    from grmkit.fst.weight_table import Codec


class Arrays(NamedTuple):
    """Read-only views of a machine's memory."""

    offsets: NDArray[np.uint32]
    """The arcs of state `q` are `arcs[offsets[q] : offsets[q + 1]]`."""
    finals: NDArray[Any]
    arcs: NDArray[np.void]
    """Records with the fields of `Arc`."""


def arrays_of(core: _core.Machine, codec: Codec) -> Arrays:
    """See `Fst.arrays`."""
    import numpy as np

    offsets, finals, arcs = core.memory()
    weight = np.dtype(codec.stored_as)
    arc = np.dtype([("input", "i4"), ("output", "i4"), ("weight", weight), ("target", "i4")])
    return Arrays(offsets.view(np.uint32), np.frombuffer(finals, weight), arcs.view(arc))


def arc_sources(offsets: NDArray[np.uint32]) -> NDArray[np.intp]:
    """The state that each arc leaves, in a machine with these `Arrays.offsets`."""
    import numpy as np

    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
