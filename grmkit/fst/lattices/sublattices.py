"""Puts lattices in the places of nodes, as HTK's sub-lattices call for."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from grmkit.fst.lattices.lattice import Lattice
from grmkit.fst.lattices.values import Fields


class Nest:
    """A lattice and those that its nodes call. Its size is known before anything is copied.

    Forty lattices that each call the one before twice come to a million million links.
    """

    def __init__(self, outer: Lattice, inner: Mapping[int, Nest]):
        self.outer, self.inner = outer, inner
        self.size: int = outer.num_nodes + outer.num_links + sum(n.size for n in inner.values())

    @cached_property
    def whole(self) -> Lattice:
        """Ask the inner ones first, and this does not recurse."""
        inner = {node: nest.whole for node, nest in self.inner.items()}
        return _substituted(self.outer, inner) if inner else self.outer


def _substituted(outer: Lattice, inner: Mapping[int, Lattice]) -> Lattice:
    """`outer`, in which each of these nodes is entered at a lattice's start and left at its end.

    Times and the other fields of nodes are lost, since a sub-lattice has none of its own place.
    """
    distinct = dict.fromkeys(inner.values())
    words = outer.words.extended(
        word for part in distinct for word, label in part.words.items() if label
    )
    entries, exits = np.arange(outer.num_nodes), np.arange(outer.num_nodes)
    sources, targets, labels, first = [], [], [], outer.num_nodes
    for node, part in inner.items():
        entries[node], exits[node] = first + part.start, first + part.end
        sources.append(first + part.sources)
        targets.append(first + part.targets)
        renumbered = np.zeros(part.words.next_label, np.int32)
        for word, label in part.words.items():
            renumbered[label] = label and words[word]
        labels.append(renumbered[part.labels])
        first += part.num_nodes
    parts = [outer, *inner.values()]
    whole = outer.replace(
        sources=np.concatenate([exits[outer.sources], *sources]),
        targets=np.concatenate([entries[outer.targets], *targets]),
        labels=np.concatenate([outer.labels, *labels]),
        words=words,
        start=entries[outer.start],
        end=exits[outer.end],
        times=None,
        **{
            name: np.concatenate([getattr(part, name) for part in parts])
            for name in ("acoustic", "graph", "pronunciation")
        },
    )
    return whole._with_extras(outer._extras._replace(nodes={}, links=_link_fields(parts)))


def _link_fields(parts: list[Lattice]) -> Fields:
    return {
        name: np.concatenate(
            [part._extras.links.get(name, np.full(part.num_links, "", object)) for part in parts]
        )
        for name in dict.fromkeys(name for part in parts for name in part._extras.links)
    }
