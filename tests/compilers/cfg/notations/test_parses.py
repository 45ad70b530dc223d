"""What the notations put in a parse: tags, and no trace of groups, options and repeats."""

import pytest

import grmkit as gk
from tests.compilers.cfg.notations.support import ABNF, JSGF, write, xml_rule


@pytest.mark.parametrize(
    ("grammar", "text", "tree"),
    [
        (JSGF + "public <r> = (a {1} | b {2})+ {3};", "b a", "(r b {2} a {1} {3})"),
        (JSGF + "public <r> = [a] {1} [b {2}] <NULL> {3};", "", "(r {1} {3})"),
        (JSGF + "public <r> = a b {1} | a b {2};", "a b", "(r a b {1})"),
        (JSGF + "public <r> = /1/ a {1} | /2/ a {2};", "a", "(r a {2})"),
        (JSGF + "public <r> = <s> <s>; <s> = a*;", "a a", "(r (s a a) (s))"),
        (JSGF + "public <r> = [a <r> b];", "a a b b", "(r a (r a (r) b) b)"),
        (ABNF + "public $r = $s $s; $s = a<1-3>;", "a a a a", "(r (s a a a) (s a))"),
        (ABNF + "public $r = a {1}<3-> {2}<0> (b {3})<2>;", "a b b", "(r a {1} b {3} b {3})"),
    ],
)
def test_trees(grammar, text, tree):
    assert str(gk.Cfg.from_text(grammar).match(text).tree) == tree


@pytest.mark.parametrize(
    ("grammar", "tags"),
    [
        (JSGF + r"public <r> = a {} { x\}\\\n // {y };", ["", r" x}\\n // {y "]),
        (ABNF + "public $r = a {} {!{ f({x}); }!} {\\};", ["", " f({x}); ", "\\"]),
        (xml_rule('a<tag/><tag> x &lt; "y<![CDATA[<]]>\n</tag>'), ["", ' x < "y<\n']),
    ],
)
def test_a_tag_is_kept_as_written(grammar, tags):
    assert gk.Cfg.from_text(grammar).match("a").tags == tags


def test_garbage_takes_only_what_nothing_else_can():
    cities = " | ".join(f"city{n}" for n in range(1000))
    grammar = gk.Cfg.from_text(f"{ABNF}public $r = $GARBAGE [$city] $GARBAGE; $city = {cities};")
    found = grammar.match("um to city7 please").tree
    assert str(found) == "(r (GARBAGE um to) (city city7) (GARBAGE please))"


def test_an_imported_rule_has_its_full_name_and_can_be_bound(tmp_path):
    texts = {
        "g.gram": JSGF + "import <phone.book.*>; public <r> = call <name>;",
        "phone/book.gram": "#JSGF V1.0; grammar phone.book; public <name> = <VOID>;",
    }
    grammar = gk.Cfg.load(write(tmp_path, texts)).bind("phone.book.name", ["ann lee"])
    assert str(grammar.match("call ann lee").tree) == "(r call (phone.book.name ann lee))"
