"""Hides outputs or weights in a machine's labels, so that other algorithms leave them in place."""

from __future__ import annotations

from grmkit import _core
from grmkit.errors import InvalidArgument
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.machine import Fst
from grmkit.fst.operands import Operand, as_plain_fst, common_semiring, explained, on_one_alphabet
from grmkit.fst.symbols import EPSILON


def encode(
    fst: Operand, *, labels: bool = True, weights: bool = False, codebook: Fst | None = None
) -> tuple[Fst, Fst]:
    """Return the machine with a code for each input label, and the codebook that `decode` needs.

    A codebook is a machine too, and is saved and loaded like one: its nth arc is what code n stands
    for. An arc that has nothing to encode stays an epsilon. This takes linear time, and no law.

    Args:
        labels: a code stands for the output label as well, so the result is an acceptor.
        weights: a code stands for the weight as well, so the result has none. Final weights move
            to arcs that lead to a new state.
        codebook: that of other machines, whose codes are to mean the same. The one returned is this
            with any new codes added, and decodes them all.
    """
    if codebook is None:
        fst, known = as_plain_fst(fst), None
        alphabet = fst._alphabet
    else:
        if _holds_outputs(codebook) != labels:
            made = "without" if labels else "with"
            raise InvalidArgument(f"cannot encode: the codebook was made {made} `labels`")
        (codebook, fst), alphabet = on_one_alphabet([codebook, fst])
        known = codebook._core
    core = _core.with_final_arcs(fst._core) if weights else fst._core
    with explained(fst, "cannot encode"):
        encoded, meanings = _core.encode(core, weights, labels, known)
    codes = Alphabet("byte", "byte" if labels else alphabet.output)
    return Fst(encoded, codes), Fst(meanings, alphabet)


def decode(fst: Operand, codebook: Fst) -> Fst:
    """Return the machine with what each input label stands for in a codebook from `encode`.

    Where weights were encoded, final weights come back from their arcs, and the result is trim.

    Raises:
        InvalidArgument: a label is not in the codebook.
    """
    holds_outputs = _holds_outputs(codebook)
    fst, alphabet = as_plain_fst(fst), codebook._alphabet
    if not holds_outputs:
        alphabet = alphabet._replace(output=fst.output_type)
    common_semiring([fst, codebook])
    with explained(fst, "cannot decode"):
        core = _core.decode(fst._core, codebook._core)
    if codebook.is_weighted:
        core = _core.connect(_core.without_final_arcs(core))
    return Fst(core, alphabet)


def _holds_outputs(codebook: Fst) -> bool:
    """Whether the codes stand for output labels too. Refuses what is no codebook."""
    if isinstance(codebook, Fst) and codebook.num_states == 1 and codebook.num_arcs > 0:
        first = codebook.arrays().arcs[0]
        if first["input"] == first["output"] == EPSILON:
            return bool(codebook.final(0) != codebook.semiring.zero)
    raise InvalidArgument(
        "this machine is no codebook", hint="a codebook is the second result of `encode`"
    )
