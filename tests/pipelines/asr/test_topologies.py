import math
import random

import pytest

import grmkit as gk
from grmkit.pipelines.asr import Graph
from grmkit.pipelines.asr.hmms import HmmTable
from tests.pipelines.asr import definitions as defined


def word_loop(words):
    return gk.string_map(words, token_type=gk.SymbolTable()).star().optimize()


def one_token_each(count):
    """Word `wN` is token `tN`, and costs N / 8."""
    loop = word_loop([(f"w{n}", f"w{n}", n / 8) for n in range(count)])
    tokens = [f"t{n}" for n in range(count)]
    return loop, {f"w{n}": token for n, token in enumerate(tokens)}, [*tokens, "<blk>"]


@pytest.mark.parametrize("count", [31, 32, 33, 64, 1024, 1100])
@pytest.mark.parametrize("lazy", [False, True])
def test_ctc_is_exact_where_arcs_are_shared(count, lazy):
    grammar, lexicon, tokens = one_token_each(count)
    graph, rng = Graph.build(grammar, lexicon, tokens=tokens, lazy=lazy), random.Random(count)
    edges = [n for n in (0, 1, 30, 31, 32, 33, 63, 1023, 1024, count - 1) if n < count]
    for _ in range(60):
        frames = rng.choices([*rng.sample(edges, 2), rng.randrange(count), count], k=6)
        said = defined.collapsed(frames, count)
        [path] = graph.fst.nbest(" ".join(tokens[column] for column in frames), 2)
        assert path.output == " ".join(f"w{n}" for n in said)
        assert path.weight == pytest.approx(sum(said) / 8)


def test_ctc_is_far_from_quadratic():
    grammar, lexicon, tokens = one_token_each(4000)
    assert Graph.build(grammar, lexicon, tokens=tokens).fst.num_arcs < 100 * 4000


def test_ctc_gives_a_string_of_frames_one_path():
    lexicon = {"a": "A", "aa": "A A", "b": "B", "bee": "B"}
    graph = Graph.build(gk.fst.union("a b a", "aa bee"), lexicon, topology="ctc")
    said = "<blk> A A <blk> <blk> B B <blk> A <blk>" @ gk.fst.convert(graph.fst, "log")
    assert gk.fst.total_weight(said) == pytest.approx(0)


def test_without_a_table_a_token_is_one_state():
    graph = Graph.build(gk.fst.text("ab"), {"ab": "A B"}, topology="hmm")
    expected = defined.through_hmms({(((0, 0.5), (1, 0.5)), ("ab",)): 0}, 4)
    defined.assert_language(graph, expected, 4)


def test_tied_beginnings_are_shared(tmp_path):
    (tmp_path / "hmms").write_text("".join(f"[t{n}] : 0 1 {n + 2}\n" for n in range(20)))
    grammar, lexicon, _ = one_token_each(20)
    graph = Graph.build(grammar, lexicon, hmms=tmp_path / "hmms")
    assert graph.fst.num_states == 1 + 2 + 20
    assert graph.fst.nbest("t0_0 t0_1 t0_1 t4_6", 1)[0].weight == pytest.approx(0.5 + math.log(16))


TABLE = """\
hmms 1  # tied
[SIL]         : 0/0.9
[AE]          : 1 2
K [AE]        : 3 2
* [AE] T      : 1 4
K [AE] T      : 3 4
[AE] <edge>   : 1 5/0
[K] : 6
[T] : 7
"""


def table(tmp_path, text, tokens=()):
    (tmp_path / "hmms.txt").write_text(text)
    return HmmTable.load(tmp_path / "hmms.txt", tokens)


def test_the_most_specific_row_wins_and_then_the_first(tmp_path):
    hmms = table(tmp_path, TABLE)
    assert (hmms.context.width, hmms.context.centre) == (3, 1)
    assert hmms.context.independent == {"SIL", "K", "T"}
    sides = [("T", "K"), ("K", "K"), ("T", "T"), ("K", "T"), ("T", None), ("K", None)]
    assert [hmms.find((left, "AE", right)) for left, right in sides] == [1, 2, 3, 4, 5, 2]
    assert hmms.column_names()[:3] == ("SIL_0", "AE_1", "AE_2")


def test_states_may_be_tokens(tmp_path):
    [row] = table(tmp_path, "[A] : y x/0.25 a/b 1", ["x", "y", "a/b"]).rows
    assert row.states == ((1, 0.5), (0, 0.25), (2, 0.5), (1, 0.5))
    with pytest.raises(gk.FormatError, match="1:7: the columns are 0 to 1"):
        table(tmp_path, "[A] : 2", ["x", "y"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "it has no HMMs"),
        ("hmms 2\n[A] : 0", "1:6: only version 1"),
        ("[A] : 0\n[B] 1 2", "2:1: expected phones, a lone `:` and states"),
        ("[A] :", "1:1: expected phones"),
        ("K A T : 0", "1:1: expected one phone in brackets"),
        ("[K] [A] : 0", "1:5: expected one phone"),
        ("[A] : 0 x", '1:9: "x" is neither a column nor a token'),
        ("[A] : -1", "neither a column"),
        ("[A] : 999999999", "the columns are 0 to"),
        ("[A] : 0/1", "probability of staying"),
        ("[A] : 0/nan", "probability of staying"),
        ("[A] : 0\n* [A] * : 1", "2:1: line 1 gives this context other states"),
        ("[A]" + " B" * 9 + " : 0\n" + "B " * 9 + "[A] : 0", "hmms.txt: a context is 1 to 15"),
    ],
)
def test_mistakes_in_a_table(tmp_path, text, message):
    with pytest.raises(gk.FormatError, match=message):
        table(tmp_path, text)


def test_a_context_that_the_table_lacks(tmp_path):
    table(tmp_path, "[K] : 0\n[T] : 1\nK [AE] T : 2\n")
    lexicon, options = {"cat": "K AE T", "at": "AE T", "o": "O"}, {"hmms": tmp_path / "hmms.txt"}
    message = r"hmms.txt: there is no HMM for `T \[AE\] T`\n.*`\[AE\]` alone"
    with pytest.raises(gk.InvalidArgument, match=message):
        Graph.build(gk.fst.text("cat at"), lexicon, **options)
    graph = Graph.build(gk.fst.text("cat at"), lexicon, lazy=True, **options)
    with pytest.raises(gk.InvalidArgument, match=r"there is no HMM for `T \[AE\] T`"):
        graph.fst.apply("K_0 AE_2 T_1 AE_2 T_1")
    with pytest.raises(gk.InvalidArgument, match='no HMM for the phone "O" of "o"'):
        Graph.build(gk.fst.text("o"), lexicon, lazy=True, **options)


@pytest.mark.parametrize(
    ("options", "tokens"),
    [
        ({"context": 3}, "a+<space> a-<space>+b <space>-b"),
        ({"context": 2, "independent": ["a", "b"]}, "a a-<space> b"),
        ({"context": 3, "independent": [" "]}, "a+<space> <space> <space>-b"),
        ({"context": 3, "independent": ["<space>"]}, "a+<space> <space> <space>-b"),
    ],
)
def test_a_space_has_its_name_in_tokens_that_are_made_up(tmp_path, options, tokens):
    lexicon = gk.asr.Lexicon({"a": "a", "b": "b"}, separator=" ")
    gk.asr.Graph.build(gk.fst.text("a b"), lexicon, **options).save(tmp_path / "graph")
    graph = gk.asr.Graph.load(tmp_path / "graph")
    assert graph.fst.apply(tokens) == "a b"
