"""Turns expressions into machines, and places each error at the expression that caused it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import TypeVar

from grmkit import fst
from grmkit.compilers.grm import calls, syntax
from grmkit.compilers.grm.anchors import Anchors
from grmkit.compilers.grm.builtins import BUILTINS
from grmkit.compilers.grm.cascades import Cascades, Stage
from grmkit.compilers.grm.compilation import Compilation
from grmkit.compilers.grm.emptiness import Emptiness
from grmkit.compilers.grm.markers import Markers
from grmkit.compilers.grm.module import Module
from grmkit.compilers.grm.rules import compile_rules
from grmkit.compilers.grm.strings import BadString, labels_of
from grmkit.compilers.grm.syntax import Expression, Span
from grmkit.compilers.grm.trail import Spot
from grmkit.compilers.grm.values import Value, as_is, as_machine, as_token_type
from grmkit.errors import (
    BudgetExceeded,
    Error,
    GrammarError,
    Notice,
    Place,
    amending_warnings,
    did_you_mean,
)
from grmkit.fst import Fst, cross
from grmkit.fst.tokens import TokenType

T = TypeVar("T")

_MOST_COPIED = 20_000_000  # states and arcs that one counted repeat adds
_SMALL = 1000  # arcs that are not worth optimizing on the way


@dataclass
class Shared:
    """What the evaluators of one compilation have in common."""

    compilation: Compilation
    emptiness: Emptiness
    cascades: Cascades
    running: list[syntax.Function] = field(default_factory=list)
    """The functions that have been called and have not returned."""
    calls_made: int = 0
    """For the top-level definition at hand."""


class Evaluator:
    """Evaluates in one scope: the top level of `module`, or one call of one of its functions.

    `markers` are those of the file that is being compiled, which may have imported `module`.
    """

    def __init__(self, module: Module, markers: Markers, shared: Shared):
        self.module = module
        self.source = module.source
        self.markers = markers
        self.shared = shared
        self.names: dict[str, Value] = {}
        self.anchors = Anchors(module.source)
        self._bound_at: dict[str, Span] = {}
        self._trail = shared.compilation.trail
        self._semiring = shared.compilation.semiring

    def at(self, span: Span) -> AbstractContextManager[None]:
        """Errors and warnings that have no place yet are placed at `span`."""
        return self._trail.at(self.source, span)

    def bind(self, name: syntax.Name, value: Value) -> None:
        self._check_unbound(name)
        self.names[name.text], self._bound_at[name.text] = value, name.span

    def define(self, definition: syntax.Definition) -> Value:
        self._check_unbound(definition.name)
        self.bind(definition.name, value := self.value(definition.value))
        self.anchors.note(definition)
        return value

    def export(self, name: str, machine: Fst) -> Fst:
        """The optimized `machine`, for which `name` stands from now on."""
        optimized = machine.optimize()
        self.shared.emptiness.check_export(name, machine, optimized)
        self.shared.cascades.note_equivalent(machine, optimized)
        # Where equal paths add up, a set of strings would gain weights, and be no context any more.
        if self._semiring.has("idempotent") or machine.is_weighted or not optimized.is_weighted:
            self.names[name] = optimized
        return optimized

    def note_cascade(
        self, operands: Sequence[Expression], machines: Sequence[Fst], result: Fst
    ) -> None:
        spots = (Spot(self.source, operand.span) for operand in operands)
        self.shared.cascades.note_composition(map(Stage, spots, machines), result)

    def _check_unbound(self, name: syntax.Name) -> None:
        if name.text in self._bound_at:
            line = self.source.place(self._bound_at[name.text]).line
            hint = f"its first definition is on line {line}"
            raise self.source.error(name.span, f"`{name.text}` is defined twice", hint)

    def value(self, node: Expression) -> Value:
        return self.checked(node, as_is)

    def machine(self, node: Expression) -> Fst:
        return self.checked(node, as_machine)

    def checked(self, node: Expression, check: Callable[[Value], T]) -> T:
        emptiness = self.shared.emptiness
        with self.at(node.span):
            begun = emptiness.begin()
            value = self._value(node)
            emptiness.end(begun, value)
            return check(value)

    def labels(self, node: syntax.String, token_type: TokenType) -> list[int]:
        try:
            return labels_of(node.spelling, token_type)
        except BadString as error:
            inside = node.span.start + 1
            span = Span(inside + error.start, inside + error.end)
            raise self.source.error(span, error.message, error.hint) from None
        except Error as error:
            raise error.at(self.source.place(node.span)) from None

    def _value(self, node: Expression) -> Value:
        match node:
            case syntax.String():
                token_type = self._token_type(node.mode)
                labels = self.labels(node, token_type)
                if "[" in node.spelling:
                    self.markers.note(labels)
                return fst.from_labels(labels, token_type=token_type, semiring=self._semiring)
            case syntax.Name():
                return self._named(node.text)
            case syntax.RawString():
                return node.text
            case syntax.Regex():
                return self._regex(node)
            case syntax.Chain():
                return self._chain(node)
            case syntax.Repeat():
                return _repeated(self.machine(node.operand), node.at_least, node.at_most)
            case syntax.Weighted():
                return self.machine(node.operand).weighted(node.weight)
            case syntax.Call():
                return calls.call(self, node)
            case syntax.Rules():
                return compile_rules(self, node)

    def _named(self, name: str) -> Value:
        if name in self.names:
            return self.names[name]
        if name in ("byte", "utf8"):
            return name
        if "." in name:
            return self.module.imported_machine(name)
        raise GrammarError(f"unknown name `{name}`", hint=self._hint_for_unknown(name))

    def _hint_for_unknown(self, name: str) -> str | None:
        if name in BUILTINS or name in self.module.functions:
            return f"a function takes brackets: `{name}[…]`"
        if name == "_" and not self.module.defines(name):
            return "a rule has one context, `|| left _ right`, with one `_` outside all parentheses"
        if self.module.defines(name):
            body = self.shared.running[-1].body if self.shared.running else None
            if body is None or any(
                isinstance(each, syntax.Definition) and each.name.text == name for each in body
            ):
                return "a name can be used only after its definition"
            return "a function does not see the names of its file: pass it as an argument"
        if name in self.module.imports:
            return f"that is an import, whose exports are `{name}.…`"
        return self.module.elsewhere(name) or did_you_mean(name, [*self.names, "byte", "utf8"])

    def _token_type(self, mode: syntax.Name | None) -> TokenType:
        return "byte" if mode is None else self.checked(mode, as_token_type)

    def _regex(self, node: syntax.Regex) -> Fst:
        from grmkit.compilers.regex import regex

        def in_source(within: Place | None) -> Place | None:
            if within is None or within.column is None:
                return None
            start = node.span.start + within.column
            return self.source.place(Span(start, start + within.length))

        def moved(notice: Notice) -> Notice:
            return notice._replace(place=in_source(notice.place))

        token_type = self._token_type(node.mode)
        try:
            with amending_warnings(moved):
                machine = regex(node.pattern, token_type=token_type, semiring=self._semiring)
                machine._anchor = None  # `Anchors` reads the source, which a cached result has too
                return machine
        except Error as error:
            error.place = in_source(error.place)
            raise

    def _chain(self, node: syntax.Chain) -> Fst:
        machines = list(map(self.machine, node.operands))
        match node.operator:
            case "union":
                return fst.union(*machines)
            case "concat":
                return fst.concat(*machines)
            case "cross":
                return cross(*machines)
        join = fst.compose if node.operator == "compose" else fst.difference
        result, allowed = machines[0], max(_SMALL, machines[0].num_arcs)
        for operand, machine in zip(node.operands[1:], machines[1:], strict=True):
            with self.at(node.operands[0].span.through(operand.span)):
                # Needless states multiply along a cascade. Where paths add up, merging them would
                # put weights on a set of strings.
                if result.num_arcs > 2 * allowed and self._semiring.has("idempotent"):
                    result = result.optimize()
                    allowed = max(_SMALL, result.num_arcs)
                result, before = join(result, machine), result
                self.shared.emptiness.note(node.operator, before, machine, result)
        if node.operator == "compose":
            self.note_cascade(node.operands, machines, result)
        spellings = {self.source.text[slice(*operand.span)] for operand in node.operands}
        if node.operator == "difference" and len(spellings) == 1:
            self.shared.emptiness.intend(result)  # `"" - ""` is how Thrax spells the empty machine
        return result


def _repeated(machine: Fst, at_least: int, at_most: int | None) -> Fst:
    copies = at_most or at_least
    if copies > 1 and (copies - 1) * (machine.num_states + machine.num_arcs) > _MOST_COPIED:
        raise BudgetExceeded(
            f"so many repeats would take more than {_MOST_COPIED:,} states and arcs",
            hint="lower the count, or use `*` or `+`",
        )
    return fst.closure(machine, at_least, at_most)
