"""Any symbol comes back from any format as it was, or is refused by name.

Where there is another reader of the format, that is asked too.
"""

import json
import math
import random
import re
import shutil
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import grmkit as gk
from grmkit.cli import main
from grmkit.errors import quote
from grmkit.fst import formats
from grmkit.fst.formats.lattice_kinds import key_of
from grmkit.fst.generated import generated_label
from grmkit.fst.tokens import is_text
from tests.fst.formats.support import openfst

pytestmark = pytest.mark.filterwarnings("ignore:AT&T text does not keep")

PIECES = [
    *"\"'\\<>&#=,;:[]{}|%_*!-.a1",
    *" \t\n\r\0\x01\x0b\x0c\x1c\x7f\x85\xa0é\u0301\u2028\ufeff\uffff😀\ud800",
    *("&amp;", "&#65;", "&lt", "]]>", "<!--", "<br/>", r"\N", r"\G", r"\n", r"\101", "\x1b$", "%s"),
]
WHOLE = [
    *("", "<eps>", "<epsilon>", "@0@", "0", "07", "0.5", "1,2", "1,2,", "Infinity", "[noun]", "#0"),
    *("*EPS*", "*FAIL*", "!NULL", "W=x", "FSG_END", "\\end\\", "\\2-grams:", "BZh91AY&SY", "<phi>"),
]
_rng = random.Random(0)
SYMBOLS = list(
    dict.fromkeys([*PIECES, *WHOLE, *("".join(_rng.choices(PIECES, k=3)) for _ in range(90))])
)


def kept(write, at_least, symbols=SYMBOLS):
    """Each symbol that `write` takes, once it has. It must name any other."""
    count = 0
    for symbol in symbols:
        try:
            write(symbol)
        except gk.InvalidArgument as error:
            message = error.message
        else:
            count += 1
            yield symbol
            continue
        assert any(quote(each) in message for each in (symbol, f"[{symbol}]", key_of(symbol)))
    assert count >= at_least


def table_of(*symbols):
    return gk.SymbolTable({"<no-word>": 0} | {s: n for n, s in enumerate(symbols, 1)})


def chain(*symbols):
    return gk.fst.from_labels(range(1, len(symbols) + 1), token_type=table_of(*symbols))


def words(fst, side="input"):
    table = getattr(fst, f"{side}_type")
    arcs = (arc for state in range(fst.num_states) for arc in fst.arcs(state))
    return [table.symbol(label) for arc in arcs if (label := getattr(arc, side))]


@pytest.mark.parametrize("name", ["m.fst", "m.far", "m.xml"])
def test_machine_files(tmp_path, name):
    for symbol in kept(lambda symbol: chain(symbol).save(tmp_path / name), 100):
        assert words(gk.load(tmp_path / name)) == [symbol]


def test_xml_as_element_tree_reads_it(tmp_path):
    for symbol in kept(lambda symbol: chain(symbol).save(tmp_path / "m.xml"), 100):
        [element] = ElementTree.parse(tmp_path / "m.xml").iter("symbol")
        assert (element.text or "") == symbol


@pytest.mark.parametrize("name", ["m.fst", "m.xml", "m.att"])
def test_generated_labels(tmp_path, name):
    def write(symbol):
        gk.fst.from_labels([generated_label(symbol)]).save(tmp_path / name)

    names = [each for each in SYMBOLS if each and is_text(each) and not set(each) & set(" \t\r\n")]
    for symbol in kept(write, 100, names):
        assert gk.load(tmp_path / name).labels("input") == [generated_label(symbol)]


def test_the_keys_of_an_archive(tmp_path):
    path = tmp_path / "m.far"
    for key in kept(lambda key: formats.save_archive({key: chain("a")}, path), 150):
        assert list(formats.read_binary(path.read_bytes(), "m")) == [key]


def test_att_text(tmp_path):
    """A word that is spelt like epsilon needs its table, as a warning says."""
    path, written = tmp_path / "m.att", []
    for symbol in kept(lambda symbol: chain(symbol).save(path), 100):
        table = table_of(symbol) if symbol in ("<eps>", "<epsilon>", "@0@") else None
        fst = gk.load(path, input_symbols=table, output_symbols=table)
        assert words(fst) == words(fst, "output") == [symbol]
        written.append(symbol)
    chain(*written).save(path)
    formats.write_symbols(table_of(*written), tmp_path / "words")
    flags = ["--isymbols=words", "--osymbols=words", "--keep_isymbols"]
    assert words(formats.from_bytes(openfst("fstcompile", *flags, path, cwd=tmp_path))) == written


@pytest.mark.parametrize("binary", [False, True])
def test_symbol_tables(tmp_path, binary):
    def write(symbol):
        formats.write_symbols(gk.SymbolTable({symbol: 1}), tmp_path / "words", binary=binary)

    for symbol in kept(write, 100):
        assert dict(formats.read_symbols(tmp_path / "words")) == {symbol: 1}


def test_fsg(tmp_path):
    pocketsphinx = pytest.importorskip("pocketsphinx", reason="PocketSphinx is not installed")
    path = tmp_path / "m.fsg"
    for symbol in kept(lambda symbol: chain("x", symbol).save(path), 100):
        fsg = pocketsphinx.FsgModel.readfile(str(path), pocketsphinx.LogMath(), 1)
        assert fsg.word_str(1) == symbol
        assert not fsg.accept("x")


@pytest.mark.parametrize("format", ["slf", "kaldi", "kaldi-plain"])
def test_the_words_of_lattices(tmp_path, format):
    def write(symbol):
        gk.Lattice([0], [1], [1], table_of(symbol)).save(tmp_path / "lattice", format=format)

    for symbol in kept(write, 100):
        lattice = gk.Lattice.load(tmp_path / "lattice")
        assert [lattice.words.symbol(label) for label in lattice.labels] == [symbol]


@pytest.mark.parametrize("format", ["slf", "kaldi"])
def test_the_names_of_lattices(tmp_path, format):
    """Kaldi's keys have `_` for a blank."""

    def write(name):
        lattice = gk.Lattice([0], [1], [1], table_of("a"), 0.5, name=name)
        lattice.save(tmp_path / "lattice", format=format)

    for name in kept(write, 100, filter(None, SYMBOLS)):
        expected = name if format == "slf" else re.sub(r"[ \t-\r]", "_", name)
        assert gk.Lattice.load(tmp_path / "lattice").name == expected


@pytest.mark.parametrize("name", ["m.arpa", "m.gklm"])
def test_ngram_models(tmp_path, name):
    def write(symbol):
        builder = gk.FstBuilder(token_type=table_of(symbol))
        builder.set_final(state := builder.add_state(), math.log(10))
        builder.add_arc(state, state, 1, weight=2 * math.log(10))
        gk.NgramModel.from_fst(builder.build()).save(tmp_path / name)

    reserved = {"<eps>", "<epsilon>", "<phi>", "#0"}  # in a machine, they mark back-off arcs
    for symbol in kept(write, 100, [each for each in SYMBOLS if each not in reserved]):
        assert gk.NgramModel.load(tmp_path / name).score(symbol).log10 == pytest.approx(-3)
        if name == "m.arpa":
            lines = (tmp_path / name).read_bytes().decode().split("\n")
            assert ["-2", symbol] in [line.split("\t") for line in lines]


def test_json(tmp_path):
    symbols = list(filter(is_text, SYMBOLS))
    builder = gk.FstBuilder(output_type=table_of(*symbols))
    start, end = builder.add_states(2)
    builder.set_final(end)
    for label in range(1, len(symbols) + 1):
        builder.add_arc(start, end, "a", label, label)
    builder.build().save(tmp_path / "m.fst")
    done = CliRunner().invoke(main, ["apply", f"{tmp_path}/m.fst", "a", "--json", "--nbest=999"])
    [line] = done.stdout_bytes.splitlines()
    assert [result["output"] for result in json.loads(line)["results"]] == symbols


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_pictures(tmp_path):
    """What cannot be seen is shown as an escape, and a space as ␣."""
    symbols = list(filter(None, SYMBOLS))
    gk.fst.draw(chain(*symbols), tmp_path / "m.svg", size=len(SYMBOLS) + 1)
    groups = ElementTree.parse(tmp_path / "m.svg").iterfind(".//{*}g[@class='edge']")
    shown = {g.findtext("{*}title"): "".join(t.text for t in g.iterfind("{*}text")) for g in groups}
    signs = {" ": "␣", "\v": r"\v", "\f": r"\f", "\x85": r"\u0085", "\xa0": r"\u00a0"}
    assert [shown[f"{state}->{state + 1}"] for state in range(len(symbols))] == [
        "".join(signs.get(c, c if c.isprintable() else ascii(c)[1:-1]) for c in symbol)
        for symbol in symbols
    ]
