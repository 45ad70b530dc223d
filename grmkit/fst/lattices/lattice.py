"""The `Lattice` class."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from copy import copy
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from grmkit import files, fst
from grmkit.arguments import check_number
from grmkit.errors import InvalidArgument, Place, did_you_mean
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.lattices.machines import links_of, machine_of, numbered, scaled, scaled_costs
from grmkit.fst.lattices.rewiring import rewired
from grmkit.fst.lattices.values import (
    LARGEST_SCALE,
    Fields,
    Floats,
    Integers,
    checked_floats,
    checked_integers,
    checked_scale,
    checked_words,
    frozen,
)

if TYPE_CHECKING:
    from grmkit.fst.lattices.rescoring import LanguageModel
    from grmkit.fst.lattices.sentences import Oracle, Sentence, TimedWord

MARKERS = ("<s>", "</s>", "!ENTER", "!EXIT", "!SENT_START", "!SENT_END")

_NOTHING: Mapping[str, Any] = {}


class Extras(NamedTuple):
    """What a file had beyond words, costs and times, and how it was laid out: to write it back."""

    format: str = "slf"
    header: Mapping[str, str] = _NOTHING
    nodes: Fields = _NOTHING
    links: Fields = _NOTHING
    base: float | None = None
    """Of the logarithms, if it is not e."""
    words_on_nodes: bool = False


class Lattice:
    """Links that carry words and costs, between numbered nodes. It is immutable.

    A path from `start` to `end` is a sentence. Costs are in nats and unscaled; `costs` has their
    weighted sums, by which paths are ranked.

    Args:
        sources, targets: the nodes of each link.
        labels: its word in `words`, or 0 for none.
        acoustic, graph, pronunciation: its costs; or one number for all links.
        end: by default the highest node.
        times: of each node, in seconds.
        word_penalty: the cost of each link that has a word.
        fillers: words that are no part of a sentence. By default they are the marks of its ends.
    """

    def __init__(
        self,
        sources: ArrayLike,
        targets: ArrayLike,
        labels: ArrayLike,
        words: SymbolTable,
        acoustic: ArrayLike = 0.0,
        graph: ArrayLike = 0.0,
        pronunciation: ArrayLike = 0.0,
        *,
        start: int = 0,
        end: int | None = None,
        times: ArrayLike | None = None,
        name: str = "",
        acoustic_scale: float = 1.0,
        lm_scale: float = 1.0,
        pronunciation_scale: float = 1.0,
        word_penalty: float = 0.0,
        fillers: Collection[str] = MARKERS,
    ):
        self.sources = checked_integers("sources", sources, np.size(sources))
        self.num_links = len(self.sources)
        self.targets = checked_integers("targets", targets, self.num_links)
        self.labels = checked_integers("labels", labels, self.num_links)
        self.words = checked_words(words, self.labels)
        self.acoustic = checked_floats("acoustic", acoustic, self.num_links)
        self.graph = checked_floats("graph", graph, self.num_links)
        self.pronunciation = checked_floats("pronunciation", pronunciation, self.num_links)

        ends = checked_integers("start and end", [start, end or 0], 2)
        highest = max(int(each.max(initial=0)) for each in (self.sources, self.targets, ends))
        self.num_nodes = max(highest + 1, 0 if times is None else np.size(times))
        self.start, self.end = int(start), highest if end is None else int(end)
        self.times = None if times is None else checked_floats("times", times, self.num_nodes)

        self.name = name
        self.acoustic_scale = checked_scale("acoustic scale", acoustic_scale)
        self.lm_scale = checked_scale("LM scale", lm_scale)
        self.pronunciation_scale = checked_scale("pronunciation scale", pronunciation_scale)
        self.word_penalty = checked_scale("word penalty", word_penalty)
        self.fillers = frozenset([fillers] if isinstance(fillers, str) else fillers)
        self._extras = Extras()

    def replace(self, **changes: Any) -> Lattice:
        """A lattice with other values for these arguments of the constructor.

        A file's other fields stay, but those of links or nodes only if there are as many as before.
        """
        for name in changes.keys() - _ARGUMENTS:
            raise InvalidArgument(f"a lattice has no `{name}`", hint=did_you_mean(name, _ARGUMENTS))
        changed = Lattice(**{name: getattr(self, name) for name in _ARGUMENTS} | changes)
        changed._extras = self._extras._replace(
            nodes=self._extras.nodes if changed.num_nodes == self.num_nodes else _NOTHING,
            links=self._extras.links if changed.num_links == self.num_links else _NOTHING,
        )
        return changed

    def _with_extras(self, extras: Extras) -> Lattice:
        changed = copy(self)
        changed._extras = extras
        return changed

    @classmethod
    def load(cls, path: files.PathName, *, words: SymbolTable | None = None) -> Lattice:
        """The one lattice of a file. See `load_lattices`, which reads several."""
        from grmkit.fst.lattices.storage import load_lattices

        first, *others = islice(load_lattices(path, words=words), 2)
        if others:
            place, hint = Place(files.display_name(path)), "`load_lattices` gives them all"
            raise InvalidArgument("it has several lattices", place=place, hint=hint)
        return first

    def save(
        self, path: files.PathName, *, format: str | None = None, words: SymbolTable | None = None
    ) -> None:
        """See `save_lattices`."""
        from grmkit.fst.lattices.storage import save_lattices

        save_lattices([self], path, format=format, words=words)

    @cached_property
    def costs(self) -> Floats:
        """The cost of each link, with the scales and the word penalty."""
        return frozen(np.add(*scaled_costs(self)))

    def to_fst(self) -> Fst:
        """The tropical acceptor of the sentences: a state for each node, an arc for each link."""
        return machine_of(self, self._spoken, self._spoken, self.costs, self.words, self.words)

    def timed_words(self) -> dict[int, TimedWord]:
        """The word and times of each link that has a word, fillers aside."""
        from grmkit.fst.lattices.sentences import timed_words

        spoken = np.flatnonzero(self._spoken)
        return dict(zip(spoken.tolist(), timed_words(self, spoken), strict=True))

    def nbest(self, n: int = 1) -> list[Sentence]:
        """The `n` best distinct sentences, each by its best path; fewer if there are no more."""
        from grmkit.fst.lattices.sentences import best_sentences

        return best_sentences(self, n)

    def oracle(self, reference: str) -> Oracle:
        """The sentence with the fewest word errors against `reference`; of equals, the cheapest.

        Time is the number of links times that of the words. The lattice must have no cycle.

        Raises:
            NoMatch: the lattice has no path.
        """
        from grmkit.fst.lattices.sentences import nearest_sentence

        return nearest_sentence(self, reference)

    def posteriors(self, *, cost_scale: float = 1.0) -> Floats:
        """The probability of each link, where that of a path goes with exp(-cost_scale * cost).

        With cycles it is the expected number of uses. Without a path, all are 0.
        """
        check_number(cost_scale, "cost_scale")
        if not 0 <= cost_scale <= LARGEST_SCALE:
            raise InvalidArgument(f"the scale of posteriors cannot be {cost_scale}")
        found = np.zeros(self.num_links)
        machine = numbered(self, scaled(self._regrets, cost_scale), semiring="log")
        if not machine.is_empty:
            costs = fst.posteriors(machine).arcs.astype(np.float64)
            found[links_of(machine)] = np.exp(-costs)
        return found

    def prune(self, beam: float) -> Lattice:
        """The lattice of the links whose best path is at most `beam` dearer than the best."""
        check_number(beam, "beam")
        if not beam >= 0:
            raise InvalidArgument(f"the beam must be 0 or more, not {beam}")
        links = np.sort(links_of(fst.prune(self._ranked, beam)))
        ends = [self.start, self.end]
        nodes = np.unique(np.concatenate([self.sources[links], self.targets[links], ends]))
        sources, targets = (
            nodes.searchsorted(each[links]) for each in (self.sources, self.targets)
        )
        return rewired(self, nodes, links, sources, targets, *nodes.searchsorted(ends))

    def rescore(
        self, model: LanguageModel, *, old: LanguageModel | None = None, add: bool = False
    ) -> Lattice:
        """The lattice whose graph costs are those of `model`, with nodes split where it needs that.

        A model is an `NgramModel`, or any machine that reads sentences. Failure arcs are followed,
        so back-off is exact; otherwise a sentence costs what its best path does. Sentences that the
        model lacks are dropped. Time is linear in the result.

        Args:
            old: the model that the graph costs came from. Its share is taken out of them, and the
                rest stays, such as the costs of pronunciations. It may be a `Graph.grammar`.
            add: keep the graph costs whole, and add to them.
        """
        from grmkit.fst.lattices.rescoring import rescored

        return rescored(self, model, old, add=add)

    @cached_property
    def _spoken(self) -> Integers:
        """The labels, with 0 for a filler."""
        fillers = [self.words[word] for word in self.fillers if word in self.words]
        return np.where(np.isin(self.labels, fillers), 0, self.labels)

    @cached_property
    def _regrets(self) -> Floats:
        """Costs that rank paths as `costs` do, but are near 0 along the best way on from a node.

        Those of a recognizer run into the thousands, where a machine's float32 is coarse.
        """
        remaining = fst.shortestdistance(numbered(self, self.costs), reverse=True)
        remaining = np.nan_to_num(remaining.astype(np.float64), posinf=0)
        regrets: Floats = self.costs + remaining[self.targets] - remaining[self.sources]
        return regrets

    @cached_property
    def _ranked(self) -> Fst:
        return numbered(self, self._regrets)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        return self.to_fst()._repr_mimebundle_()

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Lattice{name}: {self.num_nodes} nodes, {self.num_links} links>"


_ARGUMENTS = [name for name in Lattice.__init__.__annotations__ if name != "return"]
