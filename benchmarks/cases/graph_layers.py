"""The layers above L ∘ G, for the King James Bible: triphones, and the topology of CTC.

All start from one file, the minimal L ∘ G without disambiguation symbols.
"""

from __future__ import annotations

import random
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from benchmarks.case import Case, Trial

_GRAPH = "kjv.layers.LG.fst"
_SAMPLES = 100
_PHONES = 39
_BLANK = _PHONES + 1


def prepare(data: Path) -> None:
    if (data / _GRAPH).exists():
        return
    import grmkit as gk

    with warnings.catch_warnings(action="ignore"):
        graph = gk.asr.Graph.build(data / "kjv.arpa", data / "cmudict.txt")
    assert len(graph.tokens) == _PHONES
    gk.fst.arcsort(graph.fst).save(data / _GRAPH)


def _sentences(data: Path) -> Iterator[list[int]]:
    """The phones of seeded random paths."""
    import pynini

    graph = pynini.Fst.read(str(data / _GRAPH))
    for seed in range(_SAMPLES):
        path = pynini.randgen(graph, seed=seed + 1, select="log_prob")
        yield [label for label in path.paths().ilabels() if label]


def _heard(result: str, inputs: Iterator[Sequence[int]]) -> list[Any]:
    """The best cost of each input, by OpenFst. Words could differ where homophones tie."""
    import pynini

    graph = pynini.Fst.read(result).arcsort("ilabel")
    found = []
    for labels in inputs:
        said = pynini.accep("".join(f"[{label}]" for label in labels)) @ graph
        found.append(float(pynini.shortestdistance(said, reverse=True)[said.start()]))
    return found


def _triphone_answers(evidence: tuple[str, list[list[int]]], data: Path) -> list[Any]:
    result, windows = evidence
    labels = {tuple(window): label for label, window in enumerate(windows)}
    padded = ([0, *phones, 0] for phones in _sentences(data))
    return _heard(result, ([labels[x] for x in zip(p, p[1:], p[2:], strict=False)] for p in padded))


def _ctc_answers(result: str, data: Path) -> list[Any]:
    rng = random.Random(0)

    def frames(phones: list[int]) -> Iterator[int]:
        for before, phone in zip([0, *phones], phones, strict=False):
            yield from [_BLANK] * rng.randint(before == phone, 2) + [phone] * rng.randint(1, 2)

    return _heard(result, ([*frames(phones)] for phones in _sentences(data)))


def _written(fst: Any, path: Path) -> str:
    (getattr(fst, "save", None) or fst.write)(str(path))
    return str(path)


def _our_triphones(data: Path) -> Trial:
    import grmkit as gk
    from grmkit.pipelines.asr.contexts import Context, Window

    graph: Any = gk.load(data / _GRAPH)
    windows: list[list[int]] = [[]]

    def unit(window: Window) -> int:
        windows.append([graph.input_type.get(phone, 0) for phone in window])
        return len(windows) - 1

    return Trial(
        lambda: Context(3, 1).apply(graph, unit), lambda fst, path: (_written(fst, path), windows)
    )


def _kaldi_triphones(data: Path) -> Trial:
    import kaldifst

    graph = kaldifst.StdVectorFst.read(str(data / _GRAPH))
    return Trial(
        lambda: kaldifst.compose_context([], 3, 1, graph),
        lambda result, path: (_written(result[0], path), result[1]),
    )


def _our_ctc(data: Path) -> Trial:
    import grmkit as gk
    from grmkit.pipelines.asr.layers import Stopwatch
    from grmkit.pipelines.asr.topologies import Topology

    graph: Any = gk.load(data / _GRAPH)
    topology = Topology("ctc", (*list(graph.input_type)[1:], "<blk>"), _BLANK - 1)
    return Trial(lambda: topology.apply(graph, Stopwatch(), "L∘G"), _written)


def _kaldi_ctc(data: Path) -> Trial:
    """The standard topology has a state for each token, and an arc for each pair of them."""
    import kaldifst

    graph, tokens = kaldifst.StdVectorFst.read(str(data / _GRAPH)), range(1, _BLANK + 1)
    arcs = [
        f"{last % _BLANK} {token % _BLANK} {token} {0 if token in (last, _BLANK) else token}"
        for last in reversed(tokens)
        for token in tokens
    ]
    topology = kaldifst.compile("\n".join([*arcs, *map(str, range(_BLANK))]))
    kaldifst.arcsort(topology, sort_type="olabel")
    return Trial(lambda: kaldifst.compose(topology, graph), _written)


CASES = {
    "triphones": Case(
        "C ∘ L ∘ G of the King James Bible's trigram, from L ∘ G",
        prepare,
        {"grmkit": _our_triphones, "kaldifst": _kaldi_triphones},
        _triphone_answers,
    ),
    "ctc-topology": Case(
        "T ∘ L ∘ G of the same", prepare, {"grmkit": _our_ctc, "kaldifst": _kaldi_ctc}, _ctc_answers
    ),
}
