"""The files of machines. What is read is used, saved and read back."""

import io
import os
import struct
from contextlib import suppress
from unittest import mock

import grmkit as gk
from grmkit import cache
from grmkit.errors import amending_warnings
from grmkit.fst import formats
from grmkit.fst.formats.xml_reader import read_xml
from tests.fst.formats.support import INPUTS, OUTPUTS, remarkable, shape, with_alphabet
from tests.fuzz import target
from tests.rings import RINGS, Bottleneck, random_in

TEXTS = ["", "a", "ab", "é", "là là", "red fox", "fox cat red"]
TRAILER_WORDS = [
    *(f'"{key}": 1, ' for key in ("failure", "unknown", "rest", "any")),
    *('"symbols"', '"utf8"', '"boolean"', '"left string"', '["product", "log", "log"]'),
    *("null", "true", "[]", "{}", "Infinity", "NaN", r"\ud800", r"\u0000"),
]


def machines():
    special = gk.fst.with_special_arcs(gk.regex("[a-c]*b").optimize(), rest="a", any="c")
    built_in = [ring for ring in RINGS if type(ring).__module__.startswith("grmkit")]
    return [
        remarkable(),
        special,
        with_alphabet(random_in(RINGS[0], 1), input=INPUTS, output=OUTPUTS),
        *(random_in(ring, 2) for ring in built_in),
    ]


def saved(format, **options):
    @amending_warnings(lambda _: None)
    def sample(fst, path):
        formats.save(fst, path, format=format, **options)
        return path.read_bytes()

    return lambda folder: [sample(fst, folder / "sample") for fst in machines()]


def written(data, path):
    path.unlink(missing_ok=True)  # it may still be mapped
    path.write_bytes(data)
    return path


def read_back(read, *arguments, **options):
    """What we wrote is never refused."""
    try:
        return read(*arguments, **options)
    except (gk.FormatError, gk.InvalidArgument) as error:
        raise AssertionError(f"cannot read back: {error}") from None


def search(fst):
    for text in TEXTS:
        with suppress(gk.Error):
            fst.apply(text)
    with suppress(gk.Error):
        "".join(path.output for path in fst.nbest("", 2, inverse=True)).encode()


@amending_warnings(lambda _: None)
def use(fst, folder):
    search(fst)
    with suppress(gk.Error):
        gk.fst.draw(fst, size=4).encode()
    again = read_back(formats.from_bytes, formats.to_bytes(fst))
    assert (shape(again), again._alphabet) == (shape(fst), fst._alphabet)
    with suppress(gk.InvalidArgument):
        fst.save(path := folder / "again.xml")
        assert shape(read_back(gk.load, path)) == shape(fst)
    with suppress(gk.InvalidArgument):
        formats.write_att(fst, text := io.BytesIO())
        again = read_back(formats.read_att, text.getvalue(), "again", semiring=fst.semiring)
        assert fst.start is None or again.num_arcs <= fst.num_arcs
    with suppress(gk.Error):
        fst.save(folder / "again.fsg")


def read_and_map(data, folder):
    with suppress(gk.Error):
        search(formats.map_file(written(data, folder / "mapped.fst")))
    use(formats.from_bytes(data), folder)


@target(saved("vector"), keywords=TRAILER_WORDS)
def vector_file(data, folder):
    use(formats.from_bytes(data), folder)


def trailers(folder):
    return [data.partition(b"\x89grmkit\n")[2][8:] or b"{}" for data in saved("vector")(folder)][:2]


@target(trailers, keywords=TRAILER_WORDS)
def trailer(data, folder):
    """Its size is mended, so that its JSON can grow and shrink."""
    fst = with_alphabet(remarkable(), input=INPUTS, output="byte")
    body = formats.to_bytes(fst).partition(b"\x89grmkit\n")[0]
    use(
        formats.from_bytes(body + b"\x89grmkit\n" + struct.pack("<ii", 1, len(data)) + data), folder
    )


def listed_weights(_):
    return [
        b'"left string", "weights": [[], ["x", 7], ["y"]]',
        b'["gallic", "right string", "log"], "weights": [[[], 0.0], [["x"], 1.5], [[3], 2]]',
        b'["product", "log", "expectation"], "weights": [[0, [1, 0]], [2, [0.5, 2]], [1, [1, 1]]]',
        b'["lexicographic", "tropical", "tropical"], "weights": [[0, 0], [1, 2.5], [3, -1]]',
    ]


@target(listed_weights, keywords=TRAILER_WORDS)
def weight_list(data, folder):
    strings = gk.fst.semirings.LeftString()
    fst = gk.fst.union(*(gk.fst.text(each, weight=each, semiring=strings) for each in "ab"))
    formats.save(fst, folder / "listed.fst", format="compressed")
    body = (folder / "listed.fst").read_bytes().partition(b"\x89grmkit\n")[0]
    json = b'{"semiring": %s}' % data
    read_and_map(body + b"\x89grmkit\n" + struct.pack("<ii", 1, len(json)) + json, folder)


def const_files(folder):
    narrow, wide = (saved(format)(folder)[2:6] for format in ("const8", "const64"))
    return saved("const", aligned=True)(folder) + narrow + wide


@target(const_files, keywords=TRAILER_WORDS)
def const_file(data, folder):
    read_and_map(data, folder)


@target(saved("compressed"), keywords=[*TRAILER_WORDS, b"\x80", b"\xff" * 8 + b"\x7f"])
def compressed_file(data, folder):
    read_and_map(data, folder)


def compact_files(_):
    """Of each kind, the machine that reads `ab`."""

    def file(kind, layout, elements, index=b""):
        names = b"".join(struct.pack("<i", len(name)) + name for name in (kind, b"standard"))
        header = b"\xd6\xfd\xb2\x7e" + names + struct.pack("<iIQqqq", 2, 0, 1, 0, 3, 2)
        return header + index + b"".join(struct.pack(layout, *each) for each in elements)

    index = struct.pack("<4I", 0, 1, 2, 3)
    return [
        file(b"compact_string", "<i", [[97], [98], [-1]]),
        file(b"compact_weighted_string", "<if", [(97, 0.5), (98, 0), (-1, 2)]),
        file(b"compact_acceptor", "<ifi", [(97, 0.5, 1), (98, 0, 2), (-1, 2, -1)], index),
        file(b"compact_unweighted", "<iii", [(97, 0, 1), (98, 99, 2), (-1, -1, -1)], index),
        file(b"compact8_unweighted_acceptor", "<ii", [(97, 1), (98, 2), (-1, -1)], b"\0\1\2\3"),
    ]


@target(compact_files)
def compact_file(data, folder):
    read_and_map(data, folder)


def archives(folder):
    entries = {"a": with_alphabet(remarkable(), input=INPUTS), "b": gk.fst.text("b")}
    for format in ("sttable", "stlist"):
        formats.save_archive(entries, folder / format, format=format)
    return [(folder / format).read_bytes() for format in ("sttable", "stlist")]


@target(archives, keywords=TRAILER_WORDS)
def far_file(data, folder):
    entries = dict(formats.read_binary(data, "far"))
    for fst in entries.values():
        search(fst)
    formats.save_archive(entries, path := folder / "again.far")
    again = read_back(lambda: dict(formats.read_binary(path.read_bytes(), "again")))
    assert {key: shape(again[key]) for key in again} == {
        key: shape(entries[key]) for key in entries
    }


def symbol_files(folder):
    for binary in (False, True):
        formats.write_symbols(INPUTS, folder / str(binary), binary=binary)
    return [(folder / str(binary)).read_bytes() for binary in (False, True)]


@target(symbol_files, keywords=["\ufeff", "<eps>", "+", "\x0b", "\x85"])
def symbol_table(data, folder):
    table = formats.read_symbols(written(data, folder / "symbols"))
    for binary in (True, False):
        formats.write_symbols(table, folder / "again", binary=binary)
        assert read_back(formats.read_symbols, folder / "again") == table


ATT_WORDS = ["<eps>", "@0@", "[noun]", "Infinity", "0 0 0 0 Infinity\n", "\t \t", "\xa0", "\ufeff"]


def att_texts(folder):
    return [*saved("att")(folder)[:3], b"0 1 a\n1 2 <eps> 0.5\n2 1\n", b"5 7 a 0.5\n7\n"]


@target(att_texts, keywords=ATT_WORDS)
def att_text(data, folder):
    use(formats.read_att(data, "att"), folder)


WEIGHED = RINGS[1:11]


def weighed_att_texts(folder):
    return [bytes([ring]) + text for ring, text in enumerate(saved("att")(folder)[4:])]


@target(weighed_att_texts, keywords=[*ATT_WORDS, ",", "_", "%2C", "%u110000", "Epsilon"])
def att_weights(data, folder):
    """The first byte picks the semiring."""
    semiring = WEIGHED[int.from_bytes(data[:1]) % len(WEIGHED)]
    use(formats.read_att(data[1:], "att", semiring=semiring), folder)


XML_WORDS = [
    *("*EPS*", "*FAIL*", "*ELSE*", "*ANY*", "&#0;", "&#10;", "&x;", "<![CDATA[1]]>", "<!-- -->"),
    *("<final/>", "<in>2147483646</in>", "<out>*ANY*</out>", "<weight>1</weight>", "<user/>"),
    *(' epsilon=""', ' xml:space="preserve"', '<symbol index="0">&lt;eps></symbol>', "UTF-16"),
    *('<!DOCTYPE fsa SYSTEM "x">', "<output-alphabet/>", "acceptor", *TRAILER_WORDS),
]
FOREIGN_XML = b"""<?xml version="1.0" encoding="ISO-8859-1"?>
<fsa type="acceptor" semiring="log" initial="3">
<input-alphabet><symbol index="0"> l\xe0 </symbol><symbol index="4">b<disambiguator/></symbol>
</input-alphabet>
<state id="3"><arc target="7"><in>0</in></arc><arc target="7"><in>*FAIL*</in></arc></state>
<state id="7"><final/><weight>3.4e38</weight></state></fsa>"""


@target(lambda folder: [*saved("xml")(folder), FOREIGN_XML], keywords=XML_WORDS)
def xml_file(data, folder):
    use(read_xml(io.BytesIO(data), "xml"), folder)


PICKLED = random_in(Bottleneck(), 2)


@target(lambda _: [PICKLED.__reduce__()[1][0]], keywords=TRAILER_WORDS)
def pickled_machine(data, folder):
    """The bytes of a machine in a user's semiring. Any other pickle holds a `vector` file."""
    restore, (_, *weights) = PICKLED.__reduce__()
    search(restore(data, *weights))


CACHE_KEY = "0" * 64


def cache_entries(folder):
    with mock.patch.dict(os.environ, {cache.FOLDER_VARIABLE: str(folder)}):
        cache.put(CACHE_KEY, formats.to_bytes(remarkable()))
    return [(folder / f"{CACHE_KEY}.entry").read_bytes()]


@target(cache_entries)
def cache_entry(data, folder):
    """Damage is a miss. What gets past a mended checksum is read as any `vector` file is."""
    with mock.patch.dict(os.environ, {cache.FOLDER_VARIABLE: str(folder)}):
        written(data, folder / f"{CACHE_KEY}.entry")
        content = data.partition(b"\n")[2][4:]
        found = cache.get(CACHE_KEY)
        cache.put(CACHE_KEY, content)
        is_sound = data == (folder / f"{CACHE_KEY}.entry").read_bytes()
        assert found == (content if is_sound else None)
        assert cache.get(CACHE_KEY) == content
    search(formats.from_bytes(content))
