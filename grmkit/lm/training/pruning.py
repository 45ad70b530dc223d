"""Makes a model smaller."""

from __future__ import annotations

from grmkit import _core
from grmkit.errors import InvalidArgument
from grmkit.lm.model import NgramModel

_ANY_SIZE = 2**32


def prune(model: NgramModel, *, threshold: float | None, size: int | None) -> NgramModel:
    """See `NgramModel.prune`."""
    if threshold is None and size is None:
        raise InvalidArgument("pruning needs a threshold or a size")
    if threshold is not None and not threshold >= 0:
        raise InvalidArgument(f"the threshold cannot be {threshold}", hint="1e-7 is a usual one")
    if size is not None and size < model.counts[0]:
        message = f"cannot prune to {size} n-grams: the model's {model.counts[0]} words all stay"
        raise InvalidArgument(message, hint="train with a smaller vocabulary")
    most = _ANY_SIZE if size is None else int(min(size, _ANY_SIZE))
    return NgramModel(_core.prune_ngrams(model._core, threshold or 0, most))
