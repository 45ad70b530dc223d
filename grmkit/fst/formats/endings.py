"""The endings of file names that ask for a machine, and the format that each one means."""

MACHINE_ENDINGS = {".fst": "vector", ".far": "far", ".att": "att", ".xml": "xml", ".fsg": "fsg"}
