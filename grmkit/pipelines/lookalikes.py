"""Finds text that looks the same and is not: two Unicode forms, and spaces that part no words."""

from __future__ import annotations

from collections.abc import Callable, Collection
from unicodedata import is_normalized, normalize

from grmkit.errors import Place, quote, warn
from grmkit.fst.tokens import ODD_SPACE, ODD_SPACES, WORD


def warn_of_forms(
    first: str, second: str, names: tuple[str, str], mend: str = "`--normalize` mends that"
) -> None:
    """Warn if the two texts, which have these `names`, write a character in different ways."""
    if is_normalized("NFC", first) and is_normalized("NFC", second):
        return
    for ours, theirs, (one, other) in [(first, second, names), (second, first, names[::-1])]:
        for char in sorted(set(ours)):
            forms = {normalize("NFC", char), normalize("NFD", char)} - {char}
            if any(x in theirs and (x not in ours or char not in theirs) for x in forms):
                warn(
                    f"{quote(char)} has one Unicode normalization form in {one}, "
                    f"and another in {other}",
                    hint=f"the two count as different: {mend}",
                )
                return


def twin_among(words: Collection[str]) -> str | None:
    """One of `words` that is also there in NFC."""
    if is_normalized("NFC", " ".join(words)):
        return None
    known = set(words)
    return next((x for x in words if x != (nfc := normalize("NFC", x)) and nfc in known), None)


def warn_of_twin(word: str, place: Place | None = None, mend: str | None = None) -> None:
    message = f"{quote(word)} is also there in another Unicode normalization form"
    warn(
        message, place=place, hint=f"each is learnt by itself: {mend or '`--normalize` mends that'}"
    )


def warn_of_spaces(
    text: str, is_known: Callable[[str], object], mend: str = "`--normalize nfkc` mends that"
) -> None:
    """Warn of a word that is not known, but whose parts would be if its spaces were plain."""
    for word in filter(ODD_SPACE.search, WORD.findall(text)) if has_odd_space(text) else ():
        if not is_known(word) and all(map(is_known, word.split())):
            hint = f"only ASCII spaces and tabs part words: {mend}"
            warn(f"{quote(word)} counts as one word", hint=hint)
            return


def has_odd_space(text: str) -> bool:
    return not text.isascii() and any(map(text.__contains__, ODD_SPACES))  # quicker than a regex
