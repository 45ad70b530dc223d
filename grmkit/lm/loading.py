"""Opens an n-gram model in any kind of file that can hold one."""

from __future__ import annotations

from grmkit import files
from grmkit.errors import InvalidArgument, Place
from grmkit.fst import SymbolTable, formats
from grmkit.lm import storage
from grmkit.lm.model import NgramModel, read_model

_HEAD = 16  # bytes that tell a compiled machine


def load_model(
    path: files.PathName,
    *,
    words: SymbolTable | None = None,
    strict: bool = False,
    clamp: bool = False,
) -> tuple[NgramModel, bool]:
    """What `NgramModel.load` gives, and whether the file had a machine."""
    name = files.display_name(path)
    if files.is_mappable(path, storage.COMPACT_MAGIC):
        return NgramModel(storage.read_compact(files.map_bytes(path), name)), False
    with files.open_binary(path) as opened:
        head, stream = files.peek(opened, _HEAD, name)
        if formats.is_binary(head):
            machines = list(formats.read_binary(stream.read(), name).values())
        elif files.ending(path) == ".att":
            machines = [formats.read_att(files.read_source(stream, name), name)]
        elif files.ending(path) == ".xml":
            from grmkit.fst.formats.xml_reader import read_xml

            machines = [read_xml(stream, name)]
        else:
            return read_model(stream, name, strict=strict, clamp=clamp), False
    try:
        if len(machines) != 1:
            hint = "`grmkit compile` with `--rule` takes one out"
            raise InvalidArgument(f"it has {len(machines)} machines", hint=hint)
        has_table = isinstance(machines[0].input_type, SymbolTable)
        return NgramModel.from_fst(machines[0], words=None if has_table else words), True
    except InvalidArgument as error:
        raise error.at(Place(name)) from None
