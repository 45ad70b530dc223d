"""The files that each version wrote, which every later one must open.

Never write one of them again. A version that changes a format adds a folder of its own.
"""

import itertools
import math
import pickle
import struct
from pathlib import Path

import pytest

import grmkit as gk
from grmkit.fst import formats, semirings
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.generated import generated_label
from tests.fst.formats.support import shape
from tests.rings import Bottleneck

STORED = Path(__file__).with_name("0.1")
MACHINES, INF = STORED / "machines", math.inf

FRENCH = gk.SymbolTable({"<eps>": 0, "café": 1, "noir": 2, "<unk>": 3, "unused": 7})
ENGLISH = gk.SymbolTable({"<epsilon>": 0, "coffee": 2, '"black"': 5})
# The start; and of each state the final weight, and each arc's input, output, weight and target.
WORDS = (
    1,
    [
        (INF, [(2, 5, -1.25, 2), (0, 0, 0.5, 2)]),
        (INF, [(1, 2, 0.5, 0), (3, 0, 4, 0)]),
        (2, []),
    ],
)


def marked_shape():
    noun = generated_label("stored_noun")
    return 0, [
        (INF, [(0xE9, noun, 0.5, 1), (0x20, 0x20, 1, 1), (9, 0, 0.25, 1)]),
        (0, [(8, 8, 0, 1), (7, 0x78, 3, 2)]),
        (0, []),
    ]


def opened(folder, stem, **options):
    """The machine of each file of that stem by its name, loaded and, if it can be, mapped."""
    for path in sorted(folder.glob(f"{stem}.*")):
        if path.suffix == ".pickle":
            yield path.name, pickle.loads(path.read_bytes())
        else:
            yield path.name, gk.load(path, **(options if path.suffix == ".att" else {}))
        if path.suffix == ".fst" and len(path.suffixes) == 2:
            yield f"{path.name} mapped", gk.load(path, mmap=True).expand()


def in_archives(key):
    return [(name, gk.load(MACHINES / name, rule=key)) for name in ("sttable.far", "stlist.far")]


def test_a_machine_of_words():
    found = dict(opened(MACHINES, "words", input_symbols=FRENCH, output_symbols=ENGLISH))
    found.update(in_archives("words"))
    assert len(found) == 21
    for name, fst in found.items():
        assert shape(fst) == WORDS, name
        assert fst._alphabet == Alphabet(FRENCH, ENGLISH, unknown=None if "att" in name else 3)
        assert fst.semiring == semirings.TROPICAL
    assert found["words.fst"].input_type.name == "french"


def test_token_types_generated_labels_and_special_arcs():
    found = dict([*opened(MACHINES, "marked"), *in_archives("marked")])
    assert len(found) == 10
    for name, fst in found.items():
        specials = {} if "att" in name else {"failure": 9, "rest": 8, "any": 7}
        assert shape(fst) == marked_shape(), name
        assert fst._alphabet == Alphabet("utf8", "byte", **specials)


@pytest.mark.parametrize("name", ["sttable.far", "stlist.far"])
def test_an_archive_has_no_other_keys(name):
    assert list(formats.read_binary((MACHINES / name).read_bytes(), name)) == ["marked", "words"]


def test_a_compressed_file_of_several_blocks():
    def arc(q):
        return 97 + q % 3, 97 + q % 3 if q % 2 else 0, [0, 0.5, q][q % 3], q + 1

    expected = 0, [*((INF, [arc(state)]) for state in range(40)), (0, [])]
    assert [shape(fst) for _, fst in opened(MACHINES, "chain")] == [expected] * 2


def test_no_states():
    assert shape(gk.load(MACHINES / "empty.fst")) == (None, [])


def test_a_codebook():
    decoded = gk.fst.decode(gk.load(MACHINES / "encoded.fst"), gk.load(MACHINES / "codebook.fst"))
    assert shape(decoded) == (
        0,
        [(INF, [(97, 120, 0.5, 1), (98, 0, 1, 1)]), (0, [(97, 120, 0.5, 1)])],
    )


@pytest.mark.parametrize("name", ["french.txt", "french.syms"])
def test_symbol_tables(name):
    assert formats.read_symbols(MACHINES / name) == FRENCH


TENTH = 0.10000000149011612  # as a float32
# A semiring, an arc's weight, a final weight, and the number of ways to open them.
WEIGHTS = {
    "tropical": (semirings.TROPICAL, TENTH, -2, 5),
    "log": (semirings.LOG, TENTH, 2, 5),
    "log64": (semirings.LOG64, 0.1, 2, 7),
    "probability": (semirings.PROBABILITY, TENTH, 3, 7),
    "boolean": (semirings.BOOLEAN, False, True, 5),
    "expectation": (semirings.EXPECTATION, (0.25, -1.5), (0.5, 2), 7),
    "left-string": (semirings.LeftString(), ("x", 7, "a,b"), ("7",), 5),
    "right-string": (semirings.RightString(), ("x", 7, "a,b"), ("7",), 5),
    "product": (semirings.Product("tropical", "probability"), (0.5, 0.25), (2, 3), 5),
    "lexicographic": (semirings.Lexicographic("tropical", "tropical"), (1, 0.5), (0, 2), 5),
    "gallic": (semirings.Gallic(), (("x", 7), 0.5), ((), 2), 8),
    "right-gallic": (semirings.Gallic("log", "right"), (("x", 7), 0.5), ((), 2), 5),
    "bottleneck": (Bottleneck(), 3, 5, 1),
}


@pytest.mark.parametrize("stem", WEIGHTS)
def test_semirings(stem):
    ring, weight, final, count = WEIGHTS[stem]
    found = dict(opened(STORED / "semirings", stem, semiring=ring))
    assert len(found) == count
    for name, fst in found.items():
        assert fst.semiring == ring, name
        assert shape(fst) == (
            0,
            [(ring.zero, [(97, 98, weight, 1)]), (final, [(99, 0, ring.one, 1)])],
        )
        assert fst._alphabet == Alphabet("byte", "byte")


def links(lattice):
    words = [lattice.words.symbol(label) if label else None for label in lattice.labels]
    columns = lattice.sources, lattice.targets, words, lattice.acoustic, lattice.graph
    return lattice.name, lattice.start, lattice.end, list(zip(*columns, strict=True))


def test_slf():
    lattice = gk.Lattice.load(STORED / "lattices" / "utt1.slf")
    expected = [(0, 1, "café", 10.5, 1), (0, 1, "'em", 11, 2), (1, 2, None, 3, 0.25)]
    assert links(lattice) == ("utt1", 0, 2, expected)
    assert lattice.times.tolist() == [0, 0.25, 0.5]
    assert (lattice.acoustic_scale, lattice.lm_scale, lattice.word_penalty) == (1, 2, 0.5)


@pytest.mark.parametrize("name", ["compact.ark", "plain.ark"])
def test_kaldi_lattices(name):
    expected = [(0, 1, "café", 10.5, 2.5), (0, 1, "'em", 11, 4.5), (1, 2, None, 3, 0.5)]
    assert links(gk.Lattice.load(STORED / "lattices" / name)) == ("utt1", 0, 2, expected)


TRIGRAM = r"""\data\
ngram 1=5
ngram 2=3
ngram 3=1
\1-grams:
-99 <s> -0.25
-0.75 </s>
-1.5 <unk>
-0.5 red -0.125
-0.625 café -0.0625
\2-grams:
-0.25 <s> red -0.5
-0.375 red café
-0.3 café </s>
\3-grams:
-0.1 <s> red café
\end\
"""


@pytest.mark.parametrize("name", ["trigram.arpa", "trigram.gklm"])
def test_an_ngram_model(name, tmp_path):
    model = gk.NgramModel.load(STORED / "ngrams" / name)
    assert model.score("red café").log10 == pytest.approx(-0.25 - 0.1 - 0.3)
    model.save(tmp_path / "m.arpa")
    assert (tmp_path / "m.arpa").read_text("utf-8").split() == TRIGRAM.split()


def test_the_machine_of_an_ngram_model():
    fst = gk.load(STORED / "ngrams" / "trigram.fst")
    table = gk.SymbolTable(["<phi>", "<s>", "</s>", "<unk>", "red", "café"])
    assert fst._alphabet == Alphabet(table, table, failure=1, unknown=4)
    log10s = [
        (0.75, [(4, 1.5, 0), (5, 0.5, 2), (6, 0.625, 3)]),
        (INF, [(1, 0.25, 0), (5, 0.25, 4)]),
        (INF, [(1, 0.125, 0), (6, 0.375, 3)]),
        (0.3, [(1, 0.0625, 0)]),
        (INF, [(1, 0.5, 2), (6, 0.1, 3)]),
    ]

    def cost(log10):
        return pytest.approx(log10 * math.log(10))

    states = [(cost(final), [(x, x, cost(w), q) for x, w, q in arcs]) for final, arcs in log10s]
    assert shape(fst) == (1, states)


def test_a_compact_model_with_several_blocks_and_a_table_of_values():
    model = gk.NgramModel.load(STORED / "ngrams" / "blocks.gklm")
    assert model.counts == (63, 3600)
    for first, second in itertools.product(range(60), repeat=2):
        scores = [each.log10 for each in model.score_words(f"w{first} w{second}")]
        assert scores == [-3, -1 - (first + 2 * second) % 7 / 8, -1.5]


def version(number):
    return struct.pack("<i", number)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("machines/marked.fst", b"grmkit\n" + version(1), b"grmkit\n" + version(2)),
        ("machines/sttable.far", b"grmkit\n" + version(1), b"grmkit\n" + version(2)),
        ("machines/marked.xml", b'grmkit-version="1"', b'grmkit-version="2"'),
        ("machines/chain.compressed.fst", b"standard" + version(1), b"standard" + version(2)),
        ("machines/chain.compressed.fst", b"grmkit_compressed", b"grmkit_new_method"),
        ("semirings/gallic.fst", b"grmkit_listed", b"grmkit_future"),
        ("ngrams/trigram.gklm", b"\x1a" + version(1), b"\x1a" + version(2)),
    ],
)
def test_what_a_later_version_writes_is_refused(name, old, new, tmp_path):
    (path := tmp_path / Path(name).name).write_bytes((STORED / name).read_bytes().replace(old, new))
    with pytest.raises(gk.FormatError, match="upgrade grmkit"):
        gk.load(path)
