"""One table of words for a grammar and its bound machines.

A bound machine may be *open*: it reads each word that its own table lacks as `<unk>`. The shared
table has more words, and the machine has to go on reading those.
"""

from __future__ import annotations

from collections.abc import Collection
from itertools import count

from grmkit import fst
from grmkit.compilers.cfg.automata import MAX_ARCS
from grmkit.errors import BudgetExceeded
from grmkit.fst import Fst, FstBuilder, Semiring, SymbolTable
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.operands import without_special_arcs
from grmkit.fst.retyping import retyped
from grmkit.fst.symbols import EPSILON, unused_symbol
from grmkit.fst.tokens import TokenType

_UNKNOWN = "<unk>"


def with_plain_arcs(machine: Fst) -> Fst:
    """A machine of words without its special arcs, and without their names, which are no words.

    Rest and any arcs also match words outside the table, so they leave the machine open.
    """
    old = machine._alphabet
    if not old.has_special_arcs:
        return machine
    special, unknown = old.special_labels, old.unknown
    words = {word: label for word, label in _table(old.input).items() if label not in special}
    if unknown is None and (old.rest or old.any):
        unknown = next(x for x in count(_table(old.input).next_label) if x not in special)
        words[unused_symbol(_UNKNOWN, words)] = unknown
    table = SymbolTable(words)
    output = table if old.output == old.input else old.output
    new = old._replace(input=table, output=output, unknown=unknown)
    return without_special_arcs(machine._relabeled([], [], new))


def shared_alphabet(words: SymbolTable, parts: Collection[Fst], *, has_any: bool) -> Alphabet:
    """All words. If a part is open, or the grammar `has_any` word, one stands for all others."""
    sides = (_table(side) for part in parts for side in (part.input_type, part.output_type))
    table = words
    for each in {id(each): each for each in sides}.values():
        table = table.extended(word for word, label in each.items() if label)
    names = list(filter(None, map(_unknown_word, parts)))
    if not names and not has_any:
        return Alphabet(table, table)

    def is_ordinary(word: str) -> bool:
        others = (part for part in parts if _unknown_word(part) != word)
        return word in words or any(word in _table(part.input_type) for part in others)

    name = next((x for x in names if not is_ordinary(x)), unused_symbol(_UNKNOWN, table))
    table = table.extended([name])
    return Alphabet(table, table, unknown=table[name])


def on_alphabet(part: Fst, alphabet: Alphabet, *, lazy: bool) -> Fst:
    """`part` on the `shared_alphabet`, reading the same texts as before."""
    unknown, table = part._alphabet.unknown, _table(alphabet.input)
    part = part._relabeled([], [], part._alphabet._replace(unknown=None))
    if unknown is not None:
        part = _reading_as(unknown, part, table, lazy)
    return retyped(part, table, table)._relabeled([], [], alphabet)


def any_word(alphabet: Alphabet, semiring: Semiring) -> Fst:
    """The acceptor of each word of the `shared_alphabet`."""
    builder = FstBuilder(semiring=semiring, token_type=alphabet.input)
    before, after = builder.add_states(2)
    builder.add_arcs(before, after, [label for label in _table(alphabet.input).values() if label])
    builder.set_final(after)
    return builder.build()._relabeled([], [], alphabet)


def _reading_as(unknown: int, part: Fst, table: SymbolTable, lazy: bool) -> Fst:
    """`part` with the input `table`, whose new words follow the arcs of the label `unknown`."""
    own = _table(part.input_type)
    known = {label: old for word, label in table.items() if label and (old := own.get(word))}
    new = [label for label in table.values() if label and label not in known]
    if not new:
        return part
    if not lazy:
        _check_size(part, unknown, len(new))

    # The new words have a state of their own, so all arcs to one target share one copy of them.
    builder = FstBuilder(semiring=part.semiring, token_type=table, output_type=own)
    between, within = builder.add_states(2)
    builder.set_final(between)
    builder.add_arcs(between, between, list(known), list(known.values()))
    builder.add_arc(between, within, EPSILON, unknown)
    builder.add_arcs(within, between, new, [EPSILON] * len(new))

    algorithms = fst.lazy if lazy else fst
    result: Fst = algorithms.compose(builder.build(), part)
    is_acceptor = not (lazy and part._is_lazy) and part.is_acceptor  # to ask would expand it
    return algorithms.project(result, "input") if is_acceptor else result


def _check_size(part: Fst, unknown: int, new_words: int) -> None:
    arcs = part.arrays().arcs
    if len(set(arcs["target"][arcs["input"] == unknown].tolist())) * new_words > MAX_ARCS:
        raise BudgetExceeded(
            f"a bound machine needs over {MAX_ARCS:,} arcs for the {new_words:,} words that it "
            f"reads as `{_table(part.input_type).symbol(unknown)}`",
            hint="`apply` needs none of them",
        )


def _unknown_word(part: Fst) -> str | None:
    unknown = part._alphabet.unknown
    return None if unknown is None else _table(part.input_type).symbol(unknown) or _UNKNOWN


def _table(token_type: TokenType) -> SymbolTable:
    assert isinstance(token_type, SymbolTable)
    return token_type
