"""From phones to frames: the context C, and then the topology H."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias, get_args

from grmkit import _core, files
from grmkit.arguments import check_path
from grmkit.errors import InvalidArgument, quote, warn
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.lazy.algorithms import lazy_core
from grmkit.fst.lazy.machine import CACHE
from grmkit.pipelines.asr.contexts import Context, Window, most_neighbours
from grmkit.pipelines.asr.hmms import HmmTable
from grmkit.pipelines.asr.layers import NO_LABEL, Stopwatch, by_label, wrapped
from grmkit.pipelines.asr.tokens import (
    BLANKS,
    SPACE,
    blank_column,
    label_table,
    likely_blank,
    named,
)

TopologyName: TypeAlias = Literal["none", "ctc", "hmm"]
TOPOLOGIES: tuple[TopologyName, ...] = get_args(TopologyName)
NO_BLANK = "no blank was found among the tokens, so the topology is `none`"


@dataclass(frozen=True)
class Topology:
    """How an acoustic model's frames spell phones.

    A phone in its context is a *unit*: a row of `hmms` if there are any, and otherwise a token.
    """

    name: TopologyName
    tokens: tuple[str, ...] = ()
    """By column. There are none until `with_units` has made them up, if the model names none."""
    blank: int | None = None
    context: Context = field(default_factory=Context)
    hmms: HmmTable | None = None

    @classmethod
    def checked(
        cls,
        name: TopologyName | None,
        tokens: tuple[str, ...],
        blank: str | None,
        context: Context,
        hmms: files.PathName | None,
    ) -> Topology:
        """The topology that a user describes. Without a `name`, the rest implies one."""
        has_blank = blank is not None or not set(BLANKS).isdisjoint(tokens)
        if not (name or has_blank) and hmms is None and (likely := likely_blank(tokens)):
            hint = f"if {quote(likely)} is CTC's blank, name it with `--blank`"
            warn(NO_BLANK, hint=f"{hint}; if not, give `--topology none`")
        name = name or ("hmm" if hmms is not None else "ctc" if has_blank else "none")
        if name not in TOPOLOGIES:
            raise InvalidArgument(f"unknown topology {name!r}", hint=f"use {', '.join(TOPOLOGIES)}")
        if blank is not None and not (name == "ctc" and tokens):
            raise InvalidArgument("a blank is one of the tokens of the `ctc` topology")
        if hmms is None:
            column = blank_column(tokens, blank) if name == "ctc" and tokens else None
            return cls(name, tokens, column, context)
        if name != "hmm":
            raise InvalidArgument(f"a table of HMMs is for the `hmm` topology, not for `{name}`")
        if context != Context():
            raise InvalidArgument("the rows of a table of HMMs say what the context is")
        check_path(hmms, "hmms")
        table = HmmTable.load(hmms, tokens)
        return cls(name, tokens or table.column_names(), None, table.context, table)

    def with_units(self, names: Iterable[str]) -> Topology:
        """This topology with a column for each of these units, after the blank if it has one."""
        tokens = tuple(dict.fromkeys(map(named, names)))
        if self.name != "ctc":
            return replace(self, tokens=tokens)
        blank = BLANKS[0]
        while blank in tokens:
            blank = f"<{blank}>"
        return replace(self, tokens=(blank, *tokens), blank=0)

    def units_in(self, graph: Fst) -> list[str]:
        """The full names of the units that a whole graph of phones has."""
        found: set[str] = set()

        def note(window: Window) -> int:
            found.add(next(self.context.names(_named(window))))
            return 1

        self._phone_context.apply(graph, note)
        return sorted(found)

    def apply(self, graph: Fst, watch: Stopwatch, name: str, *, aligning: bool = False) -> Fst:
        """Return H ∘ C ∘ `graph`, where `name` is what `watch` called the graph.

        With `aligning`, outputs keep in step with their phones, and a unit that the model lacks
        only ends its paths.
        """
        phones, words = graph.input_type, graph.output_type
        assert isinstance(phones, SymbolTable)
        if self.context.width > 1 or aligning:
            graph = self._phone_context.apply(
                graph, self._find if aligning else self._unit, in_step=aligning
            )
            watch.lap(name := f"C∘{name}", graph)
            units = list(range(len(self._table.rows if self._table else self.tokens) + 1))
        else:
            units = by_label(phones, lambda phone: self._find((phone,)))
        if self._table:
            core = _core.add_hmms(lazy_core(graph), units, self._table.core, CACHE)
        elif self.blank is not None:
            core = _core.add_ctc(lazy_core(graph), units, self.blank + 1, CACHE)
        else:
            changes = [(old, new) for old, new in enumerate(units) if new not in (old, NO_LABEL)]
            return graph._relabeled(changes, [], Alphabet(self.labels, words))
        return watch.lap(f"H∘{name}", wrapped(core, self.labels, words))

    @cached_property
    def labels(self) -> SymbolTable:
        return label_table(self.tokens)

    @cached_property
    def _phone_context(self) -> Context:
        """The context, in which a space that is independent is so by both its names."""
        alone, spaces = self.context.independent, {" ", SPACE}
        return replace(self.context, independent=alone | spaces) if alone & spaces else self.context

    @cached_property
    def _neighbours(self) -> int:
        return most_neighbours(self.tokens)

    @cached_property
    def _table(self) -> HmmTable | None:
        """Without a table, each token is an HMM of one state."""
        if self.name == "hmm" and self.hmms is None:
            return HmmTable.of_single_states(self.tokens)
        return self.hmms

    @property
    def phones(self) -> set[str]:
        """Those that have a unit in some context."""
        return set(self.hmms.phones if self.hmms else map(self._spoken, self.tokens))

    def _spoken(self, token: str) -> str:
        return token.rpartition("-")[2].partition("+")[0] if self.context.width > 1 else token

    def _find(self, window: Window) -> int:
        window = _named(window)
        if self.hmms:
            row = self.hmms.find(window)
            return NO_LABEL if row is None else row + 1
        labels = (self.labels.get(name) for name in self.context.names(window, self._neighbours))
        blank = None if self.blank is None else self.blank + 1
        return next((label for label in labels if label and label != blank), NO_LABEL)

    def _unit(self, window: Window) -> int:
        if (label := self._find(window)) != NO_LABEL:
            return label
        if self.hmms:
            raise self.hmms.lack(_named(window))
        full, *_, phone = [*self.context.names(_named(window))] * 2
        hint = f"add it, or {quote(phone)}, which any context falls back on"
        raise InvalidArgument(f"there is no token {quote(full)}", hint=hint)

    def lacks(self, phone: str) -> bool:
        """Whether it is plain, before any context is known, that `phone` has no unit."""
        if self.hmms:
            return named(phone) not in self.hmms.phones
        return self.context.width == 1 and self._find((phone,)) == NO_LABEL

    def columns_of(self, phones: Sequence[str]) -> set[int]:
        """Those that the phones have in any context."""
        names = set(map(named, phones))
        if self.hmms:
            rows = (row for row in self.hmms.rows if row.phone in names)
            return {state.column for row in rows for state in row.states}
        return {at for at, token in enumerate(self.tokens) if {token, self._spoken(token)} & names}


def _named(window: Window) -> Window:
    """With its phones as tokens spell them."""
    return tuple(phone and named(phone) for phone in window)
