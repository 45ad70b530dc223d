import itertools
import random

import pytest

import grmkit as gk
from grmkit.fst.lattices import load_lattices, save_lattices
from grmkit.fst.lattices.storage import has_unnamed_words
from tests.fst.lattices.support import WORDS, best_costs, contents, random_lattice

COMPACT = """utt1 \n\
0\t1\t1\t1.5,10,3_3_4
0\t1\t2\t2,20.25,5_5_5
1\t2\t2\t0,3,6_6
1\t0.5,7,8_8_8
2\t3\t0
3

utt2 \n\

utt3 \n\
0\t1\t1
1

"""
PLAIN = """utt1 \n\
0\t1\t3\t1\t1.5,10
1\t2\t4\t0
2\t3\t0\t2\t0,-1
3\t0.5,0

"""


@pytest.fixture
def read(tmp_path):
    def read(text, words=WORDS):
        (tmp_path / "in.ark").write_bytes(text if isinstance(text, bytes) else text.encode())
        return list(load_lattices(tmp_path / "in.ark", words=words))

    return read


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_compact_lattices(read, line_end):
    first, second, third = read(COMPACT.replace("\n", line_end))
    assert best_costs(first) == {"red fox": 14.5, "red": 19, "fox fox": 25.25, "fox": 29.75}
    assert first.nbest()[0].words == (("red", 0, 0.03), ("fox", 0.03, 0.05))
    assert (first.name, second.nbest(), best_costs(third)) == ("utt1", [], {"red": 0})
    assert (third.num_nodes, third.times) == (2, None)


def test_a_plain_lattice(read):
    [best] = read(PLAIN)[0].nbest()
    assert (best.text, best.cost, best.acoustic, best.graph) == ("red fox", 11, 9, 2)


def test_words_are_numbers_without_a_table_and_may_be_spelt_out(read):
    assert read(PLAIN, None)[0].nbest()[0].text == "1 2"
    spelt = "7\n0 1 là 1,2,\n1 2 <eps>\n2 3 0\n3 4 1,000\n4\n"
    assert best_costs(read(spelt, None)[0]) == best_costs(read(spelt)[0]) == {"là 0 1,000": 3}


def test_a_name_with_a_space(read):
    [lattice] = read(PLAIN.replace("utt1", "take 2"))
    assert (lattice.name, lattice.nbest()[0].cost) == ("take 2", 11)


def test_states_with_huge_numbers(read):
    [lattice] = read("a\n2000000000 5 1\n5\n")
    assert (lattice.num_nodes, lattice.nbest()[0].text) == (2, "red")


@pytest.mark.parametrize("text", [COMPACT, PLAIN])
@pytest.mark.parametrize("words", [WORDS, None], ids=str)
def test_an_archive_is_written_back_as_it_was(read, tmp_path, text, words):
    save_lattices(read(text, words), tmp_path / "out.ark", words=words)
    assert (tmp_path / "out.ark").read_text() == text


def test_nothing_is_lost_by_way_of_slf(read, tmp_path):
    save_lattices(read(COMPACT), tmp_path / "all.slf")
    save_lattices(load_lattices(tmp_path / "all.slf"), tmp_path / "out.ark", words=WORDS)
    assert (tmp_path / "out.ark").read_text() == COMPACT


def test_a_compact_lattice_as_a_plain_one(read, tmp_path):
    [compact, *_] = read(COMPACT)
    compact.save(tmp_path / "out", format="kaldi-plain")
    plain = gk.Lattice.load(tmp_path / "out")
    assert best_costs(plain) == best_costs(compact)
    ids = [[plain._extras.links["ids"][link] for link in each.links] for each in plain.nbest(2)]
    assert ["".join(each) for each in ids] == ["33466", "334888"]


@pytest.mark.parametrize("format", ["kaldi", "kaldi-plain"])
@pytest.mark.parametrize("words", [WORDS, None], ids=str)
def test_each_path_keeps_its_scaled_cost(tmp_path, format, words):
    lattices = [random_lattice(seed) for seed in range(30)]
    save_lattices(lattices, tmp_path / "a.gz", format=format, words=words)
    once = list(load_lattices(tmp_path / "a.gz", words=words))
    assert [*map(best_costs, once)] == [pytest.approx(best_costs(each)) for each in lattices]
    save_lattices(once, tmp_path / "b.gz", words=words)
    twice = load_lattices(tmp_path / "b.gz", words=words)
    assert [*map(contents, twice)] == [*map(contents, once)]


def test_what_kaldifst_prints(read):
    kaldifst = pytest.importorskip("kaldifst", reason="kaldifst is not installed")
    peer = kaldifst.Lattice()
    states = [peer.add_state() for _ in range(3)]
    peer.start = states[1]
    for source, target, word, costs in [(1, 0, 1, (0.5, 2)), (0, 2, 2, (0, 0)), (1, 2, 3, (1, 4))]:
        peer.add_arc(source, kaldifst.LatticeArc(7, word, kaldifst.LatticeWeight(*costs), target))
    peer.set_final(2, kaldifst.LatticeWeight(0.25, 0))
    assert best_costs(read(f"utt \n{peer}\n")[0]) == {"red fox": 2.75, "là": 5.25}


def test_an_archive_is_a_model(tmp_path):
    (tmp_path / "lat.1").write_text(COMPACT.replace("utt", ""))
    machine = gk.load(tmp_path / "lat.1", rule="1", input_symbols=WORDS)
    assert machine.nbest("red fox", 1)[0].weight == 14.5


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1.5,10,3", "1.5;10,3", ":2:7: expected the costs"),
        ("2,20.25", "2,x", r':3:7: expected the costs `graph,acoustic,ids`, not "2,x,5_5_5"'),
        ("5_5_5", "5_x", ":3:7: expected the costs"),
        ("0,3,6_6", "0,3,6 6", ":4:1: expected an arc"),
        ("2\t3\t0", "2\t-3\t0", ":6:3: expected a state"),
        ("2\t3\t0", "2\t3\t9", ':6:5: word "9" is not in the table'),
        ("3\n\nutt2", "3\nutt2", ':8:1: "utt2" is no state'),
        ("\n2\t3", "\n\n2\t3", ":7:1: expected the key"),
        ("utt1 \n", "", ":1:1: expected the key"),
        ("utt1 \n", "utt1 ", ":1:1: expected the key"),
        ("1\n1\n\n", "1\n", ":11:1: this lattice has no final state"),
    ],
)
def test_errors(read, old, new, cause):
    with pytest.raises(gk.FormatError, match=cause):
        read(COMPACT.replace(old, new))


def test_a_binary_archive_gets_the_command_that_converts_it(read, tmp_path):
    with pytest.raises(gk.FormatError, match="lattice-copy"):
        read(b"utt1 \xd6\xfd\xb2\x7e\x06\0\0\0vector")
    with pytest.raises(gk.FormatError, match="lattice-copy"):
        gk.load(tmp_path / "in.ark")


@pytest.mark.parametrize(
    ("word", "words", "cause"),
    [("a b", None, "one column"), ("0", None, "read back"), ("cat", WORDS, "is not in")],
)
def test_a_word_that_cannot_be_written_leaves_no_file(tmp_path, word, words, cause):
    with pytest.raises(gk.InvalidArgument, match=cause):
        gk.Lattice([0], [1], [1], gk.SymbolTable([word])).save(tmp_path / "out.ark", words=words)
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("ignore:.*words were read as numbers")
def test_damage_gives_lattices_or_an_error(read):
    rng, outcomes = random.Random(0), set()
    for _ in range(300):
        data = bytearray(rng.choice([COMPACT, PLAIN]).encode())
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 9, 999])] = rng.choices(b",_\n\t .-019\xe9\f", k=2)
        try:
            outcomes.add(type(read(bytes(data))))
        except gk.FormatError as error:
            outcomes.add(type(error))
    assert outcomes == {list, gk.FormatError}


@pytest.mark.parametrize("ids", ["x", "1_99999999999"])
def test_a_field_of_slf_that_only_has_the_name_of_transition_ids(tmp_path, ids):
    (tmp_path / "a.slf").write_text(f"N=2 L=1\nJ=0 S=0 E=1 ids={ids}\n")
    with pytest.raises(gk.InvalidArgument, match=f'"{ids}" as transition-ids'):
        gk.Lattice.load(tmp_path / "a.slf").save(tmp_path / "a.ark")


def test_an_empty_lattice_whose_key_looks_like_slf(tmp_path):
    gk.Lattice([], [], [], WORDS, end=1, name="take=2").save(tmp_path / "a.ark")
    lattice = gk.Lattice.load(tmp_path / "a.ark")
    assert (lattice.name, lattice.num_links) == ("take=2", 0)


@pytest.mark.parametrize(("end", "line"), [("\n", 3), ("\r", 1)])
def test_an_endless_line_is_refused(tmp_path, monkeypatch, end, line):
    monkeypatch.setattr("grmkit.fst.formats.kaldi_reader.LONGEST_LINE", 1000)
    (path := tmp_path / "a.ark").write_bytes(end.join(["key", "0 1 1 0,0,", "1" * 2000]).encode())
    with pytest.raises(gk.FormatError, match=f"a.ark:{line}: the line is longer"):
        list(load_lattices(path))


DIGITS = gk.SymbolTable(["call", "home", "0", "1", "2", "007"])
CALL = "u1\n0 1 call 0,1,\n1 2 0 0,1,\n2\n\n"
NUMBER = "u2\n0 1 1 0,1,\n1 2 0 0,1,\n2 3 2 0,1,\n3\n\n"


@pytest.mark.parametrize("words", [DIGITS, None], ids=str)
def test_digits_after_a_spelt_lattice_are_words(read, words):
    assert [*map(best_costs, read(CALL + NUMBER, words))] == [{"call 0": 2}, {"1 0 2": 3}]


def test_spelt_digits_are_not_taken_for_numbers_that_lack_a_table(read):
    _, digits = read(CALL + "u2\n0 1 1\n1\n", None)
    assert not has_unnamed_words(digits)


def test_numbers_before_a_spelt_lattice_get_one_warning(read):
    with pytest.warns(gk.GrmkitWarning, match=r":2:5: words were read as numbers.*line 8") as got:
        lattices = read(NUMBER + CALL + CALL, DIGITS)
    assert (len(got), best_costs(lattices[0])) == (1, {"call home": 3})


@pytest.mark.parametrize("format", ["kaldi", "kaldi-plain"])
@pytest.mark.parametrize("words", [DIGITS, None], ids=str)
def test_spelt_digits_are_read_back_in_any_order(tmp_path, format, words):
    def lattice(text):
        labels = [DIGITS[word] for word in text.split()]
        nodes = range(len(labels) + 1)
        return gk.Lattice(nodes[:-1], nodes[1:], labels, DIGITS, [1] * len(labels))

    texts = ["call 1", "1 2", "0 007", "1 <eps> 0", "2 <eps>", "<eps>"]
    for pair in itertools.product(texts, repeat=2):
        lattices = [*map(lattice, pair)]
        save_lattices(lattices, tmp_path / "a.ark", format=format)
        found = load_lattices(tmp_path / "a.ark", words=words)
        assert [*map(best_costs, found)] == [*map(best_costs, lattices)]


def test_numbers_stay_numbers_by_way_of_slf(read, tmp_path):
    save_lattices(read(COMPACT, None), tmp_path / "all.slf")
    save_lattices(load_lattices(tmp_path / "all.slf"), tmp_path / "out.ark")
    assert (tmp_path / "out.ark").read_text() == COMPACT
