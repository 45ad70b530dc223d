"""Warns of edits that are counted, or not found in a table, for a difference that nobody sees."""

from __future__ import annotations

from unicodedata import normalize

from grmkit.fst.tokens import WORD
from grmkit.pipelines.align.costs import EditCosts, sides_of
from grmkit.pipelines.lookalikes import has_odd_space, warn_of_forms, warn_of_spaces


def warn_of_lookalikes(
    a: str, b: str, names: tuple[str, str], costs: EditCosts, words: bool
) -> None:
    listed = sides_of(costs)
    if a.isascii() and b.isascii() and listed.isascii():
        return
    warn_of_forms(a, b, names)
    for text, other in [(a, b), (b, a)] if words else ():
        if has_odd_space(text):
            warn_of_spaces(text, set(WORD.findall(other)).__contains__)
    if not listed.isascii():
        texts, mend = f"{a} {b}", "save both in one form, or pick the table's with `--normalize`"
        warn_of_forms(
            listed + _spelt_in_parts(texts, listed),
            texts,
            ("the table of costs", "the texts"),
            mend,
        )
        if words and has_odd_space(listed):
            warn_of_spaces(listed, set(WORD.findall(texts)).__contains__, "use those in the table")


def _spelt_in_parts(text: str, listed: str) -> str:
    """A table that was learnt from NFD has a letter and its accent in edits of their own."""
    parts = (normalize("NFD", char) for char in set(text) if char not in listed)
    return "".join(f"\n{each}" for each in parts if each[1:] and f"\n{each[-1]}" in listed)
