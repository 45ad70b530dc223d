import random

import pytest

from grmkit.compilers.grm import compile_grammar
from grmkit.errors import Error
from tests.compilers.grm.support import compile_expression

# ⟦ ⟧ enclose what the carets have to mark.
CASES = [
    ('a = "x"⟦⟧\nb = "y";', "missing `;`"),
    ('a = "x"⟦⟧\nexport b = "y";', "missing `;`"),
    ('a = "x" <1>⟦⟧\nb = "y";', "missing `;`"),
    ('a = "x"⟦⟧\ntest a: "x" -> "y";', "missing `;`"),
    ('a = "x"; test a: "x" fails⟦⟧\ntest a: "x" fails;', "missing `;`"),
    ('a = "x"⟦⟧ # the end\n', "missing `;`"),
    ('a = "x" ⟦|⟧\nb = "y";', "expected an expression after `|`"),
    ('a = "x" | ⟦;⟧', "expected an expression, not `;`"),
    ('a = ⟦(⟧"x"\nb = "y";', "this `(` is not closed"),
    ('a = Invert⟦[⟧("x");', "this `[` is not closed"),
    ('a = ("x"⟦]⟧;', "expected `)`, not `]`"),
    ('a = "x"⟦)⟧;', "closes nothing"),
    ('a = ⟦"x;⟧\nb = "y";', "this string is not closed"),
    ("a = ⟦/⟧x;", "this regex is not closed"),
    ("a = ⟦//⟧;", "a regex cannot be empty"),
    ('a = "a" ⟦<1>⟧ | "b";', "a weight ends its expression"),
    ('a = "a" ⟦<1,5>⟧;', "is not a weight"),
    ('a = "a" ⟦<nan>⟧;', "is not a weight"),
    ('a = "a"*⟦?⟧;', "needs parentheses"),
    ('a = "a"{2,⟦}⟧;', "needs its upper count"),
    ('a = ⟦"a"{3,2}⟧;', "cannot repeat from 3 to 2 times"),
    ('a = ⟦"a"{99999999999}⟧;', "so many repeats"),
    ('a = "a" : "b" ⟦:⟧ "c";', "`:` does not chain"),
    ('a = "a" -> "b" || "c"⟦;⟧', "this context has no `_`"),
    ('a = "a" -> "b" || "s" (/m/ ⟦_⟧ "ic");', "cannot be in parentheses"),
    ('a = "a" -> "b" || v_v⟦;⟧', "`v_v` is one name"),
    ('a = "a" -> "b" || "x" _ "y" ⟦_⟧;', "a rule has one context"),
    ("import ⟦'en/cardnal.grm'⟧ as c;", "did you mean `en/cardinal.grm`?"),
    ("import ⟦'cardinal.grm'⟧ as c;", "did you mean `en/cardinal.grm`?"),
    ("import ⟦'en/zip.grm'⟧ as c;", "it is not in the shipped grammars"),
    ('a = "a" -> "b" || "x" _ "y", "p" ⟦_⟧ "q";', "only one context"),
    ('a = "a" -> "b", "c"⟦;⟧', "expected an arrow"),
    ('a = "a" -> "b" || ⟦.⟧#. _;', "[BOS]"),
    ('a = "a" -> ⟦||⟧ "x" _;', 'to delete, write `-> ""`'),
    ("a = /[a/b⟦]⟧/;", "a slash is `\\/`"),
    ('a = Optimize["a" ⟦->⟧ "b"];', "parentheses of its own"),
    ('a = "a" ⟦||⟧ "b";', "there is no rule"),
    ('a = "a" -> "b", "c" ⟦(->)⟧ "d";', "share one kind of arrow"),
    ('a = "a" -> "b" || _, "c" -> "d" ⟦//⟧ _;', "share one kind of context mark"),
    ('a = ⟦"a" : "b"⟧ -> "c";', "is a transducer"),
    ('a = "a" -> "b" || _ ⟦"c" <1>⟧;', "the right context is weighted"),
    ('⟦exprot⟧ a = "a";', "did you mean `export`?"),
    ('⟦export⟧ = "a";', "`export` is a keyword"),
    ('⟦utf8⟧ = "a";', "`utf8` is a keyword"),
    ('a ⟦"x"⟧;', "expected `=`"),
    ("a = ⟦“⟧x”;", "plain double quotes"),
    ("⟦//⟧ note", "a comment starts with `#`"),
    ('a = "a"; test a: "x"⟦;⟧', "unexpected `;` in a test"),
    ('a = "a"; test a: "x" ⟦@->⟧ "y";', "the arrow of a test is `->`"),
    ('test ⟦b⟧: "x" fails;', "unknown name `b`"),
    ('month = "é";\nexport date = "é" ⟦mnoth⟧;', "did you mean `month`?"),
    ('a = ⟦b⟧;\nb = "x";', "only after its definition"),
    ('a = "a";\n⟦a⟧ = "b";', "first definition is on line 1"),
    (r"a = /é\/⟦(?=⟧b)/;", "lookahead"),
    ('a = "x\\"⟦[⟧y";', "has no partner"),
    ('a = ⟦"\0"⟧;', "NUL"),
    ('a = "a".⟦utf9⟧;', "did you mean `utf8`?"),
    ("export a = ⟦'x'⟧;", "text goes in double quotes"),
    ('a = ⟦Optimise⟧["a"];', "did you mean `Optimize`?"),
    ('a = ⟦Project["a"]⟧;', "takes 2 arguments, not 1"),
    ("a = Project[\"a\", ⟦'in'⟧];", "expected 'input' or 'output'"),
    ('a = "b" ⟦Determinize["k" : "x" | "y"]⟧;', 'the input "k" has two outputs'),
    ('a = "b" | ⟦"a" - ("a" : "b")⟧ - "c";', "`Project` keeps one side"),
    ('a = ⟦"a"{99999999}⟧;', "would take more than"),
    ('a = ⟦("a"{9999}){0,9999}⟧;', "would take more than"),
    ("a = /⟦(?<=⟧b)/;", "use `@` or `-`"),
    ('top = "x"; func F[] { return ⟦top⟧; } a = F[];', "pass it as an argument"),
    ('func F[] { x = ⟦y⟧; y = "y"; return x; } a = F[];', "only after its definition"),
    ('func F[] { y = "y"; return y; } a = F[] ⟦y⟧;', "unknown name `y`"),
    ('func F[x] { return x; } a = ⟦F["a", "b"]⟧;', "takes 1 argument, not 2"),
    ('func F[x] { ⟦x⟧ = "b"; return x; } a = F["a"];', "defined twice"),
    ('func F[x, ⟦x⟧] { return x; } a = F["a", "b"];', "defined twice"),
    ('func ⟦F⟧[x] { y = x; } a = F["a"];', "returns nothing"),
    ('func F[x] { export ⟦y⟧ = x; return y; } a = F["a"];', "cannot export"),
    ("func F[] { return G[]; } func G[] { return ⟦F[]⟧; } a = F[];", "`F` calls `G` calls `F`"),
    ('a = ⟦Replace["[ROOT][NP]", "[NP]", "x[ROOT]"]⟧;', "recursive"),
    ('a = ⟦Replace["[ROOT][NP]", "[NP]"]⟧;', "names 2 machines, not 1"),
    ('a = ⟦Replace["[ROOT][ROOT]", "a", "b"]⟧;', "names two machines"),
    ('a = ⟦Replace["[ROOT]" | "[NP]", "a"]⟧;', "has to be one string"),
    ('a = ⟦Replace["[ROOT]"]⟧;', "takes at least 2 arguments, not 1"),
    ("a = ⟦Feature['n', utf8]⟧;", "has no values"),
    ("a = ⟦Feature['n', 'a b']⟧;", "cannot name"),
    ("a = Feature['n', 'sg']; b = ⟦Category[a, a]⟧;", "given twice"),
    ("a = Feature['n', 'sg']; b = ⟦Category[a, a+]⟧;", "argument 2 is not a feature"),
    ("a = ⟦FeatureVector[Feature['n', 'sg'], 'n=sgg']⟧;", "did you mean `n=sg`"),
    ("a = ⟦FeatureVector[\"a\", 'n=sg']⟧;", "not a category"),
    ('a = ⟦PdtCompose["a", "a", "((" : ")"]⟧;', "single labels"),
    ('a = ⟦PdtCompose["a", "a", ("(" : ")")*]⟧;', "single labels"),
    ('a = ⟦PdtCompose["a", "a", "("]⟧;', "a label of its own"),
    ('a = ⟦MPdtCompose["a", "a", "(" : ")", "<" : "[1]"]⟧;', '"(" is assigned to no stack'),
]


@pytest.mark.parametrize(("marked", "words"), CASES)
def test_an_error_has_its_place_and_cause(marked, words):
    before, rest = marked.split("⟦")
    culprit, after = rest.split("⟧")
    with pytest.raises(Error) as caught:
        compile_grammar(before + culprit + after, "g.grm")
    column = len(before.rpartition("\n")[2]) + 1
    assert words in str(caught.value)
    assert caught.value.place[:4] == ("g.grm", before.count("\n") + 1, column, len(culprit) or 1)


@pytest.mark.parametrize(
    ("text", "words"), [("", "expected an expression"), ('("a"', "not closed"), ("'a'", "machine")]
)
def test_errors_of_a_lone_expression(text, words):
    with pytest.raises(Error, match=f"<expression>:1:1: .*{words}"):
        compile_expression(text)


def test_any_damage_gives_a_placed_error():
    sound = """a = "x" * | /y/ . utf8 { 1 , 2 } <1> ; export b = ( a @ a - "z" : a ) ;
        c = "x" -> "y" || a _ , -> Project [ b , 'input' ] ; test c : "x" -> "y" ;
        test c : "x" fails ;"""
    words = sound.split()
    others = [*words, "\n", '"', "/", "<", "func", "return", "import", "as", "//", "$"]
    rng, refused = random.Random(3), 0
    for _ in range(300):
        damaged = words[: rng.choice([len(words), rng.randrange(1, len(words))])]
        at = rng.randrange(len(damaged))
        damaged[at : at + rng.randint(0, 2)] = rng.choices(others, k=rng.randint(0, 2))
        for compile in (compile_expression, lambda text: compile_grammar(text, "g").run_tests()):
            try:
                compile(" ".join(damaged))
            except Error as error:
                refused += bool(error.place.column)
    assert refused > 550
