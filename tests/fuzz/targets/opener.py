"""Compression, byte-order marks and line endings, which all text readers share."""

import bz2
import gzip
import lzma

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
