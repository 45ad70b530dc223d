"""Says why a machine refuses an input: how far it got, and what could have come next."""

from __future__ import annotations

import re
from collections.abc import Sequence

from grmkit.errors import did_you_mean, quote

MOST_EXPECTED = 1000
"""Characters or words that are looked up for a message."""

_MOST_LISTED = 8
_FEW_CHARACTERS = 3  # more are written as a class
_LONGEST_CLASS = 60


def expectation(
    tokens: Sequence[str], *, can_end: bool, has_more: bool = False, word: str | None = None
) -> str | None:
    """A hint that lists what could have come: `tokens`, others if it `has_more`, or the end.

    `word` is the one that came, in a machine over words, and empty at the end of the input.
    """
    if word and (nearest := did_you_mean(word, tokens)):
        return nearest
    characters = [] if word is not None else [each for each in tokens if len(each) == 1]
    if len(characters) > _FEW_CHARACTERS:
        listed, is_cut = _class(characters)
        choices = [listed, *(quote(each) for each in tokens if len(each) > 1)]
        has_more |= is_cut
    else:
        choices = list(map(quote, tokens))
    if has_more or len(choices) > _MOST_LISTED:
        choices[_MOST_LISTED:] = ["others" if choices else "any symbol"]
    if can_end:
        choices.append("the end")
    if not choices:
        return None
    return f"expected {', '.join(choices[:-1])}{' or ' * (len(choices) > 1)}{choices[-1]}"


def about_generated(names: Sequence[str], *, are_all: bool) -> str | None:
    """A hint if generated labels were expected: all that was, or one whose name is like a class."""
    like_a_class = [name for name in names if re.fullmatch(r"\^.+|(.-.)+.?", name)]
    if not (like_a_class or (names and are_all)):
        return None
    name = (like_a_class or names)[0]
    hint = f"`[{name}]` is a generated label, which no text has"
    return f"{hint}: for a class of characters, write `/[{name}]/`" if like_a_class else hint


def _class(characters: Sequence[str]) -> tuple[str, bool]:
    """A class with the first of `characters`, and whether any were left out to keep it short."""
    from grmkit.fst.characters.classes import class_of
    from grmkit.fst.characters.sets import CharacterSet

    count = len(characters)
    while len(listed := class_of(CharacterSet.of_text(characters[:count]))) > _LONGEST_CLASS:
        count = count * 3 // 4
    return listed, count < len(characters)
