"""Sums over the paths of a machine with failure arcs, which are not spelt out.

What a state inherits is all that the state behind its failure arc offers, less the labels that it
has itself. So a sweep takes time linear in the arcs that are there.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from grmkit.fst.arrays import arc_sources
from grmkit.fst.machine import Fst
from grmkit.fst.symbols import EPSILON

_MOST_SWEEPS = 2000
_LONGEST_CHAIN = 1000
# ARPA files give six or seven digits, so this is about how well a model can be normalized.
_TOLERANCE = 1e-5


def sums_to_acceptance(fst: Fst) -> list[float] | None:
    """For each state of a log64 machine, the cost of all its paths to acceptance together.

    None if the sums do not settle. For a normalized model they do in the first sweep.
    """
    with np.errstate(all="ignore"):
        sweep = _Sweep(fst)
        sums = np.ones(fst.num_states)
        for _ in range(_MOST_SWEEPS if sweep.depth < _LONGEST_CHAIN else 0):
            before, sums = sums, sweep(sums)
            if not sums.max() < 1e30:
                break
            if np.allclose(sums, before, rtol=_TOLERANCE, atol=0):
                costs: list[float] = (-np.log(sums)).tolist()
                return costs
    return None


class _Sweep:
    """Takes sums one arc further. A *group* is the arcs of one state that read one label."""

    def __init__(self, fst: Fst):
        offsets, finals, arcs = fst.arrays()
        count = self._count = len(finals)
        sources = arc_sources(offsets)
        weights, inputs, targets = np.exp(-arcs["weight"]), arcs["input"], arcs["target"]

        fails, silent = inputs == fst.failure_label, inputs == EPSILON
        # One more state, which offers nothing, is behind those that have no failure arc.
        self._behind, self._tolls = np.full(count + 1, count), np.zeros(count + 1)
        self._behind[sources[fails]], self._tolls[sources[fails]] = targets[fails], weights[fails]
        self._epsilons = sources[silent], weights[silent], targets[silent]

        # Epsilons are not inherited, so their label is free for final weights, which are.
        reads, ends = ~fails & ~silent, np.flatnonzero(finals < np.inf)
        keys = np.concatenate([sources[reads] << 32 | inputs[reads], ends << 32])
        groups, self._group_of_arc = np.unique(keys, return_inverse=True)
        self._weights = np.concatenate([weights[reads], np.exp(-finals[ends])])
        self._targets = np.concatenate([targets[reads], np.full(len(ends), count)])
        self._owners = groups >> 32
        self._find_hidden(groups)

    def _find_hidden(self, groups: NDArray[np.int64]) -> None:
        """For each group, the one that its state would inherit without it, and at what toll."""
        self._hidden, self._hidden_tolls = np.zeros_like(groups), np.zeros(len(groups))
        searching, states, tolls = np.arange(len(groups)), self._owners, np.ones(len(groups))
        farthest, self.depth = np.arange(self._count), 0
        while len(farthest) and self.depth < _LONGEST_CHAIN:
            farthest = self._behind[farthest]
            farthest, self.depth = farthest[farthest < self._count], self.depth + 1
            states, tolls = self._behind[states], tolls * self._tolls[states]
            keys = states << 32 | groups[searching] & 0xFFFFFFFF
            places = np.minimum(np.searchsorted(groups, keys), len(groups) - 1)
            found = groups[places] == keys
            self._hidden[searching[found]] = places[found]
            self._hidden_tolls[searching[found]] = tolls[found]
            go_on = ~found & (states < self._count)
            searching, states, tolls = searching[go_on], states[go_on], tolls[go_on]

    def __call__(self, sums: NDArray[np.float64]) -> NDArray[np.float64]:
        count = self._count
        masses = np.bincount(self._group_of_arc, self._weights * np.append(sums, 1)[self._targets])
        gains = masses - self._hidden_tolls * masses[self._hidden]
        offered = own = np.bincount(self._owners, gains, count + 1)
        for _ in range(self.depth - 1):
            offered = own + self._tolls * offered[self._behind]
        sources, weights, targets = self._epsilons
        silent = np.bincount(sources, weights * sums[targets], count)
        swept: NDArray[np.float64] = np.maximum(offered[:count], 0) + silent
        return swept
