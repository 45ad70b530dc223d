"""Reads a lexicon as CMUdict, Kaldi or a spreadsheet has it: a word and its phones on each line."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from itertools import islice

from grmkit import files
from grmkit.compilers.lexicon.entries import RESERVED_WORDS, Table, check_phone, check_word
from grmkit.compilers.numerals import UNSIGNED_NUMBER
from grmkit.errors import FormatError, InvalidArgument, Place, quote, warn
from grmkit.fst.tokens import ODD_SPACE, WORD

VARIANT = re.compile(r"(?<=.)\([0-9]+\)$")
# A disambiguation symbol opens no comment, so that it is refused and not dropped.
_COMMENT = re.compile(r" (?:#(?![0-9]+(?: |$))|;;;)")
COMMENT_MARK = re.compile(r"#+|;;")
NUMBER = re.compile(rf"[-+]?{UNSIGNED_NUMBER}")
_FRACTION = re.compile(r"[-+]?(?:[0-9]*[.,][0-9]+(?:[eE][-+]?[0-9]+)?|[0-9]+[eE]-[0-9]+)")
_TWO_COLUMNS = re.compile(r"[^ \t]++\t[^\t]*+")
_CSV_ROW = re.compile(r'[^ ,;]+[,;][^ ,;].*|"[^" ]+"[ ,;].*"')
_IN_LATIN_1 = "\nDÉJÀ "
_PLAIN_SPACES = "only ASCII spaces and tabs part a word and its phones"
_SAMPLE = 10_000  # lines
_KEEP_COLUMNS = "keep a column of words and one of phones, with any probabilities between them"
_DECLARE = "if it is a lexiconp.txt, say so with `--probabilities` or `probabilities=True`"


def read_table(path: files.PathName, probabilities: bool) -> Table:
    return _Reader(read_lexicon_text(path), files.display_name(path), probabilities).read()


def read_lexicon_text(path: files.PathName) -> str:
    """Release 0.7b of CMUdict has one word in Latin-1. No other byte is guessed at."""
    name = files.display_name(path)
    with files.open_binary(path) as stream:
        data = files.read_source(stream, name)
    if data.startswith(b";;; # CMUdict") and (stray := _IN_LATIN_1.encode("latin-1")) in data:
        with suppress(FormatError), files.file_encoding("utf-8"):
            return files.decode_text(data.replace(stray, _IN_LATIN_1.encode()), name)
    return files.decode_text(data, name)


def _single_spaced(text: str) -> list[str]:
    """The lines, each with one space between its fields and none around them."""
    text = text.replace("\t", " ")
    while "  " in text:
        text = text.replace("  ", " ")
    return text.replace(" \n", "\n").replace("\n ", "\n").strip(" ").split("\n")


class _Reader:
    """Most lines are entries as they stand, so only the unusual ones are taken apart."""

    def __init__(self, text: str, name: str, has_probabilities: bool):
        self._text, self._name, self._has_probabilities = text, name, has_probabilities
        self._spaced = _single_spaced(text)
        self._is_tabbed = "\t" in text and self._most_lines_have_tabs()
        self._doubtful: list[int] = []
        self._phrases: list[int] = []

    @cached_property
    def _lines(self) -> list[str]:
        return self._text.split("\n")

    def _most_lines_have_tabs(self) -> bool:
        lines = [*filter(None, (line.strip(" \t") for line in self._lines))]
        return 2 * sum("\t" in line for line in lines) > len(lines)

    def read(self) -> Table:
        self._refuse_csv()
        lines, probabilities = self._spaced.copy(), [1.0] * len(self._spaced)
        for index in self._unusual():
            line = self._spaced[index]
            if not line or line.startswith(";;;"):
                lines[index] = ""
            elif COMMENT_MARK.fullmatch(line.partition(" ")[0]):
                lines[index] = ""
                self._doubtful.append(index)
            else:
                lines[index], probabilities[index] = self._entry(index)
        table = Table.of_lines(lines, probabilities if self._has_probabilities else None)
        for index in self._doubtful:
            self._add_if_entry(index, table)
        self._check(table)
        return table

    def _refuse_csv(self) -> None:
        rows = [*islice(filter(None, self._spaced), _SAMPLE)]
        if len(rows) > 1 and all(map(_CSV_ROW.fullmatch, rows)):
            place = Place(self._name, self._spaced.index(rows[0]) + 1, text=rows[0])
            hint = "save it with tabs or spaces between the columns, and without quotes"
            raise FormatError("it looks like a CSV file", place=place, hint=hint)

    def _unusual(self) -> Iterable[int]:
        if self._has_probabilities:
            return range(len(self._spaced))
        found = [
            index
            for index, line in enumerate(self._spaced)
            if ")" in line or "#" in line or ";" in line or "<" in line or " " not in line
        ]
        if not self._is_tabbed:
            return found
        odd = (index for index, line in enumerate(self._lines) if not _TWO_COLUMNS.fullmatch(line))
        return sorted({*found, *odd})

    def _fields(self, index: int) -> list[str]:
        """Without any comment."""
        line = self._spaced[index]
        comment = _COMMENT.search(line) if " #" in line or " ;" in line else None
        return (line[: comment.start()] if comment else line).split(" ")

    def _entry(self, index: int) -> tuple[str, float]:
        word, *phones = self._fields(index)
        if self._is_tabbed and not self._fits_columns(index, len(phones) + 1):
            return "", 0.0
        word = VARIANT.sub("", word)
        if word in RESERVED_WORDS:
            self._refuse_if(check_word, word, index, 0)
        probability = 1.0
        if self._has_probabilities and phones:
            probability = self._probability(index, word, phones.pop(0))
        if not phones:
            hint = "put its phones after it, with a space or a tab before each"
            hint = _PLAIN_SPACES if ODD_SPACE.search(word) else hint
            message = f"{quote(word)} has no pronunciation"
            raise FormatError(message, place=self._place(index, 0), hint=hint)
        return " ".join([word, *phones]), probability

    def _fits_columns(self, index: int, count: int) -> bool:
        """Whether the first column is one word. Only the first `count` fields are looked at."""
        sizes: list[int] = []
        for column in self._lines[index].split("\t"):
            if size := min(len(WORD.findall(column)), count):
                sizes.append(size)
                count -= size
        if len(sizes) > 1 and sizes[0] > 1:
            if self._has_probabilities and NUMBER.fullmatch(self._fields(index)[1]):
                return True
            self._phrases.append(index)
            return False
        if any(size > 1 for size in sizes[1:-1]):
            place = self._place(index, sum(sizes[:-1]))
            raise FormatError("a column follows the phones", place=place, hint=_KEEP_COLUMNS)
        extra = 1 + self._has_probabilities
        if len(sizes) > extra + 1 and sizes[-1] > 1:
            field = self._fields(index)[extra]
            if not (field == "1" or _FRACTION.fullmatch(field)):  # those get a better hint later
                message = "a column stands between the word and its phones"
                raise FormatError(message, place=self._place(index, extra), hint=_KEEP_COLUMNS)
        return True

    def _probability(self, index: int, word: str, field: str) -> float:
        if not NUMBER.fullmatch(field):
            message = f"expected the probability of {quote(word)}, not {quote(field)}"
            hint = "each word needs one, as in a lexiconp.txt"
            hint = "write it with a dot" if _FRACTION.fullmatch(field) else hint
            raise FormatError(message, place=self._place(index, 1), hint=hint)
        if not 0 < float(field) <= 1:
            message = f"the probability of {quote(word)} is {field}, not above 0 and at most 1"
            raise FormatError(message, place=self._place(index, 1))
        return float(field)

    def _add_if_entry(self, index: int, table: Table) -> None:
        """A line that opens with a lone `#` is that word's entry if only known phones follow."""
        word, *phones = self._fields(index)
        if self._has_probabilities and not (phones and NUMBER.fullmatch(phones.pop(0))):
            return
        if phones and table.phones.issuperset(phones):
            line, probability = self._entry(index)
            if line:
                table.add(word, phones, probability)

    def _check(self, table: Table) -> None:
        if self._phrases:
            first = self._phrases[0]
            warn(
                f"left out {len(self._phrases)} of the entries, for a space in the word",
                place=Place(self._name, first + 1, text=self._lines[first]),
                hint="a grammar reads one word at a time: join such words, as with `_`",
            )
        if not table.probabilities:
            raise FormatError("it has no entries", place=Place(self._name))
        for phone in sorted(table.phones):
            if phone[0] in "#<":
                self._refuse_if(check_phone, phone, *self._find(phone))
            if len(phone.split()) > 1:
                message = f"the phone {quote(phone)} has a space in it that is not ASCII"
                place, hint = self._place(*self._find(phone)), "use plain spaces between phones"
                raise FormatError(message, place=place, hint=hint)
        self._warn_of_odd_space(table)
        numbers = {phone for phone in table.phones if _FRACTION.fullmatch(phone)}
        if not (numbers or self._has_probabilities) and _all_open_with("1", table):
            numbers = {"1"}
        if numbers:
            index, field = self._find(*numbers)
            place, number = self._place(index, field), self._fields(index)[field]
            hint = _DECLARE if field == 1 else "one probability may follow the word, and no other"
            message = f"`{number}` looks like a probability, and not a phone"
            raise FormatError(message, place=place, hint=hint)

    def _warn_of_odd_space(self, table: Table) -> None:
        """In a word, it may have been meant to come before the first phone."""
        if self._text.isascii() or not ODD_SPACE.search(self._text):
            return
        for index, line in enumerate(self._spaced):
            *firsts, last = ODD_SPACE.split(word := line.partition(" ")[0])
            if any(firsts) and (not last or last in table.phones):
                place = self._place(index, 0)
                warn(f"{quote(word)} is taken as one word", place=place, hint=_PLAIN_SPACES)
                return

    def _find(self, *phones: str) -> tuple[int, int]:
        """The first entry that has one of `phones`, and its field."""
        wanted, first = set(phones), 1 + self._has_probabilities
        left_out = {*self._doubtful, *self._phrases}
        return next(
            (index, at)
            for index, line in enumerate(self._spaced)
            if index not in left_out and not line.startswith(";;;")
            for at, field in enumerate(self._fields(index))
            if at >= first and field in wanted
        )

    def _refuse_if(self, check: Callable[[str], None], symbol: str, index: int, field: int) -> None:
        try:
            check(symbol)
        except InvalidArgument as error:
            place = self._place(index, field)
            raise FormatError(error.message, place=place, hint=error.hint) from None

    def _place(self, index: int, field: int) -> Place:
        line = self._lines[index]
        start, end = [found.span() for found in WORD.finditer(line)][field]
        return Place(self._name, index + 1, start + 1, end - start, line)


def _all_open_with(phone: str, table: Table) -> bool:
    return all(line.partition(" ")[2].startswith(f"{phone} ") for line in table.probabilities)
