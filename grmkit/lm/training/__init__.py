"""The inside of `NgramModel.train` and `prune`."""

from grmkit.lm.training.counts import NgramCounts
from grmkit.lm.training.estimation import SMOOTHINGS, estimate

__all__ = ["SMOOTHINGS", "NgramCounts", "estimate"]
