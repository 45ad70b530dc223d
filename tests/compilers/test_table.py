import pytest

from grmkit.compilers.table import compile_table
from grmkit.errors import FormatError, GrmkitWarning


def best(machine, text):
    [path] = machine.nbest(text, 1)
    return path.output, path.weight


def test_one_two_and_three_fields():
    table = compile_table("a\nb\tx\nb\ty\t-1.5\nc\t\n\tz\t2e0", "t.tsv")
    results = [best(table, text) for text in ("a", "b", "c", "")]
    assert results == [("a", 0), ("y", -1.5), ("", 0), ("z", 2)]


@pytest.mark.parametrize("key", ["C#", "#", " a b ", "[0]", '"q"', "a\\n", "é\u2028\x0b", " "])
def test_everything_but_a_tab_is_data(key):
    assert compile_table(f"{key}\t{key}!\n", "t.tsv").apply(key) == f"{key}!"


def test_what_a_spreadsheet_adds():
    table = compile_table("\ufeffa\tx\t\t\r\n\t\t\t\r\n\r\nb\ty\t 1 \t\r\n", "t.tsv")
    assert table.apply_many(["a", "b", ""]) == ["x", "y", None]


@pytest.mark.parametrize("separator", ",;")
def test_a_table_saved_with_another_separator_is_a_warning(separator):
    with pytest.warns(GrmkitWarning, match=f"t.tsv: every line has a `{separator}`"):
        compile_table(f"a{separator}x\nb{separator}y\n", "t.tsv")
    assert compile_table(f"a{separator}x\nb\n", "t.tsv").apply("b") == "b"


def test_code_points():
    assert compile_table("é\tü", "t.tsv", token_type="utf8").labels("output") == [ord("ü")]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("a\tb\tweight", '"weight" is not a weight'),
        ("a\tb\t0,5", '"0,5" is not a weight'),
        ("a\tb\t1_0", '"1_0" is not a weight'),
        ("a\tb\tnan", '"nan" is not a weight'),
        ("a\tb\t1e99", "is not a weight"),
        ("a\tb\t1\tnote", "4 fields"),
        ("a\0", "NUL"),
    ],
)
def test_an_error_names_its_line(line, words):
    with pytest.raises(FormatError, match=rf"^t\.tsv:3: .*{words}"):
        compile_table(f"x\ty\n\n{line}\n", "t.tsv")


def test_an_empty_table():
    with pytest.raises(FormatError, match=r"t\.tsv: the table is empty"):
        compile_table("\n", "t.tsv")


@pytest.mark.parametrize(("text", "line"), [('"a"\t"b"\n', 1), ('"a"\tb\n"2"" nail"\tc', 2)])
def test_a_spreadsheets_quotes_are_data_and_get_a_warning(text, line):
    with pytest.warns(GrmkitWarning, match=rf"t\.tsv:{line}: the quotes around a field"):
        assert "b" in compile_table(text, "t.tsv").apply('"a"')


@pytest.mark.filterwarnings("error")
def test_other_quotes_get_none():
    assert compile_table('"\tquote\n""\ttwo\n"a"\tb', "t.tsv").apply('""') == "two"


def test_any_white_space_may_stand_around_a_weight():
    assert compile_table("a\tb\t\xa02\x1e", "t.tsv").nbest("a", 1)[0].weight == 2
