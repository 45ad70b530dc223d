"""Evaluates the rule notation."""

from __future__ import annotations

from collections.abc import Set
from typing import TYPE_CHECKING

from grmkit.compilers.grm import syntax
from grmkit.compilers.grm.syntax import Expression
from grmkit.compilers.rewrite import Direction, Rule
from grmkit.compilers.rewrite.boundaries import BOUNDARIES
from grmkit.compilers.rewrite.compiler import compiled
from grmkit.compilers.rewrite.rule import unweighted_acceptor
from grmkit.errors import warn
from grmkit.fst import Fst, SymbolTable, cross
from grmkit.fst.generated import BOS_LABEL, EOS_LABEL

if TYPE_CHECKING:
    from grmkit.compilers.grm.evaluator import Evaluator

_DIRECTIONS: dict[str | None, Direction] = {
    None: "left-to-right",
    "//": "left-to-right",
    "\\\\": "right-to-left",
    "||": "simultaneous",
}


def compile_rules(evaluator: Evaluator, node: syntax.Rules) -> Fst:
    rules = [_rule(evaluator, rule) for rule in node.rules]
    # Generated labels belong to strings of characters: a table has words for its markers.
    has_words = any(
        isinstance(part, Fst) and isinstance(part.input_type, SymbolTable)
        for rule in rules
        for part in rule
    )
    return compiled(
        rules,
        direction=_DIRECTIONS[node.mark],
        optional=node.arrow == "(->)",
        longest=node.arrow == "@->",
        markers=() if has_words else evaluator.markers.for_rule(),
    )


def _rule(evaluator: Evaluator, node: syntax.Rule) -> Rule:
    if node.pattern is None:
        change = evaluator.machine(node.replacement)
    else:
        pattern = _side_of_arrow(evaluator, node.pattern)
        change = cross(pattern, _side_of_arrow(evaluator, node.replacement))
    left, right = (node.context.left, node.context.right) if node.context else (None, None)
    rule = Rule(change, _context(evaluator, left, "left"), _context(evaluator, right, "right"))
    evaluator.anchors.check_rule([node.pattern or node.replacement, left, right])
    _warn_of_stray_boundary(evaluator, node.pattern, change, BOUNDARIES.keys())
    _warn_of_stray_boundary(evaluator, left, rule.left, {EOS_LABEL})
    _warn_of_stray_boundary(evaluator, right, rule.right, {BOS_LABEL})
    return rule


def _warn_of_stray_boundary(
    evaluator: Evaluator, node: Expression | None, part: Fst | str, stray: Set[int]
) -> None:
    """A context that has both boundaries is one name for either edge, and no mistake."""
    if node is None or isinstance(part, str) or part.input_type != "byte":
        return
    found = BOUNDARIES.keys() & part.labels("input")
    if found and found <= stray:
        warn(
            f"`{BOUNDARIES[min(found)]}` never matches here",
            place=evaluator.source.place(node.span),
            hint='it belongs in a context: `|| "[BOS]" _` or `|| _ "[EOS]"`',
        )


def _side_of_arrow(evaluator: Evaluator, node: Expression) -> Fst:
    machine = evaluator.machine(node)
    if not machine.is_acceptor:
        message = "this side of the arrow is a transducer, not an acceptor"
        hint = "to apply a transducer, write nothing before the arrow: `-> T`"
        raise evaluator.source.error(node.span, message, hint)
    return machine


def _context(evaluator: Evaluator, node: Expression | None, side: str) -> Fst | str:
    if node is None:
        return ""
    machine = evaluator.machine(node)
    with evaluator.at(node.span):
        return unweighted_acceptor(machine, machine.input_type, f"the {side} context")
