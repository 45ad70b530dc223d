"""Lattices of another shape, whose nodes and links keep all that they had."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from grmkit.fst.lattices.values import Integers

if TYPE_CHECKING:
    from grmkit.fst.lattices.lattice import Lattice

_PER_LINK = ("labels", "acoustic", "graph", "pronunciation")


def rewired(
    lattice: Lattice,
    nodes: Integers,
    links: Integers,
    sources: ArrayLike,
    targets: ArrayLike,
    start: int,
    end: int,
) -> Lattice:
    """The lattice of copies of these nodes and links, joined anew."""
    extras = lattice.extras
    return lattice.replace(
        sources=sources,
        targets=targets,
        start=start,
        end=end,
        times=None if lattice.times is None else lattice.times[nodes],
        extras=extras._replace(
            nodes={name: texts[nodes] for name, texts in extras.nodes.items()},
            links={name: texts[links] for name, texts in extras.links.items()},
        ),
        **{name: getattr(lattice, name)[links] for name in _PER_LINK},
    )


def with_new_end(lattice: Lattice, *, at_start: bool = False, label: int = 0) -> Lattice:
    """With a free link to a new last node, or from a new first one."""
    times, extras = lattice.times, lattice.extras
    old, new = lattice.start if at_start else lattice.end, lattice.num_nodes
    link = dict.fromkeys(_PER_LINK, 0) | {"labels": label}
    link |= {"sources": new, "targets": old} if at_start else {"sources": old, "targets": new}
    return lattice.replace(
        start=new if at_start else lattice.start,
        end=lattice.end if at_start else new,
        times=None if times is None else np.append(times, times[old]),
        extras=extras._replace(
            nodes={name: np.append(texts, "") for name, texts in extras.nodes.items()},
            links={name: np.append(texts, "") for name, texts in extras.links.items()},
        ),
        **{name: np.append(getattr(lattice, name), value) for name, value in link.items()},
    )
