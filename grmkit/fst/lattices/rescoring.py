"""Gives a lattice the costs of another model, by composing the two."""

from __future__ import annotations

import math
from typing import Protocol, TypeAlias, runtime_checkable
from weakref import WeakKeyDictionary

import numpy as np

from grmkit import fst
from grmkit.errors import InvalidArgument
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.lattices.lattice import Lattice
from grmkit.fst.lattices.machines import link_numbers, links_of, machine_of, numbered
from grmkit.fst.lattices.rewiring import rewired, with_new_end
from grmkit.fst.lattices.spelling import speller
from grmkit.fst.lattices.values import Integers
from grmkit.fst.lazy.defined import in_semiring
from grmkit.fst.symbols import BACKOFF_SYMBOL, MAX_LABEL


@runtime_checkable
class _HasMachine(Protocol):
    """An `NgramModel`, which belongs to a layer above this one."""

    @property
    def _lazy_machine(self) -> Fst: ...


LanguageModel: TypeAlias = Fst | _HasMachine

# One model serves many lattices.
_labels_read: WeakKeyDictionary[Fst, frozenset[int]] = WeakKeyDictionary()


def rescored(
    lattice: Lattice, model: LanguageModel, old: LanguageModel | None, *, add: bool
) -> Lattice:
    """See `Lattice.rescore`."""
    new = _as_tropical(model)
    if _backoff_label(new):
        hint = "give the `NgramModel` itself, which `NgramModel.from_fst` makes of such a machine"
        raise InvalidArgument(
            f"the model backs off by `{BACKOFF_SYMBOL}`, which is no word", hint=hint
        )
    if old is not None:
        lattice = _with_costs(lattice, as_in_a_graph(_as_tropical(old)), keep=True, sign=-1)
    return _with_costs(lattice, new, keep=add or old is not None)


def as_in_a_graph(grammar: Fst) -> Fst:
    """A decoding graph backs off by epsilons, so its lattices have the cost of the best way."""
    if not (label := _backoff_label(grammar)):
        return grammar
    return (fst.lazy.relabel if grammar._is_lazy else fst.relabel)(grammar, input={label: 0})


def _backoff_label(model: Fst) -> int | None:
    """That of `#0`, if ordinary arcs read it. Of a lazy machine only the start is looked at."""
    table = model.input_type
    if not isinstance(table, SymbolTable) or model.failure_label or model.start is None:
        return None
    if not (label := table.get(BACKOFF_SYMBOL)):
        return None
    read = {arc.input for arc in model.arcs(model.start)} if model._is_lazy else _read_by(model)
    return label if label in read else None


def _read_by(model: Fst) -> frozenset[int]:
    if model not in _labels_read:
        _labels_read[model] = frozenset(model.labels("input"))
    return _labels_read[model]


def word_label(model: Fst, word: str) -> int | None:
    """None if the model lacks it. An unknown word also stands for those that have no arc."""
    table, alphabet = model.input_type, model._alphabet
    assert isinstance(table, SymbolTable)
    if not (label := table.get(word)) or label in alphabet.special_labels:
        return None
    return label if alphabet.unknown is None or model._is_lazy or label in _read_by(model) else None


def _with_costs(lattice: Lattice, model: Fst, *, keep: bool, sign: int = 1) -> Lattice:
    """With `sign` times the model's costs: added to the graph costs, or in their place."""
    if lattice.start == lattice.end or lattice.end in lattice.sources:
        lattice = with_new_end(lattice)
    scored = _scored_links(lattice, model)
    offsets, finals, arcs = scored.arrays()
    links = links_of(scored)

    # Each final state is a copy of the end, which nothing leaves: so they become one node again.
    is_inner = finals == math.inf
    end = max(int(is_inner.sum()), 1)
    node_of = np.where(is_inner, is_inner.cumsum() - 1, end)
    sources, targets = node_of.repeat(np.diff(offsets)), node_of[arcs["target"]]
    originals = np.full(end + 1, lattice.start)
    originals[sources], originals[end] = lattice.sources[links], lattice.end
    start = 0 if scored.start is None else node_of[scored.start]
    result = rewired(lattice, originals, links, sources, targets, start, end)

    costs = arcs["weight"].astype(np.float64) + np.where(is_inner, 0, finals)[arcs["target"]]
    return result.replace(graph=sign * costs + (result.graph if keep else 0))


def _as_tropical(model: LanguageModel) -> Fst:
    if not isinstance(model, Fst | _HasMachine):
        raise InvalidArgument(f"expected an Fst or an NgramModel, not {type(model).__name__}")
    return in_semiring(model if isinstance(model, Fst) else model._lazy_machine, "tropical")


def _scored_links(lattice: Lattice, model: Fst) -> Fst:
    """The trim acceptor of the links of each path, once, with the model's cost for its words."""
    costs, read = np.where(lattice.costs < math.inf, 0, math.inf), model.input_type
    if isinstance(read, SymbolTable):
        labels = _labels_in(model, lattice)
        words = machine_of(lattice, link_numbers(lattice), labels, costs, "utf8", read)
    else:
        spelling = speller(lattice.words, np.unique(lattice._spoken).tolist(), read)
        words = numbered(lattice, costs) @ spelling
    composed = fst.compose(words, model)
    scored = fst.project(composed, "input")
    if scored.has_epsilons or not scored.is_deterministic:
        return fst.determinize(scored)
    return scored


def _labels_in(model: Fst, lattice: Lattice) -> Integers:
    """The model's label for each link's word. `compose` would renumber the whole model."""
    unknown = model._alphabet.unknown or MAX_LABEL
    used, places = np.unique(lattice._spoken, return_inverse=True)
    found = (word_label(model, lattice.words.symbol(label) or "") for label in used.tolist())
    labels = np.array([label or unknown for label in found], np.int32)
    return np.where(lattice._spoken == 0, 0, labels[places])
