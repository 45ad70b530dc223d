"""The XML of the RWTH FSA toolkit."""

import math
import random
from xml.etree import ElementTree

import pytest

import grmkit as gk
from tests.fst.formats.support import assert_identical, remarkable, samples, shape
from tests.oracle import machine

COFFEE = """<?xml version="1.0" encoding="UTF-8"?>
<fsa type="transducer" semiring="log" initial="7">
<!-- states come in any order, and with gaps -->
<input-alphabet>
<symbol index="0">café</symbol>
<symbol index="2"> <disambiguator/>#1 </symbol>
</input-alphabet>
<output-alphabet><symbol index="0">coffee</symbol></output-alphabet>
<state id="7">
<arc target="2"><in>0</in><out>0</out><weight>0.500000</weight></arc>
<arc target="7"><in> 2 </in><out>*EPS*</out></arc>
<arc target="2"><weight>3.40282e+38</weight></arc>
</state>
<state id="2"><final/><weight>2</weight>
</state>
</fsa>
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "m.xml"


@pytest.fixture
def parse(path):
    def parse(text, encoding="utf-8", **options):
        path.write_bytes(text.encode(encoding))
        return gk.load(path, **options)

    return parse


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-1"])
def test_the_toolkits_form(parse, encoding):
    fst = parse(COFFEE.replace("UTF-8", encoding), encoding)
    arcs = [(1, 1, 0.5, 0), (3, 0, 0, 1), (0, 0, math.inf, 0)]
    assert (fst.semiring.name, shape(fst)) == ("log", (1, [(2, []), (math.inf, arcs)]))
    assert fst.apply("#1 café") == "coffee"


def test_what_is_written_has_the_toolkits_form(parse, path):
    parse(COFFEE).save(path)
    root = ElementTree.parse(path).getroot()
    assert (root.tag, *map(root.get, ("type", "semiring", "initial"))) == (
        "fsa",
        "transducer",
        "log",
        "1",
    )
    assert {each.get("index"): each.text for each in root.find("input-alphabet")} == {
        "0": "café",
        "2": "#1",
    }
    fields = [[(each.tag, each.text) for each in arc] for arc in root.iter("arc")]
    assert fields[:2] == [[("in", "0"), ("out", "0"), ("weight", "0.5")], [("in", "2")]]
    assert [(each.tag, each.text) for each in root.find("state")] == [
        ("final", None),
        ("weight", "2"),
    ]


def test_a_file_read_back_is_the_same_machine(path):
    for fst in [*samples(), remarkable(), gk.FstBuilder().build(), gk.regex("[\1 <&é]+")]:
        fst.save(path)
        assert_identical(gk.load(path), fst)


@pytest.mark.parametrize("epsilon", [{}, {"<eps>": 0}, {'"\t-': 0, "<eps>": 99}])
def test_awkward_symbols(path, epsilon):
    words = [
        '"',
        "'",
        "a b",
        " a",
        "a ",
        " ",
        "",
        "<s>",
        "]]>",
        "&amp;",
        "\r\n",
        "\t",
        "*EPS*",
        "𝄞",
    ]
    table = gk.SymbolTable(epsilon | {word: label for label, word in enumerate(words, 1)})
    fst = machine([(0, 0, table[word]) for word in words], {0: 0}, token_type=table)
    fst.save(path)
    assert_identical(gk.load(path), fst)


def test_a_symbol_that_xml_cannot_hold_is_refused(path):
    with pytest.raises(gk.InvalidArgument, match=r"XML has no U\+0007"):
        gk.fst.text("\a", token_type=gk.SymbolTable(["\a"])).save(path)
    assert not path.exists()


def test_special_labels(parse, path):
    fst = parse("""<fsa type="acceptor" semiring="tropical" initial="0">
        <input-alphabet><symbol index="0">a</symbol><symbol index="1">b</symbol></input-alphabet>
        <state id="0"><arc target="1"><in>0</in></arc>
          <arc target="1"><in>*FAIL*</in><weight>1</weight></arc></state>
        <state id="1"><arc target="2"><in>*ELSE*</in><weight>2</weight></arc></state>
        <state id="2"><final/><arc target="2"><in>*ANY*</in><weight>4</weight></arc></state>
        </fsa>""")
    found = [fst.nbest(text, 1)[0][1:3] for text in ("a b", "b", "b a")]
    assert found == [("a b", 2), ("b", 3), ("b a", 7)]
    fst.save(path)
    assert all(f"<in>{name}</in>" in path.read_text() for name in ("*FAIL*", "*ELSE*", "*ANY*"))
    assert_identical(gk.load(path), fst)


def test_without_an_alphabet_a_label_is_its_index_plus_one(parse):
    arc = '<arc target="0"><in>96</in><out>232</out></arc>'
    text = f'<fsa initial="0"><state id="0"><final/>{arc}</state></fsa>'
    assert parse(text).apply("aa") == "éé"
    assert parse(text, token_type="utf8").input_type == "utf8"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('target="7"', 'target="8"', "11:1: there is no state 8"),
        ('initial="7"', 'initial="1"', "2:1: there is no state 1"),
        ('id="2"', 'id="7"', "14:1: state 7 is given twice"),
        ('id="2"', 'id="-2"', '14:1: `id` is "-2"'),
        ('id="2"', "", "14:1: <state> needs `id`"),
        ("<in>0<", "<in>café<", '10:17: <in> is "café"'),
        ("<in>0<", "<in>2147483647<", "10:17: <in> is"),
        ("<in>0</in>", "<in>0</in><in>0</in>", "10:27: a second <in>"),
        ("<in>0</in>", "<input>0</input>", "10:17: expected <in> or <out> or <weight> in <arc>"),
        ("<in>0</in>", "0", "10:17: stray text"),
        ("0.500000", "0,5", "10:39: expected a log weight"),
        ("0.500000", "nan", "10:39: expected a log weight"),
        ("<final/>", "", "14:15: a state with a weight needs <final/>"),
        ("*EPS*", "*ANY*", r"11:29: only an arc that reads \*ANY\*"),
        ('"transducer"', '"acceptor"', "10:27: an acceptor's arc has no <out>"),
        ('"log"', '"fuzzy"', '2:1: unknown semiring "fuzzy"'),
        ('index="2"', 'index="0"', '6:1: index 0 is "café" already'),
        ("#1", "café", '6:1: "café" has an index already'),
        (COFFEE, "", " it is empty"),
        ("</fsa>", "", "17:1: bad XML: no element found"),
        ("coffee", "&coffee;", "8:36: bad XML: undefined entity"),
        ("<fsa ", "<lexicon ", "2:1: expected <fsa>, not <lexicon>"),
        ("UTF-8", "klingon", "1: cannot decode"),
        ("<fsa ", '<!DOCTYPE fsa [<!ATTLIST arc target CDATA "2">]><fsa ', r"2:\d+: the default"),
        (
            "<fsa ",
            '<!DOCTYPE fsa [<!ENTITY x "y">]><fsa ',
            r"2:\d+: the entity `x` is not expanded",
        ),
        ("<fsa ", '<!DOCTYPE fsa [<!ENTITY x SYSTEM "x.txt">]><fsa ', r"2:\d+: the entity `x`"),
    ],
)
def test_a_fault_is_placed(parse, old, new, message):
    with pytest.raises(gk.FormatError, match=rf"m\.xml:{message}"):
        parse(COFFEE.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<in>0<", "<in>1<", "10:17: index 1 is not in the input"),
        ('initial="7"', "", "no `initial`"),
    ],
)
def test_a_likely_mistake_is_warned_of(parse, old, new, message):
    with pytest.warns(gk.GrmkitWarning, match=message):
        parse(COFFEE.replace(old, new))


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        *(("UTF-8", each) for each in ("utf-8-sig", "utf-16", "utf-32", "utf-16-le", "utf-16-be")),
        *((each, each) for each in ("ISO-8859-1", "EUC-JP", "UTF-16")),
        ("UTF-16", "utf-8"),
    ],
)
def test_encodings(path, declared, encoding):
    path.write_bytes(COFFEE.replace("UTF-8", declared).encode(encoding))
    assert gk.load(path).input_type.symbol(1) == "café"


def test_a_code_page_that_is_not_declared(path):
    path.write_bytes(b"\n\n" + COFFEE.encode("cp1252"))
    with pytest.raises(gk.FormatError, match=r"(?s)m\.xml:7: byte 0xE9 .*--encoding"):
        gk.load(path)
    with gk.file_encoding("cp1252"):
        assert gk.load(path).input_type.symbol(1) == "café"


@pytest.mark.filterwarnings("ignore::grmkit.errors.GrmkitWarning")
def test_mangled_files(parse, path):
    remarkable().save(path)
    rng, refused = random.Random(0), 0
    for text in [COFFEE, path.read_text()] * 200:
        at = rng.randrange(len(text))
        try:
            fst = parse(text[:at] + rng.choice('09-"<>x ') + text[at + rng.randrange(3) :])
        except gk.FormatError as error:
            refused += error.place.source == str(path)
        else:
            assert fst.num_states == 2
    assert refused > 200


def test_a_weight_near_the_largest_float_is_kept_or_refused(path):
    gk.fst.text("", weight=3.39999995e38).save(path)
    assert gk.load(path).final(0) == pytest.approx(3.4e38)
    with pytest.raises(gk.InvalidArgument, match=r"cannot write the weight -3\.4028235e\+38"):
        gk.fst.formats.read_att(b"0 -3.4028235e38\n", "m").save(path)
