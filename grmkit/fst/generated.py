"""Generated labels: markers such as `[noun]` that travel in a string beside its characters.

They have the numbers that Thrax and Pynini use. A name has one label in a whole process, so
machines from different grammars agree on it; a file keeps the names and is renumbered when read.
"""

from __future__ import annotations

import threading

from grmkit.errors import BudgetExceeded

BOS_LABEL = 0xF8FE
EOS_LABEL = 0xF8FF
GENERATED_LABELS = range(0xF0000, 0x10FFFE)  # where Unicode's private use ends

_labels = {"BOS": BOS_LABEL, "EOS": EOS_LABEL}
_names = {label: name for name, label in _labels.items()}
_unused = iter(GENERATED_LABELS)
_lock = threading.Lock()


def generated_label(name: str) -> int:
    """The label of `[name]`, which is chosen on first use."""
    with _lock:
        if name not in _labels:
            label = next(_unused, None)
            if label is None:
                raise BudgetExceeded(f"more than {len(GENERATED_LABELS)} generated labels")
            _labels[name], _names[label] = label, name
        return _labels[name]


def generated_name(label: int) -> str | None:
    """The name that `label` was generated for, if any."""
    return _names.get(label)


def generated_so_far() -> list[str]:
    """The names that have labels, in the order in which they got them."""
    with _lock:
        return list(_labels)


def is_reserved(label: int) -> bool:
    """Whether `label` is one that a marker may have, here or in a file from another program."""
    return label in GENERATED_LABELS or label in (BOS_LABEL, EOS_LABEL)
