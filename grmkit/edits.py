"""Edit distance: alignments, costs, error rates and nearest strings."""

from grmkit.pipelines.align import *  # noqa: F403
from grmkit.pipelines.align import __all__ as __all__
