"""The second half of each step of EM: the probabilities that make given counts likeliest.

A path is a series of choices, each among a group of options, and a group's probabilities sum to
one. The likeliest are the options' shares of their group's count, so no step loses likelihood.

In a joint model a state is one group. In a conditional model a state first chooses, without
looking at the input, between each arc that reads nothing and going on. If it goes on, it chooses
among the arcs that read the next label, or takes its final weight at the end. If epsilon were
normalized as one more label, a state's choices would sum to two, and its loops to infinity.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from grmkit.fst.arrays import arc_sources
from grmkit.fst.machine import Fst
from grmkit.fst.symbols import EPSILON, MAX_LABEL
from grmkit.fst.training.settings import Distribution

Vector: TypeAlias = NDArray[np.float64]


class Choices:
    """A *parameter* is an arc, or after the arcs a state's final weight. An *option* is a parameter
    or, after those in a conditional model, a state's going on. Both are held as costs.
    """

    def __init__(self, fst: Fst, distribution: Distribution, pseudocount: float):
        offsets, finals, arcs = fst.arrays()
        self._given = np.concatenate([arcs["weight"], finals], dtype=np.float64)
        self._added = np.where(self._given < np.inf, pseudocount, 0.0)
        self._is_joint = distribution == "joint"
        self._num_states = fst.num_states
        states = np.arange(fst.num_states)
        self._groups = owners = np.concatenate([arc_sources(offsets), states])
        if self._is_joint:
            return
        labels = np.full(len(owners), MAX_LABEL + 1)  # the end is one more label
        labels[: len(arcs)] = arcs["input" if distribution == "conditional" else "output"]
        self._going_on = np.flatnonzero((labels != EPSILON) & (self._given < np.inf))
        self._going_from = owners[self._going_on]
        keys = self._going_from.astype(np.int64) << 32 | labels[self._going_on]
        distinct, label_groups = np.unique(keys, return_inverse=True)
        self._num_labels = np.bincount(distinct >> 32, minlength=fst.num_states)
        self._groups = np.concatenate([owners, states])
        self._groups[self._going_on] = fst.num_states + label_groups

    def start(self, random: np.random.Generator | None) -> Vector:
        """The options in proportion to the machine's weights, times random factors if asked.

        Weights that are normalized already stay as they are.
        """
        costs = self._given
        if random is not None:
            # Exponential factors make every distribution over equal options as likely.
            costs = costs - np.log(-np.log1p(-random.random(len(costs))) + np.finfo(float).tiny)
        if not self._is_joint:
            # To go on weighs what the arcs of one label weigh on average.
            masses = _sums(costs[self._going_on], self._going_from, self._num_states)
            costs = np.concatenate([costs, masses + np.log(np.maximum(self._num_labels, 1))])
        totals = _sums(costs, self._groups, int(self._groups.max()) + 1)
        shares: Vector = costs - np.where(totals < np.inf, totals, 0)[self._groups]
        return shares.clip(min=0)

    def likeliest(self, counts: Vector, before: Vector) -> Vector:
        """The options for these counts of parameters. A group with none stays as it was."""
        counts = counts + self._added
        if not self._is_joint:
            going_on = np.bincount(self._going_from, counts[self._going_on], self._num_states)
            counts = np.concatenate([counts, going_on])
        totals = np.bincount(self._groups, counts)[self._groups]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(totals > 0, np.log(totals) - np.log(counts), before)

    def parameters(self, options: Vector) -> Vector:
        if self._is_joint:
            return options
        costs, going_on = options[: len(self._given)].copy(), options[len(self._given) :]
        costs[self._going_on] += going_on[self._going_from]
        return costs

    def log_prior(self, parameters: Vector) -> float:
        """The log-likelihood of the counts that smoothing adds."""
        smoothed = self._added > 0
        return 0.0 - float((self._added[smoothed] * parameters[smoothed]).sum())


def _sums(costs: Vector, groups: NDArray[np.intp], size: int) -> Vector:
    """The cost of each group's probabilities together, however small they are."""
    least = np.full(size, np.inf)
    np.minimum.at(least, groups, costs)
    least[least == np.inf] = 0
    with np.errstate(divide="ignore", under="ignore"):
        least -= np.log(np.bincount(groups, np.exp(least[groups] - costs), size))
    return least
