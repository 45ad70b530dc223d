"""Word lattices: the competing transcripts of an utterance, with their costs and times."""

from grmkit.fst.lattices.lattice import Lattice
from grmkit.fst.lattices.sentences import Oracle, Sentence, TimedWord
from grmkit.fst.lattices.storage import load_lattices, save_lattices

__all__ = ["Lattice", "Oracle", "Sentence", "TimedWord", "load_lattices", "save_lattices"]
