"""Real signals, at each call that a write makes of the system."""

import os
import signal
import sys
from itertools import count

import pytest

import grmkit as gk
import grmkit.files.folders as folders
import grmkit.files.writing as writing
from tests.files.test_folders import fill, listing, write

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="needs fork and Linux's renameat2"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]
_CHANGES = {"open", "link", "rename", "replace", "mkdir", "rmdir", "unlink", "fsync", "flush"}


def is_killed(work, number, step):
    """Do `work` in a child that gets the signal after that many steps, if it takes so many."""
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -number)
        return status != 0
    steps = count()

    def watch(frame, event, function):
        if event == "c_return" and function.__name__ in _CHANGES and next(steps) == step:
            os.kill(os.getpid(), number)

    try:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        sys.setprofile(watch)
        work()
        os._exit(0 if next(steps) <= step else 1)
    finally:
        os._exit(1)


def unsupported(*_):
    raise OSError


@pytest.mark.parametrize(
    ("name", "nameless"), [("SIGKILL", True), ("SIGTERM", True), ("SIGTERM", False)]
)
def test_a_file_is_old_or_new(path, monkeypatch, name, nameless):
    if not nameless:
        monkeypatch.setattr(writing, "open_nameless", lambda _: None)
    outcomes, litter = [], 0
    for step in count():
        path.write_bytes(b"old")
        if not is_killed(lambda: write(path, b"new"), getattr(signal, name), step):
            break
        outcomes.append(path.read_bytes())
        for each in path.parent.glob(".*"):
            litter += 1
            assert each.read_bytes() == b"new"
            each.unlink()
    assert set(outcomes) == {b"old", b"new"}
    assert litter == (name == "SIGKILL")  # between getting a name and taking the old one's place


@pytest.mark.parametrize(
    ("name", "exchanges"), [("SIGKILL", True), ("SIGTERM", True), ("SIGTERM", False)]
)
def test_a_folder_is_old_or_new(tmp_path, monkeypatch, name, exchanges):
    if not exchanges:
        monkeypatch.setattr(folders, "exchange", unsupported)
    old = {"a": b"1", "gone": b"2", "mine": b"3", "sub/b": b"4"}
    fresh = {"a": b"5", "sub/b": b"6"}
    outcomes = []
    for step in count():
        folder = tmp_path / str(step) / "out"
        fill(folder, old)
        work = lambda: fill(folder, fresh, obsolete=["gone"])  # noqa: B023, E731
        if not is_killed(work, getattr(signal, name), step):
            break
        outcomes.append(listing(folder))
        assert name == "SIGKILL" or list(folder.parent.iterdir()) == [folder]
    before, after = old | {"sub": None}, fresh | {"mine": b"3", "sub": None}
    # The workplace starts inside the folder, for one step.
    shown = [{k: v for k, v in each.items() if not k.endswith(".partial")} for each in outcomes]
    assert shown == [before] * shown.count(before) + [after] * shown.count(after)
    assert before in shown
    assert after in shown


def test_a_limit_on_the_size_of_files(tmp_path):
    import resource

    def work():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        for attempt in (
            lambda: write(tmp_path / "a", bytes(1001)),
            lambda: write(tmp_path / "b.gz", os.urandom(100_000)),
            lambda: fill(tmp_path, {"a": b"new", "b": bytes(1001)}),
        ):
            with pytest.raises(gk.FileError, match="cannot write: File too large"):
                attempt()

    write(tmp_path / "a", b"old")
    assert not is_killed(work, signal.SIGKILL, sys.maxsize)
    assert listing(tmp_path) == {"a": b"old"}
