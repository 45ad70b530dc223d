"""Makes a node of `syntax` from each rule of grm.lark, whose names the methods have."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from lark import Token, Transformer, v_args

from grmkit.compilers.grm import syntax
from grmkit.compilers.grm.syntax import Expression, Name, Span
from grmkit.compilers.numerals import read_count, read_weight
from grmkit.errors import InvalidArgument

_CLOSURES = {"*": (0, None), "+": (1, None), "?": (0, 1)}


class Malformed(Exception):
    """The parser accepts this, but the language does not. It has a span, a message and a hint."""


def span_of(token: Token) -> Span:
    return Span(token.start_pos or 0, token.end_pos or 0)


def _name(token: Token) -> Name:
    return Name(span_of(token), token.value)


def _with_mode(token: Token, mode: Token | None) -> Span:
    return span_of(token).through(span_of(mode or token))


def _bound_name(token: Token) -> Name:
    if token in ("byte", "utf8"):
        raise Malformed(span_of(token), f"`{token}` is a keyword", "choose another name")
    if "." in token:
        raise Malformed(span_of(token), "a name cannot be defined with a dot in it")
    return _name(token)


def _chain(operator: syntax.Operator) -> Callable[..., syntax.Chain]:
    def build(_: TreeBuilder, *operands: Expression) -> syntax.Chain:
        return syntax.Chain(operands[0].span.through(operands[-1].span), operator, operands)

    return build


def _shared(signs: Sequence[Name], what: str) -> str | None:
    """The one arrow, or the one context mark, of parallel rules."""
    for sign in signs:
        if sign.text != signs[0].text:
            message = f"parallel rules share one kind of {what}"
            raise Malformed(sign.span, message, f"an earlier one has `{signs[0].text}`")
    return signs[0].text if signs else None


@v_args(inline=True)
class TreeBuilder(Transformer[Token, Any]):
    def grammar(self, *statements: syntax.Statement) -> list[syntax.Statement]:
        return list(statements)

    def lone_expression(self, expression: Expression) -> Expression:
        return expression

    def definition(self, export: Token | None, name: Token, value: Expression) -> syntax.Definition:
        return syntax.Definition(_bound_name(name), value, export is not None)

    def test(self, keyword: Token, name: Token, input: Token, *outcome: Token) -> syntax.Test:
        if outcome and outcome[0] != "->":
            raise Malformed(span_of(outcome[0]), "the arrow of a test is `->`")
        expected = self.string(outcome[1], None) if outcome else None
        span = span_of(keyword).through(span_of(outcome[1] if outcome else input))
        return syntax.Test(span, _name(name), self.string(input, None), expected)

    def import_file(self, keyword: Token, path: Token, alias: Token) -> syntax.Import:
        return syntax.Import(span_of(keyword), self.raw_string(path), _bound_name(alias))

    def function(
        self, keyword: Token, name: Token, parameters: list[Name], *rest: Any
    ) -> syntax.Function:
        _, *body, _ = rest
        return syntax.Function(span_of(keyword), _bound_name(name), parameters, body)

    def parameters(self, *names: Token) -> list[Name]:
        return [_bound_name(name) for name in names]

    def return_value(self, value: Expression) -> syntax.Return:
        return syntax.Return(value)

    def rules(self, *rules: syntax.Rule) -> syntax.Rules:
        _shared([rule.arrow for rule in rules], "arrow")
        mark = _shared([rule.context.mark for rule in rules if rule.context], "context mark")
        return syntax.Rules(rules[0].span.through(rules[-1].span), rules, rules[0].arrow.text, mark)

    def rule(
        self,
        pattern: Expression | None,
        arrow: Token,
        replacement: Expression,
        context: syntax.Context | None,
    ) -> syntax.Rule:
        span = (pattern or _name(arrow)).span.through((context or replacement).span)
        return syntax.Rule(span, pattern, _name(arrow), replacement, context)

    def context(
        self, mark: Token, left: Expression | None, focus: Token, right: Expression | None
    ) -> syntax.Context:
        span = span_of(mark).through((right or _name(focus)).span)
        return syntax.Context(span, _name(mark), left, right)

    def weighted(self, operand: Expression, weight: Token) -> syntax.Weighted:
        try:
            value = read_weight(weight[1:-1])
        except InvalidArgument as error:
            raise Malformed(span_of(weight), error.message, error.hint) from None
        return syntax.Weighted(operand.span.through(span_of(weight)), operand, value)

    cross = _chain("cross")
    union = _chain("union")
    compose = _chain("compose")
    difference = _chain("difference")
    concat = _chain("concat")

    def closure(self, operand: Expression, sign: Token) -> syntax.Repeat:
        return syntax.Repeat(operand.span.through(span_of(sign)), operand, *_CLOSURES[sign])

    def counted(
        self, operand: Expression, least: Token, most: Token | None, brace: Token
    ) -> syntax.Repeat:
        span = operand.span.through(span_of(brace))
        return syntax.Repeat(span, operand, read_count(least), read_count(most or least))

    def name(self, token: Token) -> Name:
        return _name(token)

    def raw_string(self, token: Token) -> syntax.RawString:
        return syntax.RawString(span_of(token), token[1:-1].replace("\\'", "'"))

    def string(self, token: Token, mode: Token | None) -> syntax.String:
        return syntax.String(_with_mode(token, mode), token[1:-1], _name(mode) if mode else None)

    def regex(self, token: Token, mode: Token | None) -> syntax.Regex:
        return syntax.Regex(_with_mode(token, mode), token[1:-1], _name(mode) if mode else None)

    def call(self, function: Token, *rest: Any) -> syntax.Call:
        *arguments, bracket = rest
        return syntax.Call(span_of(function).through(span_of(bracket)), _name(function), arguments)

    def group(self, opening: Token, inner: Expression, closing: Token) -> Expression:
        if isinstance(inner, Name | syntax.String | syntax.Regex):
            return inner  # errors point at the very characters of these
        return inner._replace(span=span_of(opening).through(span_of(closing)))
