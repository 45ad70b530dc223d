r"""Compiles a pattern into an acceptor.

A class such as `\w` has thousands of arcs, so the work is done on a far smaller alphabet: the
blocks of characters that the pattern never tells apart, each with one label. Only the finished
automaton has its blocks spelt out in bytes or code points.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress

from grmkit import _core
from grmkit._core import Machine
from grmkit.compilers.regex.anchors import Anchor, enforcer
from grmkit.compilers.regex.lexer import FEWER_COPIES, Quantifier, place_in
from grmkit.compilers.regex.syntax import Choice, Sequence, Step, outer_anchor, parse
from grmkit.errors import BudgetExceeded, InvalidArgument
from grmkit.fst import Fst, FstBuilder, Semiring
from grmkit.fst.alphabet import Alphabet
from grmkit.fst.characters.acceptors import check_character_type, one_of
from grmkit.fst.characters.sets import CharacterSet, partition, without_reserved
from grmkit.fst.optimization import DELTA
from grmkit.fst.symbols import EPSILON
from grmkit.fst.tokens import TokenType
from grmkit.fst.weight_table import codec_for

_FIRST_LABEL = 0x110000  # so that no block's label is also a label of its spelling
_EMPTY_STRING = _core.chain("tropical", [], [], 0)
_WORD_LIST = 50  # so many alternatives would widen every subset that enters them

_MOST_COPIED = 1_000_000  # states and arcs that counted repeats add
_MOST_GROWTH = 1_000_000  # arcs over blocks that determinization adds
_MOST_WORK = 60_000_000  # members and moves of all its subsets together
_MOST_ARCS = 20_000_000  # of the result


def regex(
    pattern: str, *, token_type: TokenType = "byte", semiring: Semiring | str = "tropical"
) -> Fst:
    """Return the acceptor of the strings that `re.fullmatch(pattern, …)` matches.

    Each string has one path, of weight one. The machine is minimal and deterministic, unless that
    would take too many states and it can be deterministic from right to left instead. Over code
    points, a class leaves out the private-use characters that are boundaries and generated labels.

    Raises:
        GrammarError: the pattern is invalid, or has a back-reference, a conditional, a lookaround,
            an atomic group, a possessive quantifier, NUL or a surrogate.
        BudgetExceeded: the machine would be too large.
    """
    if not isinstance(pattern, str):
        hint = "give its `pattern`, with any flags inline" if hasattr(pattern, "pattern") else None
        raise InvalidArgument(
            f"expected a pattern in a str, not {type(pattern).__name__}", hint=hint
        )
    check_character_type(token_type)
    codec = codec_for(semiring)
    try:
        compiler = _Compiler(pattern, token_type)
        core = _spelt(compiler.automaton(), compiler.blocks, token_type)
    except BudgetExceeded as error:
        raise error.at(place_in(pattern)) from None
    # Only now: in the log semiring, two ways to match one string would have added up.
    result = Fst(_core.convert(core, codec.key), Alphabet(token_type, token_type))
    result._optimized = True
    if compiler.outer_anchor:
        result._anchor = compiler.outer_anchor.source
    return result


class _Compiler:
    """Builds the tropical automaton of one pattern over the labels of its `blocks`."""

    def __init__(self, pattern: str, token_type: TokenType):
        self._pattern = pattern
        steps = parse(pattern)
        if token_type == "utf8":
            steps = [without_reserved(x) if isinstance(x, CharacterSet) else x for x in steps]
        self._steps = _with_repeats_joined(steps)
        self._copied = 0

        anchors = list(dict.fromkeys(step for step in self._steps if isinstance(step, Anchor)))
        self.outer_anchor = outer_anchor(steps) if anchors else None
        written = [step for step in self._steps if isinstance(step, CharacterSet)]
        sets = list(dict.fromkeys(written + [s for each in anchors for s in each.distinctions()]))
        owners = partition(sets)
        self.blocks = dict(enumerate(owners, _FIRST_LABEL))
        self._anchors = dict(enumerate(anchors, _FIRST_LABEL + len(owners)))

        labels: dict[Step, list[int]] = {each: [] for each in sets}
        labels |= {anchor: [label] for label, anchor in self._anchors.items()}
        for label, block in self.blocks.items():
            for index in owners[block]:
                labels[sets[index]].append(label)
        self._leaves = {leaf: _any_of(each) for leaf, each in labels.items()}

    def automaton(self) -> Machine:
        """The unambiguous automaton of the whole pattern."""
        machine = self._thompson()
        if self._anchors:
            checked = _core.compose(
                machine, enforcer(self._anchors, self.blocks)._core, _core.Specials()
            )
            machine = _core.project(checked, _core.Side.OUTPUT)
        with suppress(BudgetExceeded):
            return self._minimal(machine)
        with suppress(BudgetExceeded):
            return self._minimal(machine, backwards=True)
        raise BudgetExceeded(
            "the regex is too large to determinize, from either end",
            hint="lower its counts, or leave fewer ways to match each string",
        )

    def _thompson(self) -> Machine:
        stack: list[Machine] = []
        for step in self._steps:
            match step:
                case CharacterSet() | Anchor():
                    stack.append(self._leaves[step])
                case Quantifier():
                    stack.append(self._repeated(stack.pop(), step))
                case Sequence(0):
                    stack.append(_EMPTY_STRING)
                case Sequence(count):
                    stack[-count:] = [_core.concat(stack[-count:])]
                case Choice(count):
                    union = _core.union(stack[-count:])
                    stack[-count:] = [self._shrunk(union) if count >= _WORD_LIST else union]
        return stack.pop()

    def _repeated(self, body: Machine, quantifier: Quantifier) -> Machine:
        least, most, span = quantifier
        copies = least if most is None else most
        if copies <= 1:
            return _core.closure(body, least, most)
        if _core.compose(_EMPTY_STRING, body, _core.Specials()).start is not None:
            # `(a?){1000}` is `a{0,1000}`, where a text is in one copy at a time.
            body, least = _core.difference(body, _EMPTY_STRING, None), 0
        body = self._shrunk(body)
        self._copied += (max(least, most or 1) - 1) * _size(body)
        if self._copied > _MOST_COPIED:
            raise BudgetExceeded(
                f"counted repeats need more than {_MOST_COPIED:,} states and arcs",
                place=place_in(self._pattern, *span),
                hint=FEWER_COPIES,
            )
        return _core.closure(body, least, most)

    def _shrunk(self, part: Machine) -> Machine:
        """`part` made deterministic, where that makes it smaller."""
        with suppress(BudgetExceeded):
            return min(self._minimal(part, work=_MOST_WORK // 8), part, key=_size)
        return part

    def _minimal(
        self, machine: Machine, *, backwards: bool = False, work: int = _MOST_WORK
    ) -> Machine:
        """The smallest equivalent machine that is deterministic in one direction."""
        deterministic = _core.determinize(
            _core.reverse(machine) if backwards else machine,
            DELTA,
            max_states=None,
            max_arcs=machine.num_arcs + _MOST_GROWTH,
            max_work=work,
        )
        smallest = _core.merge_states(deterministic, False, DELTA)
        return _core.reverse(smallest) if backwards else smallest


def _with_repeats_joined(steps: Iterable[Step]) -> list[Step]:
    """`(a{1,9}){2,9}` as `a{2,81}`, in which a text is in one copy at a time."""
    joined: list[Step] = []
    for step in steps:
        inner = joined[-1] if joined else None
        if isinstance(step, Quantifier) and isinstance(inner, Quantifier) and _joins(inner, step):
            most = inner.most and step.most and inner.most * step.most
            joined[-1] = Quantifier(inner.least * step.least, most, step.span)
        else:
            joined.append(step)
    return joined


def _joins(inner: Quantifier, outer: Quantifier) -> bool:
    """Whether the counts of a repeated repeat leave no gap. The first gap would be the widest."""
    if 0 in (inner.most, outer.most):
        return False
    if inner.most is None:
        return outer.least > 0 or inner.least <= 1
    return (outer.least + 1) * inner.least <= outer.least * inner.most + 1


def _any_of(labels: Iterable[int]) -> Machine:
    builder = FstBuilder()
    start, final = builder.add_states(2)
    builder.set_final(final)
    for label in labels:
        builder.add_arc(start, final, label)
    return builder.build()._core


def _size(machine: Machine) -> int:
    return machine.num_states + machine.num_arcs


def _spelt(machine: Machine, blocks: Mapping[int, CharacterSet], token_type: TokenType) -> Machine:
    """`machine` with the characters of each block in place of its label."""
    arcs = (arc for state in range(machine.num_states) for arc in machine.arcs(state))
    calls = [(label, target) for label, _, _, target in arcs if label != EPSILON]
    labels = sorted({label for label, _ in calls})
    spellings = {label: one_of(blocks[label], token_type)._core for label in labels}
    # Arcs with one label and one target share all but the first byte of its spelling.
    copies = set(calls) if token_type == "byte" else calls
    if sum(spellings[label].num_arcs for label, _ in copies) > _MOST_ARCS:
        hint = "lower its counts" if token_type == "byte" else "classes are far smaller in bytes"
        raise BudgetExceeded(f"the regex needs more than {_MOST_ARCS:,} arcs", hint=hint)
    replaced = _core.replace([machine, *spellings.values()], labels, None)
    if machine.is_deterministic(pairs=False) and not machine.properties().epsilons:
        spelt = _core.determinize(replaced, DELTA, None, _MOST_ARCS)
    else:
        spelt = _core.rmepsilon(replaced, _MOST_ARCS)
    return _core.merge_states(spelt, False, DELTA)
