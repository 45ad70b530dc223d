"""Takes what a user has to a graph and its recipe."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from grmkit.compilers.cfg.slots import list_machine
from grmkit.compilers.lexicon import Lexicon
from grmkit.compilers.lexicon.lexicon import LexiconSource, as_lexicon
from grmkit.errors import InvalidArgument, did_you_mean, quote, warn
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.string_maps import Entry as Phrase
from grmkit.fst.symbols import BACKOFF_SYMBOL, EPSILON_SYMBOL
from grmkit.fst.unicode_forms import words_hint
from grmkit.pipelines.asr import phonology
from grmkit.pipelines.asr.grammars import Grammar, over_words, rewrites, symbols_of, table_of
from grmkit.pipelines.asr.guessing import G2p, as_g2p, guesses
from grmkit.pipelines.asr.layers import Stopwatch
from grmkit.pipelines.asr.recipe import Recipe, spaced_like
from grmkit.pipelines.asr.tokens import BLANKS, SPACE, named
from grmkit.pipelines.asr.topologies import Topology

if TYPE_CHECKING:
    from grmkit.pipelines.mt import Translator

Phrases: TypeAlias = Fst | Iterable[Phrase] | Mapping[str, str]

_MOST_SPECIAL_TOKENS = 4  # that a model of characters has beside those in brackets


def speller(tokens: Sequence[str], blank: str | None, separator: str | None = "auto") -> Lexicon:
    """The lexicon that spells words in a model's tokens."""
    if not tokens:
        hint = "only a list of characters, from `--tokens`, can spell words without one"
        raise InvalidArgument("a lexicon is needed", hint=hint)
    blanks = (EPSILON_SYMBOL, *BLANKS) if blank is None else (EPSILON_SYMBOL, named(blank))
    letters = [token for token in tokens if token not in blanks]
    lexicon = Lexicon.spelled(letters, separator=separator and named(separator))
    pieces = [token for token in letters if len(token) > 1 and token[0] not in "<["]
    if len(pieces) > _MOST_SPECIAL_TOKENS:
        warn(
            f"words are spelled in single characters, so the graph never reads {len(pieces)} "
            f"tokens such as {quote(pieces[len(pieces) // 2])}",
            hint="a model of phones or word pieces needs a `--lexicon`",
        )
    return lexicon


def built(
    grammar: Grammar,
    lexicon: Lexicon,
    topology: Topology,
    *,
    rules: Fst | None,
    g2p: Translator | None,
    lazy: bool,
    jobs: int | None,
    watch: Stopwatch,
) -> tuple[Fst, Recipe]:
    """See `Graph.build`."""
    machine, slots = grammar
    words = [word for word in symbols_of(machine) if word not in slots.values()]
    if g2p is not None:
        unknown = [word for word in words if word not in lexicon]
        lexicon = lexicon.extended(guesses(g2p, unknown, lexicon, topology))
    _warn_of_unused_space(lexicon, topology)
    own = lexicon.restricted(words)
    recipe = Recipe(
        topology=topology,
        rules=rules,
        lexicon=lexicon if slots else own,
        dictionary=lexicon,
        grammar=lambda: machine,
        rewrites=rewrites(machine),
        slots=slots,
    )
    spelt = recipe.spell(lexicon, machine, marks=list(slots.values()), lazy=lazy, jobs=jobs)
    watch.lap("L∘G", spelt)
    known = {*filter(own.__contains__, words), *slots.values()}
    # An n-gram model that loses all its words still has the empty sentence, which is of no use.
    if (words and not known) or _keeps_no_sentence(spelt, machine, known):
        hint = "each has a word without a pronunciation" if not machine.is_empty else None
        raise InvalidArgument("the graph would accept no sentence of the grammar", hint=hint)
    if rules is not None:
        phonology.check(rules, recipe.phones_of(lexicon), {x for each in own for x in each.phones})
    if lazy or slots:
        recipe = replace(recipe, spelt=spelt)
        spelt = recipe.filled()

    spelt = recipe.spoken(spelt, watch)
    if not spelt._is_lazy and spelt.start is None:
        raise InvalidArgument("the rules accept no sentence of the grammar")
    _warn_of_stray_phones(topology, table_of(spelt))
    if not topology.tokens:
        recipe = replace(recipe, topology=topology.with_units(_units(recipe, lexicon, spelt)))
    recipe.check_phones(own, None if spelt._is_lazy else spelt)
    return recipe.framed(spelt, watch), recipe


def _keeps_no_sentence(spelt: Fst, grammar: Fst, known: set[str]) -> bool:
    if not spelt._is_lazy:
        return spelt.start is None
    table = table_of(grammar)
    lost = {table[word] for word in set(symbols_of(grammar)) - known - {BACKOFF_SYMBOL}}
    return not _reaches_final(grammar, lost)


def _reaches_final(grammar: Fst, lost: set[int]) -> bool:
    """Without the `lost` labels. A large grammar mostly does so within a few steps."""
    waiting = [] if grammar.start is None else [grammar.start]
    seen = set(waiting)
    for state in waiting:
        if grammar.final(state) != grammar.semiring.zero:
            return True
        fresh = {arc.target for arc in grammar.arcs(state) if arc.input not in lost} - seen
        seen |= fresh
        waiting += fresh
    return False


def _units(recipe: Recipe, lexicon: Lexicon, spoken: Fst) -> list[str]:
    """Columns for a model that names none."""
    if recipe.topology.context.width == 1:
        phones = [phone for phone, label in lexicon.phones.items() if label]
        if recipe.rules is None:
            return phones
        return phones + symbols_of(phonology.over_phones(recipe.rules, recipe.phones_of(lexicon)))
    if spoken._is_lazy:
        hint = "list them in `--tokens`, or give a table of `--hmms`"
        raise InvalidArgument("a lazy graph cannot tell which contexts it will have", hint=hint)
    return recipe.topology.units_in(spoken)


def _warn_of_unused_space(lexicon: Lexicon, topology: Topology) -> None:
    for space in (SPACE, "|"):
        if space in topology.tokens and not {space, " "} & set(lexicon.phones):
            hint = "if the model puts it between words, say so with `--separator`"
            warn(f"the graph never reads the token {quote(space)}", hint=hint)


def _warn_of_stray_phones(topology: Topology, phones: SymbolTable) -> None:
    listed = set() if topology.hmms else topology.context.independent
    for phone in sorted({*map(named, listed)} - {*map(named, phones), *topology.tokens}):
        warn(f"the independent {quote(phone)} is no phone", hint=did_you_mean(phone, phones))


def bound(
    recipe: Recipe, name: str, phrases: Phrases, lexicon: LexiconSource | None, g2p: G2p | None
) -> Recipe:
    """See `Graph.bind`."""
    if name not in recipe.slots:
        raise no_slot(name, list(recipe.slots))
    if isinstance(phrases, str) or not isinstance(phrases, Fst | Iterable):
        raise InvalidArgument("`bind` takes a machine or several phrases", hint="give a list")
    grammar = over_words(phrases if isinstance(phrases, Fst) else list_machine(phrases))
    new = Lexicon([]) if lexicon is None else as_lexicon(lexicon)
    found = {
        word: new.pronunciations(word) or recipe.lexicon.pronunciations(word)
        for word in symbols_of(grammar)
    }
    if nested := sorted(set(recipe.slots.values()) & {*found, *symbols_of(grammar, "output")}):
        raise InvalidArgument(f"the phrases of `{name}` cannot hold the slot `{nested[0]}`")
    entries = [entry for each in found.values() for entry in each]
    if g2p is not None:
        unknown = [word for word in found if not found[word]]
        entries += guesses(as_g2p(g2p), unknown, recipe.lexicon, recipe.topology)
    known = {entry.word for entry in entries}
    unknown = [word for word in found if word not in known]
    if hint := words_hint(unknown, lambda word: word in new or word in recipe.lexicon):
        warn(f"a lexicon has a word of `{name}` in another Unicode form", hint=hint)
    filling = recipe.filling(spaced_like(recipe.lexicon, entries), grammar)
    recipe.check_phones(filling.lexicon)
    return replace(recipe, fillings={**recipe.fillings, name: filling})


def no_slot(name: str, slots: Sequence[str]) -> InvalidArgument:
    hint = did_you_mean(name, slots) or (
        f"it has {', '.join(f'`{each}`' for each in slots)}"
        if slots
        else "a slot is declared when the graph is built, with `--slot`"
    )
    return InvalidArgument(f"the graph has no slot `{name}`", hint=hint)
