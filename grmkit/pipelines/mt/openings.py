"""Parts of a translator for the common first words that bear on the whole sentence.

A question mark or a "please" may have to be written long after an n-gram has forgotten the word
that calls for it. Held-out sentences show where that is worth a larger machine.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import TypeAlias

from grmkit.lm import NgramModel, mix, tuned_weights
from grmkit.pipelines.mt.bilanguage import Bilanguage, model_of
from grmkit.pipelines.mt.transducer import Part

_Sentences: TypeAlias = list[list[str]]

_MOST_OPENINGS = 3
_FEWEST_SENTENCES = 200  # of an opening
_RAREST_OPENING = 0.1
_COMMONEST_OPENING = 0.9
_HELD_OUT = 10  # one sentence in so many
_LEAST_GENERAL = 0.01  # so that every word stays possible after every opening
_PRIOR_COUNT = 5  # of a word, shared among its phrases as the whole text shares them
_PREFERENCE_SCALE = 0.5  # below 1, since the n-grams say some of the same


def parts_by_opening(text: Bilanguage, general: NgramModel) -> list[Part]:
    """`general` for the sentences that open with any other word, and then each opening's part."""
    groups: dict[str, _Sentences] = {}
    for sentence in text.sentences:
        groups.setdefault(text.pairs[sentence[0]].word, []).append(sentence)
    parts = []
    for word, own, other in _telling_openings(groups, general.order):
        group = groups[word]
        mixture = mix([model_of(group, general.order), general], [own, other])
        # The mixture expects its opening far more often than the text has it.
        cost = math.log(other + own * len(text.sentences) / len(group))
        parts.append(Part(mixture, word, cost, _preferences(group, text)))
    if not parts:
        return [Part(general)]
    others = (groups[word] for word in groups.keys() - {part.opening for part in parts})
    return [Part(general, pair_costs=_preferences(chain.from_iterable(others), text)), *parts]


def _telling_openings(
    groups: Mapping[str, _Sentences], order: int
) -> Iterator[tuple[str, float, float]]:
    """Each with the weights of its own model and of the general one, where its own is heavier."""
    total = sum(map(len, groups.values()))
    fewest = max(_FEWEST_SENTENCES, _RAREST_OPENING * total)
    common = [word for word in groups if fewest <= len(groups[word]) <= _COMMONEST_OPENING * total]
    if not common:
        return
    baseline = model_of(chain.from_iterable(map(_kept, groups.values())), order)
    for word in sorted(common, key=lambda word: -len(groups[word]))[:_MOST_OPENINGS]:
        group = groups[word]
        own, other = tuned_weights([model_of(_kept(group), order), baseline], group[::_HELD_OUT])
        if own > other:
            yield word, own, max(other, _LEAST_GENERAL)


def _kept(sentences: _Sentences) -> Iterator[list[str]]:
    return (sentence for at, sentence in enumerate(sentences) if at % _HELD_OUT)


def _preferences(sentences: Iterable[list[str]], text: Bilanguage) -> dict[str, float]:
    """For each pair, a cost for how much less often its word takes it here than in all `text`.

    A mixture cannot rule out what the general model is sure of, but such a cost can.
    """
    pairs, words = _counts(sentences, text)
    all_pairs, all_words = _counts(text.sentences, text)
    costs = {}
    for name, (word, _) in text.pairs.items():
        usual = all_pairs[name] / all_words[word]
        here = (pairs[name] + _PRIOR_COUNT * usual) / (words[word] + _PRIOR_COUNT)
        costs[name] = _PREFERENCE_SCALE * math.log(usual / here)
    return costs


def _counts(sentences: Iterable[list[str]], text: Bilanguage) -> tuple[Counter[str], Counter[str]]:
    """Of the pairs, and of their source words."""
    pairs, words = Counter(chain.from_iterable(sentences)), Counter[str]()
    for name, count in pairs.items():
        words[text.pairs[name].word] += count
    return pairs, words
