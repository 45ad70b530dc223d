"""A long run that turns out to be no number is refused. Backtracking over it would take hours."""

import pytest

import grmkit as gk
from grmkit.compat import pynini
from grmkit.compilers.lexicon import Lexicon

DIGITS, SPACES = "1" * 1_000_000, " " * 1_000_000


def test_a_probability_in_a_lexicon(tmp_path):
    (tmp_path / "lexiconp.txt").write_text(f"a {DIGITS}x A\n")
    with pytest.raises(gk.FormatError, match="expected the probability"):
        Lexicon.load(tmp_path / "lexiconp.txt", probabilities=True)


def test_a_weight_in_a_string_file(tmp_path):
    (tmp_path / "t.tsv").write_text(f"a\t\t{SPACES}\tx\n")
    with pytest.raises(gk.FormatError, match='"x" is not a weight'):
        gk.Grammar.from_text("export t = StringFile['t.tsv'];", indir=[tmp_path])


def test_a_repeat_in_srgs():
    with pytest.raises(gk.GrammarError, match="is not a repeat"):
        gk.Cfg.from_text(f"#ABNF 1.0;\nlanguage en; public $a = a<1-{SPACES}x>;")


def test_a_weight_of_pynini():
    with pytest.raises(pynini.FstBadWeightError):
        pynini.Weight("tropical", f"{DIGITS}x")
