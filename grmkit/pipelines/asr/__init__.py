"""Speech recognition: decoding graphs, and a decoder."""

from grmkit.compilers.lexicon import Composition, Lexicon, Pronunciation
from grmkit.pipelines.asr.decoder import Decoder
from grmkit.pipelines.asr.graph import Graph
from grmkit.pipelines.asr.layers import Stage
from grmkit.pipelines.asr.score_files import Utterance, load_scores
from grmkit.pipelines.asr.stream import Stream
from grmkit.pipelines.asr.transcript import Transcript, Word

__all__ = [
    "Composition",
    "Decoder",
    "Graph",
    "Lexicon",
    "Pronunciation",
    "Stage",
    "Stream",
    "Transcript",
    "Utterance",
    "Word",
    "load_scores",
]
