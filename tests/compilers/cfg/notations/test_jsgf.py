import pytest

import grmkit as gk
from grmkit.errors import BudgetExceeded, FileError, GrammarError
from tests.compilers.cfg.notations.support import (
    JSGF,
    about,
    language,
    read_fsg,
    refusal,
    sentences,
    write,
)


@pytest.mark.parametrize(
    ("expansion", "expected"),
    [
        ("a b | c", {"a b": 1 / 2, "c": 1 / 2}),
        ("a (b | c | d)", {"a b": 1 / 3, "a c": 1 / 3, "a d": 1 / 3}),
        ("[a] b", {"a b": 1 / 2, "b": 1 / 2}),
        ("a b*", {"a": 1 / 2, "a b": 1 / 4, "a b b": 1 / 8, "a b b b": 1 / 16}),
        ("(a b)+", {"a b": 1 / 2, "a b a b": 1 / 4}),
        ("(a b){x}+{y}{z}", {"a b": 1 / 2, "a b a b": 1 / 4}),
        ("/.5/ a | /15e-1D/ b | /0/ c", {"a": 1 / 4, "b": 3 / 4}),
        ("/1e308/ a | /1e308/ b", {"a": 1 / 2, "b": 1 / 2}),
        ("a <NULL> b | c <VOID>", {"a b": 1 / 2}),
        (r'"New  York" "\"a\\" "*;//"', {'New York "a\\ *;//': 1}),
        ("don't AC/DC 3.5 public", {"don't AC/DC 3.5 public": 1}),
        ("a/* ; */b// | c\n c", {"a b c": 1}),
        ("开灯\u3000 é", {"开灯 é": 1}),
    ],
)
def test_expansions(expansion, expected):
    assert language(f"{JSGF}public <r> = {expansion};") == about(expected)


def test_right_recursion_with_alternatives():
    found = language(JSGF + "public <r> = hop | hop then <r>;")
    assert found == about({"hop": 1 / 2, "hop then hop": 1 / 4})


def test_left_recursion_through_an_option():
    assert language(JSGF + "public <r> = [<r> and] a;") == about({"a": 1 / 2, "a and a": 1 / 4})


def test_weights_above_one_survive_saving(tmp_path):
    gk.Cfg.from_text(JSGF + "public <r> = / 3e1 / yes | /10f/ no;").compile().save(
        tmp_path / "r.fst"
    )
    assert sentences(gk.load(tmp_path / "r.fst")) == about({"yes": 0.75, "no": 0.25})


def test_a_phrase_list_is_strict():
    found = language(JSGF + "public <r> = open door | close window;")
    assert found.keys() == {"open door", "close window"}


def test_a_large_grammar_has_few_arcs_and_the_expected_counts():
    numbers, items = (" | ".join(f"{x}{i}" for i in range(n)) for x, n in [("n", 1000), ("i", 300)])
    text = f"{JSGF}public <r> = buy <n> <item>; <n> = {numbers}; <item> = {items};"
    fst = gk.Cfg.from_text(text).compile(semiring="log")
    assert fst.num_arcs == 1301
    assert sentences(gk.fst.intersect(fst, "buy n7 i9")) == about({"buy n7 i9": 1 / 300_000})


def test_any_public_rule_is_a_sentence():
    grammar = gk.Cfg.from_text(JSGF + "public <a> = x; <b> = y [y]; public <1+2=(c);> = z <b>;")
    assert grammar.nonterminals == ["a", "b", "1+2=(c);"]
    assert sentences(grammar.compile()).keys() == {"x", "z y", "z y y"}
    assert sentences(grammar.compile("b")).keys() == {"y", "y y"}


@pytest.mark.parametrize(
    ("rules", "underlined", "message"),
    [
        ("public <r> = <colour>; <color> = red;", "<colour>", "did you mean `color`?"),
        ("public <r> = <song>;", "<song>", "define it as the special rule VOID"),
        ("public <r> = a;\n<r> = b;", "<r>", "defined twice: the first is on line 3"),
        ("public <NULL> = a;", "<NULL>", "special rule"),
        ("public <a.b> = a;", "<a.b>", "simple name"),
        ("<r> = a;", "<r>", "no rule is public"),
        ("pubic <r> = a;", "pubic", "did you mean `public`?"),
        ("public r = a;", "r", "expected a rule's name"),
        ("public <r> a;", "a", "expected `=`"),
        ("public <r> = a; import <x.y>;", "import", "before the rules"),
        ("public <r> = a | | b;", "|", "write <NULL>"),
        ("public <r> = ;", ";", "write <NULL>"),
        ("public <r> = a ();", ")", "write <NULL>"),
        ("public <r> = (a [b] | c;", "(", "never closed"),
        ("public <r> = (a [b) c];", "[", "expected `]` before the `)`"),
        ("public <r> = a b];", "]", "closes nothing"),
        ('public <r> = "a b;', '"', "never closed"),
        ("public <r> = a {b;", "{", "never closed"),
        ("public <r> = a; /* b", "/*", "never closed"),
        ("public <r> = {t} a;", "{", "<NULL> {tag}"),
        ("public <r> = a**;", "*", "only once"),
        ("public <r> = <a b>;", "<", "no spaces"),
        ("public <r> = a = b;", "=", "double quotes"),
        ("public <r> = a /2/ b;", "/", "start of an alternative"),
        ("public <r> = /2/ a | b c;", "b c", "has no weight"),
        ("public <r> = /0/ a | /0.0/ b;", "/0/ a", "are zero"),
        ("public <r> = /-1/ a | /2/ b;", "/-1/", "not a weight"),
        ("public <r> = /1,5/ a | /2/ b;", "/1,5/", "not a weight"),
        ("public <r> = /NaN/ a | /2/ b;", "/NaN/", "not a weight"),
        ("public <r> = /1e999/ a | /2/ b;", "/1e999/", "not a weight"),
        ('public <r> = "<eps>";', '"<eps>"', "the empty label"),
        ("public <r> = a\0b;", "\0", "U+0000"),
    ],
)
def test_mistakes(rules, underlined, message):
    found = refusal(JSGF + rules)
    assert found[0] == underlined
    assert message in found[1]


@pytest.mark.parametrize("rest", ["", "\n\n", "\n<s> = c;", " // note\npublic <s> = c;"])
def test_a_missing_semicolon_is_shown_where_it_belongs(rest):
    with pytest.raises(GrammarError, match="<cfg>:3:17: expected `;`"):
        gk.Cfg.from_text(f"{JSGF}public <r> = a b{rest}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#JSGF V2.0;\ngrammar g;", "not a header of JSGF 1.0"),
        ("#JSGF V1.0\ngrammar g;", "not a header of JSGF 1.0"),
        ("#JSGF V1.0;\npublic <r> = a;", "expected `grammar`"),
        ("#JSGF V1.0;", "expected `grammar`, not the end of the file"),
    ],
)
def test_wrong_headers(text, message):
    assert message in refusal(text)[1]


def test_deep_nesting():
    assert language(f"{JSGF}public <r> = {'(<VOID> | ' * 200}a{')' * 200};").keys() == {"a"}
    text = f"{JSGF}public <r> = {'[' * 100_000}a{']' * 100_000};"
    assert "nested more than 200 deep" in refusal(text, BudgetExceeded)[1]


LIBRARY = {
    "com/acme/shirts.gram": "grammar com.acme.shirts; public <color> = white; <size> = big;",
    "com/acme/pants.jsgf": """grammar com.acme.pants; import <com.acme.shirts.color>;
        public <color> = blue <size>; <size> = long; public <both> = <color> <shirts.color>;""",
    "shirts.gram": "grammar shirts; import <g.*>; public <color> = red; public <more> = and <r>;",
    "misnamed.gram": "grammar other; public <a> = a;",
}


@pytest.fixture
def importing(tmp_path):
    write(tmp_path, {name: f"#JSGF V1.0;{text}" for name, text in LIBRARY.items()})
    return lambda text: sentences(gk.load(write(tmp_path, {"g.gram": JSGF + text})), 3).keys()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("import <com.acme.shirts.color>; public <r> = <color> <shirts.color>;", {"white white"}),
        ("import <com.acme.pants.*>; public <r> = <both>; <size> = x;", {"blue long white"}),
        ("import <shirts.*>; import <shirts.color>; public <r> = <color>;", {"red"}),
        ("import <shirts.*>; public <r> = <color> <g.color>; <color> = own;", {"own own"}),
        ("import <shirts.*>; import <com.acme.shirts.*>; public <r> = <shirts.color>;", {"red"}),
        ("public <r> = <com.acme.shirts.color>;", {"white"}),
        ("import <shirts.more>; public <r> = a [<more>];", {"a", "a and a"}),
    ],
)
def test_imports(importing, text, expected):
    assert importing(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "import <shirts.*>; import <com.acme.pants.*>; public <r> = <color>;",
            "write <shirts.color> or <com.acme.pants.color>",
        ),
        ("import <com.acme.shirts.size>; public <r> = a;", "`size` is private"),
        ("import <com.acme.shirts.*>; public <r> = <size>;", "`size` is private"),
        ("public <r> = <com.acme.shirts.size>;", "`size` is private"),
        ("import <shirts.colour>; public <r> = a;", "did you mean `color`"),
        ("import <shirts.more>; public <r> = <color>;", "add `import <shirts.color>;`"),
        ("import <shirts>; public <r> = a;", r"write <shirts\.\*>"),
        ("import <../shirts.*>; public <r> = a;", "not a grammar's name"),
        ("import <misnamed.a>; public <r> = a;", "is called `other`"),
        ("public <r> = <g.rr>;", "unknown rule `rr`"),
    ],
)
def test_wrong_imports(importing, text, message):
    with pytest.raises(GrammarError, match=rf"(?s)g\.gram:3:.*{message}"):
        importing(text)


def test_imports_are_searched_for_in_more_folders(tmp_path):
    texts = {
        "g.jsgf": JSGF + "import <x.a>; public <r> = <a>;",
        "lib/x.gram": "#JSGF V1.0; grammar x; public <a> = found;",
    }
    path = write(tmp_path, texts)
    with pytest.raises(FileError, match=r'(?s)cannot find "x\.gram".*--indir'):
        gk.load(path)
    assert sentences(gk.load(path, indir=[tmp_path / "lib"])).keys() == {"found"}


def test_a_grammar_in_a_package_finds_its_neighbours(tmp_path):
    texts = {
        "com/a/g.gram": "#JSGF V1.0; grammar com.a.g; public <r> = <com.b.x.a>;",
        "com/b/x.gram": "#JSGF V1.0; grammar com.b.x; public <a> = found;",
    }
    assert sentences(gk.load(write(tmp_path, texts))).keys() == {"found"}


def test_a_mistake_in_an_import_is_placed_in_its_file(tmp_path):
    texts = {
        "g.gram": JSGF + "public <r> = <x.a>;",
        "x.gram": "#JSGF V1.0;\ngrammar x;\n\npublic <a> = <b>;",
    }
    with pytest.raises(GrammarError, match=r"x\.gram:4:14: unknown rule `b`"):
        gk.load(write(tmp_path, texts))


def test_languages_equal_those_that_pocketsphinx_wrote(corpora):
    def unweighted(fst):
        return gk.fst.map_weights(fst, lambda _: 0).optimize()

    paths = sorted((corpora / "jsgf").glob("*.fsg"))
    assert len(paths) == 6
    for path in paths:
        stem, _, rule = path.stem.partition(".")
        ours = gk.load(path.with_name(f"{stem}.gram"), rule=rule or None)
        assert gk.fst.equivalent(unweighted(ours), unweighted(read_fsg(path))), path.name
