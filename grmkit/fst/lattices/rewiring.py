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
    extras = lattice._extras
    changed = lattice.replace(
        sources=sources,
        targets=targets,
        start=start,
        end=end,
        times=None if lattice.times is None else lattice.times[nodes],
        **{name: getattr(lattice, name)[links] for name in _PER_LINK},
    )
    of_nodes = {name: texts[nodes] for name, texts in extras.nodes.items()}
    of_links = {name: texts[links] for name, texts in extras.links.items()}
    return changed._with_extras(extras._replace(nodes=of_nodes, links=of_links))


def with_new_end(lattice: Lattice, *, at_start: bool = False, label: int = 0) -> Lattice:
    """With a free link to a new last node, or from a new first one."""
    times, extras = lattice.times, lattice._extras
    old, new = lattice.start if at_start else lattice.end, lattice.num_nodes
    link = dict.fromkeys(_PER_LINK, 0) | {"labels": label}
    link |= {"sources": new, "targets": old} if at_start else {"sources": old, "targets": new}
    changed = lattice.replace(
        start=new if at_start else lattice.start,
        end=lattice.end if at_start else new,
        times=None if times is None else np.append(times, times[old]),
        **{name: np.append(getattr(lattice, name), value) for name, value in link.items()},
    )
    of_nodes = {name: np.append(texts, "") for name, texts in extras.nodes.items()}
    of_links = {name: np.append(texts, "") for name, texts in extras.links.items()}
    return changed._with_extras(extras._replace(nodes=of_nodes, links=of_links))
