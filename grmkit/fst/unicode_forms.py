"""Text that a model knows only in another of Unicode's normalization forms.

`é` is one character in NFC and two in NFD. They look alike, so an error has to say when that is
all that is wrong. A machine does not record the form of its sources, so `auto` finds it by trial.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Literal, TypeAlias

from grmkit.errors import NoMatch, quote
from grmkit.fst.symbols import SymbolTable
from grmkit.fst.tokens import WORD

if TYPE_CHECKING:
    from grmkit.fst import Fst

Form: TypeAlias = Literal["NFC", "NFD", "NFKC", "NFKD"]
Wanted: TypeAlias = Form | Literal["auto"] | None
"""A form; or whichever of NFC and NFD the model is in; or the text as it is."""

CANONICAL: tuple[Form, ...] = ("NFC", "NFD")
_COMPATIBLE: tuple[Form, ...] = ("NFKC", "NFKD")
_STAND_IN = "\ue000"  # for private use, so that no model has a rule for it


def in_form(text: str, wanted: Wanted) -> str:
    """For texts that only have to agree with each other. `auto` is then NFC."""
    return unicodedata.normalize("NFC" if wanted == "auto" else wanted, text) if wanted else text


def _matching_form(text: str, matches: Callable[[str], object]) -> Form | None:
    """The first form in which `text` is another text, and one that `matches`."""
    tried = {text}
    for form in () if text.isascii() else CANONICAL + _COMPATIBLE:
        if (other := unicodedata.normalize(form, text)) not in tried and matches(other):
            return form
        tried.add(other)
    return None


def form_hint(text: str, matches: Callable[[str], object]) -> str | None:
    """For a text or word that did not match: a hint, if another form of it does."""
    if (form := _matching_form(text, matches)) is None:
        return None
    flag = "--normalize" if form in CANONICAL else f"--normalize {form.lower()}"
    shown = quote(text, limit=30)
    return f"{shown} would match in Unicode normalization form {form}: `{flag}` mends that"


def words_hint(words: Iterable[str], is_known: Callable[[str], object]) -> str | None:
    """The `form_hint` of the first of `words` that is known only in another form."""
    unknown = (word for word in words if not word.isascii() and not is_known(word))
    return next(filter(None, (form_hint(word, is_known) for word in unknown)), None)


def fit_words(text: str, wanted: Wanted, is_known: Callable[[str], object]) -> str:
    """`text` in the form that is `wanted`. With `auto`, each word is in one that `is_known`."""
    if wanted is None or text.isascii():
        return text
    if wanted != "auto":
        return unicodedata.normalize(wanted, text)

    def fitted(word: str) -> str:
        forms = dict.fromkeys([word, *(unicodedata.normalize(form, word) for form in CANONICAL)])
        return word if len(forms) == 1 else next(filter(is_known, forms), word)

    return WORD.sub(lambda found: fitted(found[0]), text)


def fit_text(text: str, wanted: Wanted, run: Callable[[str], str | None]) -> str:
    """`text` in the form that is `wanted`. `run` gives a model's output, or None for no match.

    With `auto` it is the form that matches. A rewrite rule matches both, and passes through what it
    does not know. So it gets the form whose characters it treats otherwise than a stand-in.
    """
    if wanted is None or text.isascii():
        return text
    if wanted != "auto":
        return unicodedata.normalize(wanted, text)
    composed, decomposed = (unicodedata.normalize(form, text) for form in CANONICAL)
    if composed == decomposed == text:
        return text
    outputs = {each: run(each) for each in dict.fromkeys([composed, decomposed])}
    matching = [each for each, output in outputs.items() if output is not None]
    if len(matching) < 2:
        return matching[0] if matching else text
    parts = {char: unicodedata.normalize("NFD", char)[1:] for char in composed}
    wholes, marks = "".join(filter(parts.get, parts)), "".join(parts.values())

    def is_noticed(characters: str, form: str) -> bool:
        hidden = dict.fromkeys(map(ord, characters), _STAND_IN)
        real, other = outputs[form], run(form.translate(hidden))
        return real is None or other is None or real.translate(hidden) != other.translate(hidden)

    is_decomposed = is_noticed(marks, decomposed) and not is_noticed(wholes, composed)
    return decomposed if is_decomposed else composed


def fit_input(text: str, wanted: Wanted, fst: Fst, *, inverse: bool = False) -> str:
    """`text` in the form that is `wanted`, as an input of `fst`."""
    table = fst.output_type if inverse else fst.input_type
    if isinstance(table, SymbolTable):
        return fit_words(text, wanted, table.__contains__)
    return fit_text(text, wanted, or_none(partial(fst.apply, inverse=inverse)))


def or_none(apply: Callable[[str], str]) -> Callable[[str], str | None]:
    """The `run` for `fit_text` of a function that raises `NoMatch`."""

    def run(text: str) -> str | None:
        try:
            return apply(text)
        except NoMatch:
            return None

    return run
