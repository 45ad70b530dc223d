"""Finds cycles that read nothing and have no sum, which no search could get out of."""

from __future__ import annotations

from typing import TYPE_CHECKING

from grmkit.errors import Divergent
from grmkit.fst import Fst, FstBuilder, shortestdistance
from grmkit.fst.arrays import arc_sources
from grmkit.fst.symbols import EPSILON

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


def has_divergent_cycle(machine: Fst, is_silent: NDArray[np.bool_]) -> bool:
    """Whether the arcs of `machine.arrays()` for which `is_silent` holds form one."""
    import numpy as np

    offsets, finals, arcs = machine.arrays()
    sources, arcs = arc_sources(offsets)[is_silent], arcs[is_silent]
    builder = FstBuilder(semiring=machine.semiring)
    hub = builder.start = builder.add_states(len(finals) + 1)[-1]
    builder.add_arcs(hub, np.arange(hub), EPSILON)
    builder.add_arcs(sources, arcs["target"], EPSILON, weights=arcs["weight"])
    try:
        shortestdistance(builder.build())
    except Divergent:
        return True
    return False
