import bz2
import gzip
import io
import lzma
import os
import sys
from pathlib import Path

import pytest

import grmkit as gk
from grmkit import files

CODECS = {".gz": gzip, ".bz2": bz2, ".xz": lzma}
each_codec = pytest.mark.parametrize("ending", CODECS)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links, modes or devices")


def write(path, data):
    with files.write_whole(path) as stream:
        stream.write(data)


@each_codec
def test_the_ending_compresses_the_same_way_each_time(tmp_path, ending):
    first, second = tmp_path / f"a{ending}", tmp_path / f"b{ending.upper()}"
    write(first, b"text")
    write(second, b"text")
    assert first.read_bytes() == second.read_bytes()
    assert CODECS[ending].decompress(first.read_bytes()) == b"text"


def test_an_interrupted_write_leaves_the_old_file_alone(path):
    def interrupted():
        with files.write_whole(path) as stream:
            stream.write(b"new")
            stream.flush()
            assert path.read_bytes() == b"old"
            raise KeyboardInterrupt

    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [each.read_bytes() for each in path.parent.iterdir()] == [b"old"]


@posix_only
def test_a_link_and_a_mode_survive(path):
    path.touch(0o600)
    link = path.with_name("link")
    link.symlink_to(path)
    write(link, b"new")
    assert link.is_symlink()
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o600)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk(monkeypatch):
    with pytest.raises(gk.FileError, match="/dev/full: cannot write"):
        write("/dev/full", b"data")
    with io.TextIOWrapper(io.FileIO("/dev/full", "w")) as stdout:
        monkeypatch.setattr(sys, "stdout", stdout)
        with pytest.raises(gk.FileError, match="<stdout>: cannot write"):
            write("-", b"data")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/fd")
def test_a_descriptor_that_was_opened_to_append_keeps_what_it_has(path):
    path.write_bytes(b"old")
    with path.open("ab") as stream:
        write(f"/dev/fd/{stream.fileno()}", b"new")
    assert path.read_bytes() == b"oldnew"


@posix_only
def test_what_cannot_be_replaced(path, monkeypatch):
    with pytest.raises(gk.FileError, match="Is a directory"):
        write(f"{path}/", b"")
    path.symlink_to(path)
    with pytest.raises(gk.FileError, match="symbolic links"):
        write(path, b"")
    path.unlink()
    path.touch(0o400)
    monkeypatch.setattr(os, "access", lambda *_: False)  # as it answers anyone but root
    with pytest.raises(gk.FileError, match="Permission denied"):
        write(path, b"")
