import random
import re

import pytest

import grmkit as gk
from grmkit.compilers.regex.syntax import parse
from grmkit.fst.characters.sets import TEXT, CharacterSet
from tests.oracle import paths, strings


def accepted(fst, texts):
    return [text for text in fst.apply_many(texts) if text is not None]


@pytest.fixture(scope="module")
def all_code_points():
    return "".join(map(chr, range(0x110000)))


@pytest.mark.parametrize(
    ("flags", "source"),
    [
        *((flags, rf"\{letter}") for flags in ["u", "a", "i"] for letter in "wWdDsS"),
        *[("u", "."), ("s", "."), ("u", r"[^\W\d_]"), ("u", r"[\0-\ud900]"), ("u", r"[^\0]")],
        *(("i", source) for source in "kSßİıǅµςΐ𐐀"),
        *(("i", source) for source in ["[a-z]", "[^k]", r"[^\Wa]", "[Z-a]", "[𐐀-𐐄]", "[Ā-ῼ]"]),
        *[("ia", "k"), ("ia", "[^é]"), ("ia", "[k-\u212a]"), ("i", r"[\u0345\W]")],
    ],
)
def test_classes_agree_with_re_on_all_code_points(flags, source, all_code_points):
    runs = re.finditer(f"(?{flags}){source}+", all_code_points)
    assert parse(f"(?{flags}){source}") == [CharacterSet.of(run.span() for run in runs) & TEXT]


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
@pytest.mark.parametrize(
    ("pattern", "matches", "others"),
    [
        ("", [""], ["a"]),
        (r"[^\s\S]", [], ["", "a"]),
        ("a$", ["a"], ["a\n"]),
        ("a$\n", ["a\n"], ["a"]),
        ("a\\Z\n", [], ["a", "a\n"]),
        ("a$\n\n", [], ["a\n\n"]),
        ("(?m)a$\n^b", ["a\nb"], ["ab"]),
        ("(^a|b$)+", ["a", "b", "ab"], ["aa", "bb", "ba"]),
        (r"\N{EM DASH}\u00e9\U0001F600\x41\101\07\a\/", ["—é😀AA\a\a/"], []),
        (r"[]\b\1\/a-]", [*"]\b\1/a-"], ["b", "\\"]),
        ("a{}b{,}c{1 }", ["a{}c{1 }", "a{}bbc{1 }"], ["a{}c"]),
        ("(?x) a + [ #] # ) \\\n b \n (?-x: )", ["aa  ", "a# "], ["a#b "]),
        ("(?i)straße", ["STRAẞE", "ſtraße"], ["STRASSE"]),
        (r"\w+", ["é_٣", "𐐀"], ["", "a b", "😀"]),
        ("[^a].", ["\né", "😀\U0010ffff"], ["aa", "b\n", "é"]),
    ],
)
def test_examples(pattern, matches, others, token_type):
    texts = matches + others
    assert [text for text in texts if re.fullmatch(pattern, text)] == matches
    assert accepted(gk.regex(pattern, token_type=token_type), texts) == matches


def test_each_string_has_one_path_of_weight_one_in_the_log_semiring():
    fst = gk.regex("(a|a|ab?)(b?|b){2}", semiring="log")
    assert fst.semiring.name == "log"
    assert sorted((bytes(read), cost) for read, _, cost in paths(fst)) == [
        (b"a" + b"b" * count, 0) for count in range(4)
    ]


@pytest.mark.parametrize("pattern", [r"\w+", "(é|è|ab)*.", r"(?i)\bk\d{1,3}", "(a|b)*a(a|b){6}"])
def test_the_machine_is_minimal(pattern):
    fst = gk.regex(pattern)
    brzozowski = fst
    for _ in range(2):
        brzozowski = gk.fst.determinize(gk.fst.reverse(brzozowski))
    assert fst.is_deterministic
    # The start that `reverse` adds can be a second copy of a state.
    assert brzozowski.num_states - 1 <= fst.num_states <= brzozowski.num_states


@pytest.mark.parametrize(
    ("pattern", "cause", "marked"),
    [
        (r"(a)\1", "a back-reference", r"\1"),
        ("(?P<x>a)(?P=x)", "a back-reference", "(?P=x)"),
        ("(a)?(?(1)b|c)", "a conditional", "(?(1)"),
        ("é(?>a)", "an atomic group", "(?>"),
        ("a{1,2}+", "a possessive quantifier", "{1,2}+"),
        ("a(?!b)", "a lookahead", "(?!"),
        ("(?<=a)b", "a lookbehind", "(?<="),
        (r"a\0", "NUL", r"\0"),
        ("a\0", "NUL", "\0"),
        (r"[a\ud800-\udbff]", "surrogates", r"\ud800-\udbff"),
        ("(?x)a\n b(c", "unterminated subpattern", "("),
        ("a**", "multiple repeat", "*"),
        ("[z-a]", "bad character range", "z"),
        ("(?a)(?u)", "incompatible", "(?a)(?u)"),
    ],
)
def test_a_refusal_has_a_name_and_a_caret(pattern, cause, marked):
    with pytest.raises(gk.GrammarError, match=cause) as caught:
        gk.regex(pattern)
    place = caught.value.place
    assert place.source == "<regex>"
    assert pattern.split("\n")[place.line - 1][place.column - 1 :][: place.length] == marked


def test_bad_arguments():
    with pytest.raises(gk.InvalidArgument, match="not bytes"):
        gk.regex(b"a")
    with pytest.raises(gk.InvalidArgument, match="words, not characters"):
        gk.regex("a", token_type=gk.SymbolTable(["a"]))
    with pytest.raises(gk.InvalidArgument, match="unknown semiring"):
        gk.regex("a", semiring="arctic")


def test_a_posix_class_is_a_warning():
    with pytest.warns(gk.GrmkitWarning, match="POSIX class"):
        assert accepted(gk.regex("[[:digit:]]"), ["1", "d]"]) == ["d]"]


def test_deep_nesting():
    assert gk.regex("(" * 200 + "a" + ")+" * 200).apply("aaa") == "aaa"
    for pattern in ["(" * 201 + ")" * 201, "(" * 100_000, "(" * 100_000 + ")" * 100_000]:
        with pytest.raises(gk.BudgetExceeded, match="nested more than 200"):
            gk.regex(pattern)


@pytest.mark.parametrize(
    ("pattern", "states"),
    [
        ("(a?){20000}", 20_001),
        ("(ab|ac)x{5000}(ba|bb|ca)", 5006),
        ("(){1000000000}", 1),
        ("(a*){1000000000,}", 1),
        ("[ab]*a{500}", 501),
        (".*a{4000}", 4008),
        ("(a{1,100}){1,100}", 10_001),
        ("((a{1,30}){1,30}){1,30}", 27_001),
    ],
)
def test_large_counts_with_small_machines(pattern, states):
    fst = gk.regex(pattern)
    assert (fst.is_deterministic, fst.num_states) == (True, states)


def test_repeats_of_repeats_keep_their_gaps():
    counts = [f"{{{least},{most}}}" for least in range(4) for most in (*range(least, 5), "")]
    texts = ["a" * length for length in range(18)]
    for pattern in (f"(a{inner}){outer}" for inner in counts for outer in counts):
        expected = [text for text in texts if re.fullmatch(pattern, text)]
        assert accepted(gk.regex(pattern), texts) == expected


def test_a_long_list_of_words_before_counted_repeats():
    rng = random.Random(0)
    words = ["".join(rng.choices("abcdefgh", k=10)) for _ in range(2000)]
    fst = gk.regex(f"({'|'.join(words)})( [a-z]{{1,50}}){{1,20}}")
    texts = [f"{words[7]} x yz", words[7], "abc x"]
    assert (fst.is_deterministic, accepted(fst, texts)) == (True, texts[:1])


def test_a_counted_unicode_class():
    texts = ["", "é", "𐐀" * 50, "a" * 51]
    assert accepted(gk.regex(r"\w{1,50}"), texts) == texts[1:3]


def test_an_exponential_machine_is_left_non_deterministic_but_unambiguous():
    fst = gk.regex("(a|é|a)*a(a|é){40}", semiring="log")
    assert fst.num_states < 100
    for start in strings("aé", 4):
        text = start + "é" * 38
        weight = gk.fst.total_weight(text @ fst)
        assert weight == (0 if text[-41:-40] == "a" else fst.semiring.zero)


@pytest.mark.parametrize(
    ("pattern", "token_type", "cause"),
    [
        ("a{1000000000}", "byte", "counted repeats"),
        ("((a{1000}){1000}){1000}", "byte", "counted repeats"),
        ("[ab]*a[ab]{40}c[ab]{40}a[ab]*", "byte", "too large to determinize"),
        ("a{99999999999}", "byte", "count is too large"),
        ("[ab]*a{20000}ca{20000}[ab]*", "byte", "too large to determinize"),
        (r"\w{5000}", "byte", "more than 20,000,000 arcs"),
        (".{50}", "utf8", "smaller in bytes"),
    ],
)
def test_what_is_too_large_is_a_budget_error(pattern, token_type, cause):
    with pytest.raises(gk.BudgetExceeded, match=cause) as caught:
        gk.regex(pattern, token_type=token_type)
    assert caught.value.place.text == pattern


@pytest.mark.parametrize(
    ("pattern", "labels"),
    [
        (r"[\uf8fd-\uf900]", [0xF8FD, 0xF900]),
        (r"[\U000effff-\U0010ffff]", [0xEFFFF, 0x10FFFE, 0x10FFFF]),
        (r"[a\uf8ff]", [0x61, 0xF8FF]),
        (r"[\U000f0000-\U000f0001]", [0xF0000, 0xF0001]),
    ],
)
def test_a_class_of_code_points_skips_the_reserved_labels_that_it_runs_into(pattern, labels):
    assert gk.regex(pattern, token_type="utf8").labels("input") == labels
    assert gk.regex(pattern).apply(chr(labels[-1])) == chr(labels[-1])
