"""The facts about a machine that `grmkit info` prints."""

from __future__ import annotations

from grmkit.fst.machine import Fst
from grmkit.fst.symbols import SymbolTable
from grmkit.fst.tokens import TokenType
from grmkit.fst.transforms import connect


def summary(fst: Fst) -> dict[str, str | int | bool | None]:
    properties = fst._core.properties()
    _, finals, arcs = arrays = fst.arrays()
    zero = fst._codec.numbers(fst.semiring.zero)
    is_final = (finals.reshape(-1, len(zero)) != zero).any(axis=1)
    return {
        "semiring": fst.semiring.name,
        "input": _describe(fst.input_type),
        "output": _describe(fst.output_type),
        "states": fst.num_states,
        "arcs": fst.num_arcs,
        "start": fst.start,
        "final_states": int(is_final.sum()),
        "useful_states": connect(fst).num_states,
        "input_epsilons": int((arcs["input"] == 0).sum()),
        "output_epsilons": int((arcs["output"] == 0).sum()),
        "failure_arcs": int((arcs["input"] == fst.failure_label).sum()) if fst.failure_label else 0,
        "acceptor": fst.is_acceptor,
        "weighted": fst.is_weighted,
        "deterministic": fst.is_deterministic,
        "cyclic": fst.is_cyclic,
        "input_sorted": properties.input_sorted,
        "output_sorted": properties.output_sorted,
        "bytes": sum(array.nbytes for array in arrays),
    }


def _describe(token_type: TokenType) -> str:
    return f"{len(token_type)} symbols" if isinstance(token_type, SymbolTable) else token_type
