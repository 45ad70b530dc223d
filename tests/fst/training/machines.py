"""Seeded machines and examples to train on."""

import random

import numpy as np

import grmkit as gk
from tests.oracle import machine, paths, random_machine

DISTRIBUTIONS = ["joint", "conditional", "inverse"]
SIDES = {"both": (True, True), "input": (True, False), "output": (False, True)}


def costs(fst):
    """Those of the arcs, and then those of the states."""
    _, finals, arcs = fst.arrays()
    return np.concatenate([arcs["weight"], finals]).astype(float)


def probabilities(fst):
    return np.exp(-costs(fst))


def edits(inputs, outputs, *, gaps=True, **options):
    """One state, with an arc for each pair of letters."""
    gap = [""] * gaps
    pairs = [(a, b) for a in [*inputs, *gap] for b in [*outputs, *gap] if a or b]
    return machine([(0, 0, *pair) for pair in pairs], {0: 0}, **options)


def random_cascade(seed, fixed, *, cyclic_ends=False):
    """`before`, a machine with cycles and epsilons, and `after`. Together they accept something."""
    for attempt in range(100 * seed, 100 * seed + 100):
        before, after = (
            random_machine(f"{attempt}{end}", "log", acyclic=not cyclic_ends, states=4)
            if end in fixed
            else None
            for end in ("before", "after")
        )
        middle = random_machine(attempt, "log")
        if not whole(before, middle, after).is_empty:
            return before, middle, after
    raise AssertionError("no cascade was found")


def whole(before, middle, after):
    fst = middle if before is None else before @ middle
    return fst if after is None else fst @ after


def random_examples(seed, cascade, sides):
    """Some pairs of the cascade's shorter paths, with counts."""
    rng = random.Random(seed)
    fst = gk.fst.connect(whole(*cascade))
    for most_arcs in range(4, 20):
        if found := sorted({path[:2] for path in paths(fst, most_arcs=most_arcs)}):
            break
    return [
        (
            *(
                bytes(side).decode() if seen else None
                for side, seen in zip(pair, SIDES[sides], strict=True)
            ),
            rng.choice([1, 2, 0.25]),
        )
        for pair in rng.choices(found, k=4)
    ]
