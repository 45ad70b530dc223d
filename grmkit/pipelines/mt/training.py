"""From parallel text, or from a lexicon, to a translator."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING
from unicodedata import is_normalized

from grmkit import _core
from grmkit.errors import InvalidArgument, warn
from grmkit.fst.unicode_forms import CANONICAL, Wanted, in_form
from grmkit.lm import NgramModel
from grmkit.lm.training import NgramCounts
from grmkit.lm.words import UNKNOWN
from grmkit.pipelines.mt.bilanguage import Bilanguage, learnt_lengths, linked_lengths, model_of
from grmkit.pipelines.mt.corpus import Example, Lines, read_examples
from grmkit.pipelines.mt.openings import parts_by_opening
from grmkit.pipelines.mt.transducer import Part, transducer
from grmkit.pipelines.mt.translator import Translator

if TYPE_CHECKING:
    from grmkit.compilers.lexicon.lexicon import LexiconSource

ORDER = 8

_CAUTION = 0.2  # no word that needs a guess is in the lexicon, so its counts promise too much


def train(
    source: Lines, target: Lines, *, alignments: Lines | None = None, order: int = ORDER
) -> Translator:
    """Return a translator from the language of `source` to that of `target`.

    Each is the name of a file or a list of lines, with a sentence on each line and spaces between
    its words. Time is about linear in the text.

    Args:
        alignments: for each sentence, links such as `0-0 2-1` from source positions to target
            positions. By default they are learnt.
        order: of the n-gram model over pairs of a word and a phrase.

    Raises:
        FormatError: the files differ in length, or a link is malformed or out of range.
    """
    return of_text(source, target, alignments, order, None)


def of_text(
    source: Lines, target: Lines, alignments: Lines | None, order: int, wanted: Wanted
) -> Translator:
    """`train`, with the text in the `wanted` Unicode form."""
    NgramCounts(order)  # refuses a bad one before the long work
    examples = read_examples(source, target, alignments, wanted)
    lengths = learnt_lengths(examples) if alignments is None else map(linked_lengths, examples)
    text = Bilanguage.of(examples, lengths)
    general = model_of([*text.sentences, *_with_unknown_words(text)], order)
    return Translator(transducer(parts_by_opening(text, general), text.pairs, letters=False))


def train_g2p(lexicon: LexiconSource, *, order: int = ORDER) -> Translator:
    """Return a translator from the letters of a word to its phones.

    `lexicon` is a file, a `Lexicon`, or pairs of a word and its phones.
    """
    return of_lexicon(lexicon, order, None)


def of_lexicon(lexicon: LexiconSource, order: int, wanted: Wanted) -> Translator:
    """`train_g2p`, with the words and phones in the `wanted` Unicode form."""
    from grmkit.compilers.lexicon.lexicon import as_lexicon

    NgramCounts(order)
    examples = [
        Example(tuple(in_form(word, wanted)), tuple(in_form(phone, wanted) for phone in phones))
        for word, phones, _ in as_lexicon(lexicon)
    ]
    _warn_of_mixed_forms(examples)
    if not examples:
        raise InvalidArgument("there is no pronunciation to train on")
    # A letter's sound hangs more on what follows it than on what came before. So all is learnt
    # from the ends of words, and the model is then turned round.
    flipped = [Example(source[::-1], target[::-1]) for source, target, _ in examples]
    text = Bilanguage.of(examples, (lengths[::-1] for lengths in learnt_lengths(flipped)))
    backwards = model_of((sentence[::-1] for sentence in text.sentences), order, _CAUTION)
    forwards = NgramModel(_core.mirror_ngrams(backwards._core))
    return Translator(transducer([Part(forwards)], text.pairs, letters=True))


def _warn_of_mixed_forms(examples: list[Example]) -> None:
    words = " ".join("".join(example.source) for example in examples)
    if not any(is_normalized(form, words) for form in CANONICAL):
        hint = "a letter is learnt by itself in each: `--normalize` mends that"
        warn("the lexicon's words are not all in one Unicode normalization form", hint=hint)


def _with_unknown_words(text: Bilanguage) -> Iterator[list[str]]:
    """Sentences that show where unknown words stand: where a word seen only once was copied."""
    counts = Counter(text.pairs[name].word for sentence in text.sentences for name in sentence)
    rare = (each for each in text.pairs.items() if counts[each[1].word] == 1)
    copies = {name for name, (word, phrase) in rare if phrase == (word,)}
    for sentence in text.sentences:
        if not copies.isdisjoint(sentence):
            yield [UNKNOWN if name in copies else name for name in sentence]
