import os
from pathlib import Path

import pytest

import grmkit as gk
from grmkit import files


def write(path, data):
    with files.write_whole(path) as stream:
        stream.write(data)


def fill(folder, contents, **options):
    with files.write_folder(folder, **options) as fresh:
        for name, data in contents.items():
            (fresh / name).parent.mkdir(exist_ok=True)
            write(fresh / name, data)


def listing(folder):
    entries = {each.relative_to(folder).as_posix(): each for each in folder.rglob("*")}
    return {name: each.read_bytes() if each.is_file() else None for name, each in entries.items()}


def test_a_folder_keeps_its_unrelated_files(tmp_path):
    folder = tmp_path / "deep" / "er"
    fill(folder, {"a": b"1", "gone": b"2", "sub/b": b"3", "sub/mine": b"4"})
    fill(folder, {"a": b"5", "sub/b": b"6"}, obsolete=["a", "gone", "absent", "sub"])
    assert listing(folder) == {"a": b"5", "sub": None, "sub/b": b"6", "sub/mine": b"4"}
    assert list(tmp_path.iterdir()) == [folder.parent]


@pytest.mark.parametrize("exists", [False, True])
def test_an_interrupted_folder_leaves_no_trace(tmp_path, exists):
    def interrupted():
        with files.write_folder(tmp_path / "x" / "out") as fresh:
            write(fresh / "a", b"new")
            raise KeyboardInterrupt

    if exists:
        fill(tmp_path / "x" / "out", {"a": b"old"})
    before = listing(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert listing(tmp_path) == before


@pytest.mark.parametrize("failing", range(1, 6))  # the first rename can be done without
def test_a_failure_at_any_step_puts_the_old_files_back(tmp_path, monkeypatch, failing):
    fill(tmp_path, {"a": b"1", "gone": b"2"})
    before, steps, rename = listing(tmp_path), iter(range(100)), Path.rename

    def unreliable(source, target):
        if next(steps) == failing:
            raise OSError(5, "Input/output error")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", unreliable)
    with pytest.raises(gk.FileError, match="cannot write: Input/output error"):
        fill(tmp_path, {"a": b"3", "sub/b": b"4", "z": b"5"}, obsolete=["gone"])
    assert listing(tmp_path) == before


def test_what_is_in_the_way_of_a_folder(tmp_path):
    fill(tmp_path, {"file": b"1", "sub/b": b"2"})
    before = listing(tmp_path)
    with pytest.raises(gk.FileError, match="file: cannot write"):
        fill(tmp_path / "file", {"a": b""})
    with pytest.raises(gk.FileError, match="sub: cannot write: a folder is in the way"):
        fill(tmp_path, {"file": b"", "sub": b""})
    with pytest.raises(gk.FileError, match="file: cannot write: a file is in the way"):
        fill(tmp_path, {"file/a": b""})
    with pytest.raises(gk.FileError, match="give the folder a name"):
        fill("-", {})
    assert listing(tmp_path) == before


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
@pytest.mark.parametrize("has_linked_part", [False, True])
def test_a_folder_stays_itself(tmp_path, monkeypatch, has_linked_part):
    folder = tmp_path / "out"
    fill(tmp_path, {"out/a": b"1", "elsewhere/b": b"2"})
    (folder / "a").chmod(0o640)
    (folder / "mine").symlink_to("../elsewhere")
    (tmp_path / "link").symlink_to(folder)
    monkeypatch.chdir(folder)
    fill(tmp_path / "link", {"a": b"3"} | ({"mine/b": b"4"} if has_linked_part else {}))
    assert (Path("a").read_bytes(), Path("a").stat().st_mode & 0o777) == (b"3", 0o640)
    assert Path("mine").readlink() == Path("../elsewhere")
    assert Path("mine/b").read_bytes() == (b"4" if has_linked_part else b"2")
    assert sorted(each.name for each in tmp_path.iterdir()) == ["elsewhere", "link", "out"]


def test_an_error_inside_the_block_keeps_its_line(tmp_path):
    place = gk.Place("g.grm", 3, 8, text="import 'x.grm' as x;")
    with pytest.raises(gk.FileError) as raised, files.write_folder(tmp_path / "out"):
        raise gk.FileError("cannot find x.grm", place=place)
    assert raised.value.place == place


def test_what_another_process_writes_meanwhile_is_kept(tmp_path, monkeypatch):
    folder = tmp_path / "out"
    fill(folder, {"a": b"1", "log": b"old"})
    rename = Path.rename

    def beside_another_writer(source, target):
        if Path(target).name == "old-0":
            write(folder / "log", b"new")
            (folder / "objects").mkdir()
            write(folder / "objects" / "main.o", b"2")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", beside_another_writer)
    fill(folder, {"a": b"3"})
    assert listing(folder) == {"a": b"3", "log": b"new", "objects": None, "objects/main.o": b"2"}
