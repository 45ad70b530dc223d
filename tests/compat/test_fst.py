"""Single calls beside Pynini's: results, their text, and the classes of errors."""

from pathlib import Path

import pytest

from tests.compat.sides import agree, modules, relation


def _names(side):
    p = modules(side, "pynini")
    table = p.SymbolTable()
    for symbol in ("<eps>", "a", "[b]"):
        table.add_symbol(symbol)

    def from_file(text):
        Path("table.tsv").write_bytes(text.encode())
        return relation(p.string_file("table.tsv"))

    def named(fst):
        return fst.set_input_symbols(table).set_output_symbols(table)

    def labels(*arguments, **options):
        return p.accep(*arguments, **options).paths().ilabels()

    def blank(states):
        (fst := p.Fst()).add_states(states)
        return fst

    helpers = (from_file, named, labels, blank, relation)
    return vars(p) | {each.__name__: each for each in helpers} | {"table": table}


CASES = {
    "strings": r"""
        labels(r"a\b\\\[\]\n\t\r\#[0][0x41][010][a][1 2]")
        labels("a\\"), labels("a\0b"), labels("é"), labels("é", token_type="utf8")
        labels("[BOS][EOS]")
        labels("[noun verb]") == [generated_symbols().find(each) for each in ("noun", "verb")]
        labels("[]") == [generated_symbols().find("")]
        accep("[[a]]")
        accep("a]")
        accep(3)
        accep("a", token_type="word")
        labels("a [b] a", token_type=table), labels("", token_type=table)
        accep("a  a", token_type=table)
        accep("a [b]", token_type=table).string(table)
        accep("a").string(table)
        escape("a[]\\#\n"), accep(escape("[a]\\n")).string()
        accep("a[0]b").string(), accep("[300]").string()
        accep("[200]").string()
        Fst().string()
        accep("a").ques.string()
        default_token_type("utf8")(lambda: labels("é"))(), labels("é")
    """,
    "tables": r"""
        from_file("a\tb # c\n#x\n\nc\\#\td\t1\r\n e \t f \ng\t\nh\t\t2\n\ti\n")
        from_file("\ufeffa\r\n \nb #\nc\t#\n\\\\#d")
        from_file("")
        from_file("a\t\tb\n")
        from_file("a\tb\t1\t2\n")
        from_file("a[\tb\n")
        string_file("absent.tsv")
        relation(string_map([("b", "b", "2"), ["ab"], ("b", "b", "1"), "c"]))
        string_map([("abcd", "xy"), ("aefg", "zw")]).paths().olabels()
        shortestpath("a" @ string_map([("a", "x"), ("a", "y")])).string()
        string_map([("a", "b", 1.5)])
        string_map([("a", "b", "x")])
        string_map([()])
        string_map([]).num_states()
    """,
    "shapes": """
        str(union("a", "b", "c")), str(accep("a") | (accep("b") | "c")), str(union(Fst(), "a"))
        str(accep("a", 1).ques + "b"), str(accep("a", 1).plus), str(Fst().star), str(Fst() + "a")
        str(union(accep("a").star, "b", accep("c").plus | "d", "e")), str(accep("a", 1).star)
        str(union(accep("", 1) + "ab", accep("", 2) + "ac").optimize())
        str(cross("ab", "xyz")), str(cross("a", "") @ cross("", "b"))
        str(union(accep("", 1.1) + "ab", accep("", 1.01) + "ac").rmepsilon())
        str(string_map([("ab", "ab", "2"), ("ac", "ac", "3")]).optimize().topsort())
        str(shortestpath(accep("ab", 2))), str(shortestpath("a", nshortest=0))
        str(arcmap(accep("a", 2), map_type="superfinal"))
        [str(arcmap(accep("a", 2), map_type=way, weight=1)) for way in ("plus", "times", "invert")]
        [float(each) for each in shortestdistance(union("a", accep("b", 2)), reverse=True)]
        list(union("b", "a", "", cross("c", "d")).paths().ostrings())
        relation(shortestpath(union("a", accep("b", 2), accep("c", 5)), nshortest=3, weight=3))
        relation(prune(union("a", accep("b", 2), accep("c", 5)), weight=3))
        relation(randgen("ab", npath=3)), randequivalent("a", "a"), randequivalent("a", "b")
        equivalent(union("a", "b").optimize(), string_map("ba")), isomorphic("a", "b")
        isomorphic(accep("a"), accep("a", arc_type="log"))
        [relation(randgen("a", 3, weighted=x)) for x in (False, True)]
        [relation(randgen("a", 3, weighted=x, remove_total_weight=True)) for x in (False, True)]
        relation(accep("ab").relabel_pairs([(97, 98), (97, 99)], iter([(98, 97), (98, 99)])))
    """,
    "in_place": """
        (f := accep("a")).__ior__("b") is f, f.__iadd__("c") is f, relation(f)
        (f | "x") is f, closure(f) is f, f.star is f, relation(f)
        f.union(f).concat(f).optimize() is f, relation(f)
        [it.set_value(Arc(5, 5, 0, arc.nextstate)) for it in [f.mutable_arcs(0)] for arc in it]
        relation(f)
        blank(2).print(), blank(2).verify(), blank(2).set_start(1).print()
        blank(1).set_start(0).add_arc(0, Arc(1, 1, 0, 1)).copy().verify()
        blank(2).set_start(-1)
        blank(1).set_start(0).set_final(0, 1 / 3).print()
    """,
    "symbols": """
        named(accep("a", token_type=table)).print(acceptor=True)
        accep("b").print(isymbols=table), cross("a", "b").print(acceptor=True, show_weight_one=True)
        named(accep("[1]")) @ accep("[1]").set_input_symbols(SymbolTable())
        (accep("[1]") | named(accep("[1]"))).input_symbols()
        list((accep("[1]") @ named(accep("[1]"))).invert().input_symbols())
        named(accep("b")).verify()
        (other := SymbolTable()).add_symbol("<eps>"), other.add_symbol("a", 7)
        str(named(accep("[1]")).relabel_tables(new_isymbols=other, unknown_isymbol="a"))
        named(accep("[2]")).relabel_tables(new_isymbols=other)
        (f := arcmap(named(accep("[1]")), map_type="input_epsilon")).input_symbols(), str(f)
        (f := arcmap(named(accep("[1]")), map_type="output_epsilon")).output_symbols(), str(f)
        isomorphic(named(accep("[1]")), accep("[1]").set_input_symbols(other))
    """,
    "refusals": """
        accep("a", arc_type="log") | accep("a")
        accep("a") - accep("b", 1)
        intersect(cross("a", "b"), "a")
        closure("a", 3, 2)
        accep("a").star.paths()
        shortestpath(accep("a", arc_type="log"))
        shortestpath(cross("a", "b") | "c", nshortest=2, unique=True)
        determinize(cross("a", "b") + "x" | cross("a", "c") + "x").num_states() > 0
        union("a", "a").rmepsilon().minimize()
        equivalent(union("a", "b"), "a")
        cdrewrite(cross("a", "b"), "", "", accep("a", 1).star)
        accep("a").relabel_pairs()
        accep("a").project("x")
        accep("a") + 3
        hash(accep("a"))
        union()
    """,
}


@pytest.mark.parametrize("name", CASES)
def test_calls(name, tmp_path, monkeypatch):
    agree(CASES[name], _names, tmp_path, monkeypatch)
