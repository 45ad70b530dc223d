"""Pushdown transducers (Allauzen and Riley 2012).

Such a machine has parentheses among its input labels, and only the paths on which they balance
count. With two stacks, each balances by itself, and the second pops only if the first is empty.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from grmkit import _core
from grmkit.errors import InvalidArgument
from grmkit.fst import composition, transforms
from grmkit.fst.arrays import arc_sources
from grmkit.fst.builder import FstBuilder
from grmkit.fst.machine import Fst
from grmkit.fst.operands import explained, on_one_alphabet
from grmkit.fst.symbols import EPSILON, MAX_LABEL
from grmkit.fst.tokens import Side


class Pair(NamedTuple):
    opener: int
    closer: int
    stack: int = 0


def labels_of(pairs: Sequence[Pair]) -> list[int]:
    """All openers and closers, which have to be distinct."""
    labels = [label for pair in pairs for label in (pair.opener, pair.closer)]
    for label, count in Counter(labels).items():
        if count > 1 or not 0 < label <= MAX_LABEL:
            hint = "each needs a label of its own, from 1 to 2^31 - 1"
            raise InvalidArgument(f"label {label} cannot be this parenthesis", hint=hint)
    return labels


def expand(fst: Fst, pairs: Sequence[Pair], *, keep: bool = False) -> Fst:
    """Return the finite machine of the balanced paths, which can be exponentially larger.

    Arcs with parentheses become epsilons, unless `keep` is set. The result is not trimmed.

    Raises:
        InvalidArgument: a stack has no bound.
    """
    labels_of(pairs)
    with explained(fst, "cannot expand"):
        return Fst(_core.expand_pushdown(fst._core, pairs, keep), fst._alphabet)


def shortestpath(fst: Fst, pairs: Sequence[Pair], *, keep: bool = False) -> Fst:
    """Return the best balanced path of a tropical machine with one stack, which needs no bound.

    Raises:
        Divergent: a balanced cycle has a negative cost.
    """
    labels_of(pairs)
    with explained(fst, "no shortest path"):
        if fst.semiring.name != "tropical":
            raise InvalidArgument(f"the machine is {fst.semiring.name}, not tropical")
        return Fst(_core.best_balanced_path(_core.connect(fst._core), pairs, keep), fst._alphabet)


def reverse(fst: Fst, pairs: Sequence[Pair]) -> Fst:
    """Return the reversed machine, in which each opener has changed places with its closer."""
    labels = labels_of(pairs)
    partners = {label: labels[at ^ 1] for at, label in enumerate(labels)}
    return transforms.relabel(transforms.reverse(fst), input=partners, output=partners)


def replace(root: int, parts: Mapping[int, Fst], first_label: int) -> tuple[Fst, list[Pair]]:
    """Return `parts[root]` as a pushdown machine, where an arc that writes x calls `parts[x]`.

    Parts may be recursive. Each is there once, so time is linear in their size, and in the calls to
    each times its final states. Parentheses have the labels from `first_label` on.
    """
    import numpy as np

    machines, alphabet = on_one_alphabet(list(parts.values()))
    parts = dict(zip(parts, machines, strict=True))
    if (root_start := parts[root].start) is None:
        return parts[root], []
    builder = FstBuilder(
        semiring=parts[root].semiring, token_type=alphabet.input, output_type=alphabet.output
    )
    builder.start = root_start
    zero = parts[root].semiring.zero
    called, firsts = [root], {root: builder.add_states(parts[root].num_states).start}
    # For each part, the number of the pair with which it returns to each state.
    returns: dict[int, dict[int, int]] = {}
    for label in called:
        offsets, finals, arcs = parts[label].arrays()
        sources = firsts[label] + arc_sources(offsets)
        arcs = arcs.copy()
        arcs["target"] += firsts[label]
        is_live = np.ones(len(arcs), bool)
        for at in np.flatnonzero(np.isin(arcs["output"], list(parts))).tolist():
            _, callee, weight, target = arcs[at].item()
            if (start := parts[callee].start) is None:
                is_live[at] = False
                continue
            if callee not in firsts:
                called.append(callee)
                firsts[callee] = builder.add_states(parts[callee].num_states).start
            numbers = returns.setdefault(callee, {})
            opener = first_label + numbers.setdefault(target, len(numbers))
            if not 0 < opener <= MAX_LABEL:
                raise InvalidArgument(f"a parenthesis cannot have label {opener}")
            arcs[at] = opener, opener, weight, firsts[callee] + start
        arcs = arcs[is_live]
        builder.add_arcs(
            sources[is_live], arcs["target"], arcs["input"], arcs["output"], arcs["weight"]
        )

    count = max(map(len, returns.values()), default=0)
    pairs = [Pair(label, label + count) for label in range(first_label, first_label + count)]
    labels_of(pairs)
    for callee, numbers in returns.items():
        finals = parts[callee].arrays().finals
        ends = np.flatnonzero(finals != zero)[:, None]
        closers = [pairs[number].closer for number in numbers.values()]
        builder.add_arcs(ends + firsts[callee], list(numbers), closers, weights=finals[ends])
    for state in np.flatnonzero(parts[root].arrays().finals != zero).tolist():
        builder.set_final(state, parts[root].final(state))
    return builder.build(), pairs


def compose(first: Fst, second: Fst, parentheses: Collection[int], *, pushdown_first: bool) -> Fst:
    """Return the composition of a pushdown machine and a finite one, for any number of stacks."""
    if pushdown_first:
        return composition.compose(first, _passing(second, "input", parentheses))
    return composition.compose(_passing(first, "output", parentheses), second)


def _passing(machine: Fst, facing: Side, parentheses: Collection[int]) -> Fst:
    """`machine`, but it copies `parentheses` anywhere in the strings of its `facing` side.

    It does so only before a run of epsilons on that side, so that no path is counted twice: such an
    arc leads to a second copy of its target, which has no loops.
    """
    import numpy as np

    count = machine.num_states
    offsets, finals, arcs = machine.arrays()
    kept = ~np.isin(arcs[facing], list(parentheses))
    sources, arcs = arc_sources(offsets)[kept], arcs[kept]
    targets = arcs["target"] + count * (arcs[facing] == EPSILON)

    builder = FstBuilder(
        semiring=machine.semiring, token_type=machine.input_type, output_type=machine.output_type
    )
    builder.add_states(2 * count)
    builder.start = machine.start or 0
    for copy in (0, count):
        builder.add_arcs(sources + copy, targets, arcs["input"], arcs["output"], arcs["weight"])
        for state in np.flatnonzero(finals != machine.semiring.zero):
            builder.set_final(int(state) + copy, float(finals[state]))
    states = np.arange(count)[:, None]
    builder.add_arcs(states, states, list(parentheses))
    return transforms.connect(builder.build())
