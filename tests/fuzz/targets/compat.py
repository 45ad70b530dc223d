"""The files that the Pynini layer reads in its own way."""

from grmkit.compat import pynini, pywrapfst
from tests.fuzz import target
from tests.fuzz.targets.pipelines import saved, texts


def table():
    symbols = pynini.SymbolTable("letters")
    for symbol in ("<eps>", "a", "é"):
        symbols.add_symbol(symbol)
    return symbols


def machine():
    made = pynini.cross(pynini.accep("a é", weight=0.5, token_type=table()), "").star
    return made.set_input_symbols(table())


@target(texts("a\tb\t0.5\n[x y]\\[\t[0x61] # note\n\\#\n\né\n"), keywords=["[", "]", "#", "[-1]"])
def pynini_string_file(data, folder):
    for token_type in ("byte", "utf8"):
        pynini.string_file(saved(data, folder), input_token_type=token_type).optimize().print()


def symbol_tables(_):
    return [table().write_to_string(), "<eps> 0\na\t1\n\né +2\n".encode()]


@target(symbol_tables)
def pynini_symbols(data, folder):
    try:
        symbols = pynini.SymbolTable.read_text(saved(data, folder))
    except pynini.FstIOError:
        symbols = pynini.SymbolTable.read(saved(data, folder))
    symbols.add_symbol("new")
    symbols.write_text(folder / "text")
    symbols.write(folder / "binary")
    symbols.labeled_checksum()
    pynini.accep("a", token_type=symbols).set_input_symbols(symbols).write_to_string()


def mappers(_):
    found = []
    for labels, weights in [(True, True), (True, False), (False, True)]:
        machine().encode(mapper := pynini.EncodeMapper("standard", labels, weights))
        found.append(mapper.write_to_string())
    return found


@target(mappers)
def pynini_encoder(data, folder):
    mapper = pynini.EncodeMapper.read(saved(data, folder))
    machine().encode(mapper).decode(mapper)
    pynini.accep("[1][2]").decode(mapper).write_to_string()
    mapper.write_to_string()


def archives(folder):
    for kind in ("sttable", "stlist", "fst"):
        with pynini.Far(folder / kind, "w", far_type=kind) as archive:
            archive["one"] = machine()
    return [(folder / kind).read_bytes() for kind in ("sttable", "stlist", "fst")]


@target(archives)
def pynini_archive(data, folder):
    for _, each in pynini.Far(saved(data, folder)):
        each.verify()
        each.print(missing_sym="?")
        each.to_grmkit()
        pynini.shortestpath(each).write_to_string()


@target(texts("0 1 1 2 0.5\n1 2 0 3\n1 Infinity\n2\n"), keywords=["BadNumber", "-Infinity"])
def pynini_compiler(data, _):
    for keeps in (False, True):
        compiler = pywrapfst.Compiler(keep_state_numbering=keeps)
        compiler.write(data.decode(errors="surrogateescape"))
        compiler.compile().write_to_string()


@target(texts("1 2\n3\t4\n"))
def pynini_parentheses(data, folder):
    parentheses = pynini.PdtParentheses.read(saved(data, folder))
    pynini.pdt_expand(pynini.accep("[1]a[2]"), parentheses)
