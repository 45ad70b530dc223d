"""The best alignments of two texts, each by the quickest search that can find it."""

from __future__ import annotations

import math

from grmkit import _core, fst
from grmkit.errors import BudgetExceeded, NoMatch, quote
from grmkit.fst import Fst
from grmkit.fst.shortest import check_count
from grmkit.fst.tokens import check_text
from grmkit.lm.machines import table_of
from grmkit.pipelines.align import composition, native
from grmkit.pipelines.align.alignment import Alignment, Pairs, cost_of, pairs_around
from grmkit.pipelines.align.costs import (
    Costs,
    EditCosts,
    as_costs,
    by_tokens,
    characters_in,
    split,
)
from grmkit.pipelines.align.mismatches import warn_of_lookalikes
from grmkit.pipelines.align.neighbours import nearest
from grmkit.pipelines.align.rules import Rewritings

# The lazy search holds some 200 bytes for each time that it enters a pair of positions.
_MOST_ENTRIES = 10_000_000
_MOST_DOUBLINGS = 8


def align(
    a: str,
    b: str | Fst,
    *,
    words: bool = False,
    costs: Costs | None = None,
    rewrite: Fst | None = None,
) -> Alignment:
    """Return a cheapest way to edit the characters of `a`, or its `words`, into those of `b`.

    By default each insertion, deletion and substitution costs 1, so the cost is Levenshtein's
    distance. Time is about the length times the cost.

    Args:
        b: a text; or a machine, of which the `nearest` string is taken.
        costs: an `EditCosts`, or the file of one.
        rewrite: rules that rewrite `a` first, at the cost of their weights.

    Raises:
        NoMatch: the costs forbid every way.
        BudgetExceeded: the texts are both very long and very different.
    """
    if isinstance(b, Fst):
        [found] = nearest(a, b, 1, words=words, costs=costs, rewrite=rewrite)
        return Alignment(found.cost, found.pairs)
    return alignments(a, b, 1, words=words, costs=costs, rewrite=rewrite)[0]


def alignments(
    a: str,
    b: str,
    n: int,
    *,
    words: bool = False,
    costs: Costs | None = None,
    rewrite: Fst | None = None,
) -> list[Alignment]:
    """Return the `n` cheapest alignments of two texts, or all if there are fewer. See `align`."""
    check_text(a)
    check_text(b)
    check_count(n)
    costs = as_costs(costs)
    warn_of_lookalikes(a, b, ("A", "B"), costs, words)
    try:
        if n == 1 and rewrite is None:
            found = _in_a_band(a, b, costs, words)
        else:
            found = _by_composition(a, b, n, costs, words, rewrite)
    except BudgetExceeded as error:
        unit, sizes = "words" if words else "characters", [len(split(x, words)) for x in (a, b)]
        hint = "align shorter pieces, such as lines" + ("" if words else ", or align words")
        raise BudgetExceeded(
            f"cannot align {sizes[0]:,} {unit} with {sizes[1]:,}: {error.message}",
            hint=error.hint or hint,
        ) from None
    if not found:
        raise NoMatch(f"no edits that are allowed turn {quote(a)} into {quote(b)}")
    return found


def _in_a_band(a: str, b: str, costs: EditCosts, words: bool) -> list[Alignment]:
    table, numbering = native.prepared(costs, words)
    first, second = (split(a, words), split(b, words)) if words else (a, b)
    labels = map(numbering.of, (first, second)) if words else map(native.code_points, (a, b))
    cost, changes = _core.align_tokens(table, *labels)
    if cost == math.inf:
        return []
    pairs = pairs_around(changes, first, second, words)
    return [Alignment(cost if table is None else cost_of(pairs, costs, words), pairs)]


def _by_composition(
    a: str, b: str, n: int, costs: EditCosts, words: bool, rules: Fst | None
) -> list[Alignment]:
    _check_size(a, b, n, costs, words)
    if rules is None:
        source = fst.text(a, token_type=table_of(split(a, words)) if words else "utf8")
        return composition.best_paths(source, b, n, costs, words)
    rewritings = Rewritings(a, rules, words)
    source = rewritings.acceptor(b + characters_in(costs), n)
    # Two rewritings may give the same columns, which are then listed once, at the lower cost.
    for asked in (n << doublings for doublings in range(_MOST_DOUBLINGS + 1)):
        found = composition.best_paths(source, b, asked, costs, words)
        distinct: dict[Pairs, Alignment] = {}
        for cost, pairs in found:
            columns = rewritings.before(pairs)
            distinct.setdefault(columns, Alignment(cost, columns))
        if len(distinct) >= n or len(found) < asked:
            return list(distinct.values())[:n]
    raise BudgetExceeded(
        f"the {asked:,} best paths make only {len(distinct)} distinct alignments",
        hint="ask for fewer, or give the rules higher costs",
    )


def _check_size(a: str, b: str, n: int, costs: EditCosts, words: bool) -> None:
    """Refuse at once a lazy search that would fill the memory."""
    shorter, longer = sorted(len(split(text, words)) + 1 for text in (a, b))
    widest = _MOST_ENTRIES / (longer * min(n, 8))
    if shorter <= widest:
        return
    # It strays from the diagonal as far as the cost of the best path pays for.
    gaps = [cost for (x, y), cost in by_tokens(costs, words).items() if len(x) != len(y)]
    cheapest_gap = min(costs.insertion, costs.deletion, *gaps)
    best = _in_a_band(a, b, costs, words)
    if not best or not cheapest_gap or best[0].cost / cheapest_gap + 1 > widest:
        raise BudgetExceeded("they are too long for rules, or for more than the best alignment")
