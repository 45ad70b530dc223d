"""Random lattices, and all their paths by brute force."""

import random
from itertools import pairwise

import numpy as np

import grmkit as gk

WORDS = gk.SymbolTable(["red", "fox", "là", "<s>"])


def random_lattice(seed, *, offset=0.0):
    """It has dead ends, parallel links and links without words, and its nodes are in no order."""
    rng = random.Random(seed)
    size = rng.randrange(2, 8)
    nodes = rng.sample(range(size + 1), size + 1)
    spine = sorted({0, size - 1, *rng.sample(range(size), size // 2)})
    pairs = [*pairwise(spine)]
    pairs += [sorted(rng.sample(range(size + 1), 2)) for _ in range(rng.randrange(12))]
    rng.shuffle(pairs)
    return gk.Lattice(
        [nodes[a] for a, _ in pairs],
        [nodes[b] for _, b in pairs],
        [rng.randrange(len(WORDS)) for _ in pairs],
        WORDS,
        [rng.uniform(-1, 3) + offset * (b - a) for a, b in pairs],
        [rng.uniform(0, 2) for _ in pairs],
        start=nodes[0],
        end=nodes[size - 1],
        times=np.argsort(nodes) / 4,
        name=f"utt{seed}",
        acoustic_scale=rng.choice([1, 0.5]),
        lm_scale=rng.choice([1, 3]),
        word_penalty=rng.choice([0, 0.25]),
    )


def all_paths(lattice):
    unfinished = [(lattice.start, ())]
    while unfinished:
        node, links = unfinished.pop()
        if node == lattice.end:
            yield links
        for link in np.flatnonzero(lattice.sources == node).tolist():
            unfinished.append((lattice.targets[link], (*links, link)))


def text_of(lattice, links):
    words = (lattice.words.symbol(lattice.labels[link]) for link in links if lattice.labels[link])
    return " ".join(word for word in words if word != "<s>")


def cost_of(lattice, links):
    return sum(
        lattice.acoustic_scale * lattice.acoustic[link]
        + lattice.lm_scale * lattice.graph[link]
        + lattice.word_penalty * bool(lattice.labels[link])
        for link in links
    )


def best_costs(lattice):
    """Of each sentence."""
    best = {}
    for links in all_paths(lattice):
        text, cost = text_of(lattice, links), cost_of(lattice, links)
        best[text] = min(cost, best.get(text, cost))
    return best


def contents(lattice):
    """All that a lattice holds, in a form that can be compared."""
    extras = lattice._extras
    columns = ["sources", "targets", "acoustic", "graph", "pronunciation", "costs"]
    return {
        "words": [label and lattice.words.symbol(label) for label in lattice.labels.tolist()],
        "times": None if lattice.times is None else lattice.times.tolist(),
        "rest": (lattice.start, lattice.end, lattice.num_nodes, lattice.name, extras.base),
        "header": {"V": "1.0"} | dict(extras.header),
        "nodes": {name: list(texts) for name, texts in extras.nodes.items()},
        "links": {name: list(texts) for name, texts in extras.links.items()},
    } | {name: getattr(lattice, name).tolist() for name in columns}
