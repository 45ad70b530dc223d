import os

import pytest

import grmkit as gk
from grmkit.errors import BudgetExceeded, FileError, GrammarError, GrmkitWarning
from tests.compilers.cfg.notations.support import (
    ABNF,
    about,
    language,
    refusal,
    sentences,
    write,
    xml,
    xml_rule,
)


@pytest.mark.parametrize(
    ("abnf", "content", "expected"),
    [
        ("a<2>", '<item repeat="2">a</item>', {"a a": 1}),
        ("a<0> b", '<item repeat="0">a</item>b', {"b": 1}),
        (
            "a<1-3 /.8/>",
            '<item repeat="1-3" repeat-prob=".8">a</item>',
            {"a": 0.2, "a a": 0.16, "a a a": 0.64},
        ),
        (
            "a <3-/0.1/>",
            '<item repeat="3-" repeat-prob="0.1">a</item>',
            {"a a a": 0.9, "a a a a": 0.09},
        ),
        ("a<0-1 /1/>", '<item repeat="0-1" repeat-prob="1">a</item>', {"a": 1}),
        (
            "/3./ a<2> | b",
            '<one-of><item weight="3." repeat="2">a</item><item>b</item></one-of>',
            {"a a": 0.75, "b": 0.25},
        ),
        (
            '"a\n b"!fr<2> $NULL ()',
            '<item repeat="2"><token xml:lang="fr">a\n b</token></item><item/>',
            {"a b a b": 1},
        ),
        ("R&B don't", "R&amp;<!-- c --><![CDATA[B]]> don&#39;t", {"R&B don't": 1}),
    ],
)
def test_expansions(abnf, content, expected):
    assert language(f"{ABNF}public $r = {abnf};") == about(expected)
    assert language(xml_rule(content)) == about(expected)


@pytest.mark.parametrize("least", [5, 6, 11, 64, 999])
def test_long_repeats_count_exactly(least):
    grammar = gk.Cfg.from_text(f"{ABNF}public $r = (a {{t}})<{least}-{least + 1}>;")
    found = grammar.apply_many("a " * count for count in range(least - 2, least + 4))
    assert [each is not None for each in found] == [False, False, True, True, False, False]
    assert len(grammar.match("a " * least).tags) == least


def test_a_long_repeat_of_an_option_is_filled_from_the_left():
    grammar = gk.Cfg.from_text(ABNF + "public $r = (a {1} | {0})<1000>;")
    assert "".join(grammar.match("a a a").tags) == "111" + "0" * 997


def test_the_root_is_the_start_and_else_any_public_rule():
    rules = "public $a = x; $b = y; public $c = z;"
    assert language(f"{ABNF}root $b; {{!{{ var n; }}!}}; {rules}").keys() == {"y"}
    assert language(ABNF + rules).keys() == {"x", "z"}


def test_dtmf():
    header = "#ABNF 1.0;\nmode dtmf;\n"
    assert language(header + 'public $r = star "#" 0 A;') == {"* # 0 A": 1}
    assert refusal(header + "public $r = 1 23;")[0] == "23"


def test_a_repeat_that_cannot_end_is_a_warning():
    with pytest.warns(GrmkitWarning, match="never ends"):
        gk.Cfg.from_text(ABNF + "public $r = a<1- /1.0/>;")


@pytest.mark.parametrize(
    ("text", "underlined", "message"),
    [
        ("public $r = $citi; $city = a;", "$citi", "did you mean `city`?"),
        ("public $r = a $nowhere<0>;", "$nowhere", "unknown rule"),
        ("root $mian; $main = a;", "$mian", "did you mean `main`?"),
        ("language fr;", "fr", "declared twice"),
        ("mode keys;", "keys", "unknown mode"),
        ("rot $r;", "rot", "did you mean `root`?"),
        ("public $r = a; root $r;", "root", "before the rules"),
        ("root $r public $r = a;", "public", "expected `;`"),
        ("public $r = a*;", "*", "<0->"),
        ("public $r = a+;", "+", "<1->"),
        ("public $r = a?;", "?", "square brackets"),
        ("public $r = 'a b';", "'", '"this"'),
        ("public $r = a<3-2>;", "<3-2>", "ends before it starts"),
        ("public $r = a<-2>;", "<-2>", "not a repeat"),
        ("public $r = a <city>;", "<city>", "not a repeat"),
        ("public $r = a<0-1 /2/>;", "<0-1 /2/>", "not a probability"),
        ("public $r = a {b {c} d};", "}", "{!{"),
        ("public $r = a {!{b};", "{", "}!}"),
        ("public $r = [];", "]", "$NULL"),
        ("public $VOID = a;", "$VOID", "special rule"),
        ("public $r = $<builtin:date>;", "$<builtin:date>", "no built-in grammar"),
    ],
)
def test_mistakes_in_abnf(text, underlined, message):
    found = refusal(ABNF + text)
    assert found[0] == underlined
    assert message in found[1]


@pytest.mark.parametrize(
    ("content", "underlined", "message"),
    [
        ("é <oneof/>", "<oneof/>", "did you mean `one-of`?"),
        ('<item repaet="2"/>', '<item repaet="2"/>', "did you mean `repeat`?"),
        ("<one-of> a <item/></one-of>", "a", "stray text"),
        ("<one-of><tag/></one-of>", "<tag/>", "cannot stand in <one-of>"),
        ("<one-of></one-of>", "<one-of>", "at least one"),
        ("<token><item/></token>", "<item/>", "expected no element"),
        ('a "b', '"', "never closed"),
        ("<ruleref/>", "<ruleref/>", "either `uri` or `special`"),
        ('<ruleref uri="r"/>', '<ruleref uri="r"/>', "a rule of this file is `#r`"),
        ('<ruleref special="null"/>', '<ruleref special="null"/>', "did you mean `NULL`?"),
        ('<one-of><item weight="x"/></one-of>', '<item weight="x"/>', "not a weight"),
        ("<example>a</example>", '<rule id="r" scope="public">', "is empty"),
        ("<item>a", "r", "the <item> of line 2 is open"),
    ],
)
def test_mistakes_in_xml(content, underlined, message):
    found = refusal(xml_rule(content))
    assert found[0] == underlined
    assert message in found[1]


def test_the_namespace_may_have_a_prefix():
    text = """<g:grammar xmlns:g="http://www.w3.org/2001/06/grammar" version="1.0" mode="dtmf">
        <g:rule id="r" scope="public">1 #</g:rule></g:grammar>"""
    assert language(text) == {"1 #": 1}


def test_a_foreign_element_is_left_out_with_a_warning():
    text = xml_rule('a<x:say xmlns:x="urn:x" x:how="loud">b<item>c</item></x:say>d')
    with pytest.warns(GrmkitWarning, match="<say> is not part of SRGS"):
        assert language(text) == {"a d": 1}


@pytest.mark.parametrize(
    ("doctype", "content"),
    [
        ('[<!ENTITY e "a a a">]', "&e;"),
        ('[<!ENTITY e SYSTEM "words.txt">]', "&e;"),
        ('[<!ENTITY % e SYSTEM "words.txt"> %e;]', "a"),
        ('SYSTEM "words.dtd"', "a &e;"),
        ('SYSTEM "words.dtd"', '<item repeat="1&e;">a</item>'),
    ],
)
def test_entities_are_not_expanded(tmp_path, monkeypatch, doctype, content):
    write(tmp_path, {"words.txt": "b", "words.dtd": '<!ENTITY e "0">'})
    monkeypatch.chdir(tmp_path)
    text = f"<!DOCTYPE grammar {doctype}>{xml_rule(content)}"
    assert "the entity `e` is not expanded" in refusal(text)[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ABNF + "public $r = a<0-1000000000>;", "more than 10,000 times"),
        (ABNF + f"public $r = a<{'9' * 5000}->;", "more than 10,000 times"),
        (ABNF + "public $r = (b | (a<100>)<100> c)<100>;", "with the repeats around it"),
        (ABNF + f"public $r = {'a<9999> ' * 1000};", "add up to over"),
        (ABNF + f"public $r = {'(' * 100_000}", "nested more than 200 deep"),
        (xml_rule('<item repeat="99999999">a</item>'), "more than 10,000 times"),
        (xml_rule("<item>" * 100_000), "nested more than 200 deep"),
    ],
    ids=range(7),
)
def test_limits(text, message):
    assert message in refusal(text, BudgetExceeded)[1]


@pytest.mark.parametrize(
    "text",
    [
        "public $r = $<http://host.invalid/g.gram#a>;",
        "public $r = $<//host.invalid/g.gram>;",
        "public $r = $<file://host.invalid/g.gram>;",
        "public $r = $<%2F%2Fhost.invalid/g.gram>;",
        "base <https://host.invalid/a/>; public $r = $<g.gram>;",
        "meta 'base' is 'ftp://host.invalid/'; public $r = $</g.gram>;",
    ],
)
def test_nothing_is_fetched(text):
    assert "nothing is fetched from a network" in refusal(ABNF + text)[1]


def test_files_of_both_forms_refer_to_each_other(tmp_path):
    more = '<rule id="r">and <ruleref uri="../one/g.gram#r"/></rule>'
    texts = {
        "one/g.gram": ABNF + "base <../the%20rest/x>; public $r = a [$<more.grxml>];",
        "the rest/more.grxml": xml(more, 'xml:lang="en" root="r"'),
    }
    grammar = gk.Cfg.load(write(tmp_path, texts))
    assert grammar.nonterminals == ["r", "../the%20rest/more.grxml#r"]
    assert sentences(grammar.compile()) == about({"a": 1 / 2, "a and a": 1 / 4})


def test_a_file_uri(tmp_path):
    path = write(tmp_path, {"é.gram": ABNF + "public $é = b;"})
    assert language(f"{ABNF}public $r = a $<{path.as_uri()}#%C3%A9>;") == {"a b": 1}


def test_a_long_chain_of_files(tmp_path):
    texts = {f"{n}.gram": f"{ABNF}root $r; $r = $<{n + 1}.gram>;" for n in range(1100)}
    path = write(tmp_path, texts | {"1100.gram": f"{ABNF}root $r; $r = end;"})
    assert len(gk.Cfg.load(path).nonterminals) == 1101


def test_a_file_that_is_no_grammar_is_not_quoted(tmp_path):
    path = write(
        tmp_path, {"g.gram": ABNF + "public $r = $<notes.txt>;", "notes.txt": "dear diary"}
    )
    with pytest.raises(GrammarError, match="does not have the header of SRGS") as caught:
        gk.load(path)
    assert "diary" not in str(caught.value)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(FileError, match="cannot find"):
        gk.load(write(tmp_path, {"g.gram": ABNF + "public $r = $<pipe>;"}))
