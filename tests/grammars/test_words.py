"""The Spanish cascade and the English morphology."""

import random
import re

import pytest

from grmkit import files
from tests.grammars.shipped import best, grammar, machine

# Spellings whose division into syllables is not in doubt, and their sounds after a pause.
ONSETS = {"p": "p", "t": "t", "ch": "tʃ", "ll": "ʝ", "ñ": "ɲ", "j": "x", "z": "θ", "s": "s"}
ONSETS |= {"pl": "pl", "tr": "tɾ", "fr": "fɾ", "cl": "kl", "m": "m"}
ACCENTED = str.maketrans("aeiou", "áéíóú")


def spanish(text):
    return best(grammar("es/pronounce.grm").exports["spain"], text)


def test_a_spanish_word_spelt_from_its_syllables_and_stress_is_read_so():
    rng = random.Random(1)
    for _ in range(1000):
        size = rng.randint(2, 5)
        onsets, vowels = rng.choices(list(ONSETS), k=size), rng.choices("aeiou", k=size)
        ending, stressed = rng.choice(["", "n", "s", "l"]), rng.randrange(size)
        letters = [onset + vowel for onset, vowel in zip(onsets, vowels, strict=True)]
        if stressed != size - (1 if ending == "l" else 2):
            letters[stressed] = letters[stressed].translate(ACCENTED)
        marks = ["ˈ" if at == stressed else "." for at in range(size)]
        sounds = "".join(m + ONSETS[o] + v for m, o, v in zip(marks, onsets, vowels, strict=True))
        assert spanish("".join(letters) + ending) == sounds.removeprefix(".") + ending


def test_any_spanish_text_has_one_reading_with_no_spelling_left_in_it():
    rng = random.Random(2)
    for _ in range(2000):
        text = "".join(rng.choices("abcdefghijklmnñopqrstuvwxyzaeiouáéíóúüAÑ  ,¿", k=10))
        assert re.fullmatch("[abdefijklmnoprstuwxβðɣɡŋɲɾʃʝθˈ. ,¿]+", spanish(text)), text


def test_plurals_agree_with_inflect():
    speller = pytest.importorskip("inflect").engine()
    nouns = "box bus church city day dish glass guy key lady month photo roof ski toy buzz"
    irregular = (files.shipped_folder() / "en" / "irregular.tsv").read_text("utf-8")
    mistakes_of_inflect = {"thiefs": "thieves"}
    for noun in [*nouns.split(), *re.findall(r"(\w+)\+N", irregular)]:
        plural = speller.plural_noun(noun)
        expected = mistakes_of_inflect.get(plural, plural)
        assert best(machine("en/inflection.grm"), f"{noun}+N+Pl") == expected


@pytest.mark.parametrize(
    "forms",
    [
        "agree agrees agreeing agreed",
        "argue argues arguing argued",
        "control controls controlling controlled",
        "dye dyes dyeing dyed",
        "fix fixes fixing fixed",
        "open opens opening opened",
        "play plays playing played",
        "quiz quizzes quizzing quizzed",
        "rain rains raining rained",
        "squat squats squatting squatted",
        "ski skis skiing skied",
        "tie ties tying tied",
        "try tries trying tried",
        "type types typing typed",
        "waltz waltzes waltzing waltzed",
        "yap yaps yapping yapped",
    ],
)
def test_a_verb_that_is_in_no_table(forms):
    stem, tags = forms.split()[0], ["Inf", "3Sg", "Prog", "Past"]
    made = [best(machine("en/inflection.grm"), f"{stem}+V+{tag}") for tag in tags]
    assert made == forms.split()


@pytest.mark.parametrize(
    ("word", "analyses"),
    [
        ("leaves", {"leaf+N+Pl", "leave+V+3Sg"}),
        ("saw", {"saw+N+Sg", "see+V+Past"}),
        ("sheep", {"sheep+N+Sg", "sheep+N+Pl"}),
        ("stopped", {"stop+V+Past", "stop+V+Part"}),
        ("being", {"be+V+Prog"}),
    ],
)
def test_a_word_has_all_its_analyses_and_each_gives_the_word(word, analyses):
    morphology = machine("en/morphology.grm")
    assert {path.output for path in morphology.nbest(word, 9, inverse=True)} == analyses
    assert {best(morphology, analysis) for analysis in analyses} == {word}
