import pytest

import grmkit as gk


def test_a_grammar_is_its_exports_in_order():
    grammar = gk.Grammar.from_text('export z = "a" : "b"; hidden = "c"; export a = hidden;')
    assert list(grammar) == ["z", "a"]
    assert grammar["z"].apply("a") == "b"
    assert "hidden" not in grammar
    assert repr(grammar) == "<Grammar: z, a>"


def test_imports_are_found_beside_the_file_and_in_indir(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "far.grm").write_text('export x = "b";')
    (tmp_path / "near.grm").write_text('export x = "a";')
    (tmp_path / "main.grm").write_text(
        "import 'near.grm' as n; import 'far.grm' as f; export x = n.x : f.x;\n"
        'test x: "a" -> "b";\ntest x: "a" fails;'
    )
    grammar = gk.Grammar.load(tmp_path / "main.grm", indir=tmp_path / "lib", semiring="log")
    assert grammar["x"].semiring.name == "log"
    assert [failure.place.line for failure in grammar.run_tests()] == [3]


def test_an_error_names_the_text():
    with pytest.raises(gk.GrammarError, match=r"^mine:1:12: unknown name `y`"):
        gk.Grammar.from_text("export x = y;", "mine")


def test_each_loader_finds_a_shipped_file_in_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "cardinal" in gk.Grammar.load("en/cardinal.grm")
    assert gk.Cfg.load("arithmetic.cfg").apply("a * a") == "a * a"
    assert gk.NgramModel.load("weather.arpa").order == 3
