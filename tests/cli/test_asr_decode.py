import io
import json
from pathlib import Path

import numpy as np
import pytest

import grmkit as gk
from grmkit.fst.lattices import load_lattices
from tests.pipelines.asr.decoding.oracle import without_unknown_word
from tests.pipelines.asr.decoding.test_times import LETTERS, MODEL, PHONES, scores_of

pytestmark = without_unknown_word


@pytest.fixture
def decode(grmkit):
    gk.asr.Graph.build(MODEL, tokens=LETTERS).save("graph")
    np.save("one.npy", scores_of("_cat_|sat", wrong=-5.0))
    np.savez("two.npz", z=scores_of("a|_cab"), y=scores_of("at"))
    return lambda *arguments, **options: grmkit("asr", "decode", "graph", *arguments, **options)


def test_a_transcript_a_line(decode):
    assert decode("one.npy", "two.npz")[:3] == (0, "cat sat\na cab\nat\n", "")
    assert decode("one.npy", "two.npz", "--names").stdout == "one cat sat\nz a cab\ny at\n"
    np.save("take 2.npy", scores_of("at"))
    assert decode("take 2.npy", "--names").stdout == "take_2 at\n"
    for name, text in [("one.npy", "cat sat\n"), ("two.npz", "a cab\nat\n")]:
        assert decode("-", stdin=Path(name).read_bytes()).stdout == text


def test_nbest_and_json(decode):
    texts = decode("one.npy", "--nbest", 3).stdout.removesuffix("\n").split("\t")
    options = "--json", "--nbest", 3, "--frame-shift", 0.02
    line = json.loads(decode("one.npy", *options).stdout)
    assert line["input"] == "one"
    assert [each["output"] for each in line["results"]] == texts
    assert len(set(texts)) == 3
    assert line["results"][0]["words"] == [
        {"word": "cat", "frames": [1, 4], "start": 0.02, "end": 0.08},
        {"word": "sat", "frames": [6, 9], "start": 0.12, "end": 0.18},
    ]


def test_scales(decode):
    options = "--json", "--lm-scale", 0.5, "--word-penalty", -1
    [best] = json.loads(decode("one.npy", *options).stdout)["results"]
    assert best["weight"] == pytest.approx(best["acoustic"] + best["graph"] / 2 - 2, abs=1e-3)
    assert decode("one.npy", "--word-penalty", 1000, "--beam", 5000).stdout == "\n"


@pytest.mark.parametrize("name", ["out.slf", "out.ark"])
def test_lattices(decode, name):
    assert decode("one.npy", "two.npz", "--lattices", name).stdout == "cat sat\na cab\nat\n"
    lattices = list(load_lattices(name, words=gk.asr.Graph.load("graph").words))
    found = [(each.name, each.nbest(1)[0].text) for each in lattices]
    assert found == [("one", "cat sat"), ("z", "a cab"), ("y", "at")]
    assert len(lattices[0].nbest(5)) > 1
    assert decode("one.npy", "--lattices", "-", "--lattice-beam", 0).stdout.count("W=") < 6


def test_an_archive_gets_unscaled_costs(decode):
    options = "one.npy", "--lm-scale", 3, "--word-penalty", 0.5, "--beam", 40
    outcome = decode(*options, "--json", "--lattices", "out.ark")
    assert "`--lm-scale 3 --word-penalty 0.5`" in outcome.stderr
    [best] = json.loads(outcome.stdout)["results"]
    lattice = gk.Lattice.load("out.ark").replace(lm_scale=3, word_penalty=0.5)
    expected = best["weight"], best["acoustic"], best["graph"]
    [best] = lattice.nbest()
    assert (best.cost, best.acoustic, best.graph) == pytest.approx(expected, abs=1e-3)
    assert decode(*options, "--lattices", "out.slf").stderr == ""


def test_any_number_of_jobs_gives_the_same_bytes(decode):
    gk.asr.Graph.build(MODEL, tokens=LETTERS, lazy=True).save("graph")
    chance = np.random.RandomState(0)
    np.savez("many.npz", *(-chance.randint(1, 4, (20, len(LETTERS))) for _ in range(16)))

    def run(jobs):
        options = "--json", "--nbest", 4, "--lattices", "out.slf", "--lattice-beam", 3
        return decode("many.npz", *options, "--jobs", jobs), Path("out.slf").read_bytes()

    assert run(1) == run(4)
    assert run(1)[0].stdout.count("\n") == 16


def test_an_utterance_without_a_result_keeps_its_line(decode):
    np.save("cut.npy", scores_of("a|ca", wrong=-np.inf))
    outcome = decode("cut.npy", "one.npy")
    assert outcome[:2] == (1, "\ncat sat\n")
    assert "error: cut.npy: no path within the beam ends in a final state" in outcome.stderr
    assert "--partial" in outcome.stderr
    line = json.loads(decode("cut.npy", "--json").stdout)
    assert (line["results"], line["error"][:7]) == ([], "no path")
    outcome = decode("cut.npy", "--partial")
    assert outcome[:2] == (0, "a\n")
    assert outcome.stderr.startswith("warning: cut.npy: no path reaches the end")


def test_bad_scores_name_file_and_frame_and_leave_no_lattices(decode):
    scores = scores_of("cat")
    scores[2, 4] = np.nan
    np.savez("bad.npz", good=scores_of("cat"), broken=scores)
    outcome = decode("bad.npz", "--lattices", "out.slf", "--jobs", 2)
    assert outcome[:2] == (2, "cat\n")
    assert outcome.stderr.startswith("error: bad.npz[broken]: frame 2 has NaN in column 4")
    assert not Path("out.slf").exists()
    np.save(stream := io.BytesIO(), scores.T)
    assert "<stdin>: the scores have 3 columns" in decode("-", stdin=stream.getvalue()).stderr
    assert decode("absent.npy")[::2] == (
        2,
        "error: absent.npy: cannot read: No such file or directory\n",
    )


def test_slots_are_bound_with_new_words(decode):
    Path("call.cfg").write_text('S -> "at" NAME "sat"\nNAME -> "cat"')
    lexicon = gk.asr.Lexicon(PHONES, separator="|")
    gk.asr.Graph.build("call.cfg", lexicon, tokens=LETTERS, slots=["NAME"]).save("graph")
    Path("names.txt").write_text("Bob\nthe tab\n")
    Path("new.txt").write_text("Bob b a1 b\nthe t\n")
    np.savez("calls.npz", scores_of("at|bab|sat"), scores_of("at|t|tab|sat"))
    options = "--bind", "NAME=names.txt", "--lexicon", "new.txt", "--strip-stress"
    assert decode("calls.npz", *options)[:3] == (0, "at Bob sat\nat the tab sat\n", "")
    line = json.loads(decode("calls.npz", *options, "--json").stdout.splitlines()[0])
    assert line["results"][0]["words"][1] == {"word": "Bob", "frames": [3, 6]}
    assert decode("calls.npz", "--bind", "OTHER=names.txt").status == 2


def test_rescoring(decode, grmkit):
    large = gk.NgramModel.train(["cats sat"] * 200 + ["cat cab a at tab"], smoothing="witten-bell")
    large.save("large.gklm")
    [best] = json.loads(decode("one.npy", "--rescore", "large.gklm", "--json").stdout)["results"]
    assert best["output"] == "cats sat"
    assert best["graph"] == pytest.approx(-large.score("cats sat").log10 * np.log(10), abs=1e-3)

    # A graph from elsewhere comes with its G.fst.
    gk.asr.Graph.load("graph").save_lang("lang")
    options = "--rescore", "large.gklm", "--old", "lang/G.fst", "--json"
    [same] = json.loads(grmkit("asr", "decode", "lang", "one.npy", *options).stdout)["results"]
    assert (same["output"], same["graph"]) == ("cats sat", pytest.approx(best["graph"], abs=1e-3))


@pytest.mark.parametrize(
    "options", [["--beam", "nan"], ["--lexicon", "x"], ["--old", "x"], ["--bind", "x"], ["-", "-"]]
)
def test_bad_usage(decode, options):
    assert decode("one.npy", *options)[:2] == (2, "")


def test_a_writer_that_waits_gets_each_transcript(decode, start_grmkit):
    with start_grmkit("asr", "decode", Path("graph").resolve(), "-") as process:
        for _ in range(3):
            process.stdin.write(Path("one.npy").read_bytes())
            process.stdin.flush()
            assert process.stdout.readline() == b"cat sat\n"


def test_a_failure_names_the_slots_that_are_not_bound(grmkit):
    Path("g.cfg").write_text("S -> 'at' Who\nWho -> 'a'\n")
    Path("who.txt").write_text("cat\n")
    gk.asr.Graph.build("g.cfg", tokens=LETTERS, slots=["Who"]).save("open")
    np.save("said.npy", scores_of("at|cat"))
    np.save("cut.npy", scores_of("at"))
    assert "bound to the slot `Who`" in grmkit("asr", "decode", "open", "said.npy").stderr
    bound = grmkit("asr", "decode", "open", "said.npy", "cut.npy", "--bind", "Who=who.txt")
    assert (bound.status, bound.stdout) == (1, "at cat\n\n")
    assert "slot" not in bound.stderr
