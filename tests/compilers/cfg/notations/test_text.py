import math

import pytest

import grmkit as gk
from grmkit.errors import FormatError, GrammarError, GrmkitWarning
from tests.compilers.cfg.notations.support import sentences, write, xml_rule

TEMPLATES = {
    "jsgf": "#JSGF V1.0 {encoding};\ngrammar g;\npublic <r> = {word};\n",
    "abnf": "#ABNF 1.0 {encoding};\nlanguage en;\npublic $r = {word};\n",
    "xml": '<?xml version="1.0" encoding="{encoding}"?>\n' + xml_rule("{word}"),
}
in_each_notation = pytest.mark.parametrize("template", TEMPLATES.values(), ids=TEMPLATES)


@pytest.fixture
def words(tmp_path):
    return lambda data, name="g.gram": list(sentences(gk.load(write(tmp_path, {name: data}))))


@in_each_notation
@pytest.mark.parametrize(
    ("declared", "actual", "word"),
    [
        ("UTF-8", "utf-8", "naïve"),
        ("ISO8859-5", "iso8859-5", "свет"),
        ("ISO8859_1", "latin-1", "rätt"),
        ("Shift_JIS", "shift-jis", "表示"),
        ("JIS", "iso2022-jp", "電気"),
        ("UTF-16", "utf-16", "예"),
        ("UTF-16", "utf-16-be", "예"),
        ("UTF-8", "utf-32", "예"),
        ("ISO-8859-1", "utf-8-sig", "rätt"),
    ],
)
def test_encodings(words, template, declared, actual, word):
    assert words(template.format(encoding=declared, word=word).encode(actual)) == [word]


@in_each_notation
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_line_endings(words, template, ending):
    assert words(template.format(encoding="UTF-8", word="a\nb").replace("\n", ending)) == ["a b"]


@in_each_notation
@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ("UTF-8", r"g\.gram:3:\d+: byte 0xE4 is not valid"),
        ("UTF-16", r"g\.gram:1:\d+: the file is not in UTF-16"),
        ("Klingon", "unknown encoding `Klingon`"),
        ("hex", "unknown encoding `hex`"),
    ],
)
def test_wrong_encodings(words, template, declared, message):
    with pytest.raises(FormatError, match=message):
        words(template.format(encoding=declared, word="rätt").encode("latin-1"))


@in_each_notation
def test_utf8_under_another_name_is_a_warning(words, template):
    with pytest.warns(GrmkitWarning, match="looks like UTF-8"):
        words(template.format(encoding="ISO-8859-1", word="rätt"))


def test_a_comment_may_be_in_any_encoding(words):
    assert words(b"#JSGF V1.0; grammar g; /* \xa9 1998 */ public <r> = a;") == ["a"]


def test_a_locale_follows_the_encoding(words):
    assert words("#JSGF v1.0 KOI8-R ru; grammar g; public <r> = да;".encode("koi8-r")) == ["да"]


@pytest.mark.parametrize("name", ["g.gram", "g.jsgf", "g.grxml"])
def test_a_file_without_a_header(words, name):
    with pytest.raises(GrammarError, match=r"(?s)the header is missing.*starts with"):
        words("grammar g; public <r> = a;", name)
    with pytest.raises(GrammarError, match="it is empty"):
        words("", name)


def test_a_comment_in_a_cfg_is_no_header(words):
    assert words("#JSGF is another notation\nS -> 'a'", "g.cfg") == ["a"]


@in_each_notation
@pytest.mark.parametrize(
    ("declared", "named", "is_for_file", "actual"),
    [
        ("UTF-8", "cp1251", False, "cp1251"),
        ("KOI8-R", "cp1251", False, "koi8-r"),
        ("KOI8-R", "cp1251", True, "cp1251"),
        ("KOI8-R", "utf-8", True, "utf-8"),
        ("KOI8-R", "cp1251", True, "utf-16"),
    ],
)
def test_a_named_encoding(words, tmp_path, template, declared, named, is_for_file, actual):
    with gk.file_encoding(named, tmp_path / "g.gram" if is_for_file else None):
        assert words(template.format(encoding=declared, word="свет").encode(actual)) == ["свет"]


@in_each_notation
@pytest.mark.parametrize("actual", ["cp1251", "iso2022-jp"])
def test_a_legacy_encoding_names_the_option(words, template, actual):
    with pytest.raises(FormatError, match=r"(?s)g\.gram:3:.*--encoding"):
        words(template.format(encoding="UTF-8", word="свет").encode(actual))


def test_any_white_space_may_stand_around_a_weight():
    parse = gk.Cfg.from_text("#ABNF 1.0;\nlanguage en; public $r = /3\x1e/ a | b;").match("b")
    assert parse.weight == pytest.approx(math.log(4))


def grammar_of(template, expansion):
    return gk.Cfg.from_text(template.format(encoding="UTF-8", word=expansion))


@in_each_notation
@pytest.mark.parametrize("space", "\xa0\u2007\u202f")
def test_a_no_break_space_inside_a_word_is_part_of_it(template, space):
    word = f"10{space}000{space}000"
    with pytest.warns(GrmkitWarning, match=f"U\\+{ord(space):04X} makes one word of") as caught:
        bare = grammar_of(template, f"{word} {word}")
    assert len(caught) == 1
    for cfg in (bare, grammar_of(template, f'"{word}" "{word}"')):
        text = f"{word} {word}"
        assert cfg.apply_many([text, text.replace(space, " ")]) == [text, None]


@in_each_notation
@pytest.mark.parametrize("expansion", ["_a b_", "\n__a\n__b", "a_ _b", "a _ b", '"a"_b', 'a_"b"'])
@pytest.mark.parametrize("space", "\xa0\u3000")
def test_any_space_beside_a_word_is_white_space(template, expansion, space):
    cfg = grammar_of(template, expansion.replace("_", space))
    assert list(sentences(cfg.compile())) == ["a b"]


@pytest.mark.parametrize(
    ("notation", "message", "sentence"),
    [
        ("jsgf", ":3:16: the space U\\+3000 parts two words", "开灯 é"),
        ("abnf", ":3:15: the space U\\+3000 parts two words", "开灯 é"),
        ("xml", "U\\+3000 makes one word", "开灯\u3000é"),
    ],
)
def test_another_space_between_two_words_is_a_warning(notation, message, sentence):
    with pytest.warns(GrmkitWarning, match=message):
        cfg = grammar_of(TEMPLATES[notation], "开灯\u3000é")
    assert list(sentences(cfg.compile())) == [sentence]
