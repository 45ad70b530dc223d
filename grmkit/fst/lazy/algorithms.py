"""The lazy form of each local algorithm, and a search that needs no more than those give."""

from __future__ import annotations

from collections.abc import Mapping

from grmkit import _core
from grmkit.arguments import check_integer
from grmkit.errors import InvalidArgument
from grmkit.fst import transforms
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.builder import FstBuilder
from grmkit.fst.composition import acceptors, own_composition, refuse_weights
from grmkit.fst.lazy.machine import CACHE, LazyFst
from grmkit.fst.machine import Fst, core_side
from grmkit.fst.operands import (
    Operand,
    as_fst,
    explained,
    facing_each_other,
    on_one_alphabet,
    part_of,
    require,
    without_special_arcs,
)
from grmkit.fst.optimization import DELTA, DETERMINIZABLE, check_delta
from grmkit.fst.rational import labelled_parts, repeat_counts
from grmkit.fst.semiring import DISTRIBUTIVE
from grmkit.fst.shortest import check_count
from grmkit.fst.tokens import Side


def lazy_core(fst: Fst) -> _core.LazyMachine:
    return fst._lazy if isinstance(fst, LazyFst) else _core.lazy_view(fst._core)


def as_plain_lazy(operand: Operand) -> LazyFst:
    """`operand` as a lazy machine, whose special arcs are spelt out as they are visited."""
    fst = as_fst(operand)
    plain = without_special_arcs(LazyFst(lazy_core(fst), fst._alphabet))
    assert isinstance(plain, LazyFst)
    return plain


def checked_cache(size: int) -> int:
    check_integer(size, "cache_size")
    if not 0 <= size < 2**63:
        raise InvalidArgument(f"a cache cannot have {size} bytes")
    return size


def _unexpanded(operand: Operand) -> Operand:
    """Keeps the code that eager algorithms share from spelling out all special arcs at once."""
    if isinstance(operand, Fst) and operand._alphabet.has_special_arcs:
        return LazyFst(lazy_core(operand), operand._alphabet)
    return operand


def union(*operands: Operand, cache_size: int = CACHE) -> LazyFst:
    """Return the machine that has the paths of all `operands`; of none, the empty machine."""
    machines, alphabet = on_one_alphabet([*map(_unexpanded, operands or [FstBuilder().build()])])
    return LazyFst(
        _core.lazy_union([*map(lazy_core, machines)], checked_cache(cache_size)), alphabet
    )


def concat(*operands: Operand, cache_size: int = CACHE) -> LazyFst:
    """Return the machine that runs through `operands` in turn; of none, the empty string."""
    machines, alphabet = on_one_alphabet([*map(_unexpanded, operands or [""])])
    return LazyFst(
        _core.lazy_concat([*map(lazy_core, machines)], checked_cache(cache_size)), alphabet
    )


def closure(
    fst: Operand, at_least: int = 0, at_most: int | None = None, *, cache_size: int = CACHE
) -> LazyFst:
    """Return the repeats of `fst`: by default any number, which is the Kleene star."""
    fst, counts = as_plain_lazy(fst), repeat_counts(at_least, at_most)
    return LazyFst(_core.lazy_closure(fst._lazy, *counts, checked_cache(cache_size)), fst._alphabet)


def replace(
    root: Operand, parts: Mapping[int, Operand] | Mapping[str, Operand], *, cache_size: int = CACHE
) -> LazyFst:
    """Return `root` with each of `parts` in place of the arcs that write its label.

    The parts may be recursive. A search ends unless one calls itself before it reads.
    """
    machines, labels, alphabet = labelled_parts(root, parts)
    return LazyFst(
        _core.lazy_replace([*map(lazy_core, machines)], labels, checked_cache(cache_size)), alphabet
    )


def _choose_sides(operand: Operand, input: Side, output: Side, cache_size: int) -> LazyFst:
    fst, sides = as_fst(operand), (core_side(input), core_side(output))
    old = fst._alphabet
    if input == output == "input" or (not fst._is_lazy and fst.is_acceptor):
        alphabet = old._replace(output=old.input)  # it reads as it did, special arcs and all
    else:
        fst = as_plain_lazy(fst)
        alphabet = Alphabet(fst._alphabet.side(input), fst._alphabet.side(output))
    lazy = _core.lazy_choose_sides(lazy_core(fst), *sides, checked_cache(cache_size))
    return LazyFst(lazy, alphabet)


def invert(fst: Operand, *, cache_size: int = CACHE) -> LazyFst:
    """Return the machine with its inputs and outputs swapped."""
    return _choose_sides(fst, "output", "input", cache_size)


def project(fst: Operand, side: Side, *, cache_size: int = CACHE) -> LazyFst:
    """Return the acceptor of one side, with the same weights."""
    return _choose_sides(fst, side, side, cache_size)


def relabel(
    fst: Operand,
    *,
    input: Mapping[int, int] | None = None,
    output: Mapping[int, int] | None = None,
    cache_size: int = CACHE,
) -> LazyFst:
    """Return the machine with the labels of each side changed as its mapping says."""
    fst = as_plain_lazy(fst)
    changes = transforms.label_changes(input, "input"), transforms.label_changes(output, "output")
    return LazyFst(
        _core.lazy_relabel(fst._lazy, *changes, checked_cache(cache_size)),
        fst._alphabet,
    )


def arcsort(fst: Operand, side: Side = "input", *, cache_size: int = CACHE) -> LazyFst:
    """Return the machine with each state's arcs in the order of one side's labels."""
    fst = as_fst(fst)
    return LazyFst(
        _core.lazy_arcsort(lazy_core(fst), core_side(side), checked_cache(cache_size)),
        fst._alphabet,
    )


def compose(
    first: Operand, second: Operand, *, lookahead: bool | None = None, cache_size: int = CACHE
) -> LazyFst:
    """Return the machine that feeds the output of `first` to `second`.

    Only an operand that is whole can be looked ahead in.
    """
    if own := own_composition(first, second):
        return own
    left, right, alphabet = facing_each_other(_unexpanded(first), second)
    specials = right._alphabet.specials
    return LazyFst(
        _core.lazy_compose(
            lazy_core(left), lazy_core(right), specials, lookahead, checked_cache(cache_size)
        ),
        alphabet,
    )


def intersect(first: Operand, second: Operand, *, cache_size: int = CACHE) -> LazyFst:
    """Return the acceptor of the strings that both accept, with the product of their weights."""
    left, right = acceptors("intersect", first, second)
    both = compose(left, right, cache_size=cache_size)
    return LazyFst(both._lazy, part_of(left, both)._alphabet)


def difference(first: Operand, second: Operand, *, cache_size: int = CACHE) -> LazyFst:
    """Return the acceptor of the strings of `first` that `second` does not accept.

    The weights of a lazy `second` are ignored.
    """
    left, right = acceptors("subtract", first, second)
    if not right._is_lazy:
        refuse_weights(right)
    (kept, removed), _ = on_one_alphabet([_unexpanded(left), _unexpanded(right)])
    lazy = _core.lazy_difference(lazy_core(kept), lazy_core(removed), checked_cache(cache_size))
    return LazyFst(lazy, part_of(left, LazyFst(lazy, kept._alphabet))._alphabet)


def rmepsilon(fst: Operand, *, cache_size: int = CACHE) -> LazyFst:
    """Return an equivalent machine with no arc that neither reads nor writes."""
    require(as_fst(fst), "remove epsilons", *DISTRIBUTIVE)
    fst = _trimmed_if_whole(fst)
    return LazyFst(_core.lazy_rmepsilon(fst._lazy, checked_cache(cache_size)), fst._alphabet)


def determinize(fst: Operand, *, delta: float = DELTA, cache_size: int = CACHE) -> LazyFst:
    """Return an equivalent machine with at most one arc per state and input label.

    Where two paths drift apart the result is infinite, and can be searched all the same.
    """
    check_delta(delta)
    require(as_fst(fst), "determinize", *DETERMINIZABLE)
    fst = _trimmed_if_whole(fst)
    return LazyFst(
        _core.lazy_determinize(fst._lazy, delta, checked_cache(cache_size)), fst._alphabet
    )


def synchronize(fst: Operand, *, cache_size: int = CACHE) -> LazyFst:
    """Return an equivalent machine whose paths read and write in step until one side is done.

    Where the delay has no bound the result is infinite, and can be searched all the same.
    """
    fst = _trimmed_if_whole(fst)
    return LazyFst(_core.lazy_synchronize(fst._lazy, checked_cache(cache_size)), fst._alphabet)


def _trimmed_if_whole(operand: Operand) -> LazyFst:
    """A cycle that diverges in a dead end should be no error, where that can be known."""
    fst = as_fst(operand)
    return as_plain_lazy(fst if fst._is_lazy else transforms.connect(fst))


def shortestpath(fst: Operand, n: int = 1, *, unique: bool = False) -> Fst:
    """Return the machine of the `n` best paths, visiting only states that are no worse than those.

    Raises:
        InvalidArgument: on meeting a negative cost, since a search that has not seen the whole
            machine could then never be sure.
    """
    check_count(n)
    fst = as_plain_lazy(fst)
    require(fst, "rank paths", "ordered", *DISTRIBUTIVE)
    with explained(fst, "no shortest path"):
        return Fst(_core.lazy_shortest_paths(fst._lazy, n, unique), fst._alphabet)
