"""Where the evaluation has got to, and the calls and imports that led there."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from grmkit.compilers.grm.syntax import Source, Span
from grmkit.compilers.nesting import MAX_OPERATIONS, too_deep
from grmkit.errors import Error, Notice, Place, amending_warnings, warn


class Spot(NamedTuple):
    """A place that is only worked out if a message needs it."""

    source: Source
    span: Span

    def place(self) -> Place:
        return self.source.place(self.span)


class Step(NamedTuple):
    """A call, an import or the reading of a file."""

    words: str
    spot: Spot

    def __str__(self) -> str:
        return f"{self.words} at {self.spot.place()}"


class Trail:
    """Gives each error and warning of a compilation its place."""

    def __init__(self, spellings: Mapping[str, str]):
        self._spellings = spellings  # an algorithm's hint names Python's functions
        self._spots: list[Spot] = []
        self._steps: list[Step] = []

    @property
    def here(self) -> Spot:
        return self._spots[-1]

    @property
    def steps(self) -> list[Step]:
        """Innermost first."""
        return self._steps[::-1]

    def at(self, source: Source, span: Span) -> Trail:
        """A context in which whatever has no place yet is placed at `span`."""
        if len(self._spots) > MAX_OPERATIONS:
            raise too_deep(MAX_OPERATIONS, source.place(span), "give a part of it a name")
        self._spots.append(Spot(source, span))
        return self

    def __enter__(self) -> None:
        pass  # `at` is on the path of every node, where a generator would be too slow

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        spot = self._spots.pop()
        if isinstance(error, Error) and error.place is None:
            error.place = spot.place()
            error.hint = error.hint and re.sub(
                r"`\w+`", lambda name: self._spellings.get(name[0], name[0]), error.hint
            )

    @contextmanager
    def through(self, words: str, source: Source, span: Span) -> Iterator[None]:
        """A context whose messages say that they were reached through `span`."""
        self._steps.append(step := Step(words, Spot(source, span)))
        try:
            yield
        except Error as error:
            if error.place is not None:
                error.trail = [*error.trail, str(step)]
            raise
        finally:
            self._steps.pop()

    def placed(self, notice: Notice) -> Notice:
        """The warning with a place and a trail, unless it has its own."""
        if notice.place is None and self._spots:
            notice = notice._replace(place=self.here.place())
        return notice._replace(trail=notice.trail or [*map(str, self.steps)])

    @contextmanager
    def holding_warnings(self) -> Iterator[list[Notice]]:
        """Collects warnings, and at the end gives those that are left.

        Each is given once, however often its function was called.
        """
        held: list[Notice] = []
        try:
            with amending_warnings(lambda notice: held.append(self.placed(notice))):
                yield held
        finally:
            given = set()
            for message, place, hint, trail in held:
                if (message, place) not in given:
                    given.add((message, place))
                    warn(message, place=place, hint=hint, trail=trail)
