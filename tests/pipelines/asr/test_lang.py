import pytest

import grmkit as gk
from grmkit.compilers.lexicon import Lexicon
from grmkit.errors import GrmkitWarning, InvalidArgument
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.formats import read_symbols
from grmkit.pipelines.asr.lang import write_lang
from tests.compilers.lexicon.oracle import SPACINGS, random_grammar, random_lexicon, relation, said
from tests.oracle import assert_same

ENTRIES = {"sun": "S AH N", "son": "S AH N", "a": "AH", "<unk>": "SPN"}
LEXICON = Lexicon(ENTRIES, silence="SIL")


def phrases(*entries):
    return gk.string_map(entries, token_type=gk.SymbolTable())


def contents(folder):
    texts = (path for path in folder.rglob("*.*") if path.suffix != ".fst")
    return {path.relative_to(folder).as_posix(): path.read_text() for path in texts}


def labels(path):
    return [*map(int, path.read_text().split())]


@pytest.fixture
def kaldifst():
    return pytest.importorskip("kaldifst", reason="kaldifst is not installed")


def kaldis_graph(kaldifst, folder):
    """The first step of mkgraph.sh, from the folder alone."""
    loop, grammar = (kaldifst.StdVectorFst.read(f"{folder}/{x}.fst") for x in ("L_disambig", "G"))
    assert (loop.input_symbols, grammar.output_symbols) == (None, None)
    graph = kaldifst.compose(loop, grammar)
    assert not kaldifst.determinize_star(
        graph, delta=1e-6, max_states=10_000
    )  # or it was cut short
    kaldifst.minimize_encoded(graph, delta=1e-6)
    return graph


def as_ours(graph, folder):
    graph.write(str(folder / "LG.fst"))
    tables = (read_symbols(folder / f"{name}.txt") for name in ("phones", "words"))
    return gk.Fst(gk.load(folder / "LG.fst")._core, Alphabet(*tables))


@pytest.mark.filterwarnings("ignore:.*no pronunciation")
@pytest.mark.parametrize("kind", ["acceptor", "transducer"])
@pytest.mark.parametrize("spacing", SPACINGS.values(), ids=SPACINGS)
def test_kaldi_builds_the_right_graph_from_any_grammar(kaldifst, tmp_path, kind, spacing):
    choices = 0
    for seed in range(16):
        (lexicon, entries), grammar = random_lexicon(seed, spacing), random_grammar(seed, kind)
        if lexicon.compose(grammar).fst.is_empty:
            continue
        write_lang(tmp_path, grammar, lexicon)
        graph = as_ours(kaldis_graph(kaldifst, tmp_path), tmp_path)
        assert_same(relation(graph), said(relation(grammar), entries, spacing))
        marks = [label for name, label in graph.input_type.items() if name.startswith("#")]
        assert labels(tmp_path / "phones/disambig.int") == marks
        choices += "#choice1" in graph.input_type
    assert choices or kind == "acceptor"


def test_kaldi_goes_on_to_context_dependency_with_a_language_model(kaldifst, tmp_path):
    with pytest.warns(GrmkitWarning):  # of so little text, and of the moon
        model = gk.NgramModel.train(["a sun", "a son a sun", "a moon"], order=2)
    with pytest.warns(GrmkitWarning, match='"moon"'):
        assert [*write_lang(tmp_path, model, LEXICON)] == ["moon"]
    graph = kaldis_graph(kaldifst, tmp_path)
    with pytest.warns(GrmkitWarning, match='"moon"'):
        ours = LEXICON.compose(model).fst
    assert_same(relation(as_ours(graph, tmp_path)), relation(ours))
    disambig = labels(tmp_path / "phones/disambig.int")
    _, windows = kaldifst.compose_context(disambig, 3, 1, graph)
    phones = read_symbols(tmp_path / "phones.txt")
    assert [phones[phone] for phone in ("AH", "N", "SIL")] in windows
    assert all(label not in disambig for window in windows for label in window)


def test_the_lists(tmp_path):
    assert write_lang(tmp_path / "lang", phrases("a sun"), LEXICON) == {}
    found = contents(tmp_path / "lang")
    expected = {
        "words.txt": "<eps> 0\n<unk> 1\na 2\nson 3\nsun 4\n#0 5\n<s> 6\n</s> 7\n",
        "phones.txt": "<eps> 0\nAH 1\nN 2\nS 3\nSPN 4\nSIL 5\n#0 6\n#1 7\n#2 8\n#3 9\n",
        "oov.txt": "<unk>\n",
        "oov.int": "1\n",
        "phones/disambig.txt": "#0\n#1\n#2\n#3\n",
        "phones/disambig.csl": "6:7:8:9\n",
        "phones/silence.csl": "5\n",
        "phones/optional_silence.txt": "SIL\n",
        "phones/nonsilence.int": "1\n2\n3\n4\n",
        "phones/wdisambig.txt": "#0\n",
        "phones/wdisambig_words.int": "5\n",
        "phones/wdisambig_phones.int": "6\n",
        "phones/align_lexicon.int": "0 0 5\n1 1 4\n2 2 1\n3 3 3 1 2\n4 4 3 1 2\n",
    }
    assert {name: found[name] for name in expected} == expected
    assert gk.load(tmp_path / "lang/L.fst").labels("input") == [1, 2, 3, 4, 5]


def test_a_models_phones_keep_their_numbers_and_their_places_in_words(tmp_path):
    marked = [
        p + place for p in ["SIL", "SPN", "AH", "N", "S"] for place in ["_B", "_E", "_I", "_S"]
    ]
    table = gk.SymbolTable(["SIL", *marked, "#0", "#1"])
    write_lang(tmp_path, phrases("a sun"), LEXICON, phones=table)
    assert read_symbols(tmp_path / "phones.txt") == table.extended(["#2", "#3"])
    found = contents(tmp_path)
    assert "a a AH_S\nson son S_B AH_I N_E\n" in found["phones/align_lexicon.txt"]
    assert found["phones/word_boundary.txt"].startswith("SIL nonword\nSIL_B begin\nSIL_E end\n")
    assert found["phones/silence.csl"] == "1:2:3:4:5\n"


def test_a_spelled_lexicon_with_a_space_replaces_an_earlier_folder(tmp_path):
    write_lang(tmp_path, phrases("a sun"), LEXICON)
    write_lang(tmp_path, phrases("ab a"), Lexicon.spelled(" ab"))
    found = contents(tmp_path)
    assert found["phones.txt"].startswith("<eps> 0\n<space> 1\na 2\nb 3\n#0 4\n")
    assert not {"oov.txt", "phones/optional_silence.int"} & set(found)


@pytest.mark.filterwarnings("ignore:.*no pronunciation")
@pytest.mark.parametrize(
    ("grammar", "options", "message"),
    [
        (phrases("moon"), {}, "can say no sentence"),
        (phrases("a"), {"oov": "<UNK>"}, "cannot stand for unknown words"),
        (phrases("a"), {"phones": gk.SymbolTable(["AH"])}, 'the phone "S" of "sun"'),
        (phrases(("a", "#choice1")), {}, "has the name of a disambiguation symbol"),
        (gk.cross("a", "b"), {}, "Kaldi's G writes words"),
    ],
)
def test_a_fault_leaves_nothing_behind(tmp_path, grammar, options, message):
    with pytest.raises(InvalidArgument, match=message):
        write_lang(tmp_path / "lang", grammar, LEXICON, **options)
    assert list(tmp_path.iterdir()) == []
