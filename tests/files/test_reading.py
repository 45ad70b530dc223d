import bz2
import gzip
import io
import lzma
import os
import sys
import tracemalloc
from collections import Counter

import pytest

import grmkit as gk
from grmkit import files

CODECS = {".gz": gzip, ".bz2": bz2, ".xz": lzma}
each_codec = pytest.mark.parametrize("ending", CODECS)


def write(path, data):
    with files.write_whole(path) as stream:
        stream.write(data)


def test_ending():
    names = ["m.ARPA.gz", "a.b/m.fst", "m.gz", "a.b/m", "-"]
    assert [files.ending(name) for name in names] == [".arpa", ".fst", "", "", ""]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_text_reads_the_same_however_it_was_saved(path, encoding, newline, compress):
    lines = ["là ", "", "a\x0b\x85\u2028b"]
    path.write_bytes(compress(newline.join(lines).encode(encoding)))
    assert list(files.read_lines(path)) == lines
    assert files.read_text(path) == "\n".join(lines)


@pytest.mark.parametrize("data", [b"", b"B", b"BZh1 is text", b"\x1f", b"\xef\xbb"])
def test_the_start_of_a_magic_is_only_data(path, data):
    path.write_bytes(data)
    assert files.read_bytes(path) == data


@pytest.mark.parametrize("read", [files.read_text, lambda path: list(files.read_lines(path))])
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"ok\ncaf\xe9\n", "txt:2: byte 0xE9 is not valid UTF-8"),
        ("ab".encode("utf-16-le"), "txt:1: a NUL byte"),
        ("ab".encode("utf-16")[:-1], "txt:1: not valid UTF-16"),
    ],
)
def test_other_encodings_are_never_misread(path, read, data, message):
    path.write_bytes(data)
    with pytest.raises(gk.FormatError, match=message):
        read(path)


@each_codec
def test_damaged_compression(path, ending):
    data = CODECS[ending].compress(b"line\n" * 100)
    for damaged in (data[:-5], data[:20] + bytes(8) + data[28:]):
        path.write_bytes(damaged)
        with pytest.raises(gk.FormatError, match="txt: the compressed data is damaged"):
            files.read_bytes(path)


@pytest.mark.parametrize("name", ["missing/file", ".", "nul\0"])
def test_a_path_that_cannot_be_used(tmp_path, name):
    with pytest.raises(gk.FileError, match="cannot read"):
        files.read_bytes(tmp_path / name)
    with pytest.raises(gk.FileError, match="cannot write"):
        write(tmp_path / name, b"")


def test_a_line_from_a_pipe_arrives_before_the_next_is_sent(monkeypatch):
    reading, writing = os.pipe()
    with os.fdopen(reading) as stdin, os.fdopen(writing, "wb", buffering=0) as pipe:
        monkeypatch.setattr(sys, "stdin", stdin)
        lines = files.read_lines("-")
        for line in ("B", "", "next"):
            pipe.write(f"{line}\n".encode())
            assert next(lines) == line


def test_peek_leaves_the_stream_whole():
    head, stream = files.peek(io.BytesIO(b"abcdef"), 4, "f")
    assert (head, stream.read(1), stream.read()) == (b"abcd", b"a", b"bcdef")


def test_a_lone_carriage_return_ends_lines_only_where_nothing_else_does(tmp_path):
    path = tmp_path / "lines"
    for content, lines in {b"a\rb\r": ["a", "b"], b"a\rb\nc\rd": ["a\rb", "c\rd"]}.items():
        path.write_bytes(content)
        assert list(files.read_lines(path)) == lines


@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-16", "\n"), ("utf-32", "\r\n"), ("utf-8", "\r"), ("utf-16", "\r")],
)
def test_lines_are_read_in_constant_memory(path, encoding, newline):
    line, count = "é😀" + "a" * 1000, 12_000
    path.write_bytes(((line + newline) * count).encode(encoding))
    tracemalloc.start()
    try:
        assert Counter(files.read_lines(path)) == {line: count}
        assert tracemalloc.get_traced_memory()[1] < 6 << 20
    finally:
        tracemalloc.stop()


def test_a_very_long_first_line_is_one_line(path):
    line = "a" * (5 << 20)
    path.write_bytes(f"{line}\r\nb\rc\n".encode())
    assert list(files.read_lines(path)) == [line, "b\rc"]


def test_bad_utf16_is_placed_at_its_line(path):
    path.write_bytes(("a\n" * 50_000).encode("utf-16") + b"\xdc\xdc")
    with pytest.raises(gk.FormatError, match="txt:50001: not valid UTF-16"):
        list(files.read_lines(path))


@pytest.mark.parametrize("read", [files.read_text, lambda path: list(files.read_lines(path))])
@pytest.mark.parametrize("before", [b"", b"a\nb\n"])
def test_a_line_that_does_not_end_is_refused(path, monkeypatch, read, before):
    monkeypatch.setattr("grmkit.files.text.LONGEST_LINE", 3 << 20)
    path.write_bytes(before + b"a" * (3 << 20))
    assert read(path)
    path.write_bytes(before + b"a" * (4 << 20))
    with pytest.raises(gk.FormatError, match=f":{len(before) // 2 + 1}: the line is longer than 3"):
        read(path)
