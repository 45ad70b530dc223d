"""Speech recognition: lexicons, decoding graphs and the decoder."""

from grmkit.pipelines.asr import *  # noqa: F403
from grmkit.pipelines.asr import __all__ as __all__
