import math
import wave
from pathlib import Path

import pytest
from click.testing import CliRunner

import grmkit as gk
from grmkit.cli import main
from grmkit.errors import Divergent, GrmkitWarning, InvalidArgument
from tests import oracle
from tests.compilers.cfg.notations.support import ABNF, JSGF, about, read_fsg, sentences

CARDS = Path("/usr/share/pocketsphinx/test/data/cards")
WORDS = gk.SymbolTable({"<eps>": 0, "a": oracle.A, "b": oracle.B})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.fsg"


@pytest.fixture
def pocketsphinx():
    return pytest.importorskip("pocketsphinx", reason="PocketSphinx is not installed")


def machine(arcs, finals, **options):
    arcs = [(source, target, label, label, cost) for source, target, label, cost in arcs]
    return oracle.machine(arcs, finals, **{"token_type": WORDS} | options)


def test_the_text(path):
    machine([(0, 1, oracle.A, math.log(4)), (1, 1, oracle.B, 0)], {1: math.log(2)}).save(path)
    assert path.read_text().splitlines() == [
        "FSG_BEGIN out",
        "NUM_STATES 3",
        "START_STATE 0",
        "FINAL_STATE 2",
        "TRANSITION 0 1 0.25 a",
        "TRANSITION 1 1 1 b",
        "TRANSITION 1 2 0.5",
        "FSG_END",
    ]


@pytest.mark.parametrize("seed", range(40))
def test_random_machines_keep_their_probabilities(path, seed):
    """Their arcs may have negative costs, and reversed they have epsilons at the start."""
    fst = oracle.random_machine(seed, acceptor=True)
    arcs = [
        (q, arc.target, arc.input, arc.weight) for q in range(fst.num_states) for arc in fst.arcs(q)
    ]
    fst = machine(arcs, {q: fst.final(q) + 3 for q in range(fst.num_states)})
    fst = gk.fst.reverse(fst) if seed % 2 else fst
    fst.save(path)
    assert sentences(read_fsg(path)) == about(sentences(fst))


def test_probabilities_above_one_are_scaled(path):
    fst = machine([(0, 1, oracle.A, -math.log(8)), (0, 1, oracle.B, -math.log(2))], {1: 0})
    with pytest.warns(GrmkitWarning, match="scaled"):
        fst.save(path)
    assert sentences(read_fsg(path)) == about({"a": 1, "b": 1 / 4})
    with pytest.raises(Divergent, match="above 1"):
        machine([(0, 0, oracle.A, -1)], {0: 0}).save(path)


def test_the_probability_semiring(path):
    machine([(0, 1, oracle.A, 0.2)], {1: 0.5}, semiring="probability").save(path)
    assert sentences(read_fsg(path)) == about({"a": 0.1})


def test_a_probability_too_small_for_a_float(path, pocketsphinx):
    machine([(0, 1, oracle.A, 300)], {1: 0}).save(path)
    assert oracle.relation(read_fsg(path)) == pytest.approx({((1,), (1,)): 300})
    assert pocketsphinx.FsgModel.readfile(str(path), pocketsphinx.LogMath(), 1).accept("a")


def test_the_empty_machine(path):
    machine([(0, 1, oracle.A, 0)], {}).save(path)
    assert sentences(read_fsg(path)) == {}


def test_what_an_fsg_cannot_hold(path):
    spaced = gk.SymbolTable(["New York", "a", "tab\tbed", "never used"])
    refused = {
        r'cannot hold "New York", "tab\\tbed", "\[9\]"\n': machine(
            [(0, 1, label, 0) for label in (1, 2, 3, 9)], {1: 0}, token_type=spaced
        ),
        "reads characters": gk.regex("a"),
        "has no outputs": oracle.machine([(0, 1, oracle.A, oracle.B)], {1: 0}, token_type=WORDS),
        "GARBAGE": gk.Cfg.from_text(ABNF + "public $r = $GARBAGE help;").compile(),
        "too large": machine([(0, 1, oracle.A, 1e30)], {1: 0}),
        'hold "b"': gk.fst.with_special_arcs(machine([(0, 1, oracle.B, 0)], {1: 0}), any="b"),
    }
    for message, fst in refused.items():
        with pytest.raises(InvalidArgument, match=message):
            fst.save(path)
    assert list(path.parent.iterdir()) == []


def test_pocketsphinx_reads_odd_words(path, pocketsphinx):
    gk.Cfg.from_text(JSGF + 'public <r> = "#" 0.5 [été] "FSG_END";').compile().save(path)
    fsg = pocketsphinx.FsgModel.readfile(str(path), pocketsphinx.LogMath(), 1)
    assert fsg.accept("# 0.5 été FSG_END")
    assert fsg.accept("# 0.5 FSG_END")
    assert not fsg.accept("0.5 FSG_END")


def test_a_word_that_the_recognizer_lacks_is_not_dropped(path):
    gk.Cfg.from_text(JSGF + "public <r> = call zorblat;").compile().save(path)
    assert sentences(read_fsg(path)) == {"call zorblat": 1}


@pytest.mark.skipif(not CARDS.is_dir(), reason="Debian's pocketsphinx-testdata is not installed")
def test_pocketsphinx_hears_the_same_as_with_its_own_reader(path, pocketsphinx):
    def heard(**grammar):
        decoder = pocketsphinx.Decoder(loglevel="FATAL", **grammar)
        for recording in sorted(CARDS.glob("*.wav")):
            with wave.open(str(recording)) as sound:
                decoder.start_utt()
                decoder.process_raw(sound.readframes(sound.getnframes()), full_utt=True)
                decoder.end_utt()
            yield decoder.hyp().hypstr

    grammar = str(CARDS / "cards.gram")
    assert CliRunner().invoke(main, ["compile", grammar, "-o", str(path)]).exit_code == 0
    lines = (CARDS / "cards.transcription").read_text().splitlines()
    spoken = [" ".join(line.split()[1:-2]) for line in lines]
    assert len(spoken) == 5
    assert list(heard(fsg=str(path))) == list(heard(jsgf=grammar)) == spoken
