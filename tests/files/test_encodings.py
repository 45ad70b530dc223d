import gzip
import os
import sys

import pytest

import grmkit as gk
from grmkit import files

SAMPLES = {
    "cp1252": "“déjà” €5",
    "latin-1": "niño",
    "koi8-r": "привет",
    "shift_jis": "表示 ソフト",  # whose second bytes are backslashes
    "gb18030": "你好，世界",
    "iso2022_jp": "日本語",
    "utf-16-le": "déjà 😀 上",
    "utf-16-be": "déjà 😀 上",
    "utf-32-le": "déjà",
    "cp500": "niño",
}


@pytest.fixture(params=["whole", "by lines"])
def read(request):
    if request.param == "whole":
        return files.read_text
    return lambda path: "".join(f"{line}\n" for line in files.read_lines(path))


@pytest.mark.parametrize("encoding", SAMPLES)
def test_a_legacy_file_is_refused_until_its_encoding_is_named(path, read, encoding):
    text = f"plain\n{SAMPLES[encoding]}\n"
    path.write_bytes(gzip.compress(text.replace("\n", "\r\n").encode(encoding)))
    line = 2 if "plain".encode(encoding) == b"plain" else 1
    with pytest.raises(gk.FormatError, match=rf"txt:{line}: .*\n.*--encoding"):
        read(path)
    with gk.file_encoding(encoding):
        assert read(path) == text


@pytest.mark.parametrize("encoding", ["shift_jis", "utf-16-le", "iso2022_jp"])
def test_a_character_may_straddle_two_blocks(path, read, encoding):
    text = "a" * 300_001 + "\n" + "表示" * 150_000 + "\n"
    path.write_bytes(text.encode(encoding))
    with gk.file_encoding(encoding):
        assert read(path) == text


@pytest.mark.parametrize("marked", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_mark_overrules_the_name(path, read, marked):
    path.write_bytes("déjà\n".encode(marked))
    with gk.file_encoding("cp1252", path):
        assert read(path) == "déjà\n"


def test_a_file_that_could_be_either_is_utf8_with_a_warning_until_it_is_named(path, read):
    path.write_bytes("a\n茅\n".encode("gbk"))
    with gk.file_encoding("gbk"):
        with pytest.warns(gk.GrmkitWarning, match="txt:2: it is read as UTF-8"):
            assert read(path) == "a\né\n"
        with gk.file_encoding("gbk", path):
            assert read(path) == "a\n茅\n"
        with gk.file_encoding("utf-8", path):
            assert read(path) == "a\né\n"


def test_a_name_for_one_file_leaves_others_alone(path, read):
    path.write_bytes(b"\xe9\n")
    with gk.file_encoding("cp1252", "-"), pytest.raises(gk.FormatError):
        read(path)


def test_shipped_grammars_are_utf8(read):
    path = files.shipped_folder() / "chars.grm"
    expected = path.read_text("utf-8")
    with gk.file_encoding("latin-1"):
        assert not expected.isascii()
        assert read(path) == expected


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        ("a\n“b”\n".encode("cp1252"), "latin-1", ":2: read as iso8859-1, it has a control code"),
        ("a\n".encode("utf-16-be"), "utf-16-le", "other byte order"),
        ("déjà été\n".encode() + b"\xe9\n", "cp1252", "UTF-8 with a few stray bytes"),
    ],
)
def test_the_wrong_name_gets_a_warning(path, read, data, encoding, message):
    path.write_bytes(data)
    with gk.file_encoding(encoding), pytest.warns(gk.GrmkitWarning, match=message):
        read(path)


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a\n\xe9\nb\x81\n", "cp1252", ":3: not valid CP1252"),
        ("a\n表".encode("shift_jis")[:-1], "shift_jis", ":2: not valid SHIFT_JIS"),
        (b"a\n\x1b$" + b"\xff" * 10, "iso2022_jp", ":2: not valid ISO2022_JP"),
        ("a\n".encode("utf-16-le"), "utf-16", "name utf-16-le"),
        (b"\xe2\x80\x9d\n" + b"a\n" * 300_000 + b"\xe9", "cp1252", ":300002: .*\n.*mixed"),
    ],
    ids=["undefined", "cut short", "endless escape", "no byte order", "mixed"],
)
def test_what_the_named_encoding_cannot_read(path, data, encoding, message):
    path.write_bytes(data)
    with gk.file_encoding(encoding), pytest.raises(gk.FormatError, match=message):
        files.read_text(path)


@pytest.mark.parametrize("name", ["klingon", "base64", "rot13", "punycode", "", "a\0"])
def test_an_unknown_encoding(name):
    with pytest.raises(gk.InvalidArgument, match="unknown encoding"), gk.file_encoding(name):
        pass


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le", "utf-16-be"])
def test_a_line_from_a_pipe_arrives_before_the_next_is_sent(monkeypatch, encoding):
    reading, writing = os.pipe()
    with os.fdopen(reading) as stdin, os.fdopen(writing, "wb", buffering=0) as pipe:
        monkeypatch.setattr(sys, "stdin", stdin)
        with gk.file_encoding(encoding):
            lines = files.read_lines("-")
            for line in ("a", "", "é", "b"):
                pipe.write(f"{line}\n".encode(encoding))
                assert next(lines) == line
