"""The limits that end any blow-up in `BudgetExceeded`."""

from __future__ import annotations

from grmkit import _core
from grmkit.arguments import check_integer
from grmkit.errors import InvalidArgument


def set_memory_limit(size: int) -> int:
    """Limit the bytes that all large arrays of this process may take, and return the old limit.

    It starts at three quarters of the machine's memory, or of what a container, a job scheduler
    or `ulimit -v` allows, if that is less.
    """
    check_integer(size, "size")
    if not 0 < size < 2**63:
        raise InvalidArgument(f"the memory limit cannot be {size} bytes")
    before = _core.memory_limit()
    _core.set_memory_limit(size)
    return before


def check_max_states(max_states: int | None) -> None:
    if max_states is None:
        return
    check_integer(max_states, "max_states")
    if not 0 <= max_states < 2**63:
        raise InvalidArgument(f"max_states must be a count of states, not {max_states}")
