import io
import math
import random
import struct

import pytest

import grmkit as gk
from grmkit.fst import formats
from grmkit.fst.generated import generated_label
from grmkit.fst.tokens import spell
from tests.fst.formats.support import (
    assert_identical,
    openfst,
    remarkable,
    samples,
    shape,
    with_alphabet,
)
from tests.oracle import A, B, machine, random_machine


def parse(text, **options):
    return formats.read_att(text if isinstance(text, bytes) else text.encode(), "m.att", **options)


def printed(fst, **options):
    stream = io.BytesIO()
    formats.write_att(fst, stream, **options)
    return stream.getvalue()


def spelt(fst):
    """The machine's shape, with a word in place of its label."""

    def name(label, token_type):
        return label if isinstance(token_type, str) else label and spell(label, token_type)

    start, states = shape(fst)
    return start, [
        (
            final,
            [(name(i, fst.input_type), name(o, fst.output_type), *rest) for i, o, *rest in arcs],
        )
        for final, arcs in states
    ]


def tables(fst):
    types = {"input_symbols": fst.input_type, "output_symbols": fst.output_type}
    return {option: each for option, each in types.items() if not isinstance(each, str)}


def words(*pairs):
    """A chain of arcs with these words."""
    inputs, outputs = (gk.SymbolTable(side) for side in zip(*pairs, strict=True))
    arcs = [(i, i + 1, inputs[a], outputs[b]) for i, (a, b) in enumerate(pairs)]
    return machine(arcs, {len(pairs): 0}, token_type=inputs, output_type=outputs)


def test_we_print_what_fstprint_does():
    for fst in samples(2):
        data = formats.to_bytes(fst)
        assert printed(fst) == openfst("fstprint", stdin=data)
        assert printed(fst, numeric=True) == openfst("fstprint", "--numeric", stdin=data)
        if fst.is_acceptor:
            assert printed(fst, acceptor=True) == openfst("fstprint", "--acceptor", stdin=data)


@pytest.mark.parametrize(
    ("text", "acceptor"),
    [
        ("5 70 1 2\n70 2000000000 3 4 0.5\n2000000000\n9 5 1 1\n", False),
        ("\n0 1 +1 01 +1.5\n1 2\n1 3\n", False),
        ("0 Infinity\n1 2 3 3 inf\n2 1e-50", False),
        ("0 1 1 2\n1 -.5E1\n", True),
    ],
)
def test_we_parse_as_fstcompile_does(text, acceptor):
    compiled = openfst("fstcompile", f"--acceptor={acceptor}".lower(), stdin=text.encode())
    assert_identical(parse(text, acceptor=acceptor), formats.from_bytes(compiled))


def test_text_reads_back_with_no_options_and_exactly_with_them():
    for fst in samples():
        assert spelt(parse(printed(fst))) == spelt(fst)
        assert_identical(parse(printed(fst), semiring=fst.semiring, **tables(fst)), fst)


def test_the_empty_machine_is_an_empty_text():
    empty = gk.FstBuilder().build()
    assert printed(empty) == b""
    with pytest.warns(gk.GrmkitWarning, match="m.att: it is empty"):
        assert_identical(parse(""), empty)


def test_states_keep_their_numbers():
    fst = parse("2 0 97 97\n0\n1 Infinity\n")
    assert shape(fst) == (2, [(0, []), (math.inf, []), (math.inf, [(A, A, 0, 0)])])
    assert printed(fst) == b"2\t0\t97\t97\n0\n1\tInfinity\n"


def test_weights_are_exact():
    rng = random.Random(0)
    weights = struct.unpack("<2000f", rng.randbytes(8000))
    fst = machine([(0, 0, A, A, each) for each in weights if abs(each) < 3e38], {0: 0})
    assert_identical(parse(printed(fst)), fst)


def test_an_acceptor_is_known_by_its_columns():
    for seed in range(20):
        fst = random_machine(seed, acceptor=True)
        assert_identical(parse(printed(fst, acceptor=True), acceptor=True), fst)
    assert parse("0 1 up\n1 2 down 2\n2").nbest("up down", 1)[0].weight == 2
    assert parse("0 1 up 0.5\n1 2 down 2\n2").nbest("up down", 1)[0].weight == 2.5
    assert parse("0 1 97 98\n1").apply("a") == "b"
    with pytest.raises(gk.InvalidArgument, match="transducer"):
        printed(gk.cross("a", "b"), acceptor=True)


@pytest.mark.parametrize(
    "pairs",
    [
        [("1", "2"), ("3", "007")],
        [("seven", "7")],
        [("7", "seven")],
        [("half", "0.5"), ("all", "Infinity")],
        [("1", "-1"), ("[noise]", "99999999999")],
        [("[noise]", "[laughter]")],
        [("0", "<eps>")],
    ],
)
def test_words_that_look_like_numbers_stay_words(tmp_path, pairs):
    fst = words(*pairs)
    assert spelt(parse(printed(fst))) == spelt(fst)
    assert_identical(parse(printed(fst), **tables(fst)), fst)
    formats.write_symbols(fst.input_type, tmp_path / "i")
    formats.write_symbols(fst.output_type, tmp_path / "o")
    options = ["--isymbols=i", "--osymbols=o", "--keep_isymbols", "--keep_osymbols"]
    compiled = formats.from_bytes(openfst("fstcompile", *options, stdin=printed(fst), cwd=tmp_path))
    text = " ".join(word for word, _ in pairs)
    assert compiled.nbest(text, 2) == fst.nbest(text, 2)


@pytest.mark.parametrize("other", [A, 0, generated_label("verb")])
def test_generated_labels_keep_their_names(other):
    fst = machine([(0, 1, A, generated_label("noun")), (1, 2, B, other)], {2: 0})
    assert b"\t[noun]\n" in printed(fst)
    assert_identical(parse(printed(fst)), fst)
    assert b"[" not in printed(fst, numeric=True)


def test_digits_beside_words_are_warned_of():
    with pytest.warns(gk.GrmkitWarning, match="input digits are read as label numbers"):
        assert parse("0 1 7 seven\n1\n").input_type == "byte"
    assert parse("0 1 7 seven\n1\n", input_symbols=gk.SymbolTable("7")).apply("7") == "seven"


def test_what_foma_writes():
    assert spelt(parse("0\t1\ta\t@0@\n1\t1\t \t \n1\n")) == (
        0,
        [(math.inf, [("a", 0, 0, 1)]), (0, [(" ", " ", 0, 1)])],
    )
    with pytest.warns(gk.GrmkitWarning, match="m.att:1:5: .* matches only itself"):
        parse("0 0 @_UNKNOWN_SYMBOL_@ a\n0\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", " \n\n", "\t\n"])
def test_files_as_people_save_them(encoding, newline):
    text = newline.join(["0\t1\tlà", "1\t2\t\ufeffb\t0.5", "2"])
    expected = [(math.inf, [("là", "là", 0, 1)]), (math.inf, [("\ufeffb", "\ufeffb", 0.5, 2)])]
    assert spelt(parse(text.encode(encoding))) == (0, [*expected, (0, [])])


@pytest.mark.parametrize(
    ("line", "place", "message"),
    [
        ("x 1 é a", "2:1", "expected a state"),
        ("1 2147483648 é a", "2:3", "expected a state"),
        ("1 1 é a 0,5", "2:9", "expected a weight"),
        ("1 1 é a nan", "2:9", "expected a weight"),
        ("1 -inf", "2:3", "expected a weight"),
        ("1 1e39", "2:3", "expected a weight"),
        ("1 1 é", "2:1", "3 columns"),
        ("1 1 é a 1 2 3", "2:1", "7 columns"),
        ("1 1 é \0", "2", "NUL"),
        ("1 1 \udce9 a", "2", "0xE9 is not valid UTF-8"),
    ],
)
def test_a_fault_is_placed(line, place, message):
    with pytest.raises(gk.FormatError, match=f"^m.att:{place}: .*{message}"):
        parse(f"0 1 é a 1\n{line}\n".encode(errors="surrogateescape"))


def test_bad_labels_are_placed():
    with pytest.raises(gk.FormatError, match=r"^m.att:1:8: expected a label"):
        parse("0 1 97 -1\n")
    with pytest.raises(gk.FormatError, match=r'(?s)^m.att:2:5: "dawn" is not in .* mean `down`'):
        parse("0 1 up\n1 2 dawn\n", input_symbols=gk.SymbolTable(["up", "down"]))


def test_what_text_cannot_spell_is_refused(tmp_path):
    with pytest.raises(gk.InvalidArgument, match='"new york"'):
        words(("new york", "ny")).save(tmp_path / "m.att")
    with pytest.raises(gk.InvalidArgument, match="input label 97 is not in"):
        with_alphabet(gk.fst.text("a"), input=gk.SymbolTable()).save(tmp_path / "m.att")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("fst", "lost"),
    [
        (with_alphabet(remarkable(), output="byte"), "marks failure arcs and .* unknown words"),
        (gk.fst.text("a", semiring="log"), "the log semiring"),
        (gk.fst.text("é£", token_type="utf8"), "the token type `utf8`"),
        (machine([(0, 0, 0)], {}, token_type=gk.SymbolTable({"-": 0})), '"-" is epsilon'),
        (words(("<epsilon>", "a")), '"<epsilon>" is epsilon'),
    ],
)
def test_what_text_cannot_keep_is_warned_of(tmp_path, fst, lost):
    with pytest.warns(gk.GrmkitWarning, match=lost):
        fst.save(tmp_path / "m.att")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le"])
def test_a_named_encoding_is_applied_once(encoding):
    data = "0 1 café\n1\n".encode(encoding)
    with pytest.raises(gk.FormatError, match="--encoding"):
        formats.read_att(data, "m")
    with gk.file_encoding(encoding, "m"):
        assert formats.read_att(data, "m").apply("café") == "café"


def test_the_marker_is_found_after_any_number_of_blank_lines():
    fst = formats.read_att(b"\n" * 2000 + b"0 1 7 7\n1\n0 0 <eps> <eps> Infinity\n", "m")
    assert (fst.apply("7"), fst.num_arcs) == ("7", 1)
