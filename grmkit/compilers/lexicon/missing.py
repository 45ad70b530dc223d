"""The one warning about a grammar's words that a lexicon cannot say."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from itertools import compress

from grmkit.compilers.lexicon.contents import Contents
from grmkit.errors import listed, quote, warn
from grmkit.fst.unicode_forms import words_hint


def warn_of_missing(missing: Mapping[str, int], total: int, lexicon: Contents) -> None:
    """`missing` has the number of arcs for each word, and the grammar has `total` words."""
    words = listed(
        f"{quote(word)} ({count} arcs)" if count > 1 else quote(word)
        for word, count in missing.items()
    )
    fault = "has no pronunciation" if len(missing) == 1 else "have no pronunciation"
    fault = "cannot be spelled" if lexicon.letters else fault
    hints = ["sentences with such a word are left out", _case_hint(missing, lexicon)]
    hints.append(words_hint(missing, lexicon.__contains__))
    if lexicon.letters:
        hints.append(_letters_hint(missing, lexicon))
    warn(
        f"{len(missing)} of the grammar's {total} words {fault}: {words}",
        hint="; ".join(filter(None, hints)),
    )


def _case_hint(missing: Mapping[str, int], lexicon: Contents) -> str | None:
    folded = {word.lower(): word for word in missing}
    alike = compress(lexicon.heads, map(folded.__contains__, map(str.lower, lexicon.heads)))
    others = {folded[other.lower()]: other for other in alike}
    if lexicon.letters:
        others |= {
            word: other
            for word in missing
            for other in filter(lexicon.can_spell, (word.lower(), word.upper()))
        }
    pairs = [(word, others[word]) for word in missing if word in others]
    if not pairs:
        return None
    word, other = map(quote, pairs[0])
    verb = "does" if len(pairs) == 2 else "do"
    more = f", and so {verb} {len(pairs) - 1} more" if len(pairs) > 1 else ""
    return f"{word} differs only in letter case from {other}{more}"


def _letters_hint(missing: Mapping[str, int], lexicon: Contents) -> str | None:
    letters = Counter("".join(missing))
    lacking = [quote(letter) for letter, _ in letters.most_common() if letter not in lexicon]
    return f"no token spells {listed(lacking)}" if lacking else None
