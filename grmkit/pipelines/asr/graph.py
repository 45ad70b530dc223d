"""The `Graph` class."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any

from grmkit import files
from grmkit.arguments import as_strings, check_callable, check_integer, check_path, check_string
from grmkit.compilers.lexicon.lexicon import LexiconSource, as_lexicon
from grmkit.errors import InvalidArgument
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.lazy.defined import in_semiring
from grmkit.fst.operands import without_special_arcs
from grmkit.pipelines.asr import building, exporting, folders
from grmkit.pipelines.asr.building import Phrases
from grmkit.pipelines.asr.contexts import Context
from grmkit.pipelines.asr.grammars import Source, as_grammar, table_of
from grmkit.pipelines.asr.guessing import G2p, as_g2p
from grmkit.pipelines.asr.layers import Stage, Stopwatch
from grmkit.pipelines.asr.phonology import as_rules
from grmkit.pipelines.asr.recipe import Recipe
from grmkit.pipelines.asr.tokens import as_tokens
from grmkit.pipelines.asr.topologies import Topology, TopologyName


class Graph:
    """What a decoder searches: a tropical machine from frames to words. It is immutable.

    An input label is a score column + 1, and 0 is epsilon. Make one with `build` or `load`, or
    from any machine that keeps to this and has a table of words.
    """

    def __init__(self, fst: Fst, *, tokens: files.PathName | Iterable[str] | None = None):
        if not isinstance(fst, Fst) or not isinstance(fst.output_type, SymbolTable):
            raise InvalidArgument("a graph is an Fst whose output is the words of a SymbolTable")
        self._fst = without_special_arcs(in_semiring(fst, "tropical"))
        self._tokens = None if tokens is None else as_tokens(tokens)
        self._recipe: Recipe | None = None

    @classmethod
    def _of(cls, fst: Fst | None, recipe: Recipe) -> Graph:
        """Without its machine, a graph is assembled from its parts."""
        graph = cls(recipe.assemble() if fst is None else fst)
        graph._tokens, graph._recipe = recipe.topology.tokens, recipe
        return graph

    @classmethod
    def build(
        cls,
        grammar: Source,
        lexicon: LexiconSource | None = None,
        *,
        topology: TopologyName | None = None,
        tokens: files.PathName | Iterable[str] | None = None,
        blank: str | None = None,
        hmms: files.PathName | None = None,
        context: int = 1,
        centre: int | None = None,
        independent: Iterable[str] = (),
        phonology: Fst | files.PathName | None = None,
        g2p: G2p | None = None,
        slots: Iterable[str] = (),
        lazy: bool = False,
        jobs: int | None = None,
        report: Callable[[Stage], object] | None = None,
    ) -> Graph:
        """Return H ∘ C ∘ P ∘ min(det(L ∘ G)), without disambiguation symbols.

        Sentences that have a word with no pronunciation are left out, with one warning.

        Args:
            grammar: any model, or the name of its file. A machine of characters is cut at spaces.
            lexicon: a `Lexicon`, its file, or phones by word. Without one, `tokens` spell words.
            topology: `"none"` has a frame for each phone. By default it is `"hmm"` if there are
                `hmms`, and `"ctc"` if there is a blank.
            tokens: the name of each score column, or their file. By default, the phones.
            blank: its name, unless that is `<blk>`, `<blank>` or `<pad>`.
            hmms: the file of a state-tying table, which also says what the context is.
            context: how many phones in a row a token depends on; 3 for names like `K-AE+T`.
            centre: which of them is being spoken, from 0. By default, `context // 2`.
            independent: phones that have one token in all contexts.
            phonology: rules from the lexicon's phones to those that are spoken, or their file.
            g2p: a letter-to-sound model or its folder, for the words that the lexicon lacks.
            slots: non-terminals, or words such as `$CITY`, to leave open for `bind`.
            lazy: compose the lexicon with the grammar only where a search goes.
            jobs: the number of threads, on which the result does not depend.
            report: is called as each stage ends.

        Raises:
            InvalidArgument: a phone or a context has no token or HMM, or no sentence is left.
        """
        check_integer(context, "context")
        check_callable(report, "report")
        watch = Stopwatch(report)
        alone = frozenset(as_strings(independent, "independent"))
        window = Context(context, context // 2 if centre is None else centre, alone)
        columns = () if tokens is None else as_tokens(tokens)
        acoustics = Topology.checked(topology, columns, blank, window, hmms)
        if lexicon is None:
            lexicon = building.speller(columns, blank) if g2p is None else {}
        lexicon = as_lexicon(lexicon)
        model = None if g2p is None else as_g2p(g2p)
        words = as_grammar(grammar, as_strings(slots, "slots"))
        watch.lap("G", words.machine)
        rules = None if phonology is None else as_rules(phonology)
        return cls._of(
            *building.built(
                words, lexicon, acoustics, rules=rules, g2p=model, lazy=lazy, jobs=jobs, watch=watch
            )
        )

    @classmethod
    def load(cls, path: files.PathName) -> Graph:
        """Open what `save` wrote; or a folder with words.txt and graph.fst, TLG.fst or HCLG.fst."""
        check_path(path, "path")
        fst, tokens, recipe = folders.read(path)
        graph = cls(fst)
        graph._tokens, graph._recipe = tokens, recipe
        return graph

    def save(self, path: files.PathName) -> None:
        """Write the folder, whole or not at all. A lazy graph has its parts, and no graph.fst."""
        check_path(path, "path")
        folders.write(path, self.fst, self.tokens, self._recipe)

    def save_lang(
        self, path: files.PathName, *, phones: SymbolTable | None = None, oov: str | None = None
    ) -> None:
        """Write a Kaldi `lang` folder of this graph's lexicon and grammar.

        Its L_disambig.fst ∘ G.fst can always be determinized, so mkgraph.sh can go on from there.
        It also gets the graph, as TLG.fst, HCLG.fst or LG.fst, and its inputs' table, tokens.txt.
        A graph that was loaded knows the pronunciations of its own words only.

        Args:
            phones: the phones.txt of a Kaldi model, whose numbers L has to have. If it marks places
                in a word, as in `AH_B`, the lexicon's phones get those marks.
            oov: the word that stands for unknown ones, if not `<unk>` or `<UNK>`.
        """
        if self._recipe is None or self._recipe.spelt is not None:
            raise InvalidArgument("only a static graph that was built here has a `lang` folder")
        check_path(path, "path")
        exporting.write(path, self.fst, self._recipe, phones, oov)

    def bind(
        self,
        name: str,
        phrases: Phrases,
        lexicon: LexiconSource | None = None,
        *,
        g2p: G2p | None = None,
    ) -> Graph:
        """Return the graph in which the slot `name` derives `phrases`. Only they are compiled.

        Rules and contexts reach across the slot's edges. Until it is bound, it derives nothing.

        Args:
            phrases: any machine, or the entries of a `string_map` over words.
            lexicon: pronunciations for their words, which take the place of the graph's own.
            g2p: a letter-to-sound model or its folder, for the words that neither has.
        """
        check_string(name, "name")
        if self._recipe is None:
            raise building.no_slot(name, [])
        return self._of(None, building.bound(self._recipe, name, phrases, lexicon, g2p))

    @property
    def fst(self) -> Fst:
        """The machine, which reads tokens and writes words."""
        return self._fst

    @property
    def words(self) -> SymbolTable:
        """The table of the machine's output side."""
        return table_of(self.fst, "output")

    @property
    def tokens(self) -> tuple[str, ...] | None:
        """The name of each score column, if they are known."""
        return self._tokens

    @property
    def topology(self) -> TopologyName | None:
        """ "none", "ctc" or "hmm"; None if it is not known how the machine was built."""
        return self._recipe.topology.name if self._recipe else None

    @property
    def blank(self) -> str | None:
        """The token that is CTC's blank."""
        if self._recipe is None or (column := self._recipe.topology.blank) is None:
            return None
        return self._recipe.topology.tokens[column]

    @property
    def slots(self) -> tuple[str, ...]:
        """The names that `bind` can fill."""
        return tuple(self._recipe.slots) if self._recipe else ()

    @cached_property
    def grammar(self) -> Fst | None:
        """The G that the graph was built from, with its slots filled. It backs off by `#0`."""
        return self._recipe.filled_grammar() if self._recipe else None

    def __reduce__(self) -> tuple[Any, ...]:
        if self._recipe is None:
            return partial(type(self), tokens=self.tokens), (self.fst,)
        return self._of, (self.fst if self._recipe.spelt is None else None, self._recipe)

    def __repr__(self) -> str:
        size = "lazy" if self.fst._is_lazy else f"{self.fst.num_states} states"
        return f"<Graph: {self.topology or 'foreign'}, {size}>"


def recipe_of(graph: Graph) -> Recipe | None:
    return graph._recipe


def unbound_slots(graph: Graph) -> list[str]:
    recipe = graph._recipe
    return [name for name in recipe.slots if name not in recipe.fillings] if recipe else []


def fillers_of(graph: Graph) -> frozenset[int]:
    """The columns that are no part of a word's time: blank, silence and separator."""
    return graph._recipe.filler_columns if graph._recipe else frozenset()


def aligner_of(graph: Graph, words: Iterable[int]) -> Fst | None:
    """Return a machine that reads the frames of any sequence of the words with these labels.

    In the graph, a word is written wherever it becomes certain. Here it is written just before its
    first frame. The weights are the graph's, less those of the grammar.

    There is none for a graph from elsewhere, or if the grammar rewrites what is spoken.
    """
    spelt = {label: word for label in words if label and (word := graph.words.symbol(label))}
    return graph._recipe.aligner(spelt, graph.words) if graph._recipe else None
