import copy
import pickle

import pytest

import grmkit as gk
from grmkit.fst import formats
from tests.fst.formats.support import INPUTS


@pytest.fixture
def path(tmp_path):
    return tmp_path / "words.txt"


@pytest.mark.parametrize(
    "content",
    [
        b"<eps> 0\nup\t1\ndown 2\n",
        b"\xef\xbb\xbf<eps> 0\r\n\r\n  up \t 1 \r\n \t\r\ndown 2",
        "<eps> 0\nup 1\ndown 2\n".encode("utf-16"),
        b"down 2\nup 1\nup 1\n<eps> 0\n",
    ],
)
def test_separators_and_layout(path, content):
    path.write_bytes(content)
    assert formats.read_symbols(path) == gk.SymbolTable(["up", "down"])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (b"BB 1", '"AA" and "BB" both have label 1'),
        (b"AA 2", '"AA" has label 1 already'),
        (b"BB", "expected a symbol and its label"),
        (b"BB -1", "expected a symbol and its label"),
        (b"BB +-0", "expected a symbol and its label"),
        (b"BB 2x", "expected a symbol and its label"),
        (b"BB 2147483648", "from 0 to 2"),
        (b"new york\t2", "cannot hold a space"),
        (b"caf\xe9 2", "not valid UTF-8"),
    ],
)
def test_a_faulty_line_is_named(path, line, message):
    path.write_bytes(b"<eps> 0\nAA 1\n" + line + b"\n")
    with pytest.raises(gk.FormatError, match=message) as raised:
        formats.read_symbols(path)
    assert raised.value.place.line == 3


def test_an_empty_file_is_warned_of(path):
    path.touch()
    with pytest.warns(gk.GrmkitWarning, match="it has no symbols"):
        assert not formats.read_symbols(path)


@pytest.mark.parametrize("binary", [False, True])
def test_pynini_and_we_read_each_other(pynini, path, binary):
    formats.write_symbols(INPUTS, path, binary=binary)
    peer = (pynini.SymbolTable.read if binary else pynini.SymbolTable.read_text)(path)
    assert {symbol: label for label, symbol in peer} == dict(INPUTS)
    assert peer.add_symbol("next") == INPUTS.next_label
    (peer.write if binary else peer.write_text)(path)
    assert formats.read_symbols(path) == INPUTS.extended(["next"])


@pytest.mark.parametrize("symbol", ["new york", "", "a\nb", "a\tb"])
def test_only_a_binary_table_holds_blanks(path, symbol):
    table = gk.SymbolTable([symbol])
    with pytest.raises(gk.InvalidArgument, match="as one column"):
        formats.write_symbols(table, path)
    formats.write_symbols(table, path, binary=True)
    assert formats.read_symbols(path) == table


def test_a_binary_table_keeps_the_first_key_of_a_symbol(path):
    formats.write_symbols(gk.SymbolTable(["word1", "word2"]), path, binary=True)
    path.write_bytes(path.read_bytes().replace(b"word2", b"word1"))
    assert formats.read_symbols(path) == gk.SymbolTable(["word1"])


def test_a_binary_table_in_a_legacy_encoding_is_not_misread(path):
    formats.write_symbols(gk.SymbolTable(["cafe"]), path, binary=True)
    path.write_bytes(path.read_bytes().replace(b"cafe", b"caf\xe9"))
    with pytest.raises(gk.FormatError, match=r"words.txt: the symbol b'caf\\xe9' is not UTF-8"):
        formats.read_symbols(path)


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize(
    "same",
    [
        lambda read, table: read == table and table == read,
        lambda read, table: (len(read), read.next_label, hash(read)) == (3, 10, hash(table)),
        lambda read, _: (read["é"], read.symbol(4), "up" in read) == (9, "up", True),
        lambda read, table: read.extended(["new"]) == table.extended(["new"]),
        lambda read, table: pickle.loads(pickle.dumps(read)) == table,
        lambda read, table: copy.deepcopy(read) == table,
    ],
)
def test_a_table_that_was_just_read_is_like_any_other(path, binary, same):
    table = gk.SymbolTable({"é": 9, "<eps>": 0, "up": 4})
    formats.write_symbols(table, path, binary=binary)
    assert same(formats.read_symbols(path), table)


@pytest.mark.parametrize("binary", [False, True])
def test_a_loaded_table_looks_up_as_a_dict_does(binary, tmp_path):
    entries = {f"é{number}": 3 * number for number in range(2000)}
    gk.SymbolTable(entries).save(tmp_path / "table", binary=binary)
    table = gk.SymbolTable.load(tmp_path / "table")
    for key in [*entries, "", "é", "é2000", "\ud800", 3, None, "é1".encode(), ("é1",)]:
        assert (key in table, table.get(key)) == (key in entries, entries.get(key))
    with pytest.raises(KeyError, match="absent"):
        table["absent"]
