"""The `Cfg` class."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from grmkit import files
from grmkit.arguments import as_paths, check_path, check_string
from grmkit.compilers.cfg import notations
from grmkit.compilers.cfg.compiler import cost_semiring
from grmkit.compilers.cfg.lowering import check_depth, lowered
from grmkit.compilers.cfg.parser import Parser
from grmkit.compilers.cfg.parses import Parse
from grmkit.compilers.cfg.rulebook import Rulebook
from grmkit.compilers.cfg.rules import Nonterminal, Source
from grmkit.compilers.cfg.slots import Slot
from grmkit.compilers.cfg.summary import Facts, summary
from grmkit.errors import InvalidArgument, warn
from grmkit.fst import Fst, Semiring
from grmkit.fst.sampling import MAX_LENGTH
from grmkit.fst.search import apply_many
from grmkit.fst.shortest import check_count
from grmkit.fst.string_maps import Entry
from grmkit.watching import Watched
from grmkit.workers import Cluster


class Cfg:
    """A weighted context-free grammar over words. Make one with `load` or `from_text`.

    It is immutable: `bind`, `activate` and `deactivate` return a new one, which shares all that has
    been compiled. Wherever a method takes a `rule`, the default is any of the `active` ones.
    """

    def __init__(self, source: Source):
        if not isinstance(source, Source):
            hint = "use `Cfg.from_text(text)` or `Cfg.load(path)`"
            raise InvalidArgument(f"cannot make a Cfg of {type(source).__name__}", hint=hint)
        self._book = Rulebook(source)
        self._slots: Mapping[str, Slot] = {}
        self._active = (source.start.name,) if source.start else tuple(source.public)

    @classmethod
    def load(cls, path: files.PathName, *, indir: Sequence[files.PathName] = ()) -> Cfg:
        """Read a grammar from a file. Those that it names are beside it, or in `indir`."""
        check_path(path, "path")
        path = files.or_shipped(path)
        name, folders = files.display_name(path), [Path(path).parent, *as_paths(indir, "indir")]
        with files.open_binary(path) as stream:
            data = files.read_source(stream, name)
        return cls(notations.read(data, name, folders, Watched()))

    @classmethod
    def from_text(cls, text: str, name: str = "<cfg>") -> Cfg:
        """Read a grammar in any of the notations. Messages call the text `name`.

        Raises:
            GrammarError: with the line and column of the mistake.
        """
        check_string(text, "text")
        check_string(name, "name")
        return cls(notations.read(text, name, [Path()], Watched()))

    @property
    def nonterminals(self) -> list[str]:
        """Those that have rules, in the order of the source, and then those that are only used."""
        return [*self._book.defined, *self._book.undefined]

    @property
    def active(self) -> list[str]:
        """The rules that a sentence may start from: at first the start, or all public rules."""
        return list(self._active)

    def activate(self, *rules: str) -> Cfg:
        """Return the grammar whose sentences may also start from these rules."""
        names = [self._book.nonterminal(rule).name for rule in rules]
        return self._with(self._slots, tuple(dict.fromkeys([*self._active, *names])))

    def deactivate(self, *rules: str) -> Cfg:
        """Return the grammar whose sentences do not start from these. Others may still use them."""
        entries = {*self._active, *self._book.source.public}
        for rule in rules:
            check_string(rule, "rule")
            if rule not in entries:
                raise InvalidArgument(
                    f"`{self._book.nonterminal(rule).name}` is neither active nor public",
                    place=self._book.place,
                    hint="to switch it off wherever it is used, bind it to an empty list",
                )
        dropped = set(rules)
        return self._with(self._slots, tuple(x for x in self._active if x not in dropped))

    def bind(self, name: str, phrases: Fst | Iterable[Entry] | Mapping[str, str]) -> Cfg:
        """Return the grammar in which `name` derives these phrases, in place of any rules it has.

        `phrases` is any machine, or the entries of a `string_map` over words. Where it writes
        something other than it reads, so does the grammar. Nothing else is compiled again.
        """
        self._book.nonterminal(name)
        return self._with({**self._slots, name: Slot(name, phrases)}, self._active)

    def apply(self, text: str, *, rule: str | None = None) -> str:
        """The output of the best parse of `text`. See `match`."""
        output = self._parser.output(text, self._start_numbers(rule))
        return self.match(text, rule=rule).output if output is None else output

    def apply_many(
        self,
        texts: Iterable[str],
        *,
        rule: str | None = None,
        jobs: int | None = None,
        cluster: Cluster | None = None,
    ) -> list[str | None]:
        """`apply` for each text in order, on `jobs` threads or a Dask `cluster`.

        No match gives `None`.
        """
        self._apply_batch(rule, [])  # which indexes the rules, before any thread would
        return apply_many(partial(self._apply_batch, rule), texts, jobs, cluster)

    def _apply_batch(self, rule: str | None, texts: Sequence[str]) -> list[str | None]:
        parser, starts = self._parser, self._start_numbers(rule)
        return [parser.output(text, starts) for text in texts]

    def match(self, text: str, *, rule: str | None = None) -> Parse:
        """The best parse of `text`, exactly, for any grammar. Time is at most cubic in the words.

        Of parses that cost the same, it is the one that first takes an earlier alternative.

        Raises:
            NoMatch: saying how far the text got, and which words could have come next.
            Divergent: rules lead round in a circle at a negative cost.
        """
        return self._parser.match(text, self._start_numbers(rule))

    def nbest(self, text: str, n: int, *, rule: str | None = None) -> list[Parse]:
        """The best parse of each of the `n` best outputs. Only a bound transducer gives several."""
        check_count(n)
        return self._parser.parses(text, self._start_numbers(rule), n, by_tree=False)

    def parses(self, text: str, n: int, *, rule: str | None = None) -> list[Parse]:
        """The `n` best parses that differ in their tree or their output, best first."""
        check_count(n)
        return self._parser.parses(text, self._start_numbers(rule), n, by_tree=True)

    def total_weight(self, text: str, *, rule: str | None = None) -> float:
        """The cost of all derivations of `text` together: in a PCFG, −ln of its probability.

        A bound machine adds its best output for each stretch. With no derivation it is infinite.
        """
        return self._parser.total_weight(text, self._start_numbers(rule))

    def sample(
        self,
        n: int = 1,
        *,
        rule: str | None = None,
        seed: int | None = None,
        uniform: bool = False,
        max_length: int = MAX_LENGTH,
    ) -> list[Parse]:
        """`n` random parses of at most `max_length` words, each as likely as its weight says.

        Where the weights have no finite total, each non-terminal shares out its own. With `uniform`
        its rules weigh the same.

        Raises:
            NoMatch: the grammar accepts nothing.
            BudgetExceeded: no sentence that is short enough was found.
        """
        return list(random_parses(self, n, rule, seed=seed, uniform=uniform, max_length=max_length))

    def compile(
        self,
        rule: str | None = None,
        *,
        approximate: bool = False,
        depth: int | None = None,
        semiring: Semiring | str = "tropical",
        lazy: bool = False,
    ) -> Fst:
        """Return the optimized machine of the sentences of `rule`.

        A sentence weighs the semiring's sum over its derivations. That is exact unless the grammar
        embeds itself, which no machine can.

        Args:
            approximate: for such a grammar, accept more sentences (Mohri and Nederhof 2001).
            depth: for such a grammar, accept only those that nest this many times at most.
            lazy: return a `LazyFst`, in time linear in the grammar however large it would be whole.

        Raises:
            GrammarError: the grammar embeds itself; with a derivation that shows how.
            BudgetExceeded: the machine would be too large; with the non-terminal at fault.
            Divergent: a sentence has endless derivations, whose weights have no sum.
        """
        check_depth(depth, approximate)
        self._book.warn_of_undefined(self._slots)
        return self._book.compiler.compile(
            self._starts(rule),
            self._slots,
            approximate=bool(approximate),
            depth=depth,
            semiring=semiring,
            lazy=bool(lazy),
        )

    def save(
        self,
        path: files.PathName,
        *,
        rule: str | None = None,
        approximate: bool = False,
        depth: int | None = None,
        semiring: Semiring | str = "tropical",
    ) -> None:
        """Write the rules that `compile` would use, as a `.cfg` file. It has no tags.

        A non-terminal that is bound, or has no rules, is left open to be bound.

        Raises:
            InvalidArgument: `path` has the ending of another format, such as `.fst` or `.jsgf`.
        """
        from grmkit.compilers.cfg.writing import check_ending, written

        check_path(path, "path")
        check_ending(path)
        check_depth(depth, approximate)
        book = self._book
        open_names = [*dict.fromkeys([*self._slots, *book.undefined])]
        grammar = lowered(book.rules, book.source.hidden, self._starts(rule), open_names)
        grammar = grammar.regular(cost_semiring(semiring), approximate=approximate, depth=depth)
        text = written(grammar, open_names)
        for name in self._slots:
            warn(f"a grammar cannot hold the machine of `{name}`", hint="bind it again to use it")
        with files.write_whole(path) as stream:
            stream.write(text.encode())

    def summary(self) -> Facts:
        """What `grmkit info` prints: sizes, useless rules, and the components that embed."""
        return summary(self._book.source, self._book.rules, self._active, self._slots)

    def _with(self, slots: Mapping[str, Slot], active: tuple[str, ...]) -> Cfg:
        changed = object.__new__(type(self))
        changed._book, changed._slots, changed._active = self._book, slots, active
        return changed

    @cached_property
    def _parser(self) -> Parser:
        self._book.warn_of_undefined(self._slots)
        return Parser(self._book.network, self._slots)

    @cached_property
    def _active_numbers(self) -> list[int]:
        return self._parser.numbers(self._active)

    def _start_numbers(self, rule: str | None) -> list[int]:
        if rule is None:
            return self._active_numbers
        return self._parser.numbers([self._book.nonterminal(rule).name])

    def _starts(self, rule: str | None) -> list[Nonterminal]:
        if rule is not None:
            return [self._book.nonterminal(rule)]
        start = self._book.source.start  # which may be hidden
        return [
            start if start and x == start.name else self._book.nonterminal(x) for x in self._active
        ]

    def __getstate__(self) -> dict[str, Any]:
        return {"_book": self._book, "_slots": self._slots, "_active": self._active}

    def __repr__(self) -> str:
        return f"<Cfg: start {' | '.join(self._active)}, {len(self._book.source.rules)} rules>"


def random_parses(
    cfg: Cfg, n: int, rule: str | None, *, seed: int | None, uniform: bool, max_length: int
) -> Iterator[Parse]:
    """Those of `Cfg.sample`, each as soon as it is drawn."""
    from grmkit.compilers.cfg.sampling import sample

    cfg._book.warn_of_undefined(cfg._slots)
    grammar = cfg._book.source, cfg._book.rules, cfg._starts(rule), cfg._slots
    return sample(*grammar, n, seed=seed, uniform=uniform, max_length=max_length)


def may_rewrite(cfg: Cfg) -> bool:
    """Whether an output can differ from its words, which takes a bound transducer."""
    return any(slot.may_rewrite for slot in cfg._slots.values())
