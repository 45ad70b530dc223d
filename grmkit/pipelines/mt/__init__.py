"""Finite-state translation, of words to words and of letters to phones.

The method is that of Kanthak and Ney 2004: an n-gram model over a *bilanguage*, whose words are
pairs of a source word and the target phrase that it writes.
"""

from grmkit.pipelines.mt.scores import Evaluation, score
from grmkit.pipelines.mt.training import train, train_g2p
from grmkit.pipelines.mt.translator import Translation, Translator

__all__ = ["Evaluation", "Translation", "Translator", "score", "train", "train_g2p"]
