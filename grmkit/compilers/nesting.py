"""How deep the sources of all notations may nest."""

from __future__ import annotations

from grmkit.errors import BudgetExceeded, Place

MAX_BRACKETS = 200
"""Groups or XML elements inside each other. It is also where Python's parser stops."""
MAX_OPERATIONS = 100
"""Operations and calls that are evaluated inside each other. Each takes up to seven frames of
Python's stack, which has 1,000."""


def too_deep(limit: int, place: Place | None, hint: str | None) -> BudgetExceeded:
    return BudgetExceeded(f"this is nested more than {limit} deep", place=place, hint=hint)
