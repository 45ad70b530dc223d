import pytest

from grmkit import files, fst
from grmkit.compilers.grm.imports import MAX_IMPORT_DEPTH
from grmkit.compilers.loading import open_model
from grmkit.compilers.model import Options
from grmkit.errors import BudgetExceeded, Error, FileError, GrammarError
from grmkit.fst import formats
from tests.compilers.grm.support import compile_files, outputs

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def test_exports_and_functions_are_reached_through_nested_imports():
    grammar = compile_files(
        "import 'lib/a.grm' as a; export x = a.one a.b.two a.Twice[a.b.Loud[\"c\"]];",
        {
            "lib/a.grm": "import 'b.grm' as b; "
            'export one = "1"; func Twice[x] { return x x b.two; }',
            "lib/b.grm": 'export two = "2"; func Loud[x] { return x : "C"; }',
        },
    )
    assert list(grammar.exports) == ["x"]
    assert outputs(grammar.exports["x"], "12cc2") == {"12CC2": 0}


@pytest.mark.parametrize("first", range(3))
def test_a_file_is_sought_beside_its_importer_then_under_indir_then_beside_the_first(first):
    folders = ["lib", "more", "."][first:]
    tree = {f"{folder}/b.grm": f'export x = "" : "{folder}";' for folder in folders}
    tree["lib/a.grm"] = "import 'b.grm' as b;"
    grammar = compile_files("import 'lib/a.grm' as a; export x = a.b.x;", tree, indir=["more"])
    assert grammar.exports["x"].apply("") == folders[0]


def test_a_function_reads_files_beside_its_own_source():
    grammar = compile_files(
        "import 'lib/a.grm' as a; export x = a.Table[];",
        {"lib/a.grm": "func Table[] {return StringFile['t'];}", "lib/t": "a\tlib", "t": "a\ttop"},
    )
    assert grammar.exports["x"].apply("a") == "lib"


def test_shipped_grammars_come_last(monkeypatch, tmp_path):
    assert (files.shipped_folder() / "normalize.grm").is_file()
    monkeypatch.setattr(files, "shipped_folder", lambda: tmp_path / "shipped")
    main = "import 'a.grm' as a; export x = a.x;"
    assert outputs(compile_files(main, {"shipped/a.grm": 'export x = "s";'}).exports["x"], "s")
    formats.save_archive({"x": fst.text("far")}, "a.far")
    assert outputs(compile_files(main, {}).exports["x"], "far")
    assert outputs(compile_files(main, {"a.grm": 'export x = "own";'}).exports["x"], "own")


def test_a_file_of_nearly_that_name_is_suggested():
    with pytest.raises(FileError, match=r"did you mean `data/units\.tsv`"):
        compile_files("x = StringFile['data/unit.tsv'];", {"data/units.tsv": "a"})


def test_each_file_is_read_once_and_listed(monkeypatch):
    read, read_text = [], files.read_text
    monkeypatch.setattr(files, "read_text", lambda path: read.append(path.name) or read_text(path))
    grammar = compile_files(
        "import 'lib/a.grm' as a; import 'b.grm' as b; export x = a.b.t b.t StringFile['t.tsv'];",
        {
            "lib/a.grm": "import '../b.grm' as b;",
            "b.grm": "export t = StringFile['t.tsv'];",
            "more/t.tsv": "a",
        },
        indir=["more"],
    )
    assert read == ["a.grm", "b.grm", "t.tsv"]
    assert grammar.exports["x"].apply("aaa") == "aaa"


def test_definitions_have_their_time_and_size():
    grammar = compile_files(
        "import 'a.grm' as a;\nname = 'raw';\nexport x = a.ab | a.ab;", {"a.grm": 'export ab="ab";'}
    )
    rows = [(str(row.place), row.name, row.machine.num_arcs) for row in grammar.definitions]
    assert rows == [("a.grm:1:8", "ab", 2), ("main.grm:3:8", "x", 2)]
    assert all(row.seconds > 0 for row in grammar.definitions)


def test_rules_pass_the_generated_labels_of_imports_and_callers():
    grammar = compile_files(
        """import 'a.grm' as a;
        export own = a.tagged @ ("x" -> "y");
        export called = ("x" : "x[mine]") @ a.Change["x", "z"];""",
        {"a.grm": 'export tagged = "x" : "x[theirs]"; func Change[a, b] { return a -> b; }'},
    )
    assert grammar.exports["own"].apply("x") == "y[theirs]"
    assert grammar.exports["called"].apply("x") == "z[mine]"


def test_an_archive_stands_in_for_an_absent_source():
    compiled = compile_files('export tagged = "x" : "x[kept]";', {})
    formats.save_archive(compiled.exports, "a.far")
    grammar = compile_files('import \'a.grm\' as a; export x = a.tagged @ ("x" -> "y");', {})
    assert grammar.exports["x"].apply("x") == "y[kept]"
    with pytest.raises(GrammarError, match="an archive holds only machines"):
        compile_files("import 'a.grm' as a; x = a.F[];", {})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = a.hidden;", "does not export `hidden`.*put `export` before"),
        ("x = a.shwon;", "did you mean `shown`"),
        ("x = shown;", "did you mean `a.shown`"),
        ("x = a;", "that is an import"),
        ("x = a.F;", "takes brackets"),
        ("x = a.G[];", "a.grm has no function `G`"),
        ("x = c.shown;", "nothing is imported as `c`"),
        ("x = a.c.shown;", "nothing is imported as `c` in a.grm"),
        ("import 'a.grm' as a;", "`a` names two imports"),
        ("import 'a.far' as b;", "an import names a `.grm` file"),
        ("import 'none.grm' as b;", 'cannot find "none.grm".*--indir'),
        ("import 'main.grm' as b;", "cycle: main.grm imports main.grm"),
        ("import '\0.grm' as b;", "cannot find"),
    ],
)
def test_mistakes(text, words):
    tree = {"a.grm": 'hidden = "h"; export shown = "s"; func F[] { return "f"; }'}
    with pytest.raises(Error, match=f"(?s)^main.grm:2:.*{words}"):
        compile_files(f"import 'a.grm' as a;\n{text}", tree)


def test_a_folder_is_no_grammar():
    with pytest.raises(FileError, match=r"main\.grm:1:8"):
        compile_files("import 'a.grm' as a;", {"a.grm/file": ""})


def test_a_cycle_is_named():
    tree = {"a.grm": "import 'b.grm' as b;", "b.grm": "import 'a.grm' as a;"}
    with pytest.raises(GrammarError, match=r"b\.grm:1:8: .* a\.grm imports b\.grm imports a\.grm"):
        compile_files("import 'a.grm' as a;", tree)


def test_the_deepest_imports_leave_room_for_the_deepest_expression():
    tree = {f"{n}.grm": f"import '{n + 1}.grm' as a;" for n in range(MAX_IMPORT_DEPTH)}
    tree[f"{MAX_IMPORT_DEPTH}.grm"] = "x = " + '("a" -> ' * 200 + '"a"' + ")" * 200 + ";"
    with pytest.raises(BudgetExceeded, match="nested more than 100"):
        compile_files("import '1.grm' as a;", tree)
    with pytest.raises(BudgetExceeded, match="imports are nested") as caught:
        compile_files("import '0.grm' as a;", tree)
    assert str(caught.value).count("\n") < 20


def test_an_error_shows_the_calls_and_imports_that_led_to_it():
    tree = {
        "a.grm": 'import \'b.grm\' as b;\nx = b.Outer["a" : "b"];',
        "b.grm": 'func Outer[x] { return Inner[x]; }\nfunc Inner[x] { return "a" - x; }',
    }
    with pytest.raises(Error) as caught:
        compile_files("import 'a.grm' as a;", tree)
    assert str(caught.value.place) == "b.grm:2:24"
    assert str(caught.value).splitlines()[3:] == [
        "  in `Inner`, called at b.grm:1:24",
        "  in `b.Outer`, called at a.grm:2:5",
        "  imported at main.grm:1:8",
    ]


def test_pynini_opens_the_archive_of_a_grammar(pynini):
    tree = {"a.grm": 'export tag = "[noun]";'}
    compile_files('import \'a.grm\' as a; export z = "x" : a.tag; export b = a.tag : "y";', tree)
    formats.save_archive(open_model("main.grm", Options()).exports(), "main.far")
    archive = pynini.Far("main.far")
    assert ("x" @ archive["z"] @ archive["b"]).string() == "y"
    assert archive["*StringFstSymbolTable"].input_symbols().member("noun")
