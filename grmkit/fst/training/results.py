"""What training reports."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from grmkit.fst.machine import Fst

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, slots=True)
class Iteration:
    """How well the weights fit after `number` updates."""

    number: int
    log_likelihood: float
    """The natural logarithm of the probability of all accepted examples."""
    log_prior: float
    """The same for the counts that smoothing adds. The sum of the two never falls."""
    restart: int
    """0 for the first run."""


@dataclass(frozen=True, slots=True, eq=False)
class Training:
    """What `train` found. With restarts, it is the best run."""

    fst: Fst
    """The same states and arcs in the same order. An arc that is never used weighs zero."""
    log_likelihoods: list[float]
    """At the start and after each update. The last is that of `fst`."""
    converged: bool
    """Whether `tolerance` ended the run, and not `iterations`."""
    arc_counts: NDArray[np.float64]
    """How often the examples are expected to take each arc of `fst`."""
    final_counts: NDArray[np.float64]
    """And to end in each state."""
    rejected: list[int]
    """The examples that no path accepts, counted from 0."""
