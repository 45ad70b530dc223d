"""Writes HTK's Standard Lattice Format."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from grmkit.errors import InvalidArgument, quote
from grmkit.fst.formats.fields import spelt
from grmkit.fst.formats.slf_terms import NO_WORD, SCALES, SCORES, quoted
from grmkit.fst.lattices.lattice import Lattice
from grmkit.fst.lattices.values import Fields, Floats, Integers


def slf_text(lattice: Lattice) -> str:
    """It keeps the base of the logarithms, and words stay on nodes as long as they can."""
    extras = lattice._extras
    nodes: dict[str, Iterable[object]] = {"I": range(lattice.num_nodes)}
    links: dict[str, Iterable[object]] = {
        "J": range(lattice.num_links),
        "S": lattice.sources.tolist(),
        "E": lattice.targets.tolist(),
    }
    if lattice.times is not None:
        nodes["t"] = spelt(lattice.times)
    if (on_nodes := _labels_on_nodes(lattice)) is not None:
        nodes["W"] = _words(lattice, on_nodes)
    else:
        links["W"] = _words(lattice, lattice.labels)
    for name, part in SCORES.items():
        # Without `l`, a reader would take `n` for it.
        if getattr(lattice, part).any() or (name == "l" and "n" in extras.links):
            links[name] = spelt(_scores(getattr(lattice, part), extras.base))
    lines = [*_header(lattice), *_lines(nodes, extras.nodes), *_lines(links, extras.links), ""]
    return "\n".join(lines)


def _header(lattice: Lattice) -> Iterator[str]:
    header, base = dict(lattice._extras.header), lattice._extras.base
    yield f"VERSION={header.pop('V', '1.0')}"
    if lattice.name:
        yield f"UTTERANCE={quoted(lattice.name)}"
    yield from (f"{name}={value}" for name, value in header.items())
    numbers = {} if base is None else {"base": base}
    numbers |= {name: getattr(lattice, scale) for name, scale in SCALES.items()}
    numbers["wdpenalty"] = _scores(np.array([lattice.word_penalty]), base)[0]
    for name, text in zip(numbers, spelt(np.array([*numbers.values()])), strict=True):
        if text != ("0" if name == "wdpenalty" else "1"):
            yield f"{name}={text}"
    yield f"start={lattice.start}\nend={lattice.end}"
    yield f"N={lattice.num_nodes}\tL={lattice.num_links}"


def _lines(columns: Mapping[str, Iterable[object]], extras: Fields) -> Iterator[str]:
    template = "\t".join(f"{name}=%s" for name in columns) + "%s" * len(extras)
    optional = ([text and f"\t{name}={text}" for text in texts] for name, texts in extras.items())
    return map(template.__mod__, zip(*columns.values(), *optional, strict=True))


def _labels_on_nodes(lattice: Lattice) -> Integers | None:
    if not lattice._extras.words_on_nodes:
        return None
    labels = np.zeros(lattice.num_nodes, np.int32)
    labels[lattice.targets] = lattice.labels
    labels[lattice.start] = 0
    return labels if (labels[lattice.targets] == lattice.labels).all() else None


def _words(lattice: Lattice, labels: Integers) -> list[str]:
    used, places = np.unique(labels, return_inverse=True)
    words = [lattice.words.symbol(label) or "" if label else None for label in used.tolist()]
    for word in (NO_WORD, ""):
        if word in words:
            raise InvalidArgument(f"cannot write {quote(word)}, which in SLF means no word")
    texts = np.array([quoted(word) if word else NO_WORD for word in words], object)
    spellings: list[str] = texts[places].tolist()
    return spellings


def _scores(costs: Floats, base: float | None) -> Floats:
    """Numbers that the reader's product turns into these very costs, short ones if possible."""
    if base is None:
        return -costs
    unit = -math.log(base)
    scores = costs / unit
    short = np.array([float(f"{score:.15g}") for score in scores.tolist()])
    for candidate in (
        np.nextafter(scores, -math.inf),
        np.nextafter(scores, math.inf),
        scores,
        short,
    ):
        scores = np.where(candidate * unit == costs, candidate, scores)
    return scores
