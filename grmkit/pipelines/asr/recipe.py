"""What a graph is made of, and how those parts become H ∘ C ∘ P ∘ L ∘ G."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple
from unicodedata import normalize

from grmkit import _core, fst
from grmkit.compilers.lexicon import Lexicon, Pronunciation
from grmkit.compilers.lexicon.composition import compose
from grmkit.compilers.lexicon.lexicon import contents_of
from grmkit.errors import InvalidArgument, amending_warnings, quote
from grmkit.fst import Fst, FstBuilder, SymbolTable
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.lazy import LazyFst
from grmkit.fst.lazy.algorithms import lazy_core
from grmkit.fst.lazy.machine import CACHE
from grmkit.fst.retyping import retyped
from grmkit.fst.symbols import BACKOFF_SYMBOL, EPSILON, EPSILON_SYMBOL, unused_symbol
from grmkit.pipelines.asr import phonology
from grmkit.pipelines.asr.grammars import rewrites, symbols_of, table_of
from grmkit.pipelines.asr.layers import Stopwatch
from grmkit.pipelines.asr.topologies import Topology


class Filling(NamedTuple):
    """What a slot is bound to."""

    grammar: Fst
    lexicon: Lexicon
    """Of just its words."""
    spelt: Fst
    """Its L ∘ G, which has no silence in front since that of the word before it is there."""


@dataclass(frozen=True, kw_only=True)
class Recipe:
    topology: Topology
    rules: Fst | None
    """As they were compiled, before any phones were known."""
    lexicon: Lexicon
    """Of the words of G, unless a slot may need others."""
    dictionary: Lexicon | None = None
    """The whole lexicon, for a `lang` folder. It is neither saved nor pickled."""
    grammar: Callable[[], Fst]
    """Gives G, which is large and which a search does not need."""
    rewrites: bool
    """Whether G writes words other than those that are spoken."""
    slots: Mapping[str, str]
    """The word of G that stands for each."""
    fillings: Mapping[str, Filling] = field(default_factory=dict)
    spelt: Fst | None = None
    """L ∘ G, if the graph is not yet made of it for good."""

    def spell(self, lexicon: Lexicon, grammar: Fst, **options: Any) -> Fst:
        """L ∘ G, with the ends of words in it if the rules look for those."""
        if self._marks_words:
            closed = lexicon.restricted(symbols_of(grammar)) if lexicon.is_spelled else lexicon
            lexicon = spaced_like(lexicon, map(self._marked, closed))
        return compose(contents_of(lexicon), grammar, **options).fst

    def respelt(self) -> Fst:
        """The lazy L ∘ G again, whose missing words were reported when it was first made."""
        with amending_warnings(lambda _: None):
            return self.spell(self.lexicon, self.grammar(), marks=[*self.slots.values()], lazy=True)

    def filling(self, lexicon: Lexicon, grammar: Fst) -> Filling:
        return Filling(grammar, lexicon, self.spell(lexicon, grammar, leading_silence=False))

    def assemble(self) -> Fst:
        """The graph, with its slots as they are filled."""
        watch = Stopwatch()
        return self.framed(self.spoken(self.filled(), watch), watch)

    def framed(self, spoken: Fst, watch: Stopwatch) -> Fst:
        """H ∘ C ∘ `spoken`."""
        return self.topology.apply(spoken, watch, self._name)

    def spoken(self, spelt: Fst, watch: Stopwatch) -> Fst:
        """P ∘ `spelt`."""
        if self.rules is None:
            return spelt
        return watch.lap(self._name, phonology.over_phones(self.rules, table_of(spelt)) @ spelt)

    @property
    def _name(self) -> str:
        return "L∘G" if self.rules is None else "P∘L∘G"

    def filled(self) -> Fst:
        """L ∘ G with that of each filling in the place of its slot."""
        assert self.spelt is not None
        if not self.slots:
            return self.spelt
        fillings = self.fillings.values()
        if self.lexicon.separator and any(_may_be_empty(each.grammar) for each in fillings):
            # The slot has a separator on each side, and nothing should be left of one of them.
            return self._spelt_afresh()
        return self._spliced(self.spelt, {name: x.spelt for name, x in self.fillings.items()})

    def _spelt_afresh(self) -> Fst:
        """The lazy L ∘ G of the filled G, in which each filling keeps its own pronunciations."""
        root, parts = self.grammar(), {}
        entries: list[Pronunciation] = []
        taken = {EPSILON_SYMBOL, *table_of(root), *(entry.word for entry in self.lexicon)}
        for name, filling in self.fillings.items():
            table, aliases = table_of(filling.grammar), {BACKOFF_SYMBOL: BACKOFF_SYMBOL}
            for word in symbols_of(filling.grammar):
                taken.add(aliases.setdefault(word, unused_symbol(word, taken)))
            labels = {alias: table[word] for word, alias in aliases.items() if word in table}
            alphabet = Alphabet(SymbolTable(labels), filling.grammar.output_type)
            parts[name] = filling.grammar._relabeled([], [], alphabet)
            entries += [entry._replace(word=aliases[entry.word]) for entry in filling.lexicon]
        with amending_warnings(lambda _: None):
            grammar = fst.connect(self._spliced(root, parts))
            return self.spell(self.lexicon.extended(entries), grammar, lazy=True)

    def filled_grammar(self) -> Fst:
        parts = {name: each.grammar for name, each in self.fillings.items()}
        return self._spliced(self.grammar(), parts) if self.slots else self.grammar()

    def _spliced(self, root: Fst, parts: Mapping[str, Fst]) -> LazyFst:
        """As `lazy.replace`, in time for the parts alone: the root's labels stay as they are."""
        inputs, outputs = table_of(root), table_of(root, "output")
        for name in sorted(parts):
            inputs = inputs.extended(symbols_of(parts[name]))
            outputs = outputs.extended(symbols_of(parts[name], "output"))
        nothing = FstBuilder(token_type=inputs, output_type=outputs).build()
        machines = [root, *(retyped(parts.get(x, nothing), inputs, outputs) for x in self.slots)]
        labels = [outputs[word] for word in self.slots.values()]
        core = _core.lazy_replace([*map(lazy_core, machines)], labels, CACHE)
        return LazyFst(core, Alphabet(inputs, outputs))

    def phones_of(self, lexicon: Lexicon) -> SymbolTable:
        """All that the rules get to see."""
        return lexicon.phones.extended([phonology.END_OF_WORD] * self._marks_words)

    def check_phones(self, lexicon: Lexicon, spoken: Fst | None = None) -> None:
        """Refuse a phone without a unit: one of `spoken`, or else one that `lexicon` leads to."""
        phones = [*(phone for entry in lexicon for phone in entry.phones), *self._fillers]
        if spoken is None and self.rules is not None:
            table = SymbolTable(phones + [phonology.END_OF_WORD] * self._marks_words)
            spoken = phonology.over_phones(self.rules, table)
        needed = set(phones if spoken is None else symbols_of(spoken))
        if lacking := sorted(filter(self.topology.lacks, needed)):
            raise self._lack(lacking, lexicon)

    def _lack(self, phones: list[str], lexicon: Lexicon) -> InvalidArgument:
        kind = "HMM" if self.topology.hmms else "token"
        word = next((entry.word for entry in lexicon if phones[0] in entry.phones), None)
        message = f"there is no {kind} for the phone {quote(phones[0])}"
        message += f" of {quote(word)}" if word else ""
        message += f", nor for {len(phones) - 1} more" if phones[1:] else ""
        mends = {
            phones[0].rstrip("012"): "`--strip-stress` takes the digits off a lexicon's phones",
            phones[0].swapcase(): f"{quote(phones[0].swapcase())} differs only in case",
        }
        is_plain = self.rules is None and not self.topology.hmms  # see `forms.with_phones_of`
        advice = "`--normalize` mends that" if is_plain else "save the files in one form"
        for form in ("NFC", "NFD"):
            mends[normalize(form, phones[0])] = f"it is there in Unicode form {form}: {advice}"
        hint = next((mend for x, mend in mends.items() if x and not self.topology.lacks(x)), None)
        return InvalidArgument(message, hint=hint)

    def aligner(self, words: Mapping[int, str], table: SymbolTable) -> Fst | None:
        """See `aligner_of`."""
        if self.rewrites or any(rewrites(each.grammar) for each in self.fillings.values()):
            return None
        spoken = {label: list(self._pronunciations(word)) for label, word in words.items()}
        used = (phone for each in spoken.values() for entry in each for phone in entry.phones)
        phones = SymbolTable([*self._fillers, *used])
        builder = FstBuilder(token_type=phones, output_type=table)
        before, after = self._add_gap(builder, phones)
        for label, pronunciations in spoken.items():
            builder.add_arc(before, first := builder.add_state(), EPSILON, label)
            for _, said, probability in pronunciations:
                states = [first, *builder.add_states(len(said) - 1), after]
                for at, phone in enumerate(said):
                    cost = 0.0 if at else 0.0 - math.log(probability)
                    builder.add_arc(states[at], states[at + 1], phones[phone], EPSILON, cost)
        watch = Stopwatch()
        return self.topology.apply(self.spoken(builder.build(), watch), watch, "", aligning=True)

    def _add_gap(self, builder: FstBuilder, phones: SymbolTable) -> tuple[int, int]:
        """Add what stands between words. Return the states where they begin, and where they end."""
        spacing = contents_of(self.lexicon).spacing
        builder.set_final(before := builder.add_state())
        if spacing.separator is not None:
            builder.set_final(after := builder.add_state())
            builder.add_arcs([before, after], before, phones[spacing.separator], EPSILON)
        elif spacing.silence is not None and spacing.has_silence:
            builder.start = after = builder.add_state()
            silent, fluent = spacing.silence_costs
            builder.add_arc(after, before, phones[spacing.silence], EPSILON, silent)
            builder.add_arc(after, before, EPSILON, EPSILON, fluent)
        else:
            after = before
        return before, after

    def _pronunciations(self, word: str) -> Iterator[Pronunciation]:
        for lexicon in (self.lexicon, *(each.lexicon for each in self.fillings.values())):
            for entry in lexicon.pronunciations(word):
                yield self._marked(entry) if self._marks_words else entry

    @cached_property
    def filler_columns(self) -> frozenset[int]:
        blanks = [] if self.topology.blank is None else [self.topology.blank]
        return frozenset([*blanks, *self.topology.columns_of(self._fillers)])

    @property
    def _fillers(self) -> list[str]:
        return list(filter(None, (self.lexicon.silence, self.lexicon.separator)))

    @cached_property
    def _marks_words(self) -> bool:
        return self.rules is not None and phonology.sees_words(self.rules)

    @staticmethod
    def _marked(entry: Pronunciation) -> Pronunciation:
        return entry._replace(phones=(*entry.phones, phonology.END_OF_WORD))

    def __reduce__(self) -> tuple[Any, ...]:
        """A lazy L ∘ G is made again, since pickling would expand it."""
        parts = {x.name: getattr(self, x.name) for x in fields(self) if x.name != "grammar"}
        del parts["dictionary"]
        is_lazy = self.spelt is not None and self.spelt._is_lazy
        parts["spelt"] = None if is_lazy else self.spelt
        return _unpickled, (parts, self.grammar(), is_lazy)


def _unpickled(parts: dict[str, Any], grammar: Fst, is_lazy: bool) -> Recipe:
    recipe = Recipe(grammar=lambda: grammar, **parts)
    return replace(recipe, spelt=recipe.respelt()) if is_lazy else recipe


def spaced_like(model: Lexicon, entries: Iterable[Pronunciation]) -> Lexicon:
    return Lexicon(
        entries,
        silence=model.silence,
        silence_probability=model.silence_probability,
        separator=model.separator,
    )


def _may_be_empty(grammar: Fst) -> bool:
    if backoff := table_of(grammar).get(BACKOFF_SYMBOL):
        grammar = fst.relabel(grammar, input={backoff: EPSILON})
    return not fst.compose("", grammar).is_empty
