"""Turns the paths of a search into transcripts and lattices, with the true times of their words."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from grmkit import _core
from grmkit.errors import Place, warn
from grmkit.fst import tokens
from grmkit.pipelines.asr.graph import Graph, aligner_of, fillers_of
from grmkit.pipelines.asr.transcript import Transcript, Word

if TYPE_CHECKING:
    from grmkit.fst.lattices import Lattice

_USUAL_FRAME_SHIFT = 0.01
_ROUNDING = 1e-3
_DIGITS = 9  # of seconds, so that three frames of 0.02 are 0.06


@dataclass(frozen=True)
class Reporter:
    """Where the graph has no aligner, or that has no way, a word begins where it is written."""

    graph: Graph
    lm_scale: float
    word_penalty: float
    frame_shift: float | None

    def transcript(self, path: _core.DecodedPath, complete: bool) -> Transcript:
        labels = path.words()
        acoustic = path.cost - self.lm_scale * path.graph - self.word_penalty * len(labels)
        text = tokens.decode(labels, self.graph.words)
        words = partial(self._words, path, complete)
        return Transcript(text, path.cost, acoustic, path.graph, complete, words)

    def _words(self, path: _core.DecodedPath, complete: bool) -> tuple[Word, ...]:
        labels = sorted(set(path.words()))
        if labels and (aligner := aligner_of(self.graph, labels)) is not None:
            path = path.aligned(aligner._core, complete) or path
        return tuple(
            Word(
                tokens.spell(label, self.graph.words),
                self._seconds(start),
                self._seconds(end),
                range(start, end),
            )
            for label, start, end in path.spans(self._fillers)
        )

    def _seconds(self, frame: int) -> float | None:
        return None if self.frame_shift is None else round(frame * self.frame_shift, _DIGITS)

    @property
    def _fillers(self) -> list[int]:
        return sorted(column + 1 for column in fillers_of(self.graph))

    def lattice(
        self, trellis: _core.Trellis, beam: float, complete: bool, place: Place | None
    ) -> Lattice:
        from grmkit.fst.lattices import Lattice

        labels = sorted(trellis.words())
        if complete and labels and (aligner := aligner_of(self.graph, labels)) is not None:
            trellis = trellis.aligned(aligner._core) or trellis
        kept, frames, firsts, lasts, words, acoustic, graph = trellis.word_links(
            beam, self._fillers
        )
        if kept < beam:
            message = f"the lattice would be too large, so its beam is {kept:.3g} and not {beam:g}"
            warn(message, place=place)

        # Nodes go in the order of time, which leaves the start first, and the end goes last.
        by_time = np.lexsort([np.arange(len(frames)) == 1, frames])
        numbers = np.argsort(by_time)
        sources, targets = numbers[firsts], numbers[lasts]
        order = np.lexsort([targets, sources])
        lattice = Lattice(
            sources[order],
            targets[order],
            words[order],
            self.graph.words,
            acoustic[order],
            graph[order],
            times=np.round(frames[by_time] * (self.frame_shift or _USUAL_FRAME_SHIFT), _DIGITS),
            lm_scale=self.lm_scale,
            word_penalty=self.word_penalty,
        )
        # Each frame of a word is on a path within the beam, but the whole word may not be.
        return lattice.prune(beam + _ROUNDING)
