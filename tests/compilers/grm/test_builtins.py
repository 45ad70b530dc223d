import random
import warnings

import pytest

from grmkit import fst
from grmkit.compilers.grm import compile_grammar
from grmkit.compilers.grm.builtins import BUILTINS
from grmkit.errors import Error, FileError, FormatError
from grmkit.fst import formats
from tests.compilers.grm.support import compile_expression, outputs

SIGMA = '("a" | "b")*'


@pytest.mark.parametrize(
    ("expression", "text", "expected"),
    [
        ('Optimize["a" | ("a" <1>)]', "a", {"a": 0}),
        ('Invert["a" : "b"]', "b", {"a": 0}),
        ('Project["a" : "b", \'input\']', "a", {"a": 0}),
        ('Project["a" : "b", \'output\']', "b", {"b": 0}),
        ('Reverse["ab" : "cd"]', "ba", {"dc": 0}),
        ('Minimize[Determinize[RmEpsilon["ab" | "ac" <2>]]]', "ac", {"ac": 2}),
        ('RmWeight["a" <2>]', "a", {"a": 0}),
        ("Expand[ArcSort[\"a\", 'output']]", "a", {"a": 0}),
        ('Compose["a" : "b", "b" : "c", \'both\']', "a", {"c": 0}),
        ('Concat["a", ConcatDelayed["b", "c"]]', "abc", {"abc": 0}),
        ('Rewrite["a", Union["b", UnionDelayed["c", "d"]]]', "a", {"b": 0, "c": 0, "d": 0}),
        ('Difference[/[ab]/, "a"]', "a", {}),
        ('Replace["[ROOT][NP][VP]", "[NP]-[VP]", "a" : "x" <1>, "[NP]"+]', "a-aa", {"x-xx": 3}),
        ('Replace["SA", "(A)", "a" | "b"]', "(b)", {"(b)": 0}),
        ('LenientlyCompose[/[ab]/ : /[xy]/, "x", /.*/]', "a", {"x": 0}),
        ('LenientlyCompose[("a" : "x") | ("b" : "y" <2>), "x", /.*/]', "b", {"y": 2}),
        (f'CDRewrite["a" : "b", "a", "", {SIGMA}]', "aaaa", {"abab": 0}),
        (f'CDRewrite["a" : "b", "a", "", {SIGMA}]', "c", {}),
        (f'CDRewrite["a" : "b", "a", "", {SIGMA}, \'sim\']', "aaaa", {"abbb": 0}),
        (f'CDRewrite["a" : "b", "", "a", {SIGMA}, \'rtl\']', "aaaa", {"baba": 0}),
        (f'CDRewrite["a":"b", "[BOS]", "", {SIGMA}, \'ltr\', \'opt\']', "aa", {"aa": 0, "ba": 0}),
    ],
)
def test_operations(expression, text, expected):
    assert outputs(expression, text) == expected


STRING_FILE = (
    "# a comment\na\tb\t2\nc\nC\\#\tsharp  # more\n\n[0x64]\\[\t\\t\né\te\ne\t\n x \t y \n"
)


def test_string_file_agrees_with_pynini(tmp_path, pynini):
    (tmp_path / "t.tsv").write_text(STRING_FILE, "utf-8")
    ours = compile_expression("StringFile['t.tsv']", folders=[tmp_path])
    entries = list(pynini.string_file(str(tmp_path / "t.tsv")).paths().items())
    assert len(entries) == 7
    for input, output, weight in entries:
        assert outputs(ours, input) == {output: float(weight)}


@pytest.mark.parametrize(
    ("modes", "types"),
    [("", ("byte", "byte")), (", 'utf8'", ("utf8", "byte")), (", byte, utf8", ("byte", "utf8"))],
)
def test_string_file_modes(tmp_path, modes, types):
    (tmp_path / "t.tsv").write_text("é\tü\n", "utf-8")
    machine = compile_expression(f"StringFile['t.tsv'{modes}]", folders=[tmp_path])
    assert (machine.input_type, machine.output_type, machine.apply("é")) == (*types, "ü")


def test_a_string_file_may_line_up_its_columns(tmp_path):
    (tmp_path / "t.tsv").write_bytes(b"am\t\t\ta m\r\npm\t\tp m\t\t2\r\nuh\t\t3\r\n")
    machine = compile_expression("StringFile['t.tsv']", folders=[tmp_path])
    found = [outputs(machine, text) for text in ("am", "pm", "uh")]
    assert found == [{"a m": 0}, {"p m": 2}, {"": 3}]


def test_an_error_in_a_string_file_names_its_line(tmp_path):
    (tmp_path / "t.tsv").write_text("# fine\na\tb]\n")
    with pytest.raises(FormatError, match=r"t\.tsv:2: this `\]` has no partner"):
        compile_expression("StringFile['t.tsv']", folders=[tmp_path])


def test_folders_are_searched_in_order(tmp_path):
    folders = [tmp_path / name for name in "abc"]
    for folder in folders[1:]:
        folder.mkdir()
        (folder / "t.tsv").write_text(f"x\t{folder.name}")
    assert compile_expression("StringFile['t.tsv']", folders=folders).apply("x") == "b"
    with pytest.raises(FileError, match=r'(?s)1:12: cannot find "u\.tsv".*--indir'):
        compile_expression("StringFile['u.tsv']", folders=folders)


def test_words_of_a_symbol_table(tmp_path):
    (tmp_path / "words.txt").write_text("<eps> 0\na 1\nan 2\nowl 3\n[x] 4\n")
    text = """
        words = SymbolTable['words.txt'];
        marker = "[unrelated]";
        export article = "a".words -> "an".words || _ "owl".words;
        test article: "a  owl a [x]" -> "an owl a [x]";
        test article: "a fox" fails;
    """
    grammar = compile_grammar(text, "g", folders=[tmp_path])
    assert (len(grammar.tests), grammar.run_tests()) == (2, [])


def test_compiled_machines_are_loaded(tmp_path):
    fst.cross("a", "b").save(tmp_path / "one.fst")
    formats.save_archive({"up": fst.cross("b", "c"), "down": fst.text("d")}, tmp_path / "two.far")
    both = "LoadFst['one.fst'] @ LoadFstFromFar['two.far', 'up']"
    assert compile_expression(both, folders=[tmp_path]).apply("a") == "c"
    with pytest.raises(FormatError, match="did you mean `down`"):
        compile_expression("LoadFstFromFar['two.far', 'dwon']", folders=[tmp_path])
    with pytest.raises(FormatError, match="it has 2 machines"):
        compile_expression("LoadFst['two.far']", folders=[tmp_path])


@pytest.mark.parametrize(("names", "root"), [('"[ROOT][NP]"', '"[NP]"'), ('"S NP".w', '"NP".w')])
def test_replace_among_words(tmp_path, names, root):
    (tmp_path / "w.txt").write_text("<eps> 0\nS 1\nNP 2\nowls 3\nfly 4\n")
    text = f"""w = SymbolTable['w.txt']; export x = Replace[{names}, {root} "fly".w, "owls".w];"""
    assert outputs(compile_grammar(text, "g", folders=[tmp_path]).exports["x"], "owls fly")


@pytest.mark.parametrize("semiring", ["tropical", "log64"])
def test_any_arguments_give_a_machine_or_a_placed_error(tmp_path, semiring):
    (tmp_path / "w.txt").write_text("<eps> 0\na 1\n( 2\n) 3\n")
    machines = [
        *('""', '"a"', '"é"*', '"é".utf8', '("" - "")', '("a" : "b" <1>)', '("(" : ")")', "/.*/"),
        *('("a" <-1>)*', '("" <-1>)*', '"a".w*', '("(".w : ")".w)', '"[up][down]"', '"[BOS]"'),
        *('("(" : "[1]")', '("a" <inf>)', "Feature['f', 'x']"),
    ]
    others = ["'f'", "'f=x'", "'input'", "utf8", "w", "'w.txt'", "''"]
    rng, compiled = random.Random(8), set()
    for name, builtin in BUILTINS.items():
        for _ in range(15):
            count = len(builtin.parameters) - rng.randint(-bool(builtin.further), builtin.optional)
            pools = (machines if rng.random() < 0.85 else others for _ in range(count))
            call = f"{name}[{', '.join(map(rng.choice, pools))}]"
            text = f"w = SymbolTable['w.txt']; export x = {call};"
            try:
                with warnings.catch_warnings(action="ignore"):
                    compile_grammar(text, "g", folders=[tmp_path], semiring=semiring)
                compiled.add(name)
            except Error as error:
                assert error.place, text  # noqa: PT017
    assert len(compiled) > len(BUILTINS) // 2
