"""From sentences to a smoothed model."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from grmkit import _core
from grmkit.arguments import check_iterable
from grmkit.errors import InvalidArgument, did_you_mean, quote, warn
from grmkit.fst import Fst
from grmkit.fst.tokens import ODD_SPACE
from grmkit.lm.model import NgramModel
from grmkit.lm.training.counts import NgramCounts, Source
from grmkit.lm.training.discounts import HIGHEST_COUNT, METHODS, Method
from grmkit.progress import progress
from grmkit.workers import Cluster, Workers

SMOOTHINGS = tuple(METHODS)


def train(
    sources: Sequence[Source],
    *,
    order: int,
    smoothing: str | None,
    cutoffs: Sequence[float],
    vocabulary: Iterable[str] | None,
    characters: bool,
    sentences: float,
    memory: int | None,
    jobs: int | None,
    cluster: Cluster | None,
) -> NgramModel:
    """See `NgramModel.train`."""
    if smoothing is None:
        has_machine = any(isinstance(source, Fst) for source in sources)
        smoothing = "witten-bell" if has_machine else "kneser-ney"
    counts = NgramCounts(order, vocabulary=vocabulary, characters=characters, memory=memory)
    # Checked before the counting, which may take hours.
    method, cutoffs = _method(smoothing), _cutoff_for_each_order(cutoffs, counts)
    counts.add(*sources, sentences=sentences, workers=Workers(jobs, cluster))
    merged = counts._merged()
    del counts  # and with them the runs
    model = _estimate(merged, method, cutoffs)
    if vocabulary is None and not characters:
        _warn_of_joined_words(model._core.words())
    return model


def estimate(
    counts: NgramCounts,
    *,
    smoothing: str = "kneser-ney",
    cutoffs: Sequence[float] = (),
    caution: float = 0,
) -> NgramModel:
    """The second half of `train`. It leaves `counts` as they are.

    With `caution`, the discount of each count 1, 2... goes that share of the way up to the count.
    That suits a model which will only meet sentences that it has not seen.
    """
    method, cutoffs = _method(smoothing), _cutoff_for_each_order(cutoffs, counts)
    if not 0 <= caution < 1:
        raise InvalidArgument(f"the caution must be at least 0 and below 1, not {caution}")
    return _estimate(counts._merged(), method, cutoffs, caution)


def _estimate(
    counts: _core.Counts, method: Method, cutoffs: Sequence[float], caution: float = 0
) -> NgramModel:
    estimator = _core.Estimator(counts, cutoffs, method.sharing)
    ends, unsuited = estimator.order_ends, []
    with progress("smoothing", unit="n-grams", total=ends[-1] - 1) as advance:
        if method.counts_contexts:
            estimator.count_contexts()
        for order, (start, end) in enumerate(pairwise(ends), 1):
            discounts = method.discounts(estimator.counts_of_counts(order, HIGHEST_COUNT))
            if discounts is None and start < end:
                unsuited.append(order)
            usual = enumerate(discounts or method.fallback, 1)
            estimator.estimate(order, [each + caution * (count - each) for count, each in usual])
            advance(end - start)
    if unsuited:
        _warn_of_fallback(unsuited, method)
    return NgramModel(estimator.finish())


def _warn_of_joined_words(words: list[str]) -> None:
    """It is no error: French sets a no-break space before `!` on purpose."""
    joined = [word for word in words if not word.isascii() and ODD_SPACE.search(word)]
    if joined:
        more = f" ({len(joined)} such words in all)" if len(joined) > 1 else ""
        hint = "only ASCII spaces and tabs part words: `--normalize nfkc` mends that"
        warn(f"{quote(joined[0])} is learnt as one word{more}", hint=hint)


def _warn_of_fallback(orders: list[int], method: Method) -> None:
    which = f"order{'s' * (len(orders) > 1)} {', '.join(map(str, orders))}"
    warn(
        f"the counts of {which} are too few or too regular to give discounts",
        hint=f"using {', '.join(map(str, method.fallback))}; `--smoothing witten-bell` needs none",
    )


def _method(smoothing: str) -> Method:
    if smoothing not in METHODS:
        hint = did_you_mean(str(smoothing), METHODS) or f"there are {', '.join(METHODS)}"
        raise InvalidArgument(f"unknown smoothing `{smoothing}`", hint=hint)
    return METHODS[smoothing]


def _cutoff_for_each_order(cutoffs: Sequence[float], counts: NgramCounts) -> list[float]:
    check_iterable(cutoffs, "cutoffs")
    cutoffs = list(cutoffs) or [0]
    if len(cutoffs) > counts.order:
        raise InvalidArgument(f"there are {len(cutoffs)} cut-offs for {counts.order} orders")
    if not all(0 <= cutoff < math.inf for cutoff in cutoffs):
        raise InvalidArgument("a cut-off is a count, of 0 or more")
    if cutoffs != sorted(cutoffs):
        hint = "an n-gram that stays needs the shorter ones inside it"
        raise InvalidArgument("a cut-off cannot be lower than the one before it", hint=hint)
    if cutoffs[0] and counts.vocabulary is not None:
        message = "the first cut-off would drop words of the fixed vocabulary"
        raise InvalidArgument(message, hint="make it 0")
    return cutoffs + cutoffs[-1:] * (counts.order - len(cutoffs))
