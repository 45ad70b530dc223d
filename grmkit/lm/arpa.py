"""Reads the ARPA format: its header and sections here, and its n-grams in native code."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import IO

from grmkit import _core, files
from grmkit.errors import FormatError, Place, quote, warn
from grmkit.fst.formats.binary import reading
from grmkit.fst.formats.foreign import SIGNATURE_SIZE, refuse_foreign
from grmkit.lm.lines import Block, Lines
from grmkit.lm.words import ADDED_UNKNOWN_LOG10, END, START, UNKNOWN, UNKNOWN_WORDS
from grmkit.progress import progress
from grmkit.threads import ordered_map, usable_cores

_DATA = re.compile(rb"^[ \t]*\\data\\[ \t\r]*$", re.MULTILINE)
_COUNT = re.compile(r"ngram[ \t]+([0-9]{1,9})[ \t]*=[ \t]*([0-9]{1,18})")
_SECTION = re.compile(r"\\([0-9]{1,9})-grams:")
_LAST_LINE = "\\end\\"

_FOR_THREADS = 100_000  # n-grams in a section
_MOST_JOBS = 4  # more would wait for the one thread that reads the file

# What a model that lacks these words is given.
_START_ENTRY = b"-99 <s>"
_UNKNOWN_ENTRY = b"%d <unk>" % ADDED_UNKNOWN_LOG10

_IRSTLM_HINT = "`compile-lm --text=yes` turns it into ARPA"
_OTHER_FORMATS = {
    rb"mmap lm ": ("a binary model of KenLM", "use the ARPA file that it was built from"),
    rb"\s*[iq]ARPA\s": ("in an intermediate format of IRSTLM", _IRSTLM_HINT),
    rb"Q?blmt": ("a binary model of IRSTLM", _IRSTLM_HINT),
    rb"Trie Language Model": ("a binary model of Sphinx", "use the ARPA file of the model"),
}


def read_arpa(stream: IO[bytes], name: str, *, strict: bool, clamp: bool) -> _core.Ngrams:
    """See `NgramModel.load`."""
    return _Reader(Lines(files.as_utf8(stream, name), name), strict, clamp).read()


class _Reader:
    def __init__(self, lines: Lines, strict: bool, clamp: bool):
        self._lines, self._strict, self._clamp = lines, strict, clamp
        self._file = Place(lines.name)
        self._entries = _core.ArpaEntries(clamp)
        self._words: list[str] = []
        # Warnings wait for the end, so that a damaged file gets its error and nothing else.
        self._doubts: list[tuple[FormatError, str]] = []

    def read(self) -> _core.Ngrams:
        self._skip_preamble()
        declared, heading = self._read_header()
        total = sum(count for count, _ in declared)
        with progress("reading", unit="n-grams", total=total) as advance:
            for order, (count, place) in enumerate(declared, 1):
                self._entries.begin_order(is_highest=order == len(declared))
                if _order_of(heading, order, len(declared)) == order:
                    heading = self._read_section(order, count, advance)
                self._check_count(order, count, place)
                if order == 1:
                    self._complete_vocabulary()
                self._drop_repeats(order)
        _order_of(heading, len(declared) + 1, len(declared))
        if extra := self._lines.next():
            self._doubt(f"there is more text after `{_LAST_LINE}`", extra, "it is ignored")
        self._report_doubts()
        unknown = next(word for word in UNKNOWN_WORDS if word in self._words)
        return self._entries.finish(self._words.index(unknown))

    def _skip_preamble(self) -> None:
        head = bytes(self._lines.window()[:SIGNATURE_SIZE])
        for magic, (what, hint) in _OTHER_FORMATS.items():
            if re.match(magic, head):
                raise FormatError(f"not an ARPA file: it is {what}", place=self._file, hint=hint)
        with reading(self._lines.name):
            refuse_foreign(head)
        if not self._lines.find(_DATA):
            if b"\0" in head:  # which may be UTF-16
                files.decode_utf8(head, self._lines.name, 1)
            problem = "it has no line `\\data\\`" if head else "it is empty"
            raise FormatError(f"not an ARPA file: {problem}", place=self._file)

    def _read_header(self) -> tuple[list[tuple[int, Place]], Place]:
        """Each order's count with its place, and the line after them."""
        declared: list[tuple[int, Place]] = []
        while True:
            line = self._next_line()
            if declared and (line.text or "").startswith("\\"):
                return declared, line
            found = _COUNT.fullmatch(line.text or "")
            if not found or int(found[1]) != len(declared) + 1:
                raise FormatError(f"expected `ngram {len(declared) + 1}=COUNT`", place=line)
            declared.append((int(found[2]), line))

    def _next_line(self) -> Place:
        line = self._lines.next()
        if line is None or (self._lines.breaks_off and line.text != _LAST_LINE):
            raise self._cut_short()
        return line

    def _cut_short(self) -> FormatError:
        return FormatError(f"the file is cut short: it has no `{_LAST_LINE}`", place=self._file)

    def _read_section(self, order: int, count: int, advance: Callable[[int], None]) -> Place:
        """Read the entries, and return the line after them. Only the words are read in order."""
        whole = self._entries
        jobs = min(_MOST_JOBS, usable_cores()) if order > 1 and count >= _FOR_THREADS else 1

        def read(task: tuple[Block, _core.ArpaEntries]) -> _core.ArpaEntries:
            block, part = task
            part.line = block.number
            if isinstance(fault := part.read(block.data), int):
                return part
            if block.breaks_off:
                raise self._cut_short()
            expected, line, start, end = fault
            raise _entry_error(expected, order, block.place(line, start, end))

        blocks = self._lines.until_backslash()
        tasks = ((block, whole if jobs == 1 else _core.fork_entries(whole)) for block in blocks)
        done = 0
        for part in ordered_map(read, tasks, jobs, batch_size=1):
            if part is not whole:
                _core.join_entries(whole, part)
            advance(whole.entries - done)
            done = whole.entries
        return self._next_line()

    def _check_count(self, order: int, count: int, place: Place) -> None:
        found = self._entries.entries
        message = f"wrong number of n-grams of order {order}: {count} expected, {found} found"
        if count and not found:
            raise FormatError(message, place=place)
        if count != found:
            self._doubt(message, place, "those that were found are used")

    def _complete_vocabulary(self) -> None:
        words = self._decode_words()
        if END not in words:
            hint = "write it in lower case" if END.upper() in words else "add it to the 1-grams"
            message = "the model has no `</s>`, so no sentence can end"
            raise FormatError(message, place=self._file, hint=hint)
        if START not in words:
            self._entries.read(_START_ENTRY)
            words.append(START)
        if not any(word in words for word in UNKNOWN_WORDS):
            self._entries.read(_UNKNOWN_ENTRY)
            words.append(UNKNOWN)
        self._words = words

    def _decode_words(self) -> list[str]:
        data = self._entries.spellings()
        if (at := data.find(0)) >= 0:
            line = self._entries.line_of(data.count(b"\n", 0, at))
            raise FormatError("a word holds a NUL byte", place=self._file._replace(line=line))
        try:
            return files.decode_utf8(data, self._lines.name, 0).split("\n")[:-1]
        except FormatError as error:
            word = error.place.line if error.place else None
            error.place = self._file._replace(line=self._entries.line_of(word or 0))
            raise

    def _drop_repeats(self, order: int) -> None:
        count, words = self._entries.end_order()
        if count:
            ngram = quote(" ".join(self._words[word] for word in words))
            message = f"the {order}-gram {ngram} is listed again{_in_all(count)}"
            self._doubt(message, self._file, "the first entry is used")

    def _doubt(self, message: str, place: Place, outcome: str) -> None:
        self._doubts.append((FormatError(message, place=place), outcome))

    def _report_doubts(self) -> None:
        if (tally := self._entries.misplaced).count:
            message = f"an n-gram has `<s>` or `</s>` inside it{_in_all(tally.count)}"
            place = self._file._replace(line=tally.first_line)
            self._doubt(message, place, "no sentence can reach such n-grams, so they are dropped")
        if (tally := self._entries.positive).count and not self._clamp:
            message = f"a log-probability is above 0{_in_all(tally.count)}"
            place = self._file._replace(line=tally.first_line)
            self._doubt(message, place, "it is kept; `lm convert --clamp` reads it as 0")
        for error, outcome in self._doubts:
            if self._strict:
                raise error
            warn(error.message, place=error.place, hint=outcome)


def _in_all(count: int) -> str:
    return f" ({count} such lines in all)" if count > 1 else ""


def _order_of(heading: Place, lowest: int, highest: int) -> int | None:
    """The order of the section that `heading` opens, or None for the end of the model."""
    if heading.text == _LAST_LINE:
        return None
    found = _SECTION.fullmatch(heading.text or "")
    if found and lowest <= int(found[1]) <= highest:
        return int(found[1])
    wanted = f"\\{lowest}-grams:" if lowest <= highest else _LAST_LINE
    undeclared = found and int(found[1]) > highest
    hint = f"the header declares no order above {highest}" if undeclared else None
    raise FormatError(f"expected `{wanted}`", place=heading, hint=hint)


def _entry_error(expected: _core.Expected, order: int, place: Place) -> FormatError:
    found = (place.text or "")[(place.column or 1) - 1 :][: place.length]
    if expected is _core.Expected.KNOWN_WORD:
        message = f"the word {quote(found)} is not among the 1-grams"
        if not re.fullmatch(r"-?[0-9]*\.[0-9]+", found):
            return FormatError(message, place=place)
    else:
        wanted = {
            _core.Expected.PROBABILITY: "a log-probability",
            _core.Expected.WORD: "a word",
            _core.Expected.BACKOFF: "a back-off weight",
            _core.Expected.END_OF_LINE: "the end of the line",
        }[expected]
        message = f"expected {wanted}" + (f", not {quote(found)}" if found else "")
    if re.fullmatch(r"[-+]?[0-9]+,[0-9]+([eE][-+]?[0-9]+)?", found):
        return FormatError(message, place=place, hint="write numbers with a decimal point")
    words = "a word" if order == 1 else f"{order} words"
    hint = f"a {order}-gram has a log-probability, {words}, and may have a back-off weight"
    return FormatError(message, place=place, hint=hint)
