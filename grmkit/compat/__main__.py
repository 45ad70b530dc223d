"""Runs a Python program as `python` would, with grmkit in the place of Pynini."""

from __future__ import annotations

import builtins
import pkgutil
import runpy
import sys
from collections.abc import Callable
from functools import partial
from importlib.machinery import SourceFileLoader, SourcelessFileLoader
from pathlib import Path
from types import ModuleType, TracebackType
from typing import NoReturn

from grmkit.compat import install

_USAGE = """\
usage: python -m grmkit.compat (SCRIPT | -m MODULE | -c CODE | -) [ARGUMENT ...]

Run a Python program in which `import pynini` and `import pywrapfst` give grmkit.

example: python -m grmkit.compat -m pytest tests/"""

# This is what `python -m` calls. The public functions of runpy take `__main__` away on returning,
# when threads and exit handlers may still need it.
_run_as_main: Callable[..., object] = runpy._run_module_as_main  # type: ignore[attr-defined]


def main(arguments: list[str]) -> None:
    if arguments[:1] in (["-h"], ["--help"]):
        print(_USAGE)
        return
    module = sys.modules["__main__"] = ModuleType("__main__")
    vars(module).update(__builtins__=builtins)
    if sys.version_info < (3, 14):
        module.__annotations__ = {}
    try:
        run = _prepare(arguments, module)
        install()
        run()
    except Exception as error:
        traceback = _without_our_frames(error.__traceback__)
        sys.excepthook(type(error), error.with_traceback(traceback), traceback)
        sys.exit(1)


def _prepare(arguments: list[str], module: ModuleType) -> Callable[[], object]:
    """Set `sys.argv` and `sys.path[0]` for the program, and return what runs it in `module`."""
    if arguments and len(arguments[0]) > 2 and arguments[0][:2] in ("-m", "-c"):
        arguments = [arguments[0][:2], arguments[0][2:], *arguments[1:]]
    match arguments:
        case ["-m", name, *rest]:
            sys.argv[:] = ["-m", *rest]
            return partial(_run_as_main, name)
        case ["-c", code, *rest]:
            sys.argv[:] = ["-c", *rest]
            _search_first("")
            return partial(exec, compile(code, "<string>", "exec", dont_inherit=True), vars(module))
        case ["-", *_]:
            sys.argv[:] = arguments
            _search_first("")
            return _source_runner(sys.stdin.buffer.read(), "<stdin>", module)
        case [] | ["-m" | "-c"]:
            _refuse(f"no program to run\n{_USAGE}")
        case [option, *_] if option.startswith("-"):
            _refuse(f"unknown option {option}\n  Python's own options go before `-m`")
    sys.argv[:] = arguments
    return _script_runner(Path(arguments[0]).absolute(), module)


def _script_runner(script: Path, module: ModuleType) -> Callable[[], object]:
    name = str(script)
    if pkgutil.get_importer(name) is not None:  # a folder or a zip file
        sys.path[: 0 if sys.flags.safe_path else 1] = [name]
        return partial(_run_as_main, "__main__", alter_argv=False)
    try:
        source = script.read_bytes()
    except OSError as error:
        _refuse(f"{name}: cannot read: {error.strerror}")
    _search_first(str(script.resolve().parent))
    if script.suffix == ".pyc":
        module.__loader__ = loader = SourcelessFileLoader("__main__", name)
        module.__file__ = name
        return partial(loader.exec_module, module)
    module.__loader__ = SourceFileLoader("__main__", name)
    return _source_runner(source, name, module)


def _source_runner(source: bytes, name: str, module: ModuleType) -> Callable[[], object]:
    vars(module).update(__file__=name, __cached__=None)
    return partial(exec, compile(source, name, "exec", dont_inherit=True), vars(module))


def _search_first(folder: str) -> None:
    """Put `folder` where our own `-m` has put the working directory."""
    if not sys.flags.safe_path:
        sys.path[0] = folder


def _without_our_frames(traceback: TracebackType | None) -> TracebackType | None:
    while traceback and traceback.tb_frame.f_globals is globals():
        traceback = traceback.tb_next
    return traceback


def _refuse(message: str) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(2)


if __name__ == "__main__":
    main(sys.argv[1:])
