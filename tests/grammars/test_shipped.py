"""What holds for every shipped grammar, and the character classes."""

import string

import pytest

from grmkit import files
from grmkit.compilers.grm import compile_grammar
from tests.grammars.shipped import grammar

NAMES = sorted(
    path.relative_to(files.shipped_folder()).as_posix()
    for path in files.shipped_folder().rglob("*.grm")
)
CHARACTERS = [*map(chr, range(1, 0x700)), *"\u2003\u2028—語😀"]


@pytest.mark.parametrize("name", NAMES)
def test_its_own_tests_hold(name):
    assert grammar(name).tests
    assert grammar(name).run_tests() == []


def test_the_files_of_a_user_do_not_replace_the_imports_of_a_shipped_grammar(tmp_path):
    for name in ("chars.grm", "digits.grm", "cardinal.grm", "units.tsv"):
        (tmp_path / name).write_text("export = ;\t\t\t")
    source = """
        import 'en/measure.grm' as en;
        import 'es/pronounce.grm' as es;
        export both = en.measure " " (/[a-z]+/ @ es.spain);
    """
    both = compile_grammar(source, "mine.grm", folders=[tmp_path]).exports["both"]
    assert both.apply("2 kg queso") == "two kilograms ˈke.so"


def is_accent(char):
    return "\u0300" <= char <= "\u036f"


@pytest.mark.parametrize(
    ("name", "holds"),
    [
        ("any", lambda char: True),
        ("ascii", str.isascii),
        ("digit", lambda char: char in string.digits),
        ("hex_digit", lambda char: char in string.hexdigits),
        ("space", str.isspace),
        ("non_space", lambda char: not char.isspace()),
        ("word_char", lambda char: char.isalnum() or char == "_" or is_accent(char)),
        ("non_word_char", lambda char: not (char.isalnum() or char == "_" or is_accent(char))),
    ],
)
def test_a_class_agrees_with_python(name, holds):
    read = grammar("chars.grm").exports[name].apply_many(CHARACTERS)
    assert list(filter(None, read)) == list(filter(holds, CHARACTERS))


@pytest.mark.parametrize(("name", "change"), [("to_lower", str.lower), ("to_upper", str.upper)])
def test_case_agrees_with_python(name, change):
    outputs = grammar("chars.grm").exports[name].apply_many(CHARACTERS)
    changed = {char: output for char, output in zip(CHARACTERS, outputs, strict=True) if output}
    assert len(changed) > 200
    assert changed == {char: change(char) for char in changed}
