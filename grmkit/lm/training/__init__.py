"""The inside of `NgramModel.train`, `mix` and `prune`."""

from grmkit.lm.training.counts import NgramCounts
from grmkit.lm.training.estimation import SMOOTHINGS, estimate
from grmkit.lm.training.mixing import tuned_weights

__all__ = ["SMOOTHINGS", "NgramCounts", "estimate", "tuned_weights"]
