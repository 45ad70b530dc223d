import pytest

from grmkit import fst
from grmkit.compilers.grm import compile_grammar
from grmkit.errors import GrmkitWarning
from grmkit.fst import formats
from tests.compilers.grm.support import compile_expression, outputs

NOUNS = """
    number = Feature['number', 'one', 'many'];
    case = Feature['case', 'plain', 'owner', utf8];
    export noun = Category[number, case];
    stem = /[a-z]+/;
    plural = stem "+s" FeatureVector[noun, 'number=many'];
    regular = stem "+" FeatureVector[noun, 'number=one', 'case=plain'] | plural;
    old = ParadigmReplace[regular, plural, stem "+en" FeatureVector[noun, 'number=many']];

    stemmer = stem ("+" /[a-z]*/ noun : "");
    deleter = "+" | number | case -> "";
    export analyzer = Analyzer[regular, "cat" | "bus", stemmer, deleter];
    export tagger = Tagger[old, "ox", stemmer, deleter, ("+" -> "")];
"""


@pytest.fixture(scope="module")
def nouns():
    return compile_grammar(NOUNS, "g").exports


@pytest.mark.parametrize(
    ("machine", "word", "analyses"),
    [
        ("analyzer", "bus", {"bus+[case=plain][number=one]"}),
        ("analyzer", "cats", {"cat+s[case=plain][number=many]", "cat+s[case=owner][number=many]"}),
        ("analyzer", "dogs", set()),
        ("tagger", "ox", {"ox[case=plain][number=one]"}),
        ("tagger", "oxen", {"oxen[case=plain][number=many]", "oxen[case=owner][number=many]"}),
        ("tagger", "oxs", set()),
    ],
)
def test_paradigms(nouns, machine, word, analyses):
    assert set(outputs(nouns[machine], word)) == analyses


def test_a_category_survives_an_archive(nouns, tmp_path):
    formats.save_archive(nouns, tmp_path / "n.far")
    vector = "FeatureVector[LoadFstFromFar['n.far', 'noun'], 'case=owner', 'number=one']"
    machine = fst.cross("", compile_expression(vector, folders=[tmp_path]))
    assert outputs(machine, "") == {"[case=owner][number=one]": 0}


def test_replacing_forms_that_are_not_there_is_suspect():
    with pytest.warns(GrmkitWarning, match="1:1: the paradigm has none of the forms"):
        compile_expression('ParadigmReplace["a", "b", "c"]')
