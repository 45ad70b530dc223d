import inspect
import shutil
import subprocess
from pathlib import Path

import pytest

import grmkit as gk
from grmkit.cli.fst.table import OPERATIONS
from grmkit.fst import formats
from tests.oracle import random_machine, relation

WORDS = '(("ab" <1>) | ("ac" <2>) | ("ac" <3>))'
NEEDED = {
    "map": ["--type", "invert"],
    "convert": ["--to", "log"],
    "encode": ["--codebook", "codes"],
    "prune": ["--threshold", "1"],
}


def test_every_algorithm_has_a_command():
    not_algorithms = {"text", "from_labels", "string_map", "set_memory_limit"}
    not_algorithms |= {"load_archive", "save_archive"}
    elsewhere = {"draw", "sample", "map_weights", "train"}
    functions = {name for name in gk.fst.__all__ if inspect.isfunction(getattr(gk.fst, name))}
    assert (
        functions - not_algorithms - elsewhere - {name.replace("-", "_") for name in OPERATIONS}
        == set()
    )


@pytest.mark.parametrize("name", sorted(OPERATIONS.keys() - {"decode"}))
def test_every_command_runs_and_has_help(grmkit, name):
    operands = ["-e", '"ab" | "ac"'] * (OPERATIONS[name].operands or 1)
    done = grmkit("fst", name, *operands, *NEEDED.get(name, []))
    assert (done.status, done.stderr) == (0, "")
    assert done.data
    help = grmkit("fst", name, "--help").stdout
    assert "Give" in help
    assert "<=x<=" not in help


def test_commands_form_a_pipeline_in_which_an_expression_keeps_its_place(grmkit):
    piped = grmkit("fst", "compose", "-e", '"1"', "-e", '("1" : "one") | (("1" : "a") <2>)').data
    piped = grmkit("fst", "concat", "-e", '"!"', "-", stdin=piped).data
    piped = grmkit("fst", "shortestpath", "--nshortest=2", stdin=piped).data
    assert sorted(grmkit("fst", "paths", stdin=piped).stdout.splitlines()) == [
        "!1\t!a\t2",
        "!1\t!one\t0",
    ]


@pytest.mark.skipif(not shutil.which("fstpush"), reason="OpenFst's commands are not installed")
@pytest.mark.parametrize(
    "command",
    [
        "project --project_type=output",
        "closure --closure_plus",
        "reverse --require_superinitial=false",
        "rmepsilon --connect=false --queue_type=fifo --delta=1e-6",
        "shortestpath --nshortest=50 --weight=1.1",
        "arcsort --sort_type=olabel",
        "push --push_weights=true --push_labels=false --to_final --remove_total_weight",
        "prune --weight=1.1",
        "determinize --det_type=nonfunctional",
        "epsnormalize --eps_norm_output",
        "map --map_type=times --weight=2",
        "map --map_type=power --power=2",
        "map --map_type=quantize --delta=0.7",
        "map --map_type=to_log",
        "relabel --relabel_ipairs=pairs --relabel_opairs=pairs",
    ],
)
def test_openfsts_flags_mean_the_same(grmkit, command):
    Path("pairs").write_text("97 98\n98 99\n")
    name, *flags = command.split()
    for seed in range(3):
        random_machine(seed, acyclic=True, epsilons=False, states=4).save("in.fst")
        theirs = subprocess.run(
            [f"fst{name}", *flags, "in.fst"], capture_output=True, check=True
        ).stdout
        ours = formats.from_bytes(grmkit("fst", name, *flags, "in.fst").data)
        assert relation(ours) == pytest.approx(relation(formats.from_bytes(theirs)), abs=2e-3)


def test_a_question_is_answered_by_the_exit_status_too(grmkit):
    assert grmkit("fst", "equivalent", "-e", '"a" | "b"', "-e", "/[ab]/")[:2] == (0, "yes\n")
    done = grmkit("fst", "equivalent", "-e", '"a" | "b"', "-e", '"a"')
    assert (done.status, done.stdout[:4], '"b"' in done.stdout) == (1, "no: ", True)
    done = grmkit("fst", "eval", 'isomorphic(text("a"), text("ab"))')
    assert done[:2] == (1, "no: they have 2 and 3 states\n")


def test_numbers_are_printed_by_state(grmkit):
    text = b"0 1 1 1 0.5\n1 2 2 2 0.25\n2\n"
    assert (
        grmkit("fst", "shortestdistance", "--reverse", stdin=text).stdout
        == "0\t0.75\n1\t0.25\n2\t0\n"
    )
    assert grmkit("fst", "distances", stdin=text).stdout.splitlines()[1] == "1\tInfinity\t0\t0.25"
    assert grmkit("fst", "components", stdin=text).stdout == "0\t0\n1\t1\n2\t2\n"
    assert (
        grmkit("fst", "total_weight", "--semiring", "probability", stdin=text).stdout == "0.125\n"
    )
    pairs = b"0 1 1 1 0.5,1\n1\n"
    assert (
        grmkit("fst", "shortestdistance", "--semiring", "expectation", stdin=pairs).stdout
        == "0\t1,0\n1\t0.5,1\n"
    )


@pytest.mark.parametrize(
    ("flags", "toward"),
    [("", "start"), ("--toward start", "start"), ("--toward end", "end"), ("--to-final", "end")],
)
def test_weights_are_pushed_toward_either_end(grmkit, flags, toward):
    pushed = grmkit("fst", "push", *flags.split(), stdin=b"0 1 1 1\n1 2 2 2 3\n2\n").data
    fst = formats.from_bytes(pushed)
    assert (fst.arcs(fst.start)[0].weight, fst.final(2)) == {"start": (3, 0), "end": (0, 3)}[toward]


def test_convert_tells_the_semiring_of_reading_from_that_of_the_result(grmkit):
    done = grmkit("fst", "convert", "-e", '"a"', "--semiring", "log")
    assert done.status == 2
    assert "'--to'. It names the semiring of the result; --semiring is for reading" in done.stderr


def test_codes_come_back_through_a_codebook(grmkit):
    piped = grmkit(
        "fst", "encode", "--codebook", "codes", "--labels", "--weights", "-e", '("a" : "bc") <2>'
    ).data
    assert (
        grmkit("fst", "paths", stdin=grmkit("fst", "decode", "codes", stdin=piped).data).stdout
        == "a\tbc\t2\n"
    )


def test_encode_and_decode_as_openfst_spells_them(grmkit):
    piped = grmkit("fst", "encode", "--encode_labels", "-e", '"a" : "bc"', "codes").data
    assert grmkit("fst", "paths", stdin=piped).stdout != "a\tbc\t0\n"
    for arguments in (["--decode", "-", "codes"], ["--decode=true", "--codebook", "codes"]):
        decoded = grmkit("fst", "encode", *arguments, stdin=piped).data
        assert grmkit("fst", "paths", stdin=decoded).stdout == "a\tbc\t0\n"
    lone = grmkit("fst", "encode", "codes", stdin=piped)
    assert (lone.status, "takes MODEL --codebook FILE" in lone.stderr) == (2, True)


def test_special_arcs_are_named_on_the_command_line(grmkit):
    piped = grmkit("fst", "compose", "-e", '"ab"', "-e", '(("a" : "x") | "%")*', "--rest", "%").data
    assert grmkit("fst", "paths", stdin=piped).stdout == "ab\txb\t0\n"


def _save_words(path, text):
    table = gk.SymbolTable({"<eps>": 0, "a": 1, "1": 2, "0": 3, "b": 4})
    gk.fst.text(text, token_type=table).save(path)


def test_a_label_is_a_number_where_it_is_no_symbol(grmkit):
    done = grmkit("fst", "replace", "-e", '"a[5]"', "-e", '"b"', "--label", 5)
    assert (grmkit("fst", "paths", stdin=done.data).stdout, done.stderr) == ("ab\tab\t0\n", "")
    twice = grmkit("fst", "replace", *["-e", '"a"'] * 3, "--label", 97, "--label", "a")
    assert (twice.status, "of its own" in twice.stderr) == (2, True)


@pytest.mark.parametrize(("name", "label"), [("1", 2), ("[1]", 1), ("2", 2), ("0", 3)])
def test_every_flag_names_a_label_alike(grmkit, name, label):
    _save_words("m.fst", "a 1 0")
    _save_words("b.fst", "b")
    for command, flag in (("with-special-arcs", "--failure"), ("backoff-to-failure", "--label")):
        assert grmkit("fst", command, "m.fst", flag, name, "-o", "out.fst").status == 0
        assert gk.load("out.fst").failure_label == label
    grmkit("fst", "replace", "m.fst", "b.fst", "--label", name, "-o", "out.fst")
    assert gk.load("out.fst").labels("output") == sorted({1, 2, 3, 4} - {label})


def test_back_off_arcs_are_epsilons_even_if_0_is_a_word(grmkit):
    _save_words("m.fst", "0")
    grmkit("fst", "backoff-to-failure", "m.fst", "-o", "out.fst")
    assert gk.load("out.fst").apply("0") == "0"


@pytest.mark.parametrize(
    "command",
    [
        'replace -e "b" --label',
        'compose -e "5" --failure',
        "with-special-arcs --any",
        "backoff-to-failure --label",
    ],
)
def test_a_label_that_no_arc_has_gets_a_warning(grmkit, command):
    name, *rest = command.split()
    done = grmkit("fst", name, "-e", '"5"', *rest, 5)
    assert (done.status, "no arc has" in done.stderr, "write 53" in done.stderr) == (0, True, True)


def test_limits_have_status_3_and_witnesses_status_2(grmkit, start_grmkit):
    exponential = ["fst", "determinize", "-e", '("a" | "b")* "a" ("a" | "b"){40}']
    assert grmkit(*exponential, "--max-states", 99).status == 3
    # The limit holds for a whole process, so it gets one in which no other machine lives.
    with start_grmkit("--memory", "32M", *exponential) as process:
        _, stderr = process.communicate()
    assert (process.returncode, b"32 MiB" in stderr) == (3, True)
    done = grmkit("fst", "determinize", "-e", '("k" : "x") | ("k" : "y")')
    assert (done.status, '"k" has two outputs' in done.stderr) == (2, True)
    assert grmkit("fst", "paths", "-e", '"a"*').status == 2


def test_eval_reads_files_and_rules(grmkit):
    Path("two.grm").write_text(f'export words = {WORDS}; export upper = (("a" : "A") | /[bc]/)*;')
    grmkit(
        "fst", "eval", 'minimize(determinize("two.grm:words" @ "two.grm:upper"))', "-o", "out.fst"
    )
    assert grmkit("fst", "eval", 'nbest_strings("out.fst", 5)').stdout == "ab\tAb\t1\nac\tAc\t2\n"
    assert grmkit("fst", "eval", 'total_weight(text("ac") @ "out.fst")').stdout == "2\n"


def test_eval_prints_a_result_in_the_terms_of_the_machine_that_it_is_about(grmkit):
    Path("t.att").write_text("0 1 97 98 0.5\n1\n")
    assert grmkit("fst", "eval", 'posteriors(invert("t.att"))').stdout == "0\t1\t98\t97\t0\n1\t0\n"
    pairs = grmkit("fst", "eval", 'shortestdistance(convert(rmweight("t.att"), "expectation"))')
    assert pairs.stdout == "0\t1,0\n1\t1,0\n"


def test_log64_is_printed_with_its_precision(grmkit):
    done = grmkit("fst", "total-weight", "--semiring", "log64", stdin=b"0 1000.000000001\n")
    assert done.stdout == "1000.000000001\n"


def test_the_flags_of_older_scripts_are_taken(grmkit):
    piped = grmkit("fst", "project", "--project_output=true", "-e", '"a" : "b"').data
    piped = grmkit("fst", "minimize", "--allow_nondet", stdin=piped).data
    filtered = ["--compose_filter=alt_sequence", "--connect=true"]
    piped = grmkit("fst", "compose", *filtered, "-", "-e", "/[a-z]/", stdin=piped).data
    assert grmkit("fst", "paths", stdin=piped).stdout == "b\tb\t0\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("randgen", "Use `grmkit sample`"),
        ("print", "Use `grmkit print`"),
        ("paths -n -1", "-1 is not a count"),
        ("paths -n many", "'many' is not a valid integer"),
        ("compose --compose_filter=null", "'null' is not one of"),
    ],
)
def test_a_mistake_in_usage_is_named(grmkit, arguments, message):
    done = grmkit("fst", *arguments.split())
    assert (done.status, message in done.stderr) == (2, True)


def test_relabel_refuses_two_changes_of_one_label(grmkit):
    Path("pairs").write_text("97 98\n97 98\n97 99\n")
    done = grmkit("fst", "relabel", "-e", '"a"', "--input-pairs", "pairs")
    assert done.status == 2
    assert "pairs:3: an earlier line changes 97 to 98" in done.stderr


def test_a_rule_after_a_colon_points_to_the_option(grmkit):
    Path("g.grm").write_text('export a = "x" : "y"; export b = "y" : "z";')
    assert "`--rule a`" in grmkit("fst", "compose", "g.grm:a", "g.grm:b").stderr
    assert "--rule" not in grmkit("fst", "compose", "none.grm:a", "g.grm").stderr
    both = grmkit("fst", "compose", "g.grm", "g.grm", "--rule", "a", "--rule", "b").data
    assert grmkit("apply", "-", "x", stdin=both).stdout == "z\n"
