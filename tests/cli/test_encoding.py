"""`--encoding` reaches every reader."""

from pathlib import Path

import pytest

ARPA = "\\data\\\nngram 1=3\n\n\\1-grams:\n-99\t<s>\n-0.3\tcafé\n-0.3\t</s>\n\n\\end\\\n"
SLF = "VERSION=1.0\nN=2 L=1\nI=0\nI=1\nJ=0 S=0 E=1 W=café\n"
READERS = {
    "m.grm": ('export m = "café";\n', "apply {} café"),
    "m.tsv": ("café\tthé\n", "apply {} café"),
    "m.cfg": ("S -> 'café'\n", "apply {} café"),
    "m.jsgf": ("#JSGF V1.0;\ngrammar m;\npublic <s> = café;\n", "apply {} café"),
    "m.grxml": (
        '<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="fr" root="s">\n'
        '<rule id="s">café</rule></grammar>\n',
        "apply {} café",
    ),
    "m.att": ("0 1 café thé\n1\n", "apply {} café"),
    "m.arpa": (ARPA, "lm convert {} - --format arpa"),
    "m.slf": (SLF, "asr lattice nbest {}"),
    "m.ark": ("utt\n0 1 café 1,2,\n1 0,0,\n\n", "asr lattice nbest {}"),
    "symbols": ("<eps> 0\ncafé 1\n", "print plain.att --isymbols {} --osymbols {}"),
    "corpus": ("café thé\n", "lm train {} --smoothing witten-bell"),
    "list.txt": ("café\n", "align cafe {}"),
    "costs": ("é\te\t0.5\n", "align café cafe --costs {}"),
    "cases": ("café\tcafé\n", "test plain.att --cases {}"),
    "lexicon": ("café K A F E\n", "asr graph --lexicon {} --grammar plain.att -o g --quiet"),
    "slot": ("café\n", "apply home.jsgf --bind song={} --rule song café"),
}


@pytest.mark.parametrize("name", READERS)
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16-le"])
def test_a_legacy_file_reads_as_a_clean_one(grmkit, name, encoding):
    text, command = READERS[name]
    arguments = command.replace("{}", name).split()
    Path("plain.att").write_text("0 1 café café\n1\n", "utf-8-sig")
    Path(name).write_text(text, "utf-8")
    clean = grmkit(*arguments)
    assert clean.status == 0, clean.stderr
    Path(name).write_text(text, encoding)
    if (unnamed := grmkit(*arguments)) != clean:
        assert unnamed.status == 2
        assert f"{name}:" in unnamed.stderr
        assert "--encoding" in unnamed.stderr
    assert grmkit(*arguments, "--encoding", encoding) == clean
    assert grmkit(*arguments, "--encoding", f"{encoding}={name}") == clean


def test_a_utf8_grammar_with_latin1_input(grmkit):
    Path("m.grm").write_text('export m = "café" : "thé";', "utf-8")
    guessed = grmkit("apply", "m.grm", "--encoding", "latin-1", stdin=b"caf\xe9\n")
    assert guessed.stdout == "thé\n"
    assert "m.grm:1: it is read as UTF-8" in guessed.stderr
    assert grmkit("apply", "m.grm", "--encoding=latin-1=-", stdin=b"caf\xe9\n")[:3] == (
        0,
        "thé\n",
        "",
    )


def test_a_cached_grammar_follows_the_encoding_of_its_table(grmkit):
    Path("m.grm").write_text("export m = StringFile['t.tsv'];")
    Path("t.tsv").write_bytes(b"a\t\xe9\n")
    for encoding, output in {"cp1252": "é\n", "cp1251": "й\n"}.items():
        assert grmkit("apply", "m.grm", "a", "--encoding", encoding).stdout == output


def test_a_folder_of_ours_is_utf8(grmkit):
    Path("es").write_text("café\n", "cp1252")
    Path("en").write_text("déjà\n", "cp1252")
    assert grmkit("mt", "train", "es", "en", "-o", "m", "--encoding", "cp1252").status == 0
    assert grmkit("mt", "translate", "m", "es", "--encoding", "cp1252")[:3] == (0, "déjà\n", "")


def test_a_mistyped_file_is_not_passed_over(grmkit):
    done = grmkit("apply", "-e", '"a"', "a", "--encoding", "cp1251=typo.txt")
    assert done.status == 2
    assert "'typo.txt', which does not exist" in done.stderr
