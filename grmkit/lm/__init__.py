"""N-gram language models: making and reading them, turning them into machines, and scoring text."""

from grmkit.lm.mixing import mix, tuned_weights
from grmkit.lm.model import NgramModel, Normalization
from grmkit.lm.scores import Score, WordScore
from grmkit.lm.scoring import score_sentences

__all__ = [
    "NgramModel",
    "Normalization",
    "Score",
    "WordScore",
    "mix",
    "score_sentences",
    "tuned_weights",
]
