"""Alternates the two halves of EM from each start, until they stop gaining."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from grmkit.fst.training.expectation import Expectation
from grmkit.fst.training.normalization import Choices, Vector
from grmkit.fst.training.results import Iteration


class Summit(NamedTuple):
    """Where one run ended. Costs and counts are by parameter."""

    height: float
    """The log-likelihood with the prior."""
    costs: Vector
    counts: Vector
    log_likelihoods: list[float]
    converged: bool


@dataclass(frozen=True)
class Climber:
    expectation: Expectation
    choices: Choices
    iterations: int
    tolerance: float
    report: Callable[[Iteration], object] | None

    def best_of(self, restarts: int, seed: int | None) -> Summit:
        random = np.random.default_rng(seed or 0)
        summits = (
            self._climb(self.choices.start(random if run or seed is not None else None), run)
            for run in range(restarts + 1)
        )
        return max(summits, key=lambda summit: summit.height)

    def _climb(self, options: Vector, restart: int) -> Summit:
        log_likelihoods: list[float] = []
        height = -np.inf
        while True:
            costs = self.choices.parameters(options)
            counts, log_likelihood = self.expectation(costs)
            log_prior = self.choices.log_prior(costs)
            number = len(log_likelihoods)
            log_likelihoods.append(log_likelihood)
            if self.report:
                self.report(Iteration(number, log_likelihood, log_prior, restart))
            gain, height = log_likelihood + log_prior - height, log_likelihood + log_prior
            converged = gain <= self.tolerance * abs(log_likelihood)
            if converged or number == self.iterations:
                return Summit(height, costs, counts, log_likelihoods, converged)
            options = self.choices.likeliest(counts, options)
