"""A damaged file gives a FormatError, or a machine that is safe to use."""

import contextlib
import random
import struct

import pytest

import grmkit as gk
from grmkit.fst import formats
from tests.fst.formats.support import INPUTS, remarkable, shape, with_alphabet

pytestmark = pytest.mark.filterwarnings("ignore::grmkit.errors.GrmkitWarning")


@pytest.fixture(params=["vector", "const", "const8", "const64", "compressed", "sttable", "stlist"])
def data(request, tmp_path):
    path = tmp_path / "m"
    fst = with_alphabet(remarkable(), input=INPUTS)
    if request.param.startswith("st"):
        formats.save_archive({"a": fst, "b": gk.fst.text("b")}, path, format=request.param)
    else:
        formats.save(fst, path, format=request.param, aligned=request.param == "const")
    return path.read_bytes()


def is_readable(data):
    try:
        machines = list(formats.read_binary(data, "m").values())
    except gk.FormatError as error:
        place = str(error.place)
    else:
        for fst in machines:
            assert_sound(fst)
        return True
    assert place.startswith("m")
    return False


def assert_sound(fst):
    start, states = shape(fst)
    assert start is None or 0 <= start < len(states)
    for final, arcs in states:
        assert final > -float("inf")
        for read, written, weight, target in arcs:
            assert min(read, written) >= 0
            assert weight > -float("inf")
            assert 0 <= target < len(states)


def test_a_cut_goes_unseen_only_just_before_a_trailer(data):
    readable = [size for size in range(len(data)) if is_readable(data[:size])]
    assert all(data[size:].startswith(b"\x89grmkit") for size in readable)


def test_each_byte_corrupted(data):
    assert is_readable(data)
    for at, byte in enumerate(data):
        for wrong in (0, 0x7F, 0xFF, byte ^ 1):
            is_readable(data[:at] + bytes([wrong]) + data[at + 1 :])


def test_stray_bytes_at_the_end(data):
    assert not is_readable(data + b"\n")


@pytest.mark.parametrize("format", ["vector", "const"])
def test_a_huge_count_is_refused_before_memory_is_taken(tmp_path, format):
    formats.save(gk.fst.text("abcdef"), tmp_path / "m", format=format)
    data = (tmp_path / "m").read_bytes().replace(struct.pack("<q", 7), struct.pack("<q", 2**60), 1)
    with pytest.raises(gk.FormatError, match=f"claims {2**60} states"):
        formats.from_bytes(data)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "empty"), (b"hello", "not an OpenFst"), (b"\x7e\xb2\xfd\xd6", "big-endian")],
)
def test_other_files(content, message):
    assert not formats.is_binary(content)
    with pytest.raises(gk.FormatError, match=message):
        formats.read_binary(content, "m")


def test_mangled_text():
    pieces = b"0 1 2 a <eps> [x] 0.5 -1 nan Infinity 99999999999 \xff \0 \xc3\xa9".split()
    pieces += [b" ", b" ", b"\t", b"\n", b"\r"] * 2
    rng = random.Random(0)
    for _ in range(3000):
        parts = [b"0", b"\t", b"1", b" ", b"a", b" ", b"2", b"\n", b"1", b"\n"] * 2
        for _ in range(rng.randint(1, 3)):
            parts[rng.randrange(len(parts))] = rng.choice(pieces)
        with contextlib.suppress(gk.FormatError):
            assert_sound(formats.read_att(b"".join(parts), "m"))


@pytest.mark.parametrize("generated", [rb'{"\ud800": 983040}', b'{"a": 983040, "b": 983040}'])
def test_generated_labels_that_no_writer_gives(generated):
    text = b'{"generated": %s}' % generated
    trailer = b"\x89grmkit\n" + struct.pack("<ii", 1, len(text)) + text
    with pytest.raises(gk.FormatError, match="the trailer after the arcs cannot be read"):
        formats.from_bytes(formats.to_bytes(gk.fst.text("a")) + trailer)
