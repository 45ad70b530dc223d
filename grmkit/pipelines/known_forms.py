"""What `--normalize` does in each job: it brings text into the Unicode form that a model has."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from grmkit.errors import NoMatch, amending_warnings
from grmkit.fst import Fst, SymbolTable
from grmkit.fst.unicode_forms import (
    CANONICAL,
    Wanted,
    fit_words,
    in_form,
)

if TYPE_CHECKING:
    from grmkit.compilers.lexicon import Lexicon
    from grmkit.pipelines.align import Alignment, Neighbour
    from grmkit.pipelines.mt import Translator

_Found = TypeVar("_Found", "Alignment", "Neighbour")


def in_cheapest_form(
    search: Callable[..., list[_Found]], wanted: Wanted, *texts: str
) -> list[_Found]:
    """`search(*texts)`. With `auto`, the form of a model or of costs is where it does best."""

    def cost(attempt: tuple[str, ...]) -> float:
        with suppress(NoMatch), amending_warnings(lambda _: None):
            return search(*attempt)[0].cost
        return math.inf

    forms: Iterable[Wanted] = CANONICAL if wanted == "auto" else [wanted]
    attempts = [*dict.fromkeys(tuple(in_form(text, form) for text in texts) for form in forms)]
    return search(*(attempts[0] if len(attempts) == 1 else min(attempts, key=cost)))


def known_to(translator: Translator) -> Callable[[str], bool]:
    """Tells whether it has a word, or all the letters of one in some case."""
    if isinstance(table := translator.fst.input_type, SymbolTable):
        return table.__contains__
    letters = cache(lambda: set(map(chr, translator.fst.labels("input"))))
    return lambda word: all(letters() & {x, x.lower(), x.upper()} for x in word)


def with_forms_of(grammar: Fst, lexicon: Lexicon, wanted: Wanted) -> Lexicon:
    """`lexicon`, with entries for those words of `grammar` that it has only in another form."""
    table = grammar.input_type
    assert isinstance(table, SymbolTable)
    missing = [word for word in table if word not in lexicon]
    heads = {in_form(each.word, wanted): each.word for each in lexicon} if missing else {}
    entries = []
    for word in missing:
        known = heads.get(in_form(word, wanted)) or fit_words(word, wanted, lexicon.__contains__)
        if known in lexicon:
            entries += [each._replace(word=word) for each in lexicon.pronunciations(known)]
    return lexicon.extended(entries) if entries else lexicon
