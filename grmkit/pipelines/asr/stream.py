"""The `Stream` class."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self

from numpy.typing import ArrayLike, NDArray

from grmkit import _core
from grmkit.errors import Error, InvalidArgument, NoMatch, Place, quote
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.operands import explained
from grmkit.pipelines.asr.graph import unbound_slots
from grmkit.pipelines.asr.results import Reporter
from grmkit.pipelines.asr.scores import blocks, checked, warn_of_mistakes
from grmkit.pipelines.asr.transcript import Transcript

if TYPE_CHECKING:
    from grmkit.fst.lattices import Lattice

_PARTIAL_HINT = "`--partial`, or `partial=True`, gives the words so far"


class Stream:
    """An utterance that is being decoded. `Decoder.stream` makes one.

    How the scores are cut into chunks changes nothing. Any result may be asked for at any time, and
    more frames may follow. Of the frames on which all living paths agree only the words and their
    tokens are kept, so memory grows no faster than the transcript, or the lattice.
    """

    def __init__(
        self,
        search: _core.BeamSearch,
        release: Callable[[_core.BeamSearch], None],
        reporter: Reporter,
        beams: Mapping[str, float],
        place: Place | None,
    ):
        self._search, self._reporter, self._beams = search, reporter, beams
        self._place = place
        self._columns = None if reporter.graph.tokens is None else len(reporter.graph.tokens)
        self._frames = self._frames_read = self._width = 0
        self._impossible = False  # whether the frame that no path could read is all −inf
        self._lock = threading.Lock()
        self._release = weakref.finalize(self, release, search)
        with self._searching():
            search.restart(max(beams.values(), default=None))

    @property
    def num_frames(self) -> int:
        """How many have been fed."""
        return self._frames

    def feed(self, scores: ArrayLike) -> Self:
        """Read the next frames. Scores that are refused leave the stream as it was.

        Raises:
            InvalidArgument: they have the wrong shape, or NaN or +inf.
        """
        with self._placing():
            array = checked(scores, self._columns, self._frames)
            if self._frames and array.shape[1] != self._width:
                message = f"the scores have {array.shape[1]} columns, after {self._width} so far"
                raise InvalidArgument(message)
        self._width = array.shape[1]
        if self._frames == 0 < len(array):
            warn_of_mistakes(array, self._place)
        with self._searching():
            for block in blocks(array):
                if self._frames_read == self._frames:
                    read = self._advance(block)
                    self._frames_read += read
                    self._impossible = read < len(block) and block[read].max() == -float("inf")
                self._frames += len(block)
        return self

    def _advance(self, block: NDArray[Any]) -> int:
        search = self._search
        advance = search.advance_float32 if block.itemsize == 4 else search.advance_float64
        return advance(block.data, block.shape[1])

    def so_far(self) -> Transcript:
        """The best path so far, wherever it ends. More frames may change its last words."""
        with self._searching():
            path = self._search.best(complete=False)
        if path is None:
            raise self._no_match()
        return self._reporter.transcript(path, complete=False)

    def best(self, *, partial: bool = False) -> Transcript:
        """The best sentence, if the utterance ends here. See `Decoder.decode`."""
        return self._reporter.transcript(*self._best(partial))

    def nbest(self, n: int, *, partial: bool = False) -> list[Transcript]:
        """The `n` best different sentences, if the utterance ends here. The first is `best()`."""
        if not isinstance(n, Integral) or n < 1:
            raise InvalidArgument(f"n is a whole number from 1 on, not {n!r}")
        beam = self._beam_for("nbest")
        best, complete = self._best(partial)
        with self._searching():
            trellis = self._search.trellis(complete)
        words = best.words()
        others = [path for path in trellis.nbest(min(n, 2**31), beam) if path.words() != words]
        return [self._reporter.transcript(path, complete) for path in [best, *others][:n]]

    def lattice(self, *, partial: bool = False) -> Lattice:
        """Every sentence within the lattice beam, if the utterance ends here.

        A sentence has one path, with the times and costs of its best alignment. A pause is a link
        without a word. Without a frame shift, times count a frame as 0.01 seconds.
        """
        beam = self._beam_for("lattice")
        _, complete = self._best(partial)
        with self._searching():
            trellis = self._search.trellis(complete)
        with self._placing():
            return self._reporter.lattice(trellis, beam, complete, self._place)

    def _beam_for(self, result: str) -> float:
        if result not in self._beams:
            hint = f"begin it with `stream({result}=True)`"
            raise InvalidArgument("this stream has not kept the paths for that", hint=hint)
        return self._beams[result]

    def _best(self, partial: bool) -> tuple[_core.DecodedPath, bool]:
        with self._searching():
            if self._frames_read == self._frames and (path := self._search.best(complete=True)):
                return path, True
            if partial and (path := self._search.best(complete=False)):
                return path, False
        raise self._no_match()

    def _no_match(self) -> NoMatch:
        with self._searching():
            path = self._search.best(complete=False)
        read = self._frames_read
        if path is None:
            message, hint = "the graph has no path", None
        elif self._impossible:
            message, hint = f"every score of frame {read} is -inf", _PARTIAL_HINT
        elif self._frames == 0:
            message, hint = "there are no frames, and the graph has no empty sentence", None
        else:
            text = self._reporter.transcript(path, complete=False).text
            what = f"reads frame {read}" if read < self._frames else "ends in a final state"
            message = f"no path within the beam {what}"
            message += f"; the best has come to {quote(text)}" if text else ""
            hint = f"widen the beam or raise max-active; {_PARTIAL_HINT}"
        if not self._impossible and (slots := unbound_slots(self._reporter.graph)):
            names = " or ".join(f"`{name}`" for name in slots)
            mend = f"no phrases are bound to the slot {names}: use `--bind`, or `Graph.bind`"
            hint = f"{mend}; or else {hint}" if hint else mend
        error = NoMatch(message, offset=read, hint=hint)
        return error.at(self._place) if self._place else error

    @contextmanager
    def _placing(self) -> Iterator[None]:
        try:
            yield
        except Error as error:
            error.place = error.place or self._place
            raise

    @contextmanager
    def _searching(self) -> Iterator[None]:
        """The search is for one thread at a time, and is left half-way by any exception."""
        words = Alphabet(self._reporter.graph.words)
        with self._lock, self._placing():
            if not self._release.alive:
                raise InvalidArgument("the stream has failed or been interrupted; begin another")
            try:
                with explained(words, "cannot decode"):
                    yield
            except BaseException:
                self._release.detach()
                raise

    def __repr__(self) -> str:
        return f"<Stream: {self._frames} frames>"
