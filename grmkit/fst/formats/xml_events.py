"""Streams an XML document through expat, with no entity expanded and nothing fetched."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import IO, NoReturn
from xml.parsers import expat

from grmkit import files
from grmkit.errors import FormatError, Place, did_you_mean, quote
from grmkit.fst.formats.xml_terms import BLANKS
from grmkit.fst.formats.xml_text import utf8_blocks

_LONGEST_MARKUP = 1 << 24


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    column: int
    text: str = ""
    """Its own, once it has ended."""


class Document:
    """`children` has the tags that each tag may hold, the root's under "".

    Those in `texts` hold text, and none of them holds another.
    """

    def __init__(self, name: str, children: Mapping[str, Collection[str]], texts: Collection[str]):
        self._name, self._children, self._texts = name, children, texts
        self.open = [Element("", {}, 1, 1)]
        """The elements that have started and not ended."""

    def place(self, element: Element) -> Place:
        return Place(self._name, element.line, element.column)

    def refuse(self, element: Element, message: str, hint: str | None = None) -> NoReturn:
        raise FormatError(message, place=self.place(element), hint=hint) from None

    def parse(
        self,
        stream: IO[bytes],
        starts: Mapping[str, Callable[[Element], None]],
        ends: Mapping[str, Callable[[Element], None]],
    ) -> None:
        """Call the handler for each element's tag, if there is one, as it starts and as it ends."""
        parser, opened = expat.ParserCreate("utf-8"), self.open
        children, texts = self._children, self._texts
        pieces: list[str] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            element = Element(
                tag, attributes, parser.CurrentLineNumber, parser.CurrentColumnNumber + 1
            )
            if tag not in children.get(opened[-1].tag, ()):
                self._refuse_tag(element)
            opened.append(element)
            if tag in starts:
                starts[tag](element)

        def end(tag: str) -> None:
            element = opened.pop()
            if tag in texts:
                element.text = "".join(pieces)
                pieces.clear()
            if tag in ends:
                ends[tag](element)

        def text(piece: str) -> None:
            if opened[-1].tag in texts:
                pieces.append(piece)
            elif piece.strip(BLANKS):
                refuse_here(f"stray text in <{opened[-1].tag}>: {quote(piece.strip())}")

        def entity(name: str, *_: object) -> None:
            refuse_here(f"the entity `{name}` is not expanded", "write out its text")

        def refuse_here(message: str, hint: str | None = None) -> NoReturn:
            place = Place(self._name, parser.CurrentLineNumber, parser.CurrentColumnNumber + 1)
            raise FormatError(message, place=place, hint=hint) from None

        def default(tag: str, name: str, _: object, value: str | None, __: object) -> None:
            if value is not None:
                refuse_here(f"the default of `{name}` in <{tag}> is not applied", "write it out")

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = text
        parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
        parser.AttlistDeclHandler = default
        self._feed(parser, utf8_blocks(stream, self._name))

    def _feed(self, parser: expat.XMLParserType, blocks: Iterable[bytes]) -> None:
        block, fed = b"", 0
        try:
            for block in chain(blocks, [b""]):
                fed += len(block)
                parser.Parse(block, not block)
                # Expat goes over an unfinished piece again with each block.
                if fed - parser.CurrentByteIndex > _LONGEST_MARKUP:
                    message = f"a tag or comment is longer than {_LONGEST_MARKUP >> 20} MiB"
                    raise FormatError(message, place=Place(self._name, parser.CurrentLineNumber))
        except expat.ExpatError as error:
            if not fed:
                raise FormatError("it is empty", place=Place(self._name)) from None
            if (at := parser.ErrorByteIndex - fed + len(block)) >= 0 and not _is_text(block, at):
                files.decode_utf8(block[at : at + 1], self._name, error.lineno)
            place = Place(self._name, error.lineno, error.offset + 1)
            raise FormatError(f"bad XML: {expat.ErrorString(error.code)}", place=place) from None

    def _refuse_tag(self, element: Element) -> NoReturn:
        parent = self.open[-1].tag
        allowed = self._children.get(parent, ())
        listed = " or ".join(f"<{tag}>" for tag in allowed) or "no element"
        where = f" in <{parent}>" if parent else ""
        hint = did_you_mean(element.tag, allowed)
        self.refuse(element, f"expected {listed}{where}, not <{element.tag}>", hint)


def _is_text(block: bytes, at: int) -> bool:
    """Whether a character of UTF-8 starts there."""
    return block[at : at + 4].decode(errors="replace")[:1] not in ("\0", "\ufffd")
