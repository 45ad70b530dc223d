"""Each job gives on a cluster what it gives alone."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest

import grmkit as gk
from grmkit.lm.training import counts
from tests.cli.test_mt import ARCHIVE, SOURCE, TARGET
from tests.cluster.conftest import ROOT
from tests.pipelines.asr.decoding.oracle import without_unknown_word
from tests.pipelines.asr.decoding.test_times import LETTERS, MODEL, scores_of

RULE = '/[a-zé ]*/ @ ("n" -> "m" || _ /[pb]/)'
LINES = "".join(f"inp {'né' * (n % 7)}nb{'!' * (n % 50 == 9)}\n" for n in range(300)).encode()
COMMANDS = ROOT / "grammars" / "commands.pcfg"
ORDERS = b"dim the kitchen lights\nlights the dim\n" * 40


@pytest.mark.parametrize(
    ("arguments", "stdin"),
    [
        (["-e", RULE], LINES),
        (["-e", RULE, "--json", "--nbest", "2", "--inverse"], LINES),
        (["-e", RULE, "--trace"], LINES[:400]),
        (["-e", RULE], LINES + b"\xff\n" + LINES),
        ([COMMANDS, "--parses", "2"], ORDERS),
        ([ROOT / "grammars" / "weather.arpa", "--json"], b"it is cold\nzorblat\n"),
    ],
    ids=["plain", "json", "trace", "bad byte", "cfg", "ngrams"],
)
def test_apply(grmkit, address, arguments, stdin):
    alone = grmkit("apply", *arguments, stdin=stdin)
    assert alone.stdout.strip()
    assert grmkit("apply", *arguments, "--cluster", address, stdin=stdin) == alone


def test_apply_many(client):
    rule, texts = gk.cross("n", "m").plus(), ["n" * (size % 9) for size in range(500)]
    expected = ["m" * len(text) or None for text in texts]
    assert rule.apply_many(texts, cluster=client) == expected
    grammar, orders = gk.Cfg.load(COMMANDS), ORDERS.decode().splitlines()
    assert grammar.apply_many(orders, cluster=client) == [orders[0], None] * 40


@without_unknown_word
@pytest.mark.parametrize("lazy", [False, True])
def test_decode(grmkit, address, lazy):
    gk.asr.Graph.build(MODEL, tokens=LETTERS, lazy=lazy).save("graph")
    gk.NgramModel.train(["a cat sat", "at a cat"], smoothing="witten-bell").save("large.arpa")
    spoken = ["_cat_|sat", "a|_cab", "at"] * 4
    np.savez("all.npz", *(scores_of(each, wrong=-5.0) for each in spoken))
    options = "--json --nbest 2 --lm-scale 0.7 --word-penalty 1 --frame-shift 0.02 --beam 12"
    command = f"asr decode graph all.npz {options} --lattice-beam 5 --rescore large.arpa".split()
    alone = grmkit(*command, "--lattices", "alone.slf")
    assert (alone.status, alone.stdout.count("\n")) == (0, len(spoken))
    assert grmkit(*command, "--lattices", "spread.slf", "--cluster", address) == alone
    assert Path("spread.slf").read_text() == Path("alone.slf").read_text()


def test_translate(grmkit, address):
    words = "<eps> 0\nel 1\ngato 2\nperro 3\n"
    for name, text in {"es": SOURCE, "en": TARGET, "in.ark": ARCHIVE, "words": words}.items():
        Path(name).write_text(text)
    grmkit("mt", "train", "es", "en", "-o", "m")
    for arguments in (["es", "--reference", "en"], ["in.ark", "--words", "words", "--json"]):
        alone = grmkit("mt", "translate", "m", *arguments)
        assert alone.status == 0
        assert grmkit("mt", "translate", "m", *arguments, "--cluster", address) == alone


@pytest.mark.parametrize("options", [[], ["--characters"], ["--vocabulary", "words"]])
def test_counting(grmkit, address, monkeypatch, options):
    monkeypatch.setattr(counts, "_SHARD", 1)  # each file is then a shard
    lines = (ROOT / "grammars" / "weather.txt").read_text().splitlines()
    texts = [f"{start}.txt" for start in range(4)]
    for start, name in enumerate(texts):
        Path(name).write_text("\n".join(lines[start::3]) + "\nit <s> is" * (start == 2))
    Path("words").write_text("it\nis\nrain\n")
    command = ["lm", "train", *texts, COMMANDS, *options, "-o"]
    alone = grmkit(*command, "alone.arpa")
    assert alone.status == 0
    assert ("2.txt: `<s>` or" in alone.stderr) == ("--characters" not in options)
    for spread in (["--cluster", address], ["--jobs", 3]):
        assert grmkit(*command, "spread.arpa", *spread) == alone
        assert Path("spread.arpa").read_text() == Path("alone.arpa").read_text()


@pytest.mark.usefixtures("distributed")
@pytest.mark.parametrize("is_ctrl_c", [True, False])
def test_a_local_cluster_says_nothing_of_its_own_when_it_is_ended(start_grmkit, is_ctrl_c):
    with start_grmkit(
        *("apply", "-e", '"a" : "a longer line than that"', "--cluster", "local", "--jobs", "1"),
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        process.stdin.write(b"a\n" * 30_000)
        process.stdin.flush()
        assert process.stdout.readline() == b"a longer line than that\n"
        if is_ctrl_c:
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        else:
            process.terminate()
        assert process.communicate()[1] == b""
        assert process.returncode == (130 if is_ctrl_c else -signal.SIGTERM)
