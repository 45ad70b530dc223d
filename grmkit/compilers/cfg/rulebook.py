"""All of a `Cfg` that depends only on its rules, and so outlives a change of bindings."""

from __future__ import annotations

from collections.abc import Container
from functools import cached_property
from typing import Any

from grmkit.arguments import check_string
from grmkit.compilers.cfg.compiler import Compiler
from grmkit.compilers.cfg.parser import Network
from grmkit.compilers.cfg.rules import Nonterminal, Source, by_left_side
from grmkit.compilers.cfg.summary import undefined
from grmkit.compilers.garbage import making_many
from grmkit.errors import InvalidArgument, Place, did_you_mean, listed, warn

_MOST_WARNINGS = 10


class Rulebook:
    """The rules by name, with the compiler and the parser's network that are made of them."""

    @making_many()
    def __init__(self, source: Source):
        self.source = source
        self.rules = by_left_side(source.rules)
        self.compiler = Compiler(source, self.rules)
        self.undefined = undefined(source, self.rules)
        first = source.start or next(iter(source.rules), None)
        self.place = Place(first.place.source if first else "<cfg>")
        self._warned: set[str] = set()

    @cached_property
    def network(self) -> Network:
        return Network.of(self.source, self.rules)

    @property
    def defined(self) -> list[str]:
        """The non-terminals that the user wrote rules for."""
        return [name for name in self.rules if name not in self.source.hidden]

    def nonterminal(self, name: str) -> Nonterminal:
        """The one that the user calls `name`."""
        check_string(name, "rule")
        if name in self.rules and name not in self.source.hidden:
            return Nonterminal(name, self.rules[name][0].place)
        if name in self.undefined:
            return Nonterminal(name, self.undefined[name])
        names = [*self.defined, *self.undefined]
        some = listed((f"`{each}`" for each in names), most=12)
        raise InvalidArgument(
            f"the grammar has no rule for `{name}`",
            place=self.place,
            hint=did_you_mean(name, names) or f"there are {some}",
        )

    def warn_of_undefined(self, bound: Container[str]) -> None:
        """Once for each name, however often the grammar is changed."""
        names = [x for x in self.undefined if x not in bound and x not in self._warned]
        self._warned.update(names)
        for name in names[:_MOST_WARNINGS]:
            hint = (
                did_you_mean(name, self.defined) or f"bind it; or if it is a word, write '{name}'"
            )
            message = f"`{name}` has no rules, so it derives nothing"
            warn(message, place=self.undefined[name], hint=hint)
        if (more := len(names) - _MOST_WARNINGS) > 0:
            warn(f"further non-terminals without rules: {more}", place=self.place)

    def __reduce__(self) -> tuple[Any, ...]:
        return Rulebook, (self.source,)
