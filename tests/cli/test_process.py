"""What only a process of its own shows: closed streams, locales, signals and shells."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

import grmkit as gk
from grmkit.fst import formats

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


@pytest.fixture
def model(tmp_path):
    formats.save(gk.cross("a", "b"), path := tmp_path / "m.fst", format="const")
    return path


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


def outcome(process, stdin=None):
    stdout, stderr = process.communicate(stdin)
    return process.returncode, stdout, stderr


@pytest.mark.parametrize("arguments", [["--version"], ["print", "--help"], ["fst", "invert", None]])
def test_a_closed_pipe_ends_quietly(start_grmkit, model, closed_pipe, arguments):
    process = start_grmkit(*(each or model for each in arguments), stdout=closed_pipe)
    assert outcome(process) == (141, None, b"")


def test_the_work_goes_on_if_nobody_reads_the_errors(start_grmkit, model, closed_pipe):
    assert outcome(start_grmkit("apply", model, "x", "a", stderr=closed_pipe))[:2] == (1, b"\nb\n")
    assert outcome(start_grmkit("apply", stderr=closed_pipe))[0] == 2


def test_no_stream_need_be_open(start_grmkit, model):
    process = start_grmkit("apply", model, preexec_fn=lambda: os.closerange(0, 3))
    assert outcome(process) == (0, b"", b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk(start_grmkit, model):
    with Path("/dev/full").open("wb") as full:
        status, _, stderr = outcome(start_grmkit("apply", model, "a", stdout=full))
    assert (status, stderr) == (2, b"error: cannot write the output: No space left on device\n")


def test_threads_answer_a_writer_that_waits(start_grmkit, model):
    with start_grmkit("apply", model, "--jobs", 2) as process:
        for count in (1, 100, 1):
            process.stdin.write(b"a\n" * count)
            process.stdin.flush()
            assert process.stdout.read(2 * count) == b"b\n" * count


def test_names_with_accents_in_an_ascii_locale(start_grmkit, tmp_path):
    (folder := tmp_path / "dé jà").mkdir()
    (folder / "ü.grm").write_text("export m = StringFile['é t.tsv'];", "utf-8")
    (folder / "é t.tsv").write_text("é\tè\n", "utf-8")
    process = start_grmkit("apply", folder / "ü.grm", "é", env=os.environ | ASCII)
    assert outcome(process) == (0, "è\n".encode(), b"")


def test_an_argument_that_is_no_text(grmkit, model):
    assert "byte 0xE9 of the argument" in grmkit("apply", model, "caf\udce9").stderr


@pytest.mark.parametrize("options", [[], ["--mmap"]])
def test_the_output_may_be_the_input(grmkit, model, options):
    assert grmkit("fst", "invert", model, "-o", model, *options).status == 0
    assert gk.load(model).apply("b") == "a"


def test_sigterm_leaves_nothing_of_a_folder(start_grmkit, tmp_path):
    os.mkfifo(source := tmp_path / "source")
    process = start_grmkit("mt", "train", source, "-", "-o", tmp_path / "out")
    with source.open("w"):  # returns once the command reads, with its folder begun
        assert len(list(tmp_path.iterdir())) == 2
        process.terminate()
        assert outcome(process) == (-signal.SIGTERM, b"", b"")
    assert list(tmp_path.iterdir()) == [source]


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("fst minim", ["plain,minimize"]),
        ("apply m", ["file,m"]),
        ("compile -e x -o m", ["file,m"]),
        ("apply en/date.grm --rule d", ["plain,date"]),
        ("apply arithmetic.cfg --rule T", ["plain,T"]),
        ("asr graph --topology h", ["plain,hmm"]),
    ],
)
def test_completion(grmkit, monkeypatch, line, offered):
    monkeypatch.setenv("_GRMKIT_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", f"grmkit {line}")
    monkeypatch.setenv("COMP_CWORD", str(len(line.split())))
    assert grmkit().stdout.split() == offered


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_each_shell_accepts_its_script(grmkit, shell):
    if not shutil.which(shell):
        pytest.skip(f"needs {shell}")
    script = grmkit("completion", shell).data
    assert b"_GRMKIT_COMPLETE" in script
    subprocess.run([shell, "-n"], input=script, check=True)
