"""Parses one file in the XML form of SRGS, with no entity expanded and no DTD read."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from grmkit.compilers.cfg.notations import expansions, srgs
from grmkit.compilers.cfg.notations.expansions import (
    Alternative,
    Definition,
    Expansion,
    Item,
    Reference,
    Words,
)
from grmkit.compilers.cfg.notations.spaces import OddSpaces
from grmkit.compilers.cfg.notations.srgs import Declaration, Grammar
from grmkit.compilers.cfg.notations.text import Mistake, Span, Text
from grmkit.compilers.cfg.rules import Tag
from grmkit.errors import did_you_mean, quote, warn

_NAMESPACE = "http://www.w3.org/2001/06/grammar"
_XML = "http://www.w3.org/XML/1998/namespace "
_EXPANSIONS = ("item", "one-of", "ruleref", "token", "tag")
_CHILDREN = {
    "": ("grammar",),
    "grammar": ("rule", "meta", "metadata", "lexicon", "tag"),
    "rule": (*_EXPANSIONS, "example"),
    "item": _EXPANSIONS,
    "one-of": ("item",),
}
_ATTRIBUTES = {
    "grammar": ("version", "mode", "root", "tag-format"),
    "rule": ("id", "scope"),
    "item": ("repeat", "repeat-prob", "weight"),
    "ruleref": ("uri", "special", "type"),
    "meta": ("name", "http-equiv", "content"),
    "lexicon": ("uri", "type"),
}
_DECLARATIONS = {"mode": "mode", "root": "root", f"{_XML}lang": "language", f"{_XML}base": "base"}
_START_TAG = re.compile(r"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_ENTITY = re.compile(r"&(?!#|(?:amp|lt|gt|quot|apos);)([^;]*);")
_TOKEN = re.compile(r'"([^"]*)"|([^\s"](?:[^ \t\r\n"]*[^\s"])?)|"')
_BLANKS = " \t\r\n"


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    span: Span
    items: list[Item] = field(default_factory=list)
    alternatives: list[Alternative] = field(default_factory=list)
    is_empty: bool = True

    def required(self, attribute: str) -> str:
        if attribute not in self.attributes:
            raise Mistake(self.span, f"<{self.tag}> needs the attribute `{attribute}`")
        return self.attributes[attribute]


def parse(text: Text) -> Grammar:
    with text.placing():
        text.check_characters((0, len(text.content)))
        return _Reader(text).read()


class _Reader:
    def __init__(self, text: Text):
        self._text, self._grammar = text, Grammar(text)
        self._parser = expat.ParserCreate("UTF-8", " ")
        self._open = [_Element("", {}, (0, 0))]
        self._skipped = 0  # the depth inside an element whose content means nothing here
        self._foreign: set[str] = set()
        self._pieces: list[str] = []  # the characters since the last tag
        self._pieces_start = 0
        self._spaces = OddSpaces(text)

    def read(self) -> Grammar:
        parser = self._parser
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        parser.AttlistDeclHandler = self._refuse_default
        try:
            parser.Parse(self._text.content.encode(), True)
        except expat.ExpatError as error:
            at, inner = self._here(), self._open[-1]
            line = self._text.place(inner.span).line
            hint = f"the <{inner.tag}> of line {line} is open" if inner.tag else None
            raise Mistake((at, at), f"bad XML: {expat.ErrorString(error.code)}", hint) from None
        return self._grammar

    def _here(self) -> int:
        return self._text.offset(self._parser.CurrentLineNumber, self._parser.CurrentColumnNumber)

    def _refuse_entity(self, name: str, *_: object) -> NoReturn:
        at = self._here()
        raise Mistake((at, at), f"the entity `{name}` is not expanded", "write out its text")

    def _refuse_default(self, tag: str, name: str, _: str, default: str | None, __: int) -> None:
        """Like an entity, it would be copied into any number of places."""
        if default is not None:
            at, hint = self._here(), f"write it in each <{tag}>"
            raise Mistake((at, at), f"a DTD cannot give `{name}` a default", hint)

    def _characters(self, piece: str) -> None:
        if self._skipped:
            return
        if not self._pieces:
            self._pieces_start = self._here()
        self._pieces.append(piece)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self._skipped:
            self._skipped += 1
            return
        at, parent = self._here(), self._open[-1]
        written = _START_TAG.match(self._text.content, at)
        assert written is not None
        # In an attribute, expat silently drops an entity that an unread DTD might define.
        if entity := _ENTITY.search(written[0]):
            self._refuse_entity(entity[1])
        namespace, _, tag = name.rpartition(" ")
        element = _Element(tag, attributes, written.span())
        if namespace == _NAMESPACE or not parent.tag:
            self._check(element, parent, namespace)
        elif name not in self._foreign:
            self._foreign.add(name)
            message = f"<{tag}> is not part of SRGS, so it is left out with all that it holds"
            warn(message, place=self._text.place(element.span))
        if parent.tag not in ("tag", "token"):
            self._take_tokens(parent)
        if namespace != _NAMESPACE or tag in ("metadata", "example"):
            self._skipped = 1
            return
        parent.is_empty = False
        self._open.append(element)
        expansions.check_depth(len(self._open) - 3, element.span)  # counted inside a rule

    def _check(self, element: _Element, parent: _Element, namespace: str) -> None:
        if element.tag not in (allowed := _CHILDREN.get(parent.tag, ())):
            where = f"in <{parent.tag}>" if parent.tag else "at the top of an SRGS grammar"
            listed = ", ".join(f"<{tag}>" for tag in allowed) or "no element"
            hint = did_you_mean(element.tag, allowed) or f"expected {listed}"
            raise Mistake(element.span, f"<{element.tag}> cannot stand {where}", hint)
        if namespace != _NAMESPACE:
            hint = f'it needs xmlns="{_NAMESPACE}"'
            raise Mistake(element.span, "<grammar> is not in the namespace of SRGS", hint)
        known = _ATTRIBUTES.get(element.tag, ())
        for name in element.attributes:
            if name not in known and " " not in name:  # one with a space has a namespace
                message = f"<{element.tag}> has no attribute `{name}`"
                raise Mistake(element.span, message, did_you_mean(name, known))

    def _take_characters(self) -> str:
        characters = "".join(self._pieces)
        self._pieces.clear()
        return characters

    def _take_tokens(self, element: _Element) -> None:
        characters, start = self._take_characters(), self._pieces_start
        # A comment or a character reference shifts what follows it.
        is_verbatim = self._text.content.startswith(characters, start)
        for match in _TOKEN.finditer(characters):
            span = (start + match.start(), start + match.end()) if is_verbatim else element.span
            if element.tag not in ("rule", "item"):
                message = f"stray text in <{element.tag}>: {quote(characters.strip(_BLANKS))}"
                raise Mistake(span, message, "words go in a <rule> or an <item>")
            if match.lastindex is None:
                raise Mistake(span, 'this `"` is never closed')
            if match[2] and not match[2].isascii():
                self._spaces.check_inside(match[2], span)
            element.items.append(Words(match[match.lastindex], span))
            element.is_empty = False

    def _end(self, _: str) -> None:
        if self._skipped:
            self._skipped -= 1
            return
        element, parent = self._open.pop(), self._open[-1]
        if element.tag not in ("tag", "token"):
            self._take_tokens(element)
        if element.tag == "grammar":
            self._header(element)
        elif element.tag == "rule":
            self._grammar.define(_definition(element))
        elif element.tag == "meta" and element.attributes.get("name") == "base":
            base = element.required("content")
            self._grammar.declare(Declaration("meta base", base, element.span))
        elif parent.tag == "one-of":
            parent.alternatives.append(_alternative(element))
        elif element.tag in _EXPANSIONS:
            parent.items += self._expansion(element)

    def _header(self, element: _Element) -> None:
        if (version := element.required("version")) != "1.0":
            raise Mistake(element.span, f"unknown version {quote(version)}", 'expected "1.0"')
        for attribute, kind in _DECLARATIONS.items():
            if attribute in element.attributes:
                value = element.attributes[attribute].strip()
                self._grammar.declare(Declaration(kind, value, element.span))
        self._grammar.check_header(element.span, 'xml:lang="en-US"')

    def _expansion(self, element: _Element) -> Expansion:
        match element.tag:
            case "tag":
                return (Tag(self._take_characters()),)
            case "token":
                return (Words(self._take_characters(), element.span),)
            case "ruleref":
                return _reference(element)
            case "item":
                return _item(element)
        if not element.alternatives:
            raise Mistake(element.span, "<one-of> needs at least one <item>")
        return expansions.one_of(element.alternatives)


def _definition(element: _Element) -> Definition:
    name, scope = element.required("id"), element.attributes.get("scope", "private")
    if scope not in ("public", "private"):
        raise Mistake(element.span, f"unknown scope {quote(scope)}", 'it is "public" or "private"')
    if element.is_empty:
        raise Mistake(element.span, f"the rule `{name}` is empty", "for no words, write <item/>")
    return Definition(name, tuple(element.items), scope == "public", element.span)


def _item(element: _Element) -> Expansion:
    counts, probability = map(element.attributes.get, ("repeat", "repeat-prob"))
    if counts is None:
        return tuple(element.items)
    return srgs.repeated(tuple(element.items), counts, probability, element.span)


def _alternative(item: _Element) -> Alternative:
    written = item.attributes.get("weight")
    weight = None if written is None else expansions.number(written, item.span)
    return Alternative(_item(item), weight, item.span)


def _reference(element: _Element) -> Expansion:
    attributes, span = element.attributes, element.span
    if ("uri" in attributes) == ("special" in attributes):
        raise Mistake(span, "<ruleref> needs either `uri` or `special`")
    if "special" in attributes:
        return srgs.special_rule(attributes["special"], span)
    return (Reference(attributes["uri"].strip(), span, attributes.get("type")),)
