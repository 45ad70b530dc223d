"""Compression, byte-order marks and line endings, which all text readers share."""

import bz2
import gzip
import lzma

import grmkit as gk
from grmkit import files
from tests.fuzz import target

TEXT = "one café\r\n\n二 three \nfour"


def saved_texts(_):
    plain = [TEXT.encode(each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-32")]
    packed = [gzip.compress(plain[2], mtime=0), bz2.compress(plain[0]), lzma.compress(plain[1])]
    return plain + packed


@target(saved_texts)
def text_file(data, folder):
    path = folder / "text"
    path.write_bytes(data)
    lines, text = list(files.read_lines(path)), files.read_text(path)
    assert "".join(lines).replace("\r", "") == text.replace("\n", "")


ENCODINGS = ["cp1252", "shift_jis", "gb18030", "iso2022_jp", "utf-16-le", "utf-32-be", "euc_kr"]


def legacy_texts(_):
    """The first byte picks the encoding."""
    return [bytes([number]) + TEXT.encode(each, "ignore") for number, each in enumerate(ENCODINGS)]


@target(legacy_texts)
def legacy_text_file(data, folder):
    path, encoding = folder / "text", ENCODINGS[sum(data[:1]) % len(ENCODINGS)]
    path.write_bytes(content := "a".encode(encoding) + data[1:])
    with gk.file_encoding(encoding):
        lines, text = list(files.read_lines(path)), files.read_text(path)
    assert "".join(lines).replace("\r", "") == text.replace("\n", "")
    with gk.file_encoding(encoding, path):
        text = files.read_text(path)
    assert text == content.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
