"""The defaults and bounds of training."""

from typing import Literal, TypeAlias

Distribution: TypeAlias = Literal["joint", "conditional", "inverse"]

ITERATIONS = 100
TOLERANCE = 1e-6
LARGEST_COUNT = 1e18  # so that no sum of counts overflows
