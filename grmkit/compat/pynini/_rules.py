"""`cross`, `cdrewrite`, `leniently_compose` and `replace`."""

from __future__ import annotations

from collections.abc import Iterable

from grmkit import _core
from grmkit import fst as algorithms
from grmkit.compat._errors import FstArgError, FstOpError, translated
from grmkit.compat.pynini import _options, _products
from grmkit.compat.pynini._base import check_compatible
from grmkit.compat.pynini._draft import Draft
from grmkit.compat.pynini._fst import Fst, FstLike, as_fsts, compose, difference, union
from grmkit.compat.pynini._machine import Machine, spare_labels
from grmkit.compat.pynini._optimizing import optimize
from grmkit.compat.pynini._options import check
from grmkit.compilers.rewrite import Direction, Rule, rewrite_within
from grmkit.fst.generated import BOS_LABEL, EOS_LABEL
from grmkit.fst.symbols import MAX_LABEL

_DIRECTIONS: dict[str, Direction] = {
    "ltr": "left-to-right",
    "rtl": "right-to-left",
    "sim": "simultaneous",
}


def cross(fst1: FstLike, fst2: FstLike) -> Fst:
    """The transducer from each input of `fst1` to each output of `fst2`."""
    first, second = as_fsts(fst1, fst2)
    check_compatible(first, Fst(second.arc_type()), "cross")
    with translated():
        crossed = _products.cross(first._machine, second._machine)
    return Fst._of(crossed, first._isymbols, second._osymbols)


def cdrewrite(
    tau: FstLike,
    l: FstLike,  # noqa: E741 (Pynini's name)
    r: FstLike,
    sigma_star: FstLike,
    direction: _options.CDRewriteDirection = "ltr",
    mode: _options.CDRewriteMode = "obl",
) -> Fst:
    """The rule that applies `tau` between `l` and `r`, to the strings of `sigma_star`.

    In the contexts, `[BOS]` and `[EOS]` stand for the ends of the string.
    """
    check(direction, _options.CDRewriteDirection, "context-dependent rewrite direction")
    check(mode, _options.CDRewriteMode, "context-dependent rewrite mode")
    operands = as_fsts(tau, l, r, sigma_star)
    for each in operands[1:]:
        check_compatible(operands[0], Fst(each.arc_type()), "make a rule of")
    change, left, right, sigma = (each._machine for each in operands)
    with translated():
        left, right, sigma = map(_strings, (left, right, sigma))
        has_ends = not {BOS_LABEL, EOS_LABEL}.isdisjoint(change.labels("input"))
        compile_rule = _rule_that_reads_ends if has_ends else _rule
        rule = compile_rule(Rule(change, left, right), sigma, direction, mode == "opt")
    return Fst._of(rule, operands[3]._isymbols, operands[3]._osymbols)


def _strings(machine: Machine) -> Machine:
    """One path for each string. A weighted machine stays as it is, to be refused.

    Optimizing is remembered, so a tropical sigma that many rules share is done once.
    """
    if machine.is_weighted:
        return machine
    if machine.weight_type == "tropical":
        return optimize(machine)
    # Only tropical paths merge without adding up.
    merged = optimize(Machine.of(algorithms.convert(machine, "tropical")))
    return Machine.of(algorithms.convert(merged, machine.weight_type))


def _rule(rule: Rule, sigma: algorithms.Fst, direction: str, optional: bool) -> algorithms.Fst:
    compiled = rewrite_within(
        rule, sigma, direction=_DIRECTIONS[direction], optional=optional, max_states=MAX_LABEL
    )
    # A rule that reads a context on its output can write only the strings of sigma.
    written = algorithms.project(rule.change, "output")
    if direction == "sim" or algorithms.difference(written, sigma).is_empty:
        return compiled
    return _products.compose(Machine.of(compiled), Machine.of(sigma))


def _rule_that_reads_ends(
    rule: Rule, sigma: algorithms.Fst, direction: str, optional: bool
) -> algorithms.Fst:
    """Where `tau` itself has `[BOS]` or `[EOS]`, labels for them are put around the string."""
    parts = [algorithms.connect(each) for each in rule]
    labels = spare_labels(2, sigma._core, *(each._core for each in parts))
    changes = dict(zip((BOS_LABEL, EOS_LABEL), labels, strict=True))
    marked = Rule(*(algorithms.relabel(each, input=changes, output=changes) for each in parts))
    before, after = (algorithms.from_labels([each], semiring=sigma.semiring) for each in labels)
    if not algorithms.compose("", rule.change).is_empty:
        marked = _inserting_only_between(marked, sigma, *labels)
    marked_sigma = _strings(Machine.of((sigma | before | after).star()))
    inner = _rule(marked, marked_sigma, direction, optional)
    marking = algorithms.cross("", before) + sigma + algorithms.cross("", after)
    return (marking @ inner @ algorithms.invert(marking)).optimize()


def _inserting_only_between(rule: Rule, sigma: algorithms.Fst, before: int, after: int) -> Rule:
    """Each context grows by a label, so that no match precedes `before` or follows `after`."""
    labels = {*sigma.labels("input"), before, after, BOS_LABEL, EOS_LABEL}
    single = {label: algorithms.from_labels([label]) for label in sorted(labels)}
    one = algorithms.union(*single.values()).optimize()
    left, right = (algorithms.convert(each, "tropical") for each in (rule.left, rule.right))
    return Rule(
        rule.change,
        (one + left) - (one.star() + single[after]),
        (right + one) - (single[before] + one.star()),
    )


def leniently_compose(
    mu: FstLike,
    nu: FstLike,
    sigma_star: FstLike,
    compose_filter: _options.ComposeFilter = "auto",
    connect: bool = True,
) -> Fst:
    """`mu @ nu`, but an input that this would leave with no output keeps those that `mu` gives."""
    first, second, sigma = as_fsts(mu, nu, sigma_star)
    strict = compose(first, second, compose_filter)
    served = Fst._of(algorithms.rmweight(algorithms.project(strict._machine, "input")))
    return union(strict, compose(difference(sigma, served), first, compose_filter))


def replace(
    pairs: Iterable[tuple[int, FstLike]],
    call_arc_labeling: _options.ReplaceLabelType = "input",
    return_arc_labeling: _options.ReplaceLabelType = "neither",
    epsilon_on_replace: bool = False,
    return_label: int = 0,
) -> Fst:
    """The first machine, with a copy of another in place of each arc that writes that one's label.

    The two labelings say which sides keep a label on the arcs that enter and leave a copy.
    """
    for labeling in (call_arc_labeling, return_arc_labeling):
        check(labeling, _options.ReplaceLabelType, "replace label type")
    if epsilon_on_replace:
        call_arc_labeling = return_arc_labeling = "neither"
    if not (pairs := list(pairs)):
        raise FstArgError("`replace` needs at least the root")
    labels, fsts = [label for label, _ in pairs], as_fsts(*(fst for _, fst in pairs))
    for each in fsts:
        check_compatible(fsts[0], each, "replace in")
    if not all(0 < label <= MAX_LABEL for label in labels[1:]):
        raise FstOpError("cannot replace: labels run from 1 to 2^31 - 1")
    # Calls get labels of their own, since the old ones may stay on the arcs that enter a copy.
    spare = spare_labels(len(labels), *(each._machine._core for each in fsts))
    calls = {label: call for label, call in zip(labels, spare, strict=True) if label}
    root, *parts = (_with_call_arcs(each._machine, calls, call_arc_labeling) for each in fsts)
    ending = _kept(return_label, return_label, return_arc_labeling)
    back = Machine(_core.chain(root.weight_type, ending[:1], ending[1:], 0.0))
    called = {
        calls[label]: part + back if any(ending) else part
        for label, part in zip(labels, [root, *parts], strict=True)
        if label
    }
    with translated():
        return Fst._of(algorithms.replace(root, called), fsts[0]._isymbols, fsts[0]._osymbols)


def _kept(read: int, written: int, labeling: str) -> tuple[int, int]:
    return read * (labeling in ("input", "both")), written * (labeling in ("output", "both"))


def _with_call_arcs(machine: Machine, calls: dict[int, int], labeling: str) -> Machine:
    """An arc that writes one of `calls` becomes two: what stays of it, and the call."""
    if calls.keys().isdisjoint(machine.labels("output")):
        return machine
    draft = Draft(machine)
    for state in range(machine.num_states):
        for place, (read, written, weight, target) in enumerate(draft.arcs(state)):
            if written not in calls:
                continue
            call = (0, calls[written], weight, target)
            if any(kept := _kept(read, written, labeling)):
                draft.own_arcs(draft.num_states).append(call)
                call = (*kept, 0.0, draft.num_states)
                draft.num_states += 1
            draft.own_arcs(state)[place] = call
    return draft.build()
