"""Types of file that are known by their first bytes, only to say how to convert them."""

from __future__ import annotations

from grmkit.errors import FormatError

_TYPES: dict[bytes | tuple[bytes, ...], tuple[str, str]] = {
    b"\x32\x19\xcc\x6e": ("the output of `fstcompress`", "fstcompress --decode IN OUT"),
    b"RWTHFSA\0": ("a binary RWTH FSA file", "fsa bin:IN write,file=xml:OUT.xml"),
    b"HFST\0": ("an HFST transducer", "hfst-fst2txt IN > OUT.att"),
    b"##foma-net 1.0##": ("a foma network", "foma -e 'load stack IN' -e 'write att OUT.att' -s"),
    tuple(b"Trie Language Model%c" % order for order in range(1, 9)): (
        "a binary Sphinx model",
        "sphinx_lm_convert -i IN -o OUT -ofmt arpa",
    ),
    b"\x28\xb5\x2f\xfd": ("Zstandard data", "zstd -d IN"),
    b"\x04\x22\x4d\x18": ("LZ4 data", "lz4 -d IN OUT"),
    b"\x1f\x9d": ("`compress` data", "gzip -d IN"),
    b"PK\3\4": ("a zip archive", "unzip IN"),
    b"7z\xbc\xaf\x27\x1c": ("a 7-Zip archive", "7z x IN"),
    b"version https://git-lfs": ("a Git LFS pointer", "git lfs pull"),
    (b"\x7e\xb2\xfd\xd6", b"\x7e\xb2\xf3\x5c", b"\x00\x56\x51\x5c"): (
        "an OpenFst file from a big-endian computer",
        "fstprint IN OUT.att",
    ),
}
_WITH_NO_COMMAND: dict[bytes | tuple[bytes, ...], tuple[str, str]] = {
    b"mmap lm http": ("a binary KenLM model", "use the ARPA file that it was built from"),
    b"\x74\xfb\xb2\x7e": ("a symbol table as a machine", "`--isymbols` and `--osymbols` take one"),
    (b"\x80\x04\x95", b"\x80\x05\x95"): (
        "a pickle, since loading never runs code",
        "if you trust it, unpickle the machine and `save` it",
    ),
}
SIGNATURE_SIZE = 263
"""How many of a file's first bytes `refuse_foreign` needs."""


def refuse_foreign(head: bytes) -> None:
    """Raise a `FormatError` if a file that starts with `head` is of a type that is not read."""
    for magic, (what, command) in _TYPES.items():
        if head.startswith(magic):
            raise FormatError(f"cannot read {what}", hint=f"convert it with `{command}`")
    for magic, (what, hint) in _WITH_NO_COMMAND.items():
        if head.startswith(magic):
            raise FormatError(f"cannot read {what}", hint=hint)
    if head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
        raise FormatError("cannot read a tar archive", hint="unpack it with `tar xf IN`")
