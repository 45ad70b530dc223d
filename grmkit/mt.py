"""Finite-state translation, of words to words and of letters to phones."""

from grmkit.pipelines.mt import *  # noqa: F403
from grmkit.pipelines.mt import __all__ as __all__
