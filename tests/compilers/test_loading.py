"""`load`: which reader a file gets, and what the options do."""

import bz2
import gzip
import lzma
import math
import pickle
import subprocess
import sys

import pytest

import grmkit as gk
from grmkit.fst import formats
from tests.fst.formats.support import assert_identical

pytestmark = pytest.mark.filterwarnings("ignore:AT&T text does not keep")

ACCENT = gk.cross("e", "é").weighted(0.5).optimize()
ARPA = "\\data\\\nngram 1=3\n\n\\1-grams:\n-99 <s>\n-0.3 </s>\n-0.3 e\n\n\\end\\\n"
SOURCES = {
    ".grm": ('export accent = "e" : "é";', "é"),
    ".tsv": ("e\té\n", "é"),
    ".cfg": ("S -> 'e'\n", "e"),
    ".arpa": (ARPA, "e"),
    ".att": ("0 1 e é\n1\n", "é"),
}
every_packing = pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, bz2.compress, lzma.compress],
    ids=["plain", "gzip", "bzip2", "xz"],
)


def grmkit(*arguments, stdin=b""):
    command = [sys.executable, "-m", "grmkit", *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


@every_packing
@pytest.mark.parametrize("format", formats.FORMATS)
def test_a_saved_machine_is_known_by_its_content(tmp_path, format, pack):
    formats.save(ACCENT, path := tmp_path / "model", format=format)
    path.write_bytes(pack(path.read_bytes()))
    assert_identical(gk.load(path), ACCENT)


@every_packing
@pytest.mark.parametrize("ending", SOURCES)
def test_a_source_is_known_by_its_ending(tmp_path, ending, pack):
    text, output = SOURCES[ending]
    (path := tmp_path / f"m{ending}").write_bytes(pack(text.encode()))
    assert gk.load(path).apply("e") == output


@pytest.mark.parametrize(("packing", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
@pytest.mark.parametrize(
    ("ending", "head"),
    [("fst", b"\xd6\xfd"), ("far", b"\x5c\xf3"), ("att", b"0\t"), ("xml", b"<?xml")],
)
def test_endings_choose_a_format_and_a_packing(tmp_path, ending, head, packing, module):
    ACCENT.save(path := tmp_path / f"m.{ending}.{packing}")
    assert module.decompress(path.read_bytes()).startswith(head)
    assert_identical(gk.load(path), ACCENT)
    path.write_bytes(path.read_bytes()[:-12])
    with pytest.raises(gk.FormatError, match="compressed data is damaged"):
        gk.load(path)


@pytest.mark.parametrize(
    ("semiring", "text", "weight"),
    [
        ("probability", "0.25", 0.25),
        ("log64", "0.1", 0.1),
        ("boolean", "0", False),
        ("expectation", "0.5,2", (0.5, 2)),
        (gk.fst.semirings.Gallic(), "x_y,2", (("x", "y"), 2)),
    ],
)
def test_text_is_read_in_the_semiring_and_not_converted(tmp_path, semiring, text, weight):
    (path := tmp_path / "m.att").write_text(f"0 1 a b {text}\n1\n")
    assert gk.load(path, semiring=semiring).arcs(0)[0].weight == weight


@pytest.mark.parametrize(("format", "mmap"), [("const", False), ("const", True), ("xml", False)])
def test_a_file_that_knows_its_semiring_is_converted(tmp_path, format, mmap):
    formats.save(ACCENT, path := tmp_path / "m", format=format)
    fst = gk.load(path, semiring="probability", mmap=mmap)
    assert isinstance(fst, gk.fst.lazy.LazyFst) == mmap
    assert fst.nbest("e", 1)[0].weight == pytest.approx(math.exp(-0.5))


def test_a_rule_picks_from_an_archive(tmp_path):
    formats.save_archive({"on": ACCENT, "off": gk.fst.invert(ACCENT)}, path := tmp_path / "m.far")
    assert gk.load(path, rule="off").apply("é") == "e"
    with pytest.raises(gk.InvalidArgument, match="2 machines"):
        gk.load(path)
    with pytest.raises(gk.InvalidArgument, match="did you mean `off`"):
        gk.load(path, rule="of")


@pytest.mark.parametrize("name", ["m", "m.fst", "m.arpa"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"RWTHFSA\0\7", "binary RWTH FSA.*`fsa bin:IN"),
        (b"\x32\x19\xcc\x6eJm", "`fstcompress --decode"),
        (b"HFST\0", "HFST.*`hfst-fst2txt"),
        (gzip.compress(b"##foma-net 1.0##\n"), "foma.*write att"),
        (b"\x28\xb5\x2f\xfd", "Zstandard.*`zstd -d"),
        (b"PK\3\4", "zip.*`unzip"),
        (b"m".ljust(257, b"\0") + b"ustar\0", "tar.*`tar xf"),
        (b"Trie Language Model\3", "Sphinx.*`sphinx_lm_convert"),
        (pickle.dumps(ACCENT), "a pickle.*never runs code"),
        (formats.to_bytes(ACCENT).replace(b"standard", b"lattice4"), "lattice4.*`lattice-to-fst"),
    ],
    ids=range(10),
)
def test_another_type_is_refused_by_name(tmp_path, name, content, message):
    (path := tmp_path / name).write_bytes(content)
    with pytest.raises(gk.FormatError, match=f"(?s){name}: cannot read .*{message}"):
        gk.load(path)


@pytest.mark.parametrize(("content", "message"), [(b"", "it is empty"), (b"hm", "cannot tell")])
def test_a_file_of_no_known_kind(tmp_path, content, message):
    (path := tmp_path / "m").write_bytes(content)
    with pytest.raises(gk.FormatError, match=message):
        gk.load(path)


def test_the_commands_options(tmp_path):
    text, path = b"0\t1\t97\t98\t0.25\n1\n", tmp_path / "m.fst"
    grmkit("compile", "-", "--semiring=probability", "--format=compressed", "-o", path, stdin=text)
    assert grmkit("apply", "--mmap", path, "a") == b"b\n"
    assert grmkit("print", "-", stdin=grmkit("compile", path, "--format", "xml")) == text


def test_a_grammar_is_loaded_with_a_depth_and_bindings(tmp_path):
    (path := tmp_path / "g.cfg").write_text("S -> '(' S ')' | Name")
    machine = gk.load(path, depth=1, bindings={"Name": gk.cross("ann", "1")})
    assert machine.apply_many(["( ann )", "( ( ann ) )"]) == ["( 1 )", None]
    with pytest.raises(gk.InvalidArgument, match="did you mean `Name`"):
        gk.load(path, depth=1, bindings={"name": gk.cross("ann", "1")})


def test_a_rule_that_is_not_exported_gets_that_hint(tmp_path):
    (tmp_path / "g.grm").write_text('a = "x";')
    with pytest.raises(gk.InvalidArgument, match="put `export` before"):
        gk.load(tmp_path / "g.grm", rule="a")


def test_a_shipped_folder_is_not_taken_for_a_missing_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(gk.FileError, match=r"^en: .*No such file"):
        gk.load("en")
