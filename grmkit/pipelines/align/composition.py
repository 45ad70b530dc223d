"""Alignment as Mohri, Pereira and Riley (2000) have it: the best paths through A ∘ edit ∘ B."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise, zip_longest

from grmkit import fst
from grmkit.errors import BudgetExceeded
from grmkit.fst import Arc, Fst, FstBuilder, lazy
from grmkit.fst.tokens import check_text
from grmkit.lm.machines import table_of
from grmkit.pipelines.align.alignment import Alignment, Pairs, exact_cost
from grmkit.pipelines.align.costs import Costs, EditCosts, as_costs, by_tokens, split
from grmkit.pipelines.align.units import text_of

_MOST_ARCS = 10_000_000
_JOINT = ("", "")  # the sides of an arc that holds the parts of one edit together


def best_paths(a: Fst, b: str, n: int, costs: EditCosts, words: bool) -> list[Alignment]:
    """The `n` cheapest ways to edit a string of `a` into `b`, with the weight of that string.

    `a` is an acceptor without epsilons, of code points or of words.
    """
    edit = edit_transducer(text_of(a.labels("input"), a.input_type), b, words=words, costs=costs)
    a, least = _pushed(a)
    grid = lazy.compose(a, edit) @ fst.text(b, token_type=edit.output_type)
    # The lazy search visits only the states that cost less to reach than its answers do.
    best = lazy.shortestpath(grid, n)
    found = []
    for arcs, weight in _paths(best):
        pairs = _edits_along(arcs, best)
        found.append(Alignment(exact_cost(least + weight, pairs, costs, words), pairs))
    return sorted(found, key=lambda alignment: alignment.cost)


def best_strings(a: Fst, edit: Fst, b: Fst, n: int) -> list[tuple[str, float]]:
    """The `n` best distinct outputs of a ∘ edit ∘ b, each with its weight in the acceptor `b`."""
    grid = lazy.compose(_pushed(a)[0], edit) @ _pushed(b)[0]
    texts = [path.output for path in fst.paths(lazy.shortestpath(grid, n, unique=True))]
    return [(text, b.nbest(text, 1)[0].weight) for text in texts]


def _pushed(acceptor: Fst) -> tuple[Fst, float]:
    """The acceptor less its best weight, and that weight. No cost is then negative or late."""
    if isinstance(acceptor, lazy.LazyFst):
        return acceptor, 0.0
    return fst.push(acceptor, remove_total=True), fst.total_weight(acceptor)


def edit_transducer(a: str, b: str, *, words: bool = False, costs: Costs | None = None) -> Fst:
    """Return the machine with a loop for each edit of characters of `a`, or `words`, into `b`'s.

    An edit of single tokens is one arc. A longer one is a chain, in which an epsilon arc joins each
    pair of tokens to the next, and so tells it from a series of edits.

    Raises:
        BudgetExceeded: each text has thousands of distinct tokens, since every pair takes an arc.
    """
    check_text(a)
    check_text(b)
    costs = as_costs(costs)
    sources, targets = (dict.fromkeys(["", *split(text, words)]) for text in (a, b))
    if (size := len(sources) * len(targets)) > _MOST_ARCS:
        raise BudgetExceeded(f"the edit transducer would have {size:,} arcs")
    tokens = [token for token in sources | targets if token]
    table = table_of(tokens)
    label = {"": 0} | {token: table[token] if words else ord(token) for token in tokens}

    builder = FstBuilder(token_type=table if words else "utf8")
    hub = builder.add_state()
    builder.set_final(hub)
    loops: dict[str, dict[str, float]] = {source: {} for source in sources}
    for (read, written), cost in by_tokens(costs, words).items():
        if sources.keys() >= set(read) and targets.keys() >= set(written):
            first, *others = zip_longest(read, written, fillvalue="")
            if not others:
                loops[first[0]][first[1]] = cost
            elif cost < math.inf:
                steps = [first, *(step for pair in others for step in (_JOINT, pair))]
                _add_cycle(builder, hub, [(label[x], label[y]) for x, y in steps], cost)
    for source, listed in loops.items():
        row = _default_costs(source, targets, costs) | listed
        if allowed := {label[target]: cost for target, cost in row.items() if cost < math.inf}:
            builder.add_arcs(hub, hub, label[source], [*allowed], [*allowed.values()])
    return builder.build()


def _default_costs(source: str, targets: Mapping[str, None], costs: EditCosts) -> dict[str, float]:
    """Of editing one token, or a gap, into each of the `targets`."""
    if not source:
        return dict.fromkeys(targets, costs.insertion) | {"": math.inf}
    match = {source: costs.match} if source in targets else {}
    return dict.fromkeys(targets, costs.substitution) | {"": costs.deletion} | match


def _add_cycle(builder: FstBuilder, hub: int, labels: list[tuple[int, int]], cost: float) -> None:
    states = [hub, *builder.add_states(len(labels) - 1), hub]
    for (state, following), (read, written) in zip(pairwise(states), labels, strict=True):
        builder.add_arc(state, following, read, written, cost if state == hub else 0)


def _paths(best: Fst) -> Iterator[tuple[list[Arc], float]]:
    """The arcs and weight of each shortest path. Several branch off the start by epsilon arcs."""
    if best.start is None:
        return
    branches = best.arcs(best.start)
    for state in [arc.target for arc in branches] if len(branches) > 1 else [best.start]:
        arcs: list[Arc] = []
        while following := best.arcs(state):
            arcs += following
            state = arcs[-1].target
        yield arcs, sum(arc.weight for arc in arcs) + best.final(state)


def _edits_along(arcs: list[Arc], machine: Fst) -> Pairs:
    edits: list[list[Arc]] = []
    follows_joint = False
    for arc in arcs:
        is_joint = arc.input == arc.output == 0
        if not (is_joint or follows_joint):
            edits.append([])
        edits[-1].append(arc)
        follows_joint = is_joint
    return tuple(
        (
            text_of((arc.input for arc in edit), machine.input_type),
            text_of((arc.output for arc in edit), machine.output_type),
        )
        for edit in edits
    )
