"""What each edit costs, and the file that says so."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, partial
from itertools import chain
from types import MappingProxyType
from typing import Any, Self, TypeAlias

from grmkit import files
from grmkit.arguments import check_path, check_string
from grmkit.compilers.numerals import is_weight, read_weight
from grmkit.errors import FormatError, InvalidArgument, Place, did_you_mean, quote
from grmkit.fst.tokens import WORD, check_text

Tokens: TypeAlias = tuple[str, ...]

_VERSION = "1"
_DEFAULTS = ("substitution", "insertion", "deletion", "match")
_GAP = "<eps>"
_ESCAPES = {"\t": r"\t", "\n": r"\n", "\r": r"\r", "\\": r"\\", "#": r"\#", "<": r"\<"}
_UNESCAPES = {escape: char for char, escape in _ESCAPES.items()}
_LARGEST = 1e9


def split(text: str, words: bool) -> list[str]:
    """The characters of `text`, or its words."""
    return WORD.findall(text) if words else list(text)


def separator(words: bool) -> str:
    return " " if words else ""


@dataclass(frozen=True, repr=False)
class EditCosts:
    """The costs of edits, each from a source text to a target text.

    A side has any number of tokens: characters, or words with spaces between. So an edit may also
    expand, contract or transpose. A cost is 0 or more, and infinity forbids the edit. The
    keywords give the costs of the edits of single tokens that are not listed.
    """

    edits: Mapping[tuple[str, str], float] = field(default_factory=dict, hash=False)
    _: KW_ONLY
    substitution: float = 1.0
    insertion: float = 1.0
    deletion: float = 1.0
    match: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.edits, Mapping):
            hint = "they map (source, target) to a cost; `EditCosts.load` reads a file"
            raise InvalidArgument(f"edits cannot be a {type(self.edits).__name__}", hint=hint)
        edits = {_checked_sides(sides): _checked(cost) for sides, cost in self.edits.items()}
        object.__setattr__(self, "edits", MappingProxyType(edits))
        for name, cost in self._defaults().items():
            object.__setattr__(self, name, _checked(cost))

    def cost(self, source: str, target: str, *, words: bool = False) -> float:
        """The cost of this one edit, which is infinite if there is none such."""
        check_string(source, "source")
        check_string(target, "target")
        sides = tuple(split(source, words)), tuple(split(target, words))
        if (listed := by_tokens(self, words).get(sides)) is not None:
            return listed
        pair = self.match if sides[0] == sides[1] else self.substitution
        defaults = {(1, 1): pair, (0, 1): self.insertion, (1, 0): self.deletion}
        return defaults.get((len(sides[0]), len(sides[1])), math.inf)

    @cached_property
    def _by_characters(self) -> Mapping[tuple[Tokens, Tokens], float]:
        return MappingProxyType({(tuple(x), tuple(y)): cost for (x, y), cost in self.edits.items()})

    @cached_property
    def _by_words(self) -> Mapping[tuple[Tokens, Tokens], float]:
        found: dict[tuple[Tokens, Tokens], float] = {}
        for (source, target), cost in self.edits.items():
            if any(sides := (tuple(WORD.findall(source)), tuple(WORD.findall(target)))):
                found[sides] = min(cost, found.get(sides, cost))
        return MappingProxyType(found)

    @cached_property
    def _sides(self) -> str:
        return "\n".join(dict.fromkeys(chain.from_iterable(self.edits)))

    def _defaults(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in _DEFAULTS}

    @classmethod
    def load(cls, path: files.PathName) -> Self:
        """Read a table. A line is a source, a target and a cost, or a default's name and a cost.

        A path that does not exist is looked for among the shipped grammars.

        Raises:
            FormatError: with the line and the cause.
        """
        check_path(path, "path")
        path = files.or_shipped(path)
        name, text = files.display_name(path), files.read_text(path)
        entries: dict[Any, float] = {}
        for number, line in enumerate(text.split("\n"), 1):
            line = line.rstrip("\t")
            if not line.strip() or line.startswith("# ") or (line[0] == "#" and "\t" not in line):
                continue
            try:
                key, cost = _entry(line.split("\t"))
                if entries.setdefault(key, cost) != cost:
                    raise InvalidArgument(f"an earlier line gives this the cost {entries[key]:g}")
            except InvalidArgument as error:
                place = Place(name, number, text=line.replace("\t", "⇥"))
                raise FormatError(error.message, place=place, hint=error.hint) from None
        if not entries:
            raise FormatError("the table of costs is empty", place=Place(name))
        edits = {key: cost for key, cost in entries.items() if isinstance(key, tuple)}
        return cls(edits, **{key: entries[key] for key in _DEFAULTS if key in entries})

    def save(self, path: files.PathName) -> None:
        """Write the table that `load` reads."""
        check_path(path, "path")
        rows = [("version", _VERSION), *((name, repr(x)) for name, x in self._defaults().items())]
        edits = [(*map(_spelt, sides), repr(cost)) for sides, cost in self.edits.items()]
        with files.write_whole(path) as stream:
            stream.write("".join("\t".join(row) + "\n" for row in [*rows, *edits]).encode())

    def __reduce__(self) -> tuple[Callable[..., EditCosts], tuple[()]]:
        return partial(EditCosts, dict(self.edits), **self._defaults()), ()

    def __repr__(self) -> str:
        defaults = ", ".join(f"{name} {cost:g}" for name, cost in self._defaults().items())
        return f"<EditCosts: {len(self.edits)} edits, {defaults}>"


def by_tokens(costs: EditCosts, words: bool) -> Mapping[tuple[Tokens, Tokens], float]:
    """The listed edits, with each side split into its characters or its words."""
    return costs._by_words if words else costs._by_characters


def characters_in(costs: EditCosts) -> str:
    """Those that the listed edits have."""
    return "".join(map("".join, costs.edits))


def sides_of(costs: EditCosts) -> str:
    """Those of the listed edits, on a line each."""
    return costs._sides


def _checked(cost: float) -> float:
    try:
        if 0 <= cost <= _LARGEST or cost == math.inf:
            return abs(float(cost))  # never -0
    except TypeError:
        pass
    hint = "a cost is from 0 to 1e9, or `inf` to forbid the edit"
    raise InvalidArgument(f"an edit cannot cost {cost!r}", hint=hint)


def _checked_sides(sides: tuple[str, str]) -> tuple[str, str]:
    if not isinstance(sides, tuple) or len(sides) != 2:
        raise InvalidArgument(f"an edit is a source and a target, not {sides!r}")
    for side in sides:
        check_text(side)
    if not any(sides):
        raise InvalidArgument("an edit needs a source or a target")
    return sides


UNIT_COSTS = EditCosts()
Costs: TypeAlias = EditCosts | files.PathName


def as_costs(costs: Costs | None) -> EditCosts:
    if costs is None:
        return UNIT_COSTS
    if isinstance(costs, str | os.PathLike):
        return EditCosts.load(costs)
    if not isinstance(costs, EditCosts):
        raise InvalidArgument(f"costs are an EditCosts or a file, not {type(costs).__name__}")
    return costs


def _entry(fields: list[str]) -> tuple[str | tuple[str, str], float]:
    """The sides of an edit or the name of a default, and the cost."""
    if len(fields) == 3:
        sides = _unspelt(fields[0]), _unspelt(fields[1])
        return _checked_sides(sides), _checked(read_weight(fields[2]))
    if len(fields) != 2 or not is_weight(fields[1]):
        raise InvalidArgument(
            "expected a source, a target and a cost, with tabs between",
            hint=f"a gap is an empty field or `{_GAP}`",
        )
    name, value = map(str.strip, fields)
    if name == "version" and value != _VERSION:
        raise InvalidArgument(f"this table is of version {value}", hint="a newer grmkit reads it")
    if name not in (*_DEFAULTS, "version"):
        hint = f"they are {', '.join(_DEFAULTS)}; an edit has a source, a target and a cost"
        raise InvalidArgument(
            f"there is no default {quote(name)}", hint=did_you_mean(name, _DEFAULTS) or hint
        )
    return name, _checked(read_weight(value))


def _unspelt(side: str) -> str:
    """Any other backslash is itself, as in the phone `r\\`."""
    return "" if side == _GAP else re.sub(r"\\.", lambda x: _UNESCAPES.get(x[0], x[0]), side)


def _spelt(side: str) -> str:
    return re.sub(r"[\t\n\r\\]|^#|^<(?=eps>\Z)", lambda x: _ESCAPES[x[0]], side) or _GAP
