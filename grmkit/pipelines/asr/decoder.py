"""The `Decoder` class."""

from __future__ import annotations

import math
from functools import partial
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from grmkit import _core
from grmkit.errors import InvalidArgument, Place
from grmkit.fst import Fst
from grmkit.fst.lazy.algorithms import lazy_core
from grmkit.pipelines.asr.graph import Graph
from grmkit.pipelines.asr.results import Reporter
from grmkit.pipelines.asr.stream import Stream
from grmkit.pipelines.asr.transcript import Transcript

if TYPE_CHECKING:
    from grmkit.fst.lattices import Lattice
    from grmkit.lm import NgramModel

_LATTICE_BEAM = 8.0
_NO_LIMIT = 2**31
_LARGEST_SCALE = 1e9


class Decoder:
    """A Viterbi beam search of a graph, over log-probabilities with a row for each frame.

    It looks for the path of least `acoustic + lm_scale * graph + word_penalty * words`, and finds
    it if the beams are wide enough. Time is linear in the frames and in the arcs within the beam.
    One decoder may be used by many threads at once, and can be pickled.

    Args:
        graph: or a machine that reads column + 1 and writes words. It may be lazy.
        beam: paths that fall this far behind the best one are dropped.
        max_active: so are all but this many in each frame. `None` is no limit.
        lattice_beam: how much worse than the best a sentence of a lattice or an n-best list may be.
            By default that is 8 for lattices and `beam` for lists.
        frame_shift: the seconds from one frame to the next, for the times of words.
        rescore: a model whose costs take the place of the graph's grammar during the search.
        old: the model that the graph was made of, if another toolkit made it.
    """

    def __init__(
        self,
        graph: Graph | Fst,
        *,
        beam: float = 16.0,
        max_active: int | None = 7000,
        lm_scale: float = 1.0,
        word_penalty: float = 0.0,
        lattice_beam: float | None = None,
        frame_shift: float | None = None,
        rescore: NgramModel | None = None,
        old: NgramModel | None = None,
    ):
        if not isinstance(graph, Graph | Fst):
            hint = "`grmkit.asr.Graph.load` reads one from a folder"
            raise InvalidArgument(f"expected a Graph, not {type(graph).__name__}", hint=hint)
        if max_active is not None and not (isinstance(max_active, Integral) and max_active >= 1):
            raise InvalidArgument(f"max_active is a whole number from 1 on, not {max_active!r}")
        if old is not None and rescore is None:
            raise InvalidArgument("an old model is given, but none to rescore with")
        self._graph = graph if isinstance(graph, Graph) else Graph(graph)
        self._beam = _number("beam", beam, 0, math.inf)
        self._max_active = min(int(max_active or _NO_LIMIT), _NO_LIMIT)
        self._lattice_beam = lattice_beam
        if lattice_beam is not None:
            self._lattice_beam = _number("lattice beam", lattice_beam, 0, math.inf)
        if frame_shift is not None:
            frame_shift = _number("frame shift", frame_shift, 1e-9, _LARGEST_SCALE)
        self._reporter = Reporter(
            self._graph,
            _number("LM scale", lm_scale, 0, _LARGEST_SCALE),
            _number("word penalty", word_penalty, -_LARGEST_SCALE, _LARGEST_SCALE),
            frame_shift,
        )
        self._rescore, self._old, self._models = rescore, old, None
        if rescore is not None:
            from grmkit.pipelines.asr.correction import swapped_models

            self._models = swapped_models(self._graph, rescore, old)
        self._machine = _core.DecodingGraph(lazy_core(self._graph.fst))
        # A search keeps what it has seen of a lazy graph and of the models, so it is used again.
        self._idle: list[_core.BeamSearch] = []

    @property
    def graph(self) -> Graph:
        """The graph that is searched."""
        return self._graph

    def decode(self, scores: ArrayLike, *, partial: bool = False) -> Transcript:
        """The best sentence.

        Args:
            scores: frames × tokens. −inf rules a token out.
            partial: where no path ends in a final state, give the best that does not.

        Raises:
            InvalidArgument: the scores have the wrong shape, or NaN or +inf.
            NoMatch: no path within the beam reads all frames and ends in a final state.
            Divergent: the search met a cycle of the graph that reads nothing, at a negative cost.
        """
        return self.stream().feed(scores).best(partial=partial)

    def nbest(self, scores: ArrayLike, n: int, *, partial: bool = False) -> list[Transcript]:
        """The `n` best different sentences, best first; fewer if the beams leave no more."""
        return self.stream(nbest=True).feed(scores).nbest(n, partial=partial)

    def lattice(self, scores: ArrayLike, *, partial: bool = False) -> Lattice:
        """Every sentence within the lattice beam, each on one path. See `Stream.lattice`."""
        return self.stream(lattice=True).feed(scores).lattice(partial=partial)

    def stream(self, *, nbest: bool = False, lattice: bool = False) -> Stream:
        """Begin an utterance whose scores come in chunks.

        With `nbest` or `lattice`, it keeps what the stream's method of that name needs.
        """
        return self._stream(None, nbest=nbest, lattice=lattice)

    def _stream(self, place: Place | None, *, nbest: bool = False, lattice: bool = False) -> Stream:
        given = self._lattice_beam
        wanted = {"nbest": self._beam} if nbest else {}
        wanted |= {"lattice": _LATTICE_BEAM} if lattice else {}
        beams = {name: usual if given is None else given for name, usual in wanted.items()}
        try:
            search = self._idle.pop()
        except IndexError:
            search = self._new_search()
        return Stream(search, self._idle.append, self._reporter, beams, place)

    def _new_search(self) -> _core.BeamSearch:
        scales = self._reporter.lm_scale, self._reporter.word_penalty
        return _core.BeamSearch(self._machine, self._models, self._beam, self._max_active, *scales)

    def __reduce__(self) -> tuple[Any, ...]:
        same = partial(
            type(self),
            beam=self._beam,
            max_active=self._max_active,
            lm_scale=self._reporter.lm_scale,
            word_penalty=self._reporter.word_penalty,
            lattice_beam=self._lattice_beam,
            frame_shift=self._reporter.frame_shift,
            rescore=self._rescore,
            old=self._old,
        )
        return same, (self._graph,)

    def __repr__(self) -> str:
        return f"<Decoder: beam {self._beam:g}, {self._graph!r}>"


def _number(name: str, value: float, least: float, most: float) -> float:
    if not (isinstance(value, Real) and least <= float(value) <= most):
        raise InvalidArgument(f"the {name} cannot be {value!r}")
    return float(value)
