"""Runs several algorithms on files, written as one expression: `minimize("L.fst" @ "G.fst")`.

The notation is Python's, with the functions of `grmkit.fst`. It is parsed but never executed.

A result is built in full where all of it is needed, since that is faster and explains failures
better. It is lazy where it feeds a composition or a best-first search, which may need little.
"""

from __future__ import annotations

import ast
import inspect
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

from grmkit import fst
from grmkit.compilers.nesting import MAX_BRACKETS, MAX_OPERATIONS, too_deep
from grmkit.errors import BudgetExceeded, Error, InvalidArgument, Place, did_you_mean
from grmkit.fst import Fst, lazy
from grmkit.fst.tokens import check_text

_OPERATORS = {
    ast.BitOr: "union",
    ast.Add: "concat",
    ast.MatMult: "compose",
    ast.BitAnd: "intersect",
    ast.Sub: "difference",
}
# These visit only the states of one operand that the other leads to.
_SELECTIVE = {"compose", "intersect", "difference"}
# These check their operands, but take a lazy one at its word.
_OF_ACCEPTORS = {"intersect", "difference"}
# The lazy forms of these are slow, or make a transducer of an acceptor unseen.
_BUILT_IN_FULL = {"shortestpath", "convert", "rmweight", "relabel"}
# These leave an acceptor as it is, but their lazy forms cannot tell that a lazy operand is one.
_OF_SIDES = {"invert", "project"}
# These need a Python object that an expression cannot give, or do more than give a result.
_UNAVAILABLE = {"draw", "encode", "map_weights", "set_memory_limit", "train"}


class Evaluation(NamedTuple):
    value: Any
    operand: Fst | None
    """The first machine of the outermost call, whose weights, states and arcs `value` speaks of."""


def evaluate(expression: str, open_model: Callable[[str], Fst]) -> Evaluation:
    """The value of `expression`, in which a string where a machine belongs names a model."""
    check_text(expression)
    expression = expression.strip()
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(expression, mode="eval")
    except SyntaxError as error:
        text = (error.text or "").rstrip("\n")
        place = Place("expression", error.lineno or 1, error.offset or len(text) + 1, 1, text)
        if "too many nested" in error.msg:
            raise too_deep(MAX_BRACKETS, place, None) from None
        raise InvalidArgument(error.msg, place=place) from None
    except (RecursionError, MemoryError):
        message = "the expression has too long a chain of operators"
        hint = "`union(a, b, …)` and `concat(a, b, …)` take any number of machines"
        raise BudgetExceeded(message, hint=hint) from None
    evaluator = _Evaluator(expression, open_model)
    value = evaluator.value(tree.body, 0, in_part=False)
    return Evaluation(value, evaluator.last_operand)


def _functions() -> dict[str, Callable[..., Any]]:
    from grmkit.compilers.regex import regex

    public = {name: getattr(fst, name) for name in dir(fst) if name not in _UNAVAILABLE}
    return {name: each for name, each in public.items() if inspect.isfunction(each)} | {
        "regex": regex
    }


class _Evaluator:
    def __init__(self, expression: str, open_model: Callable[[str], Fst]):
        self._expression, self._open_model = expression, open_model
        self._functions = _functions()
        self._models: dict[str, Fst] = {}
        self._wholes: list[Fst] = []  # the operands so far that are not lazy results
        self.last_operand: Fst | None = None

    def value(self, node: ast.expr, depth: int, *, in_part: bool) -> Any:
        """With `in_part`, whoever asks may visit only some of the result."""
        try:
            if depth > MAX_OPERATIONS:
                raise too_deep(MAX_OPERATIONS, None, "write a part of it to a file")
            match node:
                case ast.Constant(str(name)):
                    if name not in self._models:
                        self._models[name] = self._open_model(name)
                    self._wholes.append(self._models[name])
                    return self._models[name]
                case ast.BinOp(op=operator) if type(operator) in _OPERATORS:
                    name = _OPERATORS[type(operator)]
                    return self._call(name, _operands(node), {}, depth, in_part)
                case ast.Call(ast.Name(name), arguments, keywords):
                    named = {keyword.arg or "**": keyword.value for keyword in keywords}
                    return self._call(name, arguments, named, depth, in_part)
            hint = 'use "FILE", name(…), or one of | + @ & -'
            raise InvalidArgument("expected a machine", hint=hint)
        except Error as error:
            raise error.at(self._place(node)) from None

    def _call(
        self,
        name: str,
        arguments: list[ast.expr],
        named: dict[str, ast.expr],
        depth: int,
        in_part: bool,
    ) -> Any:
        if name not in self._functions:
            raise InvalidArgument(
                f"unknown function `{name}`", hint=did_you_mean(name, self._functions)
            )
        function = self._functions[name]
        try:
            bound = inspect.signature(function).bind(*arguments, **named)
        except TypeError as error:
            raise InvalidArgument(f"cannot call `{name}`: {error}") from None
        lazily = name in lazy.__all__ and _accepts(getattr(lazy, name), arguments, named)
        searches = lazily and name == "shortestpath"
        lazily = lazily and in_part and name not in _BUILT_IN_FULL

        first_whole = len(self._wholes)
        partly = lazily or searches or name in _SELECTIVE
        keeps_texts = _has_a_machine(bound)
        for key, given in bound.arguments.items():
            takes = str(bound.signature.parameters[key].annotation)
            before = len(self._wholes)
            value = self._argument(given, takes, depth + 1, partly, keeps_texts)
            if name in _OF_ACCEPTORS and isinstance(value, lazy.LazyFst):
                is_subtracted = (name, key) == ("difference", "second")
                if not _are_acceptors(self._wholes[before:], unweighted=is_subtracted):
                    value = fst.connect(value.expand())  # its dead ends may be anything
            bound.arguments[key] = value
        self.last_operand = next((each for each in bound.args if isinstance(each, Fst)), None)
        if searches and bound.args[0]._is_lazy:
            lazily = all(map(_has_no_negative_cost, self._wholes[first_whole:]))
        if name in _OF_SIDES and _may_be_open_acceptor(bound.args[0]):
            lazily = False
        try:
            result = (getattr(lazy, name) if lazily else function)(*bound.args, **bound.kwargs)
        except (TypeError, AttributeError):
            raise InvalidArgument(f"an argument of `{name}` has the wrong type") from None
        if isinstance(result, Fst) and not result._is_lazy:
            self._wholes[first_whole:] = [result]
        return result

    def _argument(
        self, given: Any, annotation: str, depth: int, in_part: bool, keeps_texts: bool = False
    ) -> Any:
        """With `keeps_texts`, `text("…")` stays a `str`, which adapts to the other operands."""
        if isinstance(given, tuple):
            return tuple(
                self._argument(each, annotation, depth, in_part, keeps_texts) for each in given
            )
        if keeps_texts and annotation == "Operand" and (string := _bare_text(given)) is not None:
            return string
        if "Operand" not in annotation and "Fst" not in annotation:
            return self._literal(given)
        if isinstance(given, ast.Dict):
            parts = [self._argument(each, "Fst", depth, in_part) for each in given.values]
            return dict(zip(map(self._literal, given.keys), parts, strict=True))
        machine = self.value(given, depth, in_part=in_part)
        if not isinstance(machine, Fst):
            raise InvalidArgument("this is not a machine", place=self._place(given))
        return machine

    def _literal(self, node: ast.expr | None) -> Any:
        try:
            return ast.literal_eval(node or "")
        except (ValueError, TypeError, SyntaxError, RecursionError):
            hint = "use a number, a string, True or False"
            place = self._place(node) if node else None
            raise InvalidArgument("expected a value", place=place, hint=hint) from None

    def _place(self, node: ast.expr) -> Place:
        line = self._expression.encode().splitlines()[node.lineno - 1]  # offsets count bytes
        end = node.end_col_offset if node.end_lineno == node.lineno else len(line)
        before, text = line[: node.col_offset].decode(), line[node.col_offset : end].decode()
        return Place("expression", node.lineno, len(before) + 1, len(text), line.decode())


def _operands(node: ast.BinOp) -> list[ast.expr]:
    """A chain of `|` or of `+` is one operation, however long it is."""
    kind, backwards = type(node.op), [node.right]
    while kind in (ast.BitOr, ast.Add) and isinstance(node.left, ast.BinOp):
        if not isinstance(node.left.op, kind):
            break
        node = node.left
        backwards.append(node.right)
    return [node.left, *reversed(backwards)]


def _bare_text(node: ast.expr) -> str | None:
    """The string of a `text("…")` that has no options."""
    match node:
        case ast.Call(ast.Name("text"), [ast.Constant(str(string))], []):
            return string
    return None


def _has_a_machine(call: inspect.BoundArguments) -> bool:
    """Whether some operand is more than a bare text."""
    return any(
        _bare_text(node) is None
        for key, given in call.arguments.items()
        if "Operand" in str(call.signature.parameters[key].annotation)
        for node in (given if isinstance(given, tuple) else [given])
    )


def _may_be_open_acceptor(machine: Fst) -> bool:
    """Whether it is lazy, has one token type, and reads words that its table lacks."""
    alphabet = machine._alphabet
    is_open = bool(alphabet.wildcards or alphabet.unknown)
    return machine._is_lazy and is_open and alphabet.input == alphabet.output


def _accepts(
    function: Callable[..., Any], arguments: list[ast.expr], named: dict[str, ast.expr]
) -> bool:
    try:
        inspect.signature(function).bind(*arguments, **named)
    except TypeError:
        return False
    return True


def _are_acceptors(machines: list[Fst], *, unweighted: bool) -> bool:
    """Then so is any lazy result that is made of them."""
    wholes = [each for each in machines if not each._is_lazy]
    return all(each.is_acceptor and not (unweighted and each.is_weighted) for each in wholes)


def _has_no_negative_cost(machine: Fst) -> bool:
    """Then neither has any lazy result that is made of it, and a best-first search is exact."""
    if machine.semiring.name != "tropical" or machine._is_lazy:
        return False
    _, finals, arcs = machine.arrays()
    return bool((finals >= 0).all() and (arcs["weight"] >= 0).all())
