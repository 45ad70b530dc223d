from pathlib import Path

import grmkit as gk


def test_dot_goes_to_standard_output_or_a_file(grmkit):
    gk.regex("[a-z]+é").save("a.fst")
    expected = gk.fst.draw(gk.load("a.fst"), input="abé", size=2)
    options = ["--input", "abé", "--size", 2]
    assert grmkit("draw", "a.fst", *options).stdout == expected
    assert grmkit("draw", "a.fst", *options, "-o", "a.dot").stdout == ""
    assert Path("a.dot").read_text("utf-8") == expected


def test_failures_write_nothing(grmkit):
    assert grmkit("draw", "-e", '"a"', "--input", "b", "-o", "a.dot").status == 1
    assert grmkit("draw", "-e", '"a"', "-o", "a.jpg").status == 2
    assert grmkit("draw", "-e", '"a"', "--size", 0).status == 2
    assert list(Path().iterdir()) == []
