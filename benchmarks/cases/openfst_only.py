"""The core algorithms that only OpenFst has as well."""

from __future__ import annotations

from typing import Any

from benchmarks.cases.paths import texts_of
from benchmarks.core_case import DELTA, core_case, has, size

_NEW_LABELS = {label: 20_000 - label for label in range(1, 10_000)}


def _epsilons_last(side: str) -> Any:
    def facts(fst: Any) -> list[bool]:
        """Whether no arc with an epsilon on that side alone comes before one with a label there."""
        arcs = [(state, arc) for state in fst.states() for arc in fst.arcs(state)]
        go_on = {state for state, arc in arcs if getattr(arc, side)}
        ended = (arc for _, arc in arcs if not getattr(arc, side) and arc.ilabel != arc.olabel)
        return [not any(arc.nextstate in go_on for arc in ended)]

    return facts


def _in_log(fst: Any) -> list[Any]:
    return [fst.arc_type(), fst.num_states()]


CASES = {
    "intersect": core_case(
        "a trie with a third of its words",
        "words some-words",
        size,
        grmkit=lambda fst, a, b: fst.intersect(a, b),
        OpenFst=lambda fst, a, b: fst.intersect(a, b),
    ),
    "disambiguate": core_case(
        "58k words, of which a third have two paths",
        "doubled-words",
        lambda fst: [len(texts_of(fst))],
        grmkit=lambda fst, a: fst.disambiguate(a, delta=DELTA),
        OpenFst=lambda fst, a: fst.disambiguate(a),
    ),
    "epsnormalize": core_case(
        "a lexicon that writes before it reads",
        "spellings",
        _epsilons_last("ilabel"),
        grmkit=lambda fst, a: fst.epsnormalize(a),
        OpenFst=lambda fst, a: fst.epsnormalize(a),
    ),
    "synchronize": core_case(
        "a lexicon that reads before it writes",
        "pronunciations",
        lambda fst: [*_epsilons_last("ilabel")(fst), *_epsilons_last("olabel")(fst)],
        grmkit=lambda fst, a: fst.synchronize(a),
        OpenFst=lambda fst, a: fst.synchronize(a),
    ),
    "relabel": core_case(
        "10,000 of the words of L ∘ G",
        "LG",
        size,
        grmkit=lambda fst, a: fst.relabel(a, output=_NEW_LABELS),
        OpenFst=lambda _, a: a.relabel_pairs(opairs=_NEW_LABELS.items()),
    ),
    "convert": core_case(
        "L ∘ G to the log semiring",
        "LG",
        _in_log,
        grmkit=lambda fst, a: fst.convert(a, "log"),
        OpenFst=lambda fst, a: fst.arcmap(a, map_type="to_log"),
    ),
    "rmweight": core_case(
        "L ∘ G",
        "LG",
        has("UNWEIGHTED"),
        grmkit=lambda fst, a: fst.rmweight(a),
        OpenFst=lambda fst, a: fst.arcmap(a, map_type="rmweight"),
    ),
}
