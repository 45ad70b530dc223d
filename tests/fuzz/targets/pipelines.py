"""The data of speech, alignment, translation and training. What is read is then used."""

import contextlib
import io
import shutil
import warnings

import numpy as np

import grmkit as gk
from grmkit import files
from grmkit.pipelines.align import EditCosts, error_rate, learn_costs, nearest
from grmkit.pipelines.align.lexicons import open_lexicon
from grmkit.pipelines.asr.lattices import oracle_rate
from tests.fuzz import target

WORDS = {"cat": "K AE T", "a": "AE", "at": "AE T"}
TOKENS = ["<blk>", "AE", "K", "T", "SIL"]
HMMS = "hmms 1\n[AE] : 1 2/0.25 # any\nK [AE] T : 3 2\n* [T] <edge> : 4\n[T] : 4 0\n[K] : 0\n"
SOURCE, TARGET = "el gato\nel perro negro\n\nun gato", "the cat\nthe black dog\n\na cat"
JSON = ["null", "true", "[]", "{}", '""', '"x"', "[[]]", "-1", "1.0", "NaN", '"\\ud800"', '"<eps>"']


def texts(*samples):
    return lambda _: [each.encode() for each in samples]


def saved(data, folder, name="file"):
    (folder / name).write_bytes(data)
    return folder / name


def decode(graph):
    scores = np.random.default_rng(0).normal(-2, 1, (6, len(graph.tokens or TOKENS)))
    stream = gk.asr.Decoder(graph, max_active=50).stream(nbest=True, lattice=True).feed(scores)
    assert all(each.words is not None for each in stream.nbest(2, partial=True))
    stream.lattice(partial=True)


@target(
    texts(
        ";;; # CMUdict\ncat K AE1 T\ncat(2)  K AA1 T # rare\n# a comment\n# T\na AH0\n",
        "cat\tk æ t\nyork\tj\t\na\tˈ ə |\n",
        "cat 0.5 K AE T\na 1 AE\n# 1e-2 T\n",
    ),
    keywords=["<eps>", "#0", " #1", " # ", ";;;", "(2)", " 0,5 ", "\u00a0", ",", " | ", "\t\t"],
)
def lexicon_file(data, folder):
    path = saved(data, folder)
    try:
        lexicon = gk.asr.Lexicon.load(path, strip_stress=True, separator="|")
    except gk.FormatError:
        lexicon = gk.asr.Lexicon.load(path, probabilities=True, silence="SIL")
    assert [*gk.asr.Lexicon(lexicon)] == [*lexicon]
    lexicon.to_fst(disambig=True)
    lexicon.compose(gk.fst.text("a cat"), jobs=1)


@target(
    texts(
        "<blk>\n \na\nc\nt\n",
        "<blk> 0\n| 1\na 2\nt 4\nc 3\n#0 5\n",
        '{"<pad>": 0, "|": 1, "a": 2, "c": 3, "t": 4}',
        '["<blank>", "▁", "a", "c", "t"]',
    ),
    keywords=[*JSON, "<eps>", "<space>", "#0", "\\u0000", "\\n"],
    tries=50,
)
def token_list(data, folder):
    graph = gk.asr.Graph.build(gk.fst.text("a cat"), tokens=saved(data, folder), jobs=1)
    graph.save(folder / "graph")
    assert gk.asr.Graph.load(folder / "graph").tokens == graph.tokens


@target(texts(HMMS), keywords=["<edge> ", "* ", " : ", "[", "]", "/0", "/1", "[AE] ", "#"])
def hmm_table(data, folder):
    decode(gk.asr.Graph.build(gk.fst.text("a cat"), WORDS, hmms=saved(data, folder), jobs=1))


@target(
    texts('export p = ("T" (->) "[DX]" <0.4> || "[AE]" "[EOW]"? _) @ ("K" (->) "é" || _);'),
    keywords=['"[EOW]"', '"[<eps>]"', '"[#0]"', '"[1]"', '"[200]"', ".utf8", '" "', "*", '""'],
    tries=40,
)
def phonology_file(data, folder):
    rules = gk.load(saved(data, folder, "rules.grm"))
    decode(gk.asr.Graph.build(gk.fst.text("a cat"), WORDS, phonology=rules, jobs=1))


def score_files(_):
    scores = np.log(np.full((3, len(TOKENS)), 1 / len(TOKENS)))
    streams = [io.BytesIO() for _ in range(3)]
    np.save(streams[0], scores.astype("<f4"))
    np.save(streams[0], np.asfortranarray(scores, ">f2"))
    np.savez(streams[1], one=scores, two=scores.astype("i2"))
    np.savez_compressed(streams[2], one=scores)
    return [each.getvalue() for each in streams]


@target(score_files, keywords=["|O", "<c8", "<f16", "|V0", "<M8", "(0, ", "[('a','f4')]", "True"])
def score_file(data, folder):
    warnings.filterwarnings("ignore", ".*created on Python 2")
    graph = gk.asr.Graph.build(gk.fst.text("cat"), WORDS, tokens=TOKENS, jobs=1)
    for decoder in map(gk.asr.Decoder, [graph, graph.fst]):
        for utterance in gk.asr.load_scores(saved(data, folder)):
            decoder.decode(utterance.scores, partial=True)


def damaged_files(save):
    """A sample is the path of one file in the folders that `save` writes, a NUL, and its bytes."""

    def samples(folder):
        save(whole := folder / "whole")
        found = sorted(each for each in whole.rglob("*") if each.is_file())
        return [f"{x.relative_to(whole).as_posix()}\0".encode() + x.read_bytes() for x in found]

    return samples


@contextlib.contextmanager
def one_file_changed(data, folder):
    """Gives the folder that has the file which `data` names."""
    whole = folder / "whole"
    name, _, content = data.partition(b"\0")
    paths = {x.relative_to(whole).as_posix().encode(): x for x in whole.rglob("*.*")}
    if name not in paths:
        raise gk.FileError("the damage is to the name")
    before = paths[name].read_bytes()
    paths[name].write_bytes(content)
    try:
        yield whole / name.decode().partition("/")[0]
    finally:
        paths[name].write_bytes(before)


def save_graphs(folder):
    grammar, lexicon = gk.Cfg.from_text("S -> 'a' X | 'at'"), gk.asr.Lexicon(WORDS, silence="SIL")
    static = gk.asr.Graph.build(gk.fst.union("a cat", "at"), lexicon, tokens=TOKENS)
    static.save(folder / "static")
    static.save_lang(folder / "foreign")
    shutil.rmtree(folder / "foreign" / "phones")
    for unread in ("L.fst", "L_disambig.fst", "G.fst", "phones.txt"):
        (folder / "foreign" / unread).unlink()
    hmms = saved(HMMS.encode(), folder.parent, "hmms.txt")
    rules = gk.rewrite(gk.cross("K", "T"), optional=True)
    lazy = gk.asr.Graph.build(grammar, WORDS, hmms=hmms, phonology=rules, slots=["X"], lazy=True)
    lazy.bind("X", ["cat"]).save(folder / "lazy")
    spelled = gk.asr.Graph.build(grammar, tokens=[*"act|", "<pad>"], slots=["X"])
    spelled.bind("X", ["cat", "tact"]).save(folder / "slots")


@target(damaged_files(save_graphs), keywords=JSON, tries=30)
def graph_folder(data, folder):
    with one_file_changed(data, folder) as path:
        graph = gk.asr.Graph.load(path)
        decode(graph)
        for slot in graph.slots:
            decode(graph.bind(slot, ["at"]))
        if graph.grammar is not None:
            graph.grammar.apply_many(["a cat"], jobs=1)
        graph.save(folder / "again")


def save_translators(folder):
    gk.mt.train(SOURCE.split("\n"), TARGET.split("\n"), order=2).save(folder / "words")
    gk.mt.train_g2p(WORDS, order=2).save(folder / "letters")


@target(damaged_files(save_translators), keywords=JSON)
def translator_folder(data, folder):
    with one_file_changed(data, folder) as path:
        translator = gk.mt.Translator.load(path)
    text = "tac" if translator.reads == "letters" else "un zorro negro"
    translator.translate(text)
    translator.nbest(text, 3)
    if translator.reads == "words":
        translator.translate(gk.string_map([text], token_type=gk.SymbolTable()))


@target(
    texts(f"{SOURCE}\f{TARGET}\f0-0 1-1\n0-0 1-2 2-1\n\n1-1\n", f"{SOURCE}\f{TARGET}"),
    keywords=["<unk>", "<eps>", "<s>", "#0", " 0-0", "\n\n"],
    tries=50,
)
def parallel_text(data, folder):
    """Form feeds part the source, the target and any alignments."""
    source, translated, links, *_ = *data.split(b"\f"), b"", b""
    paths = saved(source, folder, "source"), saved(translated, folder, "target")
    model = gk.mt.train(*paths, alignments=saved(links, folder) if links else None, order=2)
    model.save(folder / "model")
    gk.mt.Translator.load(folder / "model").nbest("el <unk> gato", 2)


@target(
    texts("version\t1\n# swaps\nie\tei\t0.5\n<eps>\tr\tinf\n\\#\t\t2\na b\tb\t1\nmatch\t0.1\n"),
    keywords=["<eps>", "\\t", "\\", "insertion\t", "deletion\t0\n", "\t0\n", "#", "1e9", "1e-300"],
)
def cost_table(data, folder):
    costs = EditCosts.load(saved(data, folder))
    costs.save(folder / "again")
    assert EditCosts.load(folder / "again") == costs
    for words in (False, True):
        gk.align("a b wierd", "b weird", words=words, costs=costs)
        error_rate(["a b c"], ["b c"], words=words, costs=costs)
        nearest("wierd", gk.string_map(["weird", "wired"]), 2, words=words, costs=costs)


@target(texts("believe\nnew york \n\nreçu\n", "recipe\t\t2\nrelieve\n"), keywords=["\t\t", "[x]"])
def word_list(data, folder):
    if (model := open_lexicon(str(saved(data, folder)))) is not None:
        nearest("recieve", model, 2)
        nearest("new yrok", model, words=True)


@target(texts("one a cat\ntwo at\n", "a cat\n\n"), keywords=["one ", "two "], tries=30)
def reference_file(data, folder):
    decoder = gk.asr.Decoder(gk.asr.Graph.build(gk.fst.text("a"), WORDS, tokens=TOKENS, jobs=1))
    lattice = decoder.lattice(np.full((2, len(TOKENS)), -1.0))
    lines = list(files.read_lines(saved(data, folder)))
    lattices = [lattice.replace(name=name) for name in ("one", "two")]
    oracle_rate(lattices, lines, "file", lambda *_: None)


@target(
    texts("kat\tcat\t3\nat\ta t\n\tx\t0.5\n", "kat\tkat\nta\tat\t\t\n"),
    keywords=["\t0\n", "1e-320"],
)
def training_examples(data, folder):
    path = saved(data, folder)
    for words in (False, True):
        learn_costs(path, words=words, iterations=2, jobs=1)
    channel = (
        gk.string_map(["k", "a", "t", " ", ("k", "c"), ("", "x"), ("", " "), ("t", ""), ("", "t")])
        .weighted(3)
        .star()
    )
    gk.fst.train(channel, path, iterations=2, jobs=1)
