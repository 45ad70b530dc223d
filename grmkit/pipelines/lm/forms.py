"""`--normalize` for the texts that make a model, and for a model's own words."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from unicodedata import is_normalized

from grmkit import files
from grmkit.errors import Error, InvalidArgument, Place, amending_warnings, quote, warn
from grmkit.fst import SymbolTable
from grmkit.fst.tokens import WORD
from grmkit.fst.unicode_forms import Wanted, fit_words, in_form, words_hint
from grmkit.lm import NgramModel
from grmkit.lm.text import Text, blocks
from grmkit.lm.words import MARKERS, SPACE, UNKNOWN_WORDS
from grmkit.pipelines.known_forms import OTHER_FORM, counterparts
from grmkit.pipelines.lm.scored_forms import ScoredForms
from grmkit.pipelines.lookalikes import twin_among, warn_of_twin

_GLANCE = 1000  # lines. A file is mostly in one form, and looking at all would slow training


def training_text(
    path: str, vocabulary: Collection[str] | None, characters: bool, wanted: Wanted
) -> Text:
    """The file's sentences in the form of the `vocabulary`, or else all in one form."""
    if vocabulary is None:
        return _sentences(path, partial(in_form, wanted=wanted)) if wanted else path
    known = frozenset(vocabulary)
    is_known = known.issuperset if characters else known.__contains__
    if wanted:
        return _sentences(path, partial(fit_words, wanted=wanted, is_known=is_known))
    _glance_at(path, is_known)
    return path


def tuning_text(path: str, models: Sequence[NgramModel], characters: bool, wanted: Wanted) -> Text:
    """The file's sentences in the form of the `models`."""
    forms = [ScoredForms(model, characters) for model in models]

    def is_known(word: str) -> bool:
        return any(each.is_known(word) for each in forms)

    if wanted:
        return (fit_words(line, wanted, is_known) for line in files.read_lines(path))
    _glance_at(path, is_known)
    return path


def _glance_at(path: str, is_known: Callable[[str], bool]) -> None:
    """Warn of a word that is known only in another form."""
    for number, line in enumerate(_first_lines(path), 1):
        if hint := words_hint(WORD.findall(line), is_known):
            warn(OTHER_FORM, place=Place(files.display_name(path), number), hint=hint)
            return


def _first_lines(path: str) -> list[str]:
    """None of a pipe, which can be read only once. Faults are left to the real reading."""
    with suppress(Error), amending_warnings(lambda _: None):
        return list(islice(files.read_lines(path), _GLANCE)) if files.is_on_disk(path) else []
    return []


def _sentences(path: str, fit: Callable[[str], str]) -> Iterator[str]:
    for block in blocks(path, "reading"):
        yield from filter(WORD.search, fit(block.decode()).split("\n"))


def warn_of_twins(model: NgramModel, wanted: Wanted) -> None:
    """`wanted` is what the user has asked for already."""
    if twin := twin_among(_words(model)):
        mend = "`--normalize` mends only texts, so train on those again"
        warn_of_twin(twin, mend=mend if wanted else None)


def in_one_form(model: NgramModel, wanted: Wanted) -> NgramModel:
    words = _words(model) if wanted else []
    return _renamed(model, {word: in_form(word, wanted) for word in words})


def spelt_alike(models: list[NgramModel], wanted: Wanted) -> list[NgramModel]:
    """With `auto` they keep their form if they agree on it, and otherwise get NFC."""
    if wanted == "auto" and all(is_normalized("NFD", " ".join(_words(each))) for each in models):
        return models
    return [in_one_form(model, wanted) for model in models]


def spelt_as_in(model: NgramModel, table: SymbolTable, wanted: Wanted) -> NgramModel:
    """`model`, with the spelling of `table` for the words that this has in another form."""
    return _renamed(model, counterparts(_words(model), table, wanted)) if wanted else model


def warn_of_other_form(model: NgramModel, table: SymbolTable) -> None:
    if hint := words_hint(_words(model), table.__contains__):
        warn("the table has a word of the model in another Unicode form", hint=hint)


def _words(model: NgramModel) -> list[str]:
    return model._stored.words()


def _renamed(model: NgramModel, spellings: Mapping[str, str]) -> NgramModel:
    """A word whose new spelling is taken keeps its own, since each has its probabilities."""
    taken = set(_words(model)) if spellings else set()
    changes = {}
    for old, new in spellings.items():
        if new not in taken and WORD.fullmatch(new):
            changes[old] = new
            taken.add(new)
    if not changes:
        return model
    _check_characters(model, changes)
    machine = NgramModel(model._core).to_fst()
    table = machine.input_type
    assert isinstance(table, SymbolTable)
    words = SymbolTable({changes.get(word, word): label for word, label in table.items()})
    return NgramModel.from_fst(machine, words=words)


def _check_characters(model: NgramModel, changes: Mapping[str, str]) -> None:
    """Text is spelt out a character at a time, so none would match a token of several."""
    split = next((old for old, new in changes.items() if len(new) > 1), None)
    if split and all(
        len(word) == 1 or word in (*MARKERS, *UNKNOWN_WORDS, SPACE) for word in _words(model)
    ):
        raise InvalidArgument(
            f"the model's tokens are characters, and {quote(split)} would become several",
            hint="train it again, with `--characters --normalize FORM`",
        )
