"""What a word is, and those that mean something of their own in a model or its machine."""

from __future__ import annotations

from grmkit import _core
from grmkit.errors import InvalidArgument, quote
from grmkit.fst import tokens

START, END = MARKERS = "<s>", "</s>"
UNKNOWN, UPPER_UNKNOWN = UNKNOWN_WORDS = "<unk>", "<UNK>"
SPACE = _core.NGRAM_SPACE
ADDED_UNKNOWN_LOG10 = -100
"""The log-probability of `<unk>` in a model whose file has none, as in KenLM."""


def check_word(word: str) -> None:
    tokens.check_text(word)
    if not tokens.WORD.fullmatch(word):
        hint = "a word is not empty, and has no space, tab or line break"
        raise InvalidArgument(f"{quote(word)} cannot be a word of a model", hint=hint)


def words_of(sentence: str) -> list[str]:
    """Without any `<s>` and `</s>` around them."""
    tokens.check_text(sentence)
    words = tokens.WORD.findall(sentence)
    return words[words[:1] == [START] : -1 if words[-1:] == [END] else None]


def spelt_out(sentence: str) -> str:
    """The sentence as a model of characters reads it: "a b <space> c" for "ab c"."""
    return f" {SPACE} ".join(map(" ".join, words_of(sentence)))
