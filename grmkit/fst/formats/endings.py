"""The endings of file names that ask for a machine, and the format that each one means."""

MACHINE_ENDINGS = {".fst": "vector", ".far": "far", ".att": "att", ".xml": "xml", ".fsg": "fsg"}

OTHER_ENDINGS = {
    *(".grm", ".cfg", ".pcfg", ".jsgf", ".gram", ".grxml", ".tsv"),
    *(".arpa", ".lm", ".gklm", ".slf", ".dot", ".svg", ".png", ".pdf"),
}
"""Those of other kinds of file. Under one, a machine would mislead, or replace its own source."""
