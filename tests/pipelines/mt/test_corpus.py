import gzip

import pytest

from grmkit.errors import FormatError, GrmkitWarning, InvalidArgument
from grmkit.pipelines.mt.corpus import Example, read_examples


def test_files_may_be_compressed_and_come_from_windows(tmp_path):
    (tmp_path / "a").write_bytes("\ufeffun\tgato \r\n\r\nsí".encode())
    (tmp_path / "b").write_bytes(gzip.compress(b"a cat\n\nyes\n"))
    (tmp_path / "c").write_bytes(b"1-1  0-0 \r\n\r\n\r\n")
    assert read_examples(tmp_path / "a", tmp_path / "b", tmp_path / "c") == [
        Example(("un", "gato"), ("a", "cat"), ((1, 1), (0, 0))),
        Example(("sí",), ("yes",)),
    ]


@pytest.mark.parametrize(
    ("sides", "message"),
    [
        ((["a", "b", "c"], ["x"], None), "<source>:2: <source> has 3 lines, but <target> has 1"),
        ((["a"], ["x", "", "y"], None), "<target>:2: <target> has 3 lines, but <source> has 1"),
        ((["a"], ["x"], []), "<source>:1: <source> has 1 line, but <alignments> has 0"),
        ((["a"], ["x"], [""]), "no line has a link"),
    ],
)
def test_files_must_be_parallel(sides, message):
    with pytest.raises(FormatError, match=message):
        read_examples(*sides)


@pytest.mark.parametrize(
    ("links", "message", "hint"),
    [
        ("0-0 7-1", ":2:5: there is no source word 7: the sentence has 2", "split into words"),
        ("1-1 2-3", ":2:5: there is no source word 2", "count from 1"),
        ("0-0 2-1", ":2:5: there is no source word 2", "other way round"),
        ("0-3", ":2:1: there is no target word 3: the sentence has 3", "count from 0"),
        ("0-0 1?1", ':2:5: "1\\?1" is not a link', "2-0 links"),
        ("-1-0", ":2:1: .* is not a link", "2-0 links"),
        ("0-" + "9" * 5000, ":2:1: .* is not a link", "2-0 links"),
    ],
    ids=range(7),
)
def test_a_bad_link_is_shown_with_its_likely_cause(links, message, hint):
    with pytest.raises(FormatError, match=message) as caught:
        read_examples(["a", "a b"], ["x", "x y z"], ["0-0", links])
    assert hint in caught.value.hint


def test_a_line_without_its_counterpart_is_left_out():
    with pytest.warns(GrmkitWarning, match=r"(?s)<target>:2: this line is empty.*\(2 in all\)"):
        examples = read_examples(["a", "b", " "], ["x", "", "z"], None)
    assert examples == [Example(("a",), ("x",))]


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        ([], [], "no pair of sentences"),
        ([""], [" "], "no pair of sentences"),
        (["a\0"], ["x"], "<source>:1: .* has NUL"),
        (["a"], [["x"]], "<target>:1: expected text"),
        (3, ["x"], "a file or its lines"),
        ("-", "-", "only one file"),
    ],
)
def test_what_is_no_text_is_refused(source, target, message):
    with pytest.raises(InvalidArgument, match=message):
        read_examples(source, target, None)


@pytest.mark.parametrize("longer", range(3))
def test_blank_lines_at_the_end_of_one_file_are_nothing(longer):
    sides = [["a"], ["x"], ["0-0"]]
    sides[longer] += ["", " \t"]
    assert read_examples(*sides) == [Example(("a",), ("x",), ((0, 0),))]


@pytest.mark.parametrize(
    ("word", "message"),
    [("cafe\u0301", "also there in another Unicode"), ("un\u00a0café", "learnt as one word")],
)
def test_a_word_that_only_looks_like_others_is_kept_with_a_warning(word, message):
    with pytest.warns(GrmkitWarning, match=f"<target>:2: .* {message}"):
        assert read_examples(["a", "b"], ["café", word], None)[1].target == (word,)
