"""What a machine's labels mean."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from grmkit import _core
from grmkit.fst.tokens import Side, TokenType


class Alphabet(NamedTuple):
    """All that an `Fst` knows beyond its arrays."""

    input: TokenType = "byte"
    output: TokenType = "byte"
    failure: int | None = None
    """The input label of failure arcs. One is taken, reading and writing nothing, when its state
    has no arc for the next label, or is not final at the end of the input."""
    unknown: int | None = None
    """The label that is read for a word that the input table lacks."""
    rest: int | None = None
    """The input label of arcs that match every label for which their state has no arc."""
    any: int | None = None
    """The input label of arcs that match every label."""

    @property
    def has_special_arcs(self) -> bool:
        return (self.failure, self.rest, self.any) != (None, None, None)

    @property
    def special_labels(self) -> list[int]:
        """Those of its failure, rest and any arcs. They stand for no token of a text."""
        return [label for label in (self.failure, self.rest, self.any) if label]

    @property
    def wildcards(self) -> list[int]:
        """The labels of its rest and any arcs, which match tokens that no arc names."""
        return [*filter(None, (self.rest, self.any))]

    @property
    def specials(self) -> _core.Specials:
        return _core.Specials(self.failure, self.rest, self.any)

    @property
    def marked_labels(self) -> tuple[int | None, ...]:
        return self.failure, self.unknown, self.rest, self.any

    def plain(self) -> Alphabet:
        return Alphabet(self.input, self.output, unknown=self.unknown)

    def renumbered(
        self, input: TokenType, output: TokenType, changes: Mapping[int, int]
    ) -> Alphabet:
        """The alphabet of a machine whose input labels were changed."""
        marked = (label and changes.get(label, label) for label in self.marked_labels)
        new = Alphabet(input, output, *marked)
        return new._replace(unknown=None) if isinstance(input, str) else new

    def side(self, side: Side) -> TokenType:
        return self.input if side == "input" else self.output
