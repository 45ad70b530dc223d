"""Every command's help, its examples, and the flags that commands share."""

import shlex
import shutil
import tomllib
from collections import defaultdict
from pathlib import Path

import click
import numpy as np
import pytest
from click.testing import CliRunner

import grmkit as gk
from grmkit.cli import main

USERS_FILES = {
    "words.txt": "receive\nrelieve\nbelieve\n",
    "reference.txt": "yes\n",
    "hypothesis.txt": "no\n",
    "pairs.tsv": "a\tb\na\ta\n",
    "edits.grm": 'export edits = ("a" : ("a" | "b"))*;',
    "labels.txt": "99 107\n",
    "corpus.es": "quiero una habitación\nuna cama\n",
    "corpus.en": "I want a room\na bed\n",
    "answers.txt": "yes\nno\nyes no\n",
    "lexicon.txt": "yes Y EH S\nno N OW\n",
    "tokens.txt": "<blk>\n|\ne\nn\no\ns\ny\n",
    "lat.ark": "utt\n0 1 yes 1,2,\n0 1 no 2,3,\n1 0,0,\n\n",
}
PREPARATIONS = [
    "grmkit lm train answers.txt --order 2 --smoothing witten-bell -o model.arpa",
    "grmkit lm convert model.arpa G.fst --backoff disambig",
    """grmkit fst closure -e '("y" : "yes") | ("n" : "no")' -o L.fst""",
    "grmkit fst encode L.fst --codebook codes.fst -o encoded.fst",
    "grmkit asr graph --tokens tokens.txt --grammar model.arpa -o graph",
    "grmkit asr lattice convert lat.ark -o utt.slf",
    "grmkit mt train corpus.es corpus.en -o es-en",
]


def commands(command=main, words=()):
    yield " ".join(words), command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(command.get_command(context, name), (*words, name))


COMMANDS = dict(commands())
LEAVES = {name: each for name, each in COMMANDS.items() if not isinstance(each, click.Group)}


def run(line):
    """As a shell would, for pipes of `echo` and `grmkit`."""
    stages, data = [[]], b""
    for word in shlex.split(line):
        stages.append([]) if word == "|" else stages[-1].append(word)
    for program, *arguments in stages:
        if program == "echo":
            data = f"{' '.join(arguments)}\n".encode()
            continue
        result = CliRunner().invoke(main, arguments, data, catch_exceptions=False)
        assert result.exit_code == (arguments[0] == "diff"), f"{line}\n{result.output}"
        data = result.stdout_bytes


@pytest.fixture(scope="module")
def material(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("material"))
        for name, text in USERS_FILES.items():
            Path(name).write_text(text, "utf-8")
        np.save("scores.npy", np.full((9, 7), -np.log(7), np.float32))
        for line in PREPARATIONS:
            run(line)
    return folder


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_has_examples_that_run(grmkit, material, tmp_path, monkeypatch, name):
    shutil.copytree(material, tmp_path, dirs_exist_ok=True)
    if name.startswith("cache"):
        monkeypatch.setenv("GRMKIT_CACHE_DIR", str(tmp_path / "cache"))
    examples = grmkit(*name.split(), "--help").stdout.rpartition("\nExample")[2].splitlines()[1:]
    assert examples
    for example in examples:
        assert f"grmkit {name}" in example
        run(example)


def options_of(command):
    return {flag: each for each in command.params for flag in each.opts if flag.startswith("-")}


@pytest.mark.parametrize("name", LEAVES)
def test_a_command_takes_the_common_options_that_mean_something_to_it(name):
    expected = {"--encoding", "--memory", "--quiet"}
    taken = expected & options_of(LEAVES[name]).keys()
    if name.startswith(("cache", "completion", "grammars")):
        expected = set()
    elif name.startswith(("mt translate", "asr lattice")) and name != "asr lattice rescore":
        expected.remove("--quiet")  # they show no progress
    assert taken == expected


@pytest.mark.parametrize("flag", ["-e", "--rule"])
def test_eval_neither_lists_nor_takes_what_its_strings_say(grmkit, flag):
    assert f"  {flag} " not in grmkit("fst", "eval", "--help").stdout
    assert "No such option" in grmkit("fst", "eval", flag, "x", 'text("a")').stderr


def test_asr_graph_takes_no_bare_argument(grmkit):
    assert "--grammar MODEL or -e" in grmkit("asr", "graph", "weather.arpa", "-o", "graph").stderr


def test_a_flag_is_a_switch_in_all_commands_or_in_none():
    kinds = defaultdict(set)
    for command in LEAVES.values():
        for flag, option in options_of(command).items():
            kinds[flag].add(option.is_flag)
    # `align --words` is the usual name, and `fst push --weights` is short for OpenFst's.
    assert {flag for flag in kinds if len(kinds[flag]) > 1} == {"--words", "--weights"}


def test_only_what_writes_a_machine_has_a_format():
    assert "--format" in options_of(LEAVES["fst minimize"])
    assert "--format" not in options_of(LEAVES["fst paths"])


def test_version(grmkit):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    assert grmkit("--version").stdout == f"grmkit {project['project']['version']}\n"
    assert gk.__version__ == project["project"]["version"]


def test_a_misspelt_command(grmkit):
    assert "Did you mean `apply`?" in grmkit("aply").stderr
    assert "Did you mean `minimize`?" in grmkit("fst", "minimise").stderr


def test_quiet_leaves_out_progress(grmkit, material):
    arguments = "align", "--learn", material / "pairs.tsv"
    loud, quiet = grmkit(*arguments), grmkit(*arguments, "--quiet")
    assert "iteration 1" in loud.stderr
    assert (quiet.stdout, quiet.stderr) == (loud.stdout, "")


def test_memory_may_come_before_or_after_the_command(grmkit):
    arguments = "fst", "determinize", "-e", "/[ab]*a[ab]{30}/"
    assert grmkit("--memory", "2M", *arguments).status == 3
    assert grmkit(*arguments, "--memory", "2M").status == 3
