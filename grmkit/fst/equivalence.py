"""Whether two machines give every input the same outputs with the same weights.

Each case comes down to a search for a string on which two acceptors differ: the machines
themselves, their input sides, or their paths read as strings of pairs. That search rounds, so what
it finds is tried on the machines as they were given before it counts.
"""

from __future__ import annotations

from contextlib import suppress

from grmkit import _core
from grmkit.errors import (
    BudgetExceeded,
    Divergent,
    InvalidArgument,
    NotDeterminizable,
    NotFunctional,
    quote,
)
from grmkit.fst import tokens
from grmkit.fst.ambiguity import small_relation
from grmkit.fst.builder import FstBuilder
from grmkit.fst.composition import compose
from grmkit.fst.counterexamples import Labels, Two, paths_reading, verdict_on
from grmkit.fst.isomorphism import TOLERANCE, isomorphic
from grmkit.fst.lazy.machine import CACHE
from grmkit.fst.limits import check_max_states
from grmkit.fst.machine import Fst
from grmkit.fst.open_vocabulary import reading, telling_words
from grmkit.fst.operands import (
    Operand,
    as_machines,
    as_plain_fst,
    explained,
    on_one_alphabet,
    require,
)
from grmkit.fst.optimization import (
    DELTA,
    PUSHABLE,
    check_delta,
    optimize,
    work_limit,
)
from grmkit.fst.rational import closure
from grmkit.fst.synchronization import synchronize
from grmkit.fst.tokens import Side
from grmkit.fst.transforms import connect, invert, project
from grmkit.fst.verdict import Verdict

_FAILED = "cannot decide equivalence"
_UNDECIDED = (NotDeterminizable, BudgetExceeded, Divergent)
_GLANCE = 2000  # states to search before any whole machine is determinized
_TRIAL = 100_000  # states for a search that may never end


def equivalent(
    first: Operand, second: Operand, *, delta: float = TOLERANCE, max_states: int | None = None
) -> Verdict:
    """Return whether two machines give each pair of strings the same weight.

    If not, the verdict has a shortest `input` on which they differ, with the `outputs` and
    `weights` of each. Symbols are compared, not their labels, and it does not matter where on a
    path weights and outputs lie. Costs that never come more than `delta` apart in one step count
    as equal. The semiring must be commutative and divisible. Words are read as `apply` reads them,
    and `<other>` stands for any that neither table has.

    The answer is found for acceptors that can be determinized, for functional transducers whose
    input sides can, and for other transducers that can be synchronized and then determinized; for
    those, shortest goes by the longer side. Beyond them, it is found if the machines are much alike
    or differ on a short input. Time is about the product of the determinized sizes.

    Raises:
        NotDeterminizable: there is no answer, with the reason.
        BudgetExceeded: the search passed `max_states`.
    """
    check_delta(delta)
    check_max_states(max_states)
    machines = comparable(first, second)
    for each in machines:
        require(each, "compare", *PUSHABLE)
    comparison = _Comparison(delta, max_states)
    input = comparison.differing_input(machines)
    if input is None:
        return Verdict()
    if verdict := comparison.on_input(machines, input):
        shown = quote(tokens.decode(input, machines[0].input_type))
        raise NotDeterminizable(
            f"{_FAILED}: on {shown}, rounding errors add up to more than {delta:g}",
            hint="a larger `delta` overlooks them",
        )
    return verdict


def comparable(first: Operand, second: Operand) -> list[Fst]:
    """Both machines trim, with the same label for the same symbol, and arcs for all they read."""
    given = _spelt_alike(as_machines([first, second], "input"))
    words = telling_words(given)
    machines, alphabet = on_one_alphabet([reading(each, words) for each in given])
    closed = alphabet._replace(unknown=None)
    return [connect(each)._relabeled([], [], closed) for each in machines]


def differing_input(machines: Two, max_states: int | None) -> Labels | None:
    """What `equivalent` finds in `comparable` machines, before it is checked."""
    return _Comparison(TOLERANCE, max_states).differing_input(machines)


class _Comparison:
    def __init__(self, delta: float, max_states: int | None):
        self._delta, self._max_states = delta, max_states
        self._rounding = min(DELTA, delta / 64)

    def differing_input(self, machines: Two) -> Labels | None:
        if all(each._core.properties().acceptor for each in machines):
            return self._differing_string(machines, self._max_states)
        with suppress(*_UNDECIDED):
            size = sum(each.num_states for each in machines)
            if self._differing_alignment(machines, self._capped(_TRIAL + 4 * size)) is None:
                return None
        inputs = [project(each, "input") for each in machines]
        with explained(machines[0], _FAILED):
            split = _core.different_outputs(*map(small_relation, machines))
        if not split:
            return self._differing_string(inputs, self._max_states)
        if self.on_input(machines, split[0]):
            return self._differing_with_several_outputs(machines, split[0])
        # A shorter input has the same one output in both machines, or is not in both.
        with suppress(*_UNDECIDED):
            shorter = self._search(inputs, self._max_states, shorter_than=len(split[0]))
            if shorter is not None and not self.on_input(machines, shorter):
                return shorter
        return split[0]

    def _differing_with_several_outputs(self, machines: Two, example: Labels) -> Labels | None:
        """Once synchronized, all paths for a pair of strings have the same labels."""
        with suppress(InvalidArgument):  # the delay has no bound
            in_step = [synchronize(each, max_states=self._max_states) for each in machines]
            return self._differing_alignment(in_step, self._max_states)
        budget = self._capped(_TRIAL)
        with suppress(*_UNDECIDED):
            for length in (1, 2, 4, 8, 16, 32):
                in_step = [synchronize(_cut(each, length), max_states=budget) for each in machines]
                if (found := self._differing_alignment(in_step, budget)) is not None:
                    return found
        shown = quote(tokens.decode(example, machines[0].input_type))
        raise NotFunctional(
            f"{_FAILED}: both machines have several outputs for {shown}, and their delay has no "
            "bound",
            hint="no short strings were found that tell them apart",
        )

    def _differing_alignment(self, machines: Two, max_states: int | None) -> Labels | None:
        """The input of a string of label pairs on which the machines differ."""
        codes = {(0, 0): 0}
        acceptors = []
        for each in machines:
            encoded, codebook = _core.encode(each._core, False)
            pairs = enumerate(arc[:2] for arc in codebook.arcs(0))
            changes = [(code, codes.setdefault(pair, len(codes))) for code, pair in pairs]
            acceptors.append(Fst(_core.relabel(encoded, changes, changes), each._alphabet))
        inputs = [input for input, _ in codes]
        with explained(machines[0], _FAILED):
            try:
                found = self._decide(acceptors, max_states)
            except _UNDECIDED as error:
                error.witnesses = [[inputs[c] for c in w if inputs[c]] for w in error.witnesses]
                raise
        return None if found is None else [inputs[code] for code in found if inputs[code]]

    def _differing_string(self, acceptors: Two, max_states: int | None) -> Labels | None:
        with explained(acceptors[0], _FAILED):
            return self._decide(acceptors, max_states)

    def _decide(self, acceptors: Two, max_states: int | None) -> Labels | None:
        with suppress(BudgetExceeded):
            return self._search(acceptors, self._capped(_GLANCE))
        if self._look_alike(acceptors):
            return None
        try:
            left, right = (self._deterministic(each, max_states) for each in acceptors)
        except (NotDeterminizable, BudgetExceeded):
            with suppress(BudgetExceeded):
                return self._search(acceptors, self._capped(_TRIAL))
            if self._look_alike([optimize(each) for each in acceptors]):
                return None
            raise
        views = _core.lazy_view(left), _core.lazy_view(right)
        return _core.first_difference(*views, self._delta, max_states, None)

    def _deterministic(self, acceptor: Fst, max_states: int | None) -> _core.Machine:
        """An equivalent one that is also trim, sorted and free of epsilons."""
        if acceptor.is_deterministic and not acceptor.has_epsilons:
            return _core.arcsort(_core.connect(acceptor._core), _core.Side.INPUT)
        limit = work_limit(acceptor)
        return _core.determinize(acceptor._core, self._rounding, max_states, None, limit)

    def _search(
        self, acceptors: Two, max_states: int | None, shorter_than: int | None = None
    ) -> Labels | None:
        """Determinizes only as far as it looks."""
        left, right = (
            _core.lazy_determinize(_core.lazy_view(each._core), self._rounding, CACHE)
            for each in acceptors
        )
        return _core.first_difference(left, right, self._delta, max_states, shorter_than)

    def _look_alike(self, machines: Two) -> bool:
        with suppress(BudgetExceeded):
            return bool(isomorphic(*machines, delta=0))
        return False

    def _capped(self, states: int) -> int:
        return states if self._max_states is None else min(states, self._max_states)

    def on_input(self, machines: Two, input: Labels) -> Verdict:
        """Whether the machines agree on `input`."""
        outputs = [project(paths_reading(input, each), "output") for each in machines]
        output = self._differing_string(outputs, self._max_states)
        if output is None:
            return Verdict()
        return verdict_on(machines, input, outputs, output, self._delta)


def _cut(fst: Fst, length: int) -> Fst:
    """The paths with at most `length` labels on each side."""

    def short_strings(side: Side) -> Fst:
        builder = FstBuilder(token_type=fst._alphabet.side(side), semiring=fst.semiring)
        start, final = builder.add_states(2)
        builder.set_final(final)
        for label in fst.labels(side):
            builder.add_arc(start, final, label)
        return closure(builder.build(), 0, length)

    return compose(compose(short_strings("input"), fst), short_strings("output"))


def _spelt_alike(machines: list[Fst]) -> list[Fst]:
    """Where one machine has bytes and the other code points, both in bytes."""
    if {each.input_type for each in machines} == {"byte", "utf8"}:
        machines = [_reading_bytes(each) for each in machines]
    if {each.output_type for each in machines} == {"byte", "utf8"}:
        machines = [invert(_reading_bytes(invert(each))) for each in machines]
    return machines


def _reading_bytes(fst: Fst) -> Fst:
    if fst.input_type == "byte":
        return fst
    fst = as_plain_fst(fst)
    builder = FstBuilder(token_type="byte", output_type="utf8", semiring=fst.semiring)
    builder.set_final(builder.add_state())
    for label in fst.labels("input"):
        is_character = len(tokens.spell(label, "utf8")) == 1  # and no `[name]`
        builder.add_arc(0, 0, chr(label) if is_character else label, label)
    return compose(builder.build(), fst)
