"""The strings of a lexicon or a grammar that are nearest to a text: spelling correction."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

from grmkit import _core, fst
from grmkit.errors import BudgetExceeded, InvalidArgument, NoMatch, quote
from grmkit.fst import Fst, SymbolTable, lazy
from grmkit.fst.lazy.algorithms import lazy_core
from grmkit.fst.operands import explained
from grmkit.fst.shortest import check_count
from grmkit.fst.tokens import check_text
from grmkit.fst.wildcards import widened_to
from grmkit.lm.machines import following_backoff
from grmkit.pipelines.align import composition, native
from grmkit.pipelines.align.alignment import Pairs, exact_cost, pairs_around
from grmkit.pipelines.align.costs import (
    Costs,
    EditCosts,
    as_costs,
    characters_in,
    separator,
    sides_of,
    split,
)
from grmkit.pipelines.align.mismatches import warn_of_lookalikes
from grmkit.pipelines.align.outlook import outlook_of
from grmkit.pipelines.align.rules import Rewritings
from grmkit.pipelines.align.units import over_characters, over_words, side_of, spelt_lazily, text_of


class Neighbour(NamedTuple):
    """A string of a model. `cost` is that of the edits `pairs`, plus the string's own weight."""

    text: str
    cost: float
    pairs: Pairs


def nearest(
    text: str,
    model: Fst,
    n: int = 1,
    *,
    words: bool = False,
    costs: Costs | None = None,
    rewrite: Fst | None = None,
) -> list[Neighbour]:
    """Return the `n` distinct inputs of `model` that `text` is edited into most cheaply.

    The first call prepares the model, in linear time. After that, time depends on how far away the
    answers are, and hardly on the model's size. See `align` for the options.

    Raises:
        NoMatch: the model is empty, or the costs forbid every way.
        BudgetExceeded: the text is long, and far from every string of a large model.
    """
    check_text(text)
    check_count(n)
    if not isinstance(model, Fst):
        raise InvalidArgument(f"a model is an Fst, not {type(model).__name__}")
    costs = as_costs(costs)
    rewritings = None if rewrite is None else Rewritings(text, rewrite, words)
    # A wider model is another machine, so what is prepared for it serves no other text.
    if model._alphabet.unknown is None:
        model = widened_to(model, _words_at_hand(text, rewritings, costs, words))
    known = _prepared.setdefault(model, {})
    if words not in known:
        known[words] = _Model(model, words)
    if rewritings is None:
        found = known[words].search(text, n, costs)
    else:
        found = _through_rules(rewritings, known[words], n, costs)
    if not found:
        raise NoMatch(f"no edits that are allowed turn {quote(text)} into a string of the model")
    warn_of_lookalikes(text, found[0].text, ("the text", "the model"), costs, words)
    return found


def _words_at_hand(
    text: str, rewritings: Rewritings | None, costs: EditCosts, words: bool
) -> Iterator[str]:
    """Those that a rest or any arc may stand for in a near string."""
    yield from split(text, True)
    if words:
        yield from split(sides_of(costs), True)
    if words and rewritings:
        source = rewritings.acceptor(None, 1)
        yield from split(text_of(source.labels("input"), source.input_type), True)


class _Index:
    """An acceptor of tokens, as the native search takes it."""

    def __init__(self, acceptor: Fst):
        self.acceptor = lazy.arcsort(acceptor) if acceptor._is_lazy else fst.arcsort(acceptor)
        self.token_type = acceptor.input_type
        self.core, self.outlook = lazy_core(self.acceptor), outlook_of(self.acceptor)


class _Model:
    """The inputs of a model in characters or in words, prepared for many searches."""

    def __init__(self, model: Fst, words: bool):
        model = following_backoff(model)
        self.words, self._acceptor = words, side_of(model, "input")
        self._table: tuple[EditCosts, _core.EditTable, native.Numbering] | None = None
        self._index: _Index | None = None
        if words:
            self._index = _Index(over_words(self._acceptor))
        elif self._acceptor._is_lazy and isinstance(model.input_type, SymbolTable):
            self._index = _Index(spelt_lazily(model, model.input_type))
        else:
            # Large classes of characters are cut down for each text instead.
            with suppress(BudgetExceeded):
                self._index = _Index(over_characters(self._acceptor))

    def index_for(self, characters: str, n: int, costs: EditCosts) -> _Index:
        """One that has the `n` strings nearest to any text of these characters."""
        if self._index:
            return self._index
        return _Index(over_characters(self._acceptor, characters + characters_in(costs), n))

    def vocabulary(self, index: _Index) -> str:
        """A text with every token that the index reads. A lazy one is not expanded for that."""
        table = self._acceptor.input_type
        if index.acceptor._is_lazy and isinstance(table, SymbolTable):
            return text_of(table.values(), table) + " "
        return text_of(index.acceptor.labels("input"), index.token_type)

    def search(self, text: str, n: int, costs: EditCosts) -> list[Neighbour]:
        index = self.index_for(text, n, costs)
        table, numbering = self._table_for(costs, index)
        tokens = split(text, self.words)
        # Any number that no arc or edit has will do for a word that they all lack.
        labels = (
            array("i", [numbering.get(each, -1) for each in tokens])
            if self.words
            else native.code_points(text)
        )
        with explained(self._acceptor, f"cannot find the strings nearest to {quote(text)}"):
            found = _core.nearest_strings(table, labels, index.core, *index.outlook, n)
        neighbours = []
        for string, cost, changes in found:
            others = [text_of([label], index.token_type) for label in string]
            pairs = pairs_around(changes, tokens, others, self.words)
            cost = exact_cost(cost, pairs, costs, self.words)
            neighbours.append(Neighbour(separator(self.words).join(others), cost, pairs))
        return sorted(neighbours, key=_rank)

    def _table_for(
        self, costs: EditCosts, index: _Index
    ) -> tuple[_core.EditTable, native.Numbering]:
        if (last := self._table) is None or (last[0] is not costs and last[0] != costs):
            known = index.token_type if isinstance(index.token_type, SymbolTable) else SymbolTable()
            numbering = native.Numbering((x for x in known.items() if x[1]), known.next_label)
            table = native.table_for(
                costs, self.words, numbering.__getitem__ if self.words else ord
            )
            last = self._table = costs, table, numbering
        return last[1:]


_prepared: WeakKeyDictionary[Fst, dict[bool, _Model]] = WeakKeyDictionary()


def _rank(neighbour: Neighbour) -> tuple[float, str]:
    return neighbour.cost, neighbour.text


def _through_rules(
    rewritings: Rewritings, model: _Model, n: int, costs: EditCosts
) -> list[Neighbour]:
    """The native search takes one text. The rules may give endlessly many, so this one composes."""
    source = rewritings.acceptor(None, n)
    sources = text_of(source.labels("input"), source.input_type)
    index = model.index_for(sources, n, costs)
    edit = composition.edit_transducer(
        sources, model.vocabulary(index), words=model.words, costs=costs
    )
    found = []
    for text, weight in composition.best_strings(source, edit, index.acceptor, n):
        [(cost, pairs)] = composition.best_paths(source, text, 1, costs, model.words)
        cost = exact_cost(cost + weight, pairs, costs, model.words)
        found.append(Neighbour(text, cost, rewritings.before(pairs)))
    return sorted(found, key=_rank)
