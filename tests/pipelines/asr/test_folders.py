import json
import pickle
from pathlib import Path

import pytest

import grmkit as gk
from grmkit.fst.alphabet import Alphabet
from grmkit.pipelines.asr import Graph, Lexicon
from grmkit.pipelines.asr.graph import aligner_of, fillers_of

CAT = {"cat": "K AE T", "a": "AE"}


def listing(folder):
    return sorted(x.relative_to(folder).as_posix() for x in folder.rglob("*") if x.is_file())


def test_a_static_folder(tmp_path):
    Graph.build(gk.fst.text("a cat"), CAT, topology="ctc").save(tmp_path)
    assert listing(tmp_path) == [
        *("graph.fst", "graph.json", "parts/G.fst", "parts/lexicon.json"),
        *("tokens.txt", "words.txt"),
    ]
    assert (tmp_path / "tokens.txt").read_text() == "<blk> 0\nAE 1\nK 2\nT 3\n"
    assert gk.load(tmp_path / "graph.fst").labels("input") == [1, 2, 3, 4]
    graph = Graph.load(tmp_path)
    assert (graph.topology, len(graph.tokens), graph.blank, graph.slots) == ("ctc", 4, "<blk>", ())
    assert graph.grammar.apply("a cat") == "a cat"


def test_a_new_graph_leaves_nothing_of_the_old_one_and_all_else(tmp_path):
    (tmp_path / "G.fst").write_text("mine")
    graph = Graph.build(gk.Cfg.from_text("S -> 'a' X"), CAT, slots=["X"]).bind("X", ["cat"])
    graph.save(tmp_path)
    assert {"parts/LG.fst", "parts/slot-0.fst"} < set(listing(tmp_path))
    Graph.load(tmp_path).save(tmp_path)
    assert Graph.load(tmp_path).fst.apply("AE K AE T") == "a cat"
    Graph(graph.fst).save(tmp_path)
    assert listing(tmp_path) == ["G.fst", "graph.fst", "graph.json", "words.txt"]
    assert Graph.load(tmp_path).fst.apply("AE K AE T") == "a cat"


def test_a_spelled_lexicon_spells_words_that_are_bound_later(tmp_path):
    Graph.build(gk.Cfg.from_text("S -> 'a' X"), tokens=[*"abc ", "<pad>"], slots=["X"]).save(
        tmp_path
    )
    graph = Graph.load(tmp_path).bind("X", ["cab"])
    assert graph.fst.apply("a <space> c c a b") == "a cab"
    assert fillers_of(graph) == {3, 4}


def test_words_that_a_lexicon_file_could_not_hold(tmp_path):
    lexicon = Lexicon({"#": "A", "x(2)": "B", ";;;": "A B"})
    Graph.build(gk.fst.text("# x(2) ;;;"), lexicon, lazy=True).save(tmp_path)
    assert Graph.load(tmp_path).fst.apply("A B A B") == "# x(2) ;;;"


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        (None, 4),
        ("<eps> 0\n<blk> 1\nAE 2\nK 3\nT 4\nZ 5\n#0 6\n#1 7\n", 5),
        ("<eps> 0\n<blk> 1\nAE 2\n", None),
        ("<blk> 0\nAE 1\nK 2\nT 3\nZ 4\nZH 5\n", None),
        ("not a table\n", None),
    ],
)
def test_a_table_of_labels_gives_a_foreign_graph_its_width(tmp_path, table, columns):
    Graph.build(gk.fst.text("a cat"), CAT, topology="ctc").save_lang(tmp_path)
    if table:
        (tmp_path / "tokens.txt").write_text(table)
    tokens = Graph.load(tmp_path).tokens
    assert (tokens and len(tokens)) == columns


@pytest.mark.parametrize("name", ["graph.fst", "TLG.fst", "HCLG.fst"])
def test_a_foreign_folder(tmp_path, name):
    builder = gk.FstBuilder()
    builder.set_final(state := builder.add_state())
    builder.add_arc(state, state, 300, 0xD800)
    gk.Fst(builder.build()._core, Alphabet()).save(tmp_path / name)
    (tmp_path / "words.txt").write_text("<eps> 0\nyes 55296\n")
    graph = Graph.load(tmp_path)
    assert (graph.tokens, graph.topology, graph.grammar, aligner_of(graph, [1])) == (None,) * 4
    assert graph.words.symbol(graph.fst.arcs(0)[0].output) == "yes"
    (tmp_path / "words.txt").write_text("<eps> 0\nyes 1\n")
    with pytest.raises(gk.InvalidArgument, match=r"words.txt: .* label 55296"):
        Graph.load(tmp_path)


def test_what_is_no_graph(tmp_path):
    with pytest.raises(gk.FileError, match="no such folder"):
        Graph.load(tmp_path / "absent")
    with pytest.raises(gk.FileError, match=r"it has no graph\.fst"):
        Graph.load(tmp_path)
    with pytest.raises(gk.InvalidArgument, match="SymbolTable"):
        Graph(gk.fst.text("a"))


@pytest.fixture
def folder(tmp_path):
    grammar = gk.Cfg.from_text("S -> 'a' X")
    Graph.build(grammar, CAT, topology="ctc", slots=["X"]).bind("X", ["cat"]).save(tmp_path)
    return tmp_path


def test_any_file_cut_short_is_an_error_that_names_it(folder):
    for name in set(listing(folder)) - {"words.txt"}:
        whole = (folder / name).read_bytes()
        (folder / name).write_bytes(whole[: len(whole) // 2])
        with pytest.raises(gk.FormatError, match=name.rpartition("/")[2]):
            Graph.load(folder).grammar  # noqa: B018
        (folder / name).write_bytes(whole)


@pytest.mark.parametrize(
    "content", [pickle.dumps(gk.fst.text("a")), b"#JSGF V1.0;\ngrammar g;\npublic <s> = a;"]
)
def test_a_part_is_neither_unpickled_nor_compiled(folder, content):
    (folder / "parts/LG.fst").write_bytes(content)
    with pytest.raises(gk.FormatError, match=r"LG\.fst: .*(a pickle|not an OpenFst machine)"):
        Graph.load(folder)


def test_no_wrong_setting_gives_a_traceback(folder):
    description = json.loads((folder / "graph.json").read_text())
    refused = 0
    for key in description["recipe"]:
        for value in (None, -1, 2**70, 1.0, "x", [[]], {"X": 1}, {"X": "y"}):
            changed = description | {"recipe": description["recipe"] | {key: value}}
            (folder / "graph.json").write_text(json.dumps(changed))
            try:
                Graph.load(folder).fst.apply_many(["AE K AE T"])
            except gk.Error:
                refused += 1
    assert refused > 50
    (folder / "graph.json").write_text(json.dumps(description | {"version": 2}))
    with pytest.raises(gk.FormatError, match="version 2"):
        Graph.load(folder)


def test_a_grammar_is_never_read_from_a_later_graph(tmp_path):
    Graph.build(gk.fst.text("a"), CAT).save(tmp_path)
    graph = Graph.load(tmp_path)
    Graph.build(gk.fst.text("a cat"), CAT).save(tmp_path)
    with pytest.raises(gk.FileError, match="changed since the graph was opened"):
        graph.grammar  # noqa: B018


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("slots", [[], ["X"]])
def test_pickling_keeps_a_graph_lazy(lazy, slots):
    grammar = gk.Cfg.from_text("S -> 'a' X\nX -> 'cat'")
    graph = Graph.build(grammar, CAT, topology="hmm", lazy=lazy, slots=slots)
    graph = graph.bind("X", ["cat"]) if slots else graph
    copy = pickle.loads(pickle.dumps(graph))
    assert copy.fst._is_lazy == (lazy or bool(slots))
    assert copy.fst.apply("AE AE K AE T") == copy.grammar.apply("a cat") == "a cat"
    assert pickle.loads(pickle.dumps(Graph(graph.fst, tokens=graph.tokens))).tokens == graph.tokens


@pytest.mark.parametrize("name", ["graph.json", "parts/lexicon.json", "parts/slot-0.json"])
def test_a_later_version_is_refused_whatever_else_it_has(folder, name):
    (folder / name).write_text('{"version": 2, "recipe": 7}')
    with pytest.raises(gk.FormatError, match=f"{Path(name).name}: a newer grmkit wrote it"):
        Graph.load(folder)


def test_unknown_fields_and_files_are_passed_over(folder):
    description = json.loads((folder / "graph.json").read_text())
    (folder / "graph.json").write_text(json.dumps(description | {"note": 1}))
    (folder / "parts" / "note.fst").write_text("later")
    assert Graph.load(folder).fst.apply("AE K AE T") == "a cat"


def test_tokens_that_were_changed_afterwards_are_refused(tmp_path):
    Graph.build(gk.fst.text("a cat"), CAT).save(tmp_path)
    (tmp_path / "tokens.txt").write_text("K 0\nAE 1\nT 2\n")
    with pytest.raises(gk.FormatError, match=r"tokens\.txt: these are not the tokens of graph"):
        Graph.load(tmp_path)


@pytest.mark.parametrize("first", ["é", "\ufeff", '["a",', '{"a":'])
def test_a_folder_is_read_back_whatever_its_tokens_and_the_named_encoding(tmp_path, first):
    tokens = (first, "ü")
    Graph.build(gk.fst.text("ö"), {"ö": "ü"}, tokens=tokens, lazy=True).save(tmp_path)
    with gk.file_encoding("cp1252"):
        graph = Graph.load(tmp_path)
    assert (graph.tokens, graph.fst.apply("ü")) == (tokens, "ö")
