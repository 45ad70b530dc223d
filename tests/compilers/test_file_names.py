import os
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest

import grmkit as gk

SOURCES = {
    "main.grm": "import 'mes règles/café.grm' as c; export x = c.x;",
    "mes règles/café.grm": "export x = StringFile['le thé.tsv'];",
    "mes règles/le thé.tsv": "a",
    "main.jsgf": "#JSGF V1.0; grammar main; public <r> = <café.r>;",
    "café.jsgf": "#JSGF V1.0; grammar café; public <r> = a;",
    "main.gram": "#ABNF 1.0;\nlanguage fr; public $r = $<mes%20r%C3%A8gles/thé.gram#r>;",
    "mes règles/thé.gram": "#ABNF 1.0;\nlanguage fr; public $r = a;",
}
MAINS = [name for name in SOURCES if name.startswith("main")]


def write_sources(folder, form="NFC"):
    for name, text in SOURCES.items():
        path = folder / unicodedata.normalize(form, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")


@pytest.mark.parametrize("main", MAINS)
def test_a_file_is_found_although_its_accents_were_split_off(tmp_path, main):
    write_sources(tmp_path, "NFD")
    assert gk.load(tmp_path / main).apply("a") == "a"


@pytest.mark.parametrize("utf8_mode", ["0", "1"])
def test_spaces_and_accents_in_the_c_locale(tmp_path, utf8_mode):
    write_sources(folder := tmp_path / "déjà vu")
    program = "import sys, grmkit; print(*(grmkit.load(x).apply('a') for x in sys.argv[1:]))"
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": utf8_mode}
    # Twice, so that the cache has to find the files too.
    command = [sys.executable, "-c", program, *(folder / name for name in MAINS * 2)]
    printed = subprocess.check_output(command, env=environment, cwd=Path(__file__).parents[2])
    assert printed.split() == [b"a"] * 6
