"""Checks an installed grmkit, away from any checkout: `python tests/installed.py`.

It needs no pytest and no shell, so that it runs wherever a wheel does.
"""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from importlib import metadata
from pathlib import Path

import grmkit as gk

COMMAND = shutil.which("grmkit", path=sysconfig.get_path("scripts"))
PACKAGE = Path(gk.__file__).parent
GRAMMARS = PACKAGE / "grammars"


def check_files():
    assert PACKAGE.is_relative_to(sysconfig.get_path("platlib")), f"{PACKAGE} is a checkout"
    assert (PACKAGE / "py.typed").exists()
    assert (PACKAGE / "_core.pyi").exists()
    assert not [*PACKAGE.rglob("*.cpp"), *PACKAGE.rglob("*.h")]


def check_commands(folder):
    def grmkit(*arguments, stdin=""):
        environment = os.environ | {"GRMKIT_CACHE_DIR": str(folder / "cache")}
        done = subprocess.run(
            [COMMAND, *arguments],
            input=stdin.encode(),
            stdout=subprocess.PIPE,
            cwd=folder,
            env=environment,
            check=True,
        )
        return done.stdout.decode()

    assert metadata.version("grmkit") in grmkit("--version")
    assert grmkit("apply", "-e", '/é+/ @-> "e"', stdin="caféé\n") == "cafe\n"

    grmkit("compile", "normalize.grm", "-o", "né w.fst")
    assert grmkit("apply", "né w.fst", "$12.50") == "twelve dollars and fifty cents\n"
    assert grmkit("grammars") == f"{GRAMMARS}\n"
    grmkit("test", GRAMMARS)

    command = "dim the kitchen lights\n"
    assert grmkit("apply", "commands.pcfg", stdin=command) == command
    assert grmkit("sample", "home.jsgf", "--seed", "1").strip()

    grmkit("lm", "convert", GRAMMARS / "weather.arpa", "weather.fst")
    assert "perplexity" in grmkit("lm", "score", "weather.fst", GRAMMARS / "weather.txt")


def check_python():
    nasal = gk.rewrite(gk.cross("n", "m"), right=gk.regex("[pb]"))
    assert nasal.apply_many(["inpossible", "inn"], jobs=2) == ["impossible", "inn"]
    assert gk.align("kitten", "sitting").cost == 3


if __name__ == "__main__":
    check_files()
    with tempfile.TemporaryDirectory() as scratch:
        check_commands(Path(scratch))
    check_python()
    print(f"grmkit {metadata.version('grmkit')} works in {PACKAGE}")
