"""`--normalize` for a graph: the lexicon is fitted to the grammar's words and to the tokens."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from grmkit.compilers.lexicon import Lexicon, Pronunciation
from grmkit.fst import Fst
from grmkit.fst.unicode_forms import Wanted, fit_words
from grmkit.pipelines.asr.grammars import over_words, symbols_of
from grmkit.pipelines.asr.graph import Graph, recipe_of
from grmkit.pipelines.asr.guessing import G2p
from grmkit.pipelines.asr.recipe import spaced_like
from grmkit.pipelines.known_forms import counterparts


def with_words_of(grammar: Fst, lexicon: Lexicon, wanted: Wanted) -> Lexicon:
    """`lexicon`, with entries for those words of `grammar` that it has only in another form."""
    entries = list(_borrowed(symbols_of(grammar), lexicon, wanted))
    return lexicon.extended(entries) if entries else lexicon


def _borrowed(words: list[str], lexicon: Lexicon, wanted: Wanted) -> Iterator[Pronunciation]:
    missing = [word for word in words if word not in lexicon]
    heads = counterparts(missing, dict.fromkeys(x.word for x in lexicon), wanted) if missing else {}
    for word in missing:
        known = heads.get(word) or fit_words(word, wanted, lexicon.__contains__)  # as it is spelled
        yield from (each._replace(word=word) for each in lexicon.pronunciations(known))


def with_phones_of(tokens: Collection[str], lexicon: Lexicon, wanted: Wanted) -> Lexicon:
    """`lexicon`, with the spelling of `tokens` for the phones that they have in another form."""
    changes = counterparts(lexicon.phones, dict.fromkeys(tokens), wanted)
    if not changes or lexicon.is_spelled:
        return lexicon
    entries = (x._replace(phones=tuple(changes.get(y, y) for y in x.phones)) for x in lexicon)
    return spaced_like(lexicon, entries)


def bind_in_form(
    graph: Graph, name: str, phrases: Fst, lexicon: Lexicon | None, g2p: G2p | None, wanted: Wanted
) -> Graph:
    """`Graph.bind`, where either lexicon may have a word of the `phrases` in another form."""
    if wanted and (recipe := recipe_of(graph)):
        phrases = over_words(phrases)
        lexicon = with_words_of(phrases, Lexicon([]) if lexicon is None else lexicon, wanted)
        if recipe.rules is None:
            lexicon = with_phones_of(recipe.topology.tokens, lexicon, wanted)
        others = [word for word in symbols_of(phrases) if word not in lexicon]
        lexicon = lexicon.extended(_borrowed(others, recipe.lexicon, wanted))
    return graph.bind(name, phrases, lexicon, g2p=g2p)
