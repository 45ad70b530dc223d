"""A small file that asks for much is refused by a process that has little memory and time."""

import bz2
import gzip
import json
import lzma
import os
import struct
import subprocess
import sys
from pathlib import Path

import pytest

import grmkit as gk
from grmkit import files
from grmkit.files import streams
from grmkit.fst import formats
from tests.lm.oracle import edited

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs limits and sparse files")


def header(machine_type, states, arcs):
    names = b"".join(struct.pack("<i", len(name)) + name for name in (machine_type, b"standard"))
    version = 1 if machine_type == b"grmkit_compressed" else 2
    return b"\xd6\xfd\xb2\x7e" + names + struct.pack("<iIQqqq", version, 0, 1, 0, states, arcs)


def with_trailer(text):
    return (
        formats.to_bytes(gk.fst.text("a"))
        + b"\x89grmkit\n"
        + struct.pack("<ii", 1, len(text))
        + text
    )


def doubling_lattices(levels):
    twice = "N=2 L=1\nI=0 L={0}\nI=1 L={0}\nJ=0 S=0 E=1\n.\n"
    parts = "".join(f"SUBLAT={level + 1}\n{twice.format(level)}" for level in range(levels))
    return f"SUBLAT=0\nN=2 L=1\nJ=0 S=0 E=1 W=a\n.\n{parts}{twice.format(levels)}"


def bomb():
    """Four gigabytes of blank lines, as many streams in a row."""
    return gzip.compress(b"0 1 a") + gzip.compress(b"\n" * (1 << 21)) * (1 << 11)


ROOM = bytes(64)
LAUGHS = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(12))
KENLM = Path(__file__).parents[2] / "lm" / "data" / "trie.klm"

# A file's name, its content or the way to make it, and what is said of it.
CASES = {
    **{
        f"{kind.decode()}-states.fst": (header(kind, 2**60, 0) + ROOM, f"claims {2**60} ")
        for kind in (
            b"vector",
            b"const",
            b"compact_acceptor",
            b"compact_string",
            b"grmkit_compressed",
        )
    },
    **{
        f"{kind.decode()}-arcs.fst": (header(kind, 1, 2**60) + ROOM, f"claims {2**60} arcs")
        for kind in (b"const", b"compact_acceptor", b"grmkit_compressed")
    },
    "vector-arcs.fst": (header(b"vector", 1, 0) + struct.pack("<fq", 0, 2**60), f"{2**60} arcs"),
    "entries.far": (b"\x5c\xf3\xb2\x7e" + struct.pack("<iqq", 1, 2**60, 2**60), "index is missing"),
    "deep.fst": (with_trailer(b"[" * 100_000), "the trailer after the arcs cannot be read"),
    "pairs.fst": (
        with_trailer(b'{"semiring": %s"log"%s}' % (b'["product", "log", ' * 99, b"]" * 99)),
        "unknown semiring",
    ),
    "far.att": ("0 2000000000 a\n2000000000\n", "read: 2 states"),
    "farther.att": ("0 3000000000 a\n", "expected a state: a number from 0 to 2^31 - 1"),
    "far.xml": ('<fsa initial="2000000000"><state id="2000000000"/></fsa>', "read: 1 states"),
    "laughs.xml": (
        f'<!DOCTYPE fsa [<!ENTITY e0 "ha">{LAUGHS}]><fsa type="&e12;"/>',
        "the entity `e0` is not expanded",
    ),
    "deep.xml": ("<fsa>" + '<state id="0">' * 100_000, "in <state>, not <state>"),
    "comment.xml": (lambda: "<fsa><!--" + "x" * (20 << 20), "longer than 16 MiB"),
    "counts.arpa": (
        edited(("ngram 1=5", f"ngram 1={10**15}"), ("ngram 2=3", f"ngram 2={10**15}")),
        f"order 2: {10**15} expected, 3 found",
    ),
    "counts.klm": (
        KENLM.read_bytes().replace(struct.pack("<2Q", 5, 3), struct.pack("<2Q", 5, 2**60 - 5)),
        f"claims 5 words and {2**60} n-grams",
    ),
    "size.gklm": (b"\x89gklm\r\n\x1a" + struct.pack("<2Q", 1, 2**60) + ROOM, "it is cut short"),
    "links.slf": ("N=2 L=2000000000\nJ=0 S=0 E=1\n", "should be 2000000000 links"),
    "nodes.slf": ("N=1000000 L=0 start=0 end=0\n", "0 links cannot join 1000000 nodes"),
    "names.slf": (
        "N=50000 L=0\n" + "".join(f"I={node} x{node}=1\n" for node in range(50_000)),
        "more than 100 different names",
    ),
    "blank.att.gz": (bomb, "more than 500 times its size"),
    "nested.slf": (doubling_lattices(40), "come to more than 10,000,000 nodes and links"),
}

# The sanitizers reserve terabytes of addresses.
LOAD_EACH = """
import json, os, resource, sys, warnings
from tests import conftest
import grmkit as gk

if "GRMKIT_TEST_CORE" not in os.environ:
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
warnings.simplefilter("always", gk.GrmkitWarning)
for path in sys.argv[1:]:
    with warnings.catch_warnings(record=True) as said:
        try:
            outcome = f"read: {gk.load(path).num_states} states"
        except gk.Error as error:
            outcome = str(error)
    print(json.dumps(" ".join([outcome, *(str(each.message) for each in said)])), flush=True)
"""


def test_under_a_cap(tmp_path):
    for name, (content, _) in CASES.items():
        data = content() if callable(content) else content
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
    done = subprocess.run(
        [sys.executable, "-c", LOAD_EACH, *(tmp_path / name for name in CASES)],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert done.stderr == ""
    for (name, (_, expected)), line in zip(CASES.items(), done.stdout.splitlines(), strict=True):
        assert expected in json.loads(line), name
        assert expected.startswith("read") or name in json.loads(line)


@pytest.mark.parametrize("compression", [gzip, bz2, lzma])
def test_only_a_file_that_is_both_large_and_shrunk_far_is_a_bomb(
    tmp_path, monkeypatch, compression
):
    monkeypatch.setattr(streams, "_HARMLESS_SIZE", 1 << 16)
    for harmless in (bytes(1 << 16), str(list(range(20_000))).encode()):
        (path := tmp_path / "m").write_bytes(compression.compress(harmless))
        assert files.read_bytes(path) == harmless
    path.write_bytes(compression.compress(bytes(1 << 20)))
    with pytest.raises(gk.BudgetExceeded, match="m: it unpacks to more than 500 times its size"):
        files.read_bytes(path)


def one_state_with(arcs):
    return struct.pack("<f4x4Q", 0, 0, arcs, 0, 0)


@pytest.mark.parametrize(
    ("head", "zeros", "limit"),
    [
        (header(b"vector", 2**31, 0), 12 << 31, "31 states"),
        (header(b"const8", 2**31, 0), 8 << 31, "31 states"),
        (header(b"compact_string", 2**31, 0), 4 << 31, "31 states"),
        (header(b"grmkit_compressed", 2**31, 0), 4 << 31, "31 states"),
        (header(b"vector", 1, 0) + struct.pack("<fq", 0, 2**32), 16 << 32, "32 arcs"),
        (header(b"const64", 1, 2**32) + one_state_with(2**32), 16 << 32, "32 arcs"),
    ],
    ids=["vector", "const", "compact", "compressed", "vector-arcs", "const-arcs"],
)
def test_a_file_that_does_hold_too_many(tmp_path, head, zeros, limit):
    """It is sparse and mapped, so its gigabytes take no room."""
    with (path := tmp_path / "m").open("wb") as stream:
        stream.write(head)
        stream.truncate(len(head) + zeros)
    data = files.map_bytes(path)
    path.unlink()
    with pytest.raises(gk.BudgetExceeded, match=rf"m: a machine cannot have 2\^{limit} or more"):
        formats.read_binary(data, "m")
