"""Pronunciation lexicons, and their composition with a grammar of words: L ∘ G."""

from grmkit.compilers.lexicon.composition import Composition
from grmkit.compilers.lexicon.entries import Pronunciation
from grmkit.compilers.lexicon.lexicon import Lexicon

__all__ = ["Composition", "Lexicon", "Pronunciation"]
