import os
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import grmkit as gk
from grmkit import cache
from grmkit.compilers.grm import caching
from grmkit.fst.generated import generated_label
from tests.compilers.grm.support import compile_files

MAIN = "import 'lib.grm' as lib; export all = lib.twice[lib.table];"
FILES = {
    "lib.grm": "import 'base.grm' as base; func twice[x] { return x base.dash x; }\n"
    "export table = StringFile['t.tsv'];",
    "base.grm": 'export dash = "-";',
    "more/t.tsv": "a\tb",
}


@pytest.fixture(autouse=True)
def _empty_cache(in_scratch_folder, tmp_path, monkeypatch):
    monkeypatch.setenv(cache.FOLDER_VARIABLE, str(tmp_path / "cache"))


def build(main=MAIN, changes=None, **options):
    """The grammar, and the names that had to be worked out."""
    options = {"cache": True, "tests": False, "indir": ["more"]} | options
    grammar = compile_files(main, FILES | (changes or {}), **options)
    return grammar, [each.name for each in grammar.definitions]


def test_nothing_is_worked_out_twice():
    assert build()[1] == ["dash", "table", "all"]
    grammar, worked_out = build()
    assert (grammar.exports["all"].apply("a-a"), worked_out) == ("b-b", [])


@pytest.mark.parametrize(
    ("changes", "worked_out", "output"),
    [
        ({"base.grm": 'export dash = "-" : "+";'}, ["dash", "table", "all"], "b+b"),
        ({"more/t.tsv": "a\tc"}, ["table", "all"], "c-c"),
        ({"t.tsv": "a\td"}, ["table", "all"], "d-d"),  # it hides the one in more/
    ],
)
def test_a_change_redoes_just_what_depends_on_it(changes, worked_out, output):
    build()
    grammar, names = build(changes=changes)
    assert (grammar.exports["all"].apply("a-a"), names) == (output, worked_out)


def test_a_label_from_elsewhere_that_is_not_text_does_not_spoil_the_cache():
    generated_label("as Pynini allows: \0")
    build()
    assert build()[1] == []


def test_contents_count_and_not_times():
    build()
    status = Path("more/t.tsv").stat()
    Path("more/t.tsv").write_text("a\tc")
    os.utime("more/t.tsv", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert gk.load("main.grm", indir="more").apply("a-a") == "c-c"
    assert build()[1] == []


def test_an_imported_archive_counts_too():
    main = "import 'old.grm' as old; export all = old.old;"
    for output in "xy":
        gk.cross("a", output).save("old.far")
        assert build(main)[0].exports["all"].apply("a") == output


def test_the_semiring_and_the_version_count(monkeypatch):
    build()
    assert build(semiring="log")[0].exports["all"].semiring.name == "log"
    monkeypatch.setattr(cache, "_installation", lambda: "another")
    assert build()[1] == ["dash", "table", "all"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"[", b""),
        (b"[", b"[" * 100_000),
        (b"[", b"[3, "),
        (b'"t.tsv"', b"0"),
        (b'"generated"', b'"older"'),
        (b'"markers": [', b'"markers": ["unheard of", '),
        (b'"warnings": []', b'"warnings": [["m", ["f", 1, "x", 1, "t"], null, []]]'),
        (b'"table"', b'"older"'),
        (b'"table": 0', b'"table": 7'),
        (b"vector", b"victor"),
    ],
    ids=lambda each: each[:12].decode(),
)
def test_a_damaged_entry_with_a_sound_checksum_is_a_miss(old, new):
    build()
    for path in cache.sizes():
        cache.put(path.stem, cache.get(path.stem).replace(old, new, 1))
    grammar, worked_out = build()
    assert (grammar.exports["all"].apply("a-a"), "table" in worked_out) == ("b-b", True)
    assert build()[1] == []


def test_tests_take_only_imports_from_the_cache():
    main = MAIN + 'inner = "x"; test inner: "x" -> "x";'
    build(main)
    grammar, worked_out = build(main, tests=True)
    assert (worked_out, len(grammar.tests), grammar.run_tests()) == (["all", "inner"], 1, [])


def test_warnings_come_again_with_the_way_that_led_to_them():
    def messages(main, **options):
        lib = 'export r = CDRewrite["a" : "é", "", "", ("a" | "b")*] @ ("é".utf8 | "b")*;'
        with warnings.catch_warnings(record=True, action="always") as caught:
            names = build(main, {"lib.grm": lib}, **options)[1]
        return [str(each.message) for each in caught], names

    messages("import 'lib.grm' as lib;")
    moved = "\n\nimport 'lib.grm' as lib;"
    fresh, _ = messages(moved, cache=False)
    assert "imported at main.grm:3" in fresh[0]
    assert messages(moved) == (fresh, [])


def test_a_file_that_changes_during_the_work_is_not_kept(monkeypatch):
    store = caching.Slot.store

    def late_change(*arguments):
        Path("more/t.tsv").write_text("a\tlater" if arguments[2] else FILES["more/t.tsv"])
        store(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(caching.Slot, "store", late_change)
        build()
    assert build(changes={"more/t.tsv": "a\tlater"})[0].exports["all"].apply("a-a") == "later-later"


def test_concurrent_and_later_runs_write_the_bytes_of_a_run_without_the_cache():
    Path("lib.grm").write_text('export mark = "a" -> "[z]" | "[y]"; unused = "[x]";')
    Path("main.grm").write_text(
        """import 'lib.grm' as lib; export all = lib.mark @ ("[y]" -> "[w]"); export e = "" - "";"""
    )
    environment = os.environ | {"PYTHONPATH": str(Path(gk.__file__).parents[1])}

    def start(name, *options):
        command = [sys.executable, "-m", "grmkit", "compile", "main.grm", "-o", name, *options]
        return subprocess.Popen(command, env=environment)

    assert (start("fresh.far", "--no-cache").wait(), cache.sizes()) == (0, {})
    assert [each.wait() for each in [start("1.far"), start("2.far")]] == [0, 0]
    assert start("3.far").wait() == 0
    assert len({Path(f"{name}.far").read_bytes() for name in ("fresh", 1, 2, 3)}) == 1


def test_a_table_is_compiled_again_in_another_encoding():
    Path("legacy.tsv").write_bytes(b"a\t\xe9")
    for encoding, output in [("latin-1", "é"), ("cp1251", "й"), ("latin-1", "é")]:
        with gk.file_encoding(encoding):
            grammar, _ = build("export x = StringFile['legacy.tsv'];")
        assert grammar.exports["x"].apply("a") == output
    with pytest.raises(gk.FormatError, match="--encoding"):
        build("export x = StringFile['legacy.tsv'];")


@pytest.mark.parametrize("mode", ["byte", "utf8"])
def test_an_exported_class_holds_no_boundary_and_no_marker(mode):
    lib = rf"""export other = /[ \uf000-\uffff\U000eff00-\U000f0fff]/.{mode};
    export edge = "[BOS]" | other | "[EOS]";"""
    main = """import 'lib.grm' as lib;
    export street = "st" -> "street" || lib.edge _ lib.edge;
    export marked = ("a " ("" : "[noun]")) @ (lib.other -> "x");"""
    generated_label("noun")  # the labels so far are part of the key
    for source in (main, main + " "):  # the second finds only its import in the cache
        grammar, worked_out = build(source, {"lib.grm": lib})
        assert ("edge" in worked_out) == (source == main)
        assert grammar.exports["street"].apply("st a st") == "street a street"
        assert grammar.exports["marked"].apply("a ") == "ax[noun]"
