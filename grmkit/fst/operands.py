"""Brings the operands of an algorithm to one semiring and one numbering of symbols."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from grmkit.errors import Error, InvalidArgument, quote
from grmkit.fst import tokens
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.builder import text
from grmkit.fst.machine import Fst
from grmkit.fst.numeric_semirings import TROPICAL
from grmkit.fst.retyping import Tape, common_type, fits_other_types, retyped
from grmkit.fst.semiring import Law, Semiring
from grmkit.fst.symbols import EPSILON, SymbolTable
from grmkit.fst.tokens import Side, TokenType
from grmkit.fst.wildcards import feeding, followable, widened

Operand: TypeAlias = Fst | str


def as_fst(operand: Operand) -> Fst:
    """`operand` as a machine, special arcs and all."""
    return as_machines([operand], "input")[0]


def as_plain_fst(operand: Operand) -> Fst:
    """`operand` for an algorithm that knows nothing of special arcs."""
    return without_special_arcs(as_fst(operand))


def as_machines(operands: Sequence[Operand], facing: Side) -> list[Fst]:
    """The operands as machines of one semiring.

    A text takes its semiring from the first machine, and its token type from that one's `facing`
    side.
    """
    machines = [operand for operand in operands if isinstance(operand, Fst)]
    semiring = common_semiring(machines)
    token_type = machines[0]._alphabet.side(facing) if machines else "byte"
    texts = [operand for operand in operands if not isinstance(operand, Fst)]
    for string in texts:
        if not isinstance(string, str):
            raise InvalidArgument(f"expected an Fst or a str, not {type(string).__name__}")
    token_type = tokens.extended_for(token_type, texts)
    return [
        each if isinstance(each, Fst) else text(each, token_type=token_type, semiring=semiring)
        for each in operands
    ]


def common_semiring(machines: Sequence[Fst]) -> Semiring:
    found = list(dict.fromkeys(machine.semiring for machine in machines))
    if len(found) > 1:
        raise InvalidArgument(
            f"cannot combine a {found[0].name} machine with a {found[1].name} one",
            hint="`convert` gives a machine another semiring",
        )
    return found[0] if found else TROPICAL


def require(fst: Fst, verb: str, *laws: Law, hint: str | None = None) -> None:
    """Refuse to `verb` unless `laws` hold, or cannot matter because every weight stays one."""
    semiring = fst.semiring
    if all(map(semiring.has, laws)):
        return
    if fst._is_lazy or fst.is_weighted or not semiring.has("idempotent"):
        semiring._require(verb, *laws, hint=hint)


def without_special_arcs(fst: Fst) -> Fst:
    """An equivalent machine in which each label that a special arc matches has an arc."""
    if not fst._alphabet.has_special_arcs:
        return fst
    labels = _every_label(fst._alphabet)
    with explained(fst, "cannot expand the failure, rest or any arcs"):
        return followable(fst)._without_special_arcs(labels)


def _every_label(alphabet: Alphabet) -> list[int]:
    if not alphabet.wildcards:
        return []
    if alphabet.input == "utf8":
        raise InvalidArgument(
            "over code points, only `apply` and `compose` can follow rest and any arcs",
            hint="each would take a million arcs",
        )
    if not isinstance(table := alphabet.input, SymbolTable):
        return [*range(1, 256)]
    return [*set(table.values()).difference([EPSILON], alphabet.special_labels)]


def facing_each_other(first: Operand, second: Operand) -> tuple[Fst, Fst, Alphabet]:
    """The operands of a composition, agreeing on the side between them, and its alphabet."""
    left, right = as_machines([first, second], "output" if isinstance(first, Fst) else "input")
    if all(each._is_lazy or each.is_weighted for each in (left, right)):
        left.semiring._require("compose two weighted machines", "commutative")
    left = without_special_arcs(feeding(left, right))
    first, second = sharing_a_side(left, right)
    input, unknown = first.input_type, first._alphabet.unknown
    # The second may have more words, but of two acceptors only those of the first can come out.
    has_one_table = unknown and all(not x._is_lazy and x.is_acceptor for x in (left, right))
    second = followable(second)
    output = input if has_one_table else second.output_type
    return first, second, Alphabet(input, output, unknown=unknown)


def sharing_a_side(left: Fst, right: Fst) -> tuple[Fst, Fst]:
    """Both machines, with one token type for what `left` writes and `right` reads."""
    middle = common_type([(left, "output"), (right, "input")])
    # A word that joined the input table would no longer be read as the unknown one.
    input = left.input_type if left._alphabet.unknown else _far_side(left, "input", middle)
    return retyped(left, input, middle), retyped(right, middle, _far_side(right, "output", middle))


def _far_side(fst: Fst, side: Side, middle: TokenType) -> TokenType:
    """The type of `side` once the other has that of the `middle`. An acceptor stays one."""
    own = fst._alphabet.side(side)
    if own is middle or (not fst._is_lazy and fst.is_acceptor):
        return middle
    # Renumbering by symbol does no harm to what turns out to be a transducer.
    may_be_acceptor = fst._is_lazy or fst._alphabet.has_special_arcs
    has_one_table = isinstance(own, SymbolTable) and fst.input_type == fst.output_type
    return middle if may_be_acceptor and has_one_table and not isinstance(middle, str) else own


def as_acceptor(fst: Fst) -> Fst | None:
    """`fst` with one token type, if each arc writes the token it reads. A lazy one is trusted."""
    sides: list[Tape] = [(fst, "input"), (fst, "output")]
    if fst.input_type == fst.output_type:
        return fst if fst._is_lazy or fst.is_acceptor else None
    has_tables = isinstance(fst.input_type, SymbolTable) and not isinstance(fst.output_type, str)
    if not has_tables and not all(fits_other_types(*side) for side in sides):
        return fst if fst._is_lazy else None
    both = common_type(sides)
    one = retyped(fst, both, both)
    return part_of(fst, one) if one._is_lazy or one.is_acceptor else None


def part_of(whole: Fst, part: Fst) -> Fst:
    """`part`, an acceptor of some strings of `whole`, with the same words read as unknown.

    If it is lazy, its table must extend that of `whole`.
    """
    if (unknown := whole._alphabet.unknown) is None:
        return part
    table = widened(whole, [(part, "input")]).input_type
    if not part._is_lazy:
        part = retyped(part, table, table)
    alphabet = part._alphabet._replace(input=table, output=table, unknown=unknown)
    return part._relabeled([], [], alphabet)


def on_one_alphabet(operands: Sequence[Operand]) -> tuple[list[Fst], Alphabet]:
    """The operands without special arcs, renumbered to agree on each side."""
    given = as_machines(operands, "input")
    inputs: list[Tape] = [(each, "input") for each in given]
    machines = [without_special_arcs(widened(each, inputs)) for each in given]
    input_type = common_type([(machine, "input") for machine in machines])
    output_type = common_type([(machine, "output") for machine in machines])
    renumbered = [retyped(machine, input_type, output_type) for machine in machines]
    unknown = {machine._alphabet.unknown for machine in renumbered} - {None}
    alphabet = Alphabet(
        input_type, output_type, unknown=unknown.pop() if len(unknown) == 1 else None
    )
    return renumbered, alphabet


class _Spelt(list[Sequence[int]]):
    """Witnesses that are in their error's message already. Its braces are now the user's text."""


@contextmanager
def explained(fst: Fst | Alphabet, what: str, hint: str | None = None) -> Iterator[None]:
    """Reword an error from the core: say `what` failed, and spell its witnesses in symbols."""
    try:
        yield
    except Error as error:
        if error.witnesses and not isinstance(error.witnesses, _Spelt):
            token_type = fst.input_type if isinstance(fst, Fst) else fst.input
            spelt = (quote(tokens.decode(labels, token_type)) for labels in error.witnesses)
            error.message, error.witnesses = error.message.format(*spelt), _Spelt(error.witnesses)
        error.message = f"{what}: {error.message}"
        error.hint = error.hint or hint
        error.args = (error.message,)
        raise
