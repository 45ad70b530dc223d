import itertools
import pickle

import pytest

import grmkit as gk
from grmkit import errors
from grmkit.errors import Place, did_you_mean, listed, quote, warn


def shown(text, part, **options):
    start = text.index(part)
    place = Place.in_text("a.grm", text, start, start + len(part))
    return str(gk.GrammarError("bad", place=place, **options)).split("\n")


def test_the_caret_is_under_the_fault_and_the_hint_beside_it():
    assert shown("x;\r\ndate = mnoth;\r\n", "mnoth", hint="did you mean `month`?") == [
        "a.grm:2:8: bad",
        "  2 | date = mnoth;",
        "    |        ^^^^^ did you mean `month`?",
    ]


@pytest.mark.parametrize(
    ("text", "part", "carets"),
    [
        ("日本 語", "語", "     ^^"),
        ("e\u0301 x", "x", "  ^"),
        ("\tx", "x", " ^"),
        ("a bc\nde", "bc\nde", "  ^^"),
    ],
)
def test_carets_count_terminal_cells(text, part, carets):
    assert shown(text, part)[2] == f"    | {carets}"


def test_a_long_line_is_cut_around_the_fault():
    _, line, carets = shown("a" * 5000 + "X" + "b" * 5000, "X")
    assert len(line) < 120
    assert line.index("X") == carets.index("^")


def test_the_end_of_a_text_has_a_place():
    assert Place.in_text("f", "ab\n", 3) == Place("f", 2, 1, 1, "")


def test_without_a_caret_the_hint_has_its_own_line():
    assert str(gk.Error("bad", place=Place("f", 3), hint="mend")) == "f:3: bad\n  mend"
    assert str(gk.Error("bad")) == "bad"


def test_the_first_place_is_kept():
    assert str(gk.Error("bad").at(Place("inner", 1)).at(Place("outer"))) == "inner:1: bad"


def test_errors_survive_pickling():
    error = gk.NoMatch("no path", offset=2, hint="mend").at(Place("f", 1))
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), copy.offset) == (gk.NoMatch, str(error), 2)


def test_exit_statuses():
    statuses = {kind.__name__: kind.exit_status for kind in gk.Error.__subclasses__()}
    assert (statuses.pop("NoMatch"), statuses.pop("BudgetExceeded")) == (1, 3)
    assert set(statuses.values()) == {2}


def test_a_warning_points_at_the_caller():
    with pytest.warns(errors.GrmkitWarning, match="^f:1: odd\n  mend$") as caught:
        warn("odd", place=Place("f", 1), hint="mend")
    assert caught[0].filename == __file__


def test_did_you_mean():
    assert did_you_mean("mnoth", ["day", "month"]) == "did you mean `month`?"
    assert did_you_mean("year", ["month"]) is None


def test_a_quotation_is_one_short_line():
    assert quote('é "b"\\\n\xa0\udce9') == r'"é \"b\"\\\n\xa0\udce9"'
    assert quote("a" * 50 + "b" * 50, limit=6) == '"aaa…bbb"'


def test_a_list_ends_in_an_ellipsis_only_if_it_is_cut():
    assert listed("abc", most=3) == "a, b, c"
    assert listed(map(str, itertools.count()), most=3) == "0, 1, 2, …"
    assert listed([]) == ""
