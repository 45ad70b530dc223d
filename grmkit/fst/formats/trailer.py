"""What OpenFst has no field for. It follows a machine's last arc, where OpenFst never looks.

A trailer is a magic, a version, and a string that holds a JSON object.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

from grmkit.fst.alphabet import Alphabet
from grmkit.fst.formats.binary import Reader, Writer, damaged, newer
from grmkit.fst.formats.labels import generated_names
from grmkit.fst.machine import Fst
from grmkit.fst.symbols import MAX_LABEL, SymbolTable
from grmkit.fst.tokens import Side, TokenType, is_text

_MAGIC = b"\x89grmkit\n"
VERSION = 1

_Stated: TypeAlias = Literal["byte", "utf8", "symbols"] | None


class Trailer(NamedTuple):
    """A field is None where a reader would do right without it."""

    input: _Stated = None
    output: _Stated = None
    failure: int | None = None
    unknown: int | None = None
    rest: int | None = None
    any: int | None = None
    generated: dict[str, int] | None = None
    semiring: Any = None
    """See `descriptions`."""
    weights: list[Any] | None = None

    @classmethod
    def of_labels(cls, fst: Fst, stated_sides: Collection[Side]) -> Trailer:
        def stated(side: Side) -> _Stated:
            if side not in stated_sides:
                return None
            return held if isinstance(held := fst._alphabet.side(side), str) else "symbols"

        failure, unknown, rest, any = fst._alphabet.marked_labels
        generated = {name: label for label, name in generated_names(fst).items()} or None
        return cls(stated("input"), stated("output"), failure, unknown, rest, any, generated)

    def alphabet(
        self, tables: Mapping[Side, SymbolTable], guess: Callable[[Side], TokenType]
    ) -> Alphabet:
        def token_type(side: Side, stated: _Stated) -> TokenType:
            if stated != "symbols":
                return stated or guess(side)
            if side not in tables:
                raise damaged(f"it has no {side} symbols")
            return tables[side]

        input, output = token_type("input", self.input), token_type("output", self.output)
        return Alphabet(input, output, self.failure, self.unknown, self.rest, self.any)

    def to_json(self) -> str:
        import json

        return json.dumps(
            {key: value for key, value in self._asdict().items() if value is not None}
        )

    @classmethod
    def from_json(cls, text: str) -> Trailer | None:
        """None if `text` is not a trailer's."""
        import json

        try:
            trailer = cls(**json.loads(text))
        except (ValueError, TypeError, RecursionError):
            return None
        return trailer if _is_sound(trailer) else None


NO_TRAILER = Trailer()


def write_trailer(trailer: Trailer, writer: Writer) -> None:
    writer.write(_MAGIC)
    writer.numbers("i", VERSION)
    writer.string(trailer.to_json())


def read_trailer(reader: Reader) -> Trailer:
    """The trailer that comes next, if one does."""
    if not reader.skip(_MAGIC):
        return NO_TRAILER
    (version,) = reader.numbers("i")
    refuse_newer(version)
    trailer = Trailer.from_json(reader.string())
    if version != VERSION or trailer is None:
        raise damaged("the trailer after the arcs cannot be read")
    return trailer


def refuse_newer(version: int) -> None:
    if version > VERSION:
        raise newer(f"its trailer has version {version}, not {VERSION}")


def _is_sound(trailer: Trailer) -> bool:
    generated = {} if trailer.generated is None else trailer.generated
    return (
        all(each in (None, "byte", "utf8", "symbols") for each in (trailer.input, trailer.output))
        and all(
            each is None or _is_label(each)
            for each in (trailer.failure, trailer.unknown, trailer.rest, trailer.any)
        )
        and isinstance(generated, dict)
        and all(is_text(name) and _is_label(label) for name, label in generated.items())
        and len(set(generated.values())) == len(generated)
        and isinstance(trailer.weights, list | None)
    )


def _is_label(value: Any) -> bool:
    return type(value) is int and 0 <= value <= MAX_LABEL
