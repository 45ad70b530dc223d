"""Scores in every layout, and the wrong ones."""

import gzip
import io
import zipfile

import numpy as np
import pytest

import grmkit as gk
from grmkit.errors import GrmkitWarning, Place
from grmkit.pipelines.asr import Decoder, Graph, load_scores
from tests.pipelines.asr.decoding.oracle import graph_of

LOOP = graph_of([(0, 0, label, label, 0) for label in (1, 2, 3)], {0: 0})
PROBABILITIES = np.array([[0.8, 0.1, 0.1], [0.1, 0.2, 0.7], [0.2, 0.6, 0.2], [0.1, 0.1, 0.8]])
SCORES = np.log(PROBABILITIES)
TEXT = "a c b c"
LAYOUTS = {
    **{kind: SCORES.astype(kind) for kind in ("<f2", ">f2", "<f4", ">f4", ">f8", "longdouble")},
    "integers": (10 * SCORES).astype(np.int8),
    "by columns": np.asfortranarray(SCORES),
    "strided": np.repeat(SCORES[::-1], 2, axis=1)[::-1, ::2],
    "unaligned": np.frombuffer(b"\0" + SCORES.tobytes(), offset=1).reshape(SCORES.shape),
    "logits": SCORES + 30,
}


@pytest.fixture
def decoder():
    return Decoder(Graph(LOOP, tokens=["x", "y", "z"]))


def saved(*arrays, **options):
    stream = io.BytesIO()
    for array in arrays:
        np.lib.format.write_array(stream, array, **options)
    return stream.getvalue()


@pytest.mark.parametrize("scores", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_in_memory_and_in_each_kind_of_file(scores, decoder, tmp_path):
    assert decoder.decode(scores).text == TEXT
    np.save(tmp_path / "u.npy", scores)
    np.savez(tmp_path / "plain.npz", u=scores)
    np.savez_compressed(tmp_path / "packed.npz", u=scores)
    (tmp_path / "u.NPY.gz").write_bytes(gzip.compress(saved(scores, version=(2, 0))))
    (tmp_path / "u").write_bytes(saved(scores, version=(3, 0)))
    (tmp_path / "plain.npz.gz").write_bytes(gzip.compress((tmp_path / "plain.npz").read_bytes()))
    for path in tmp_path.iterdir():
        [found] = load_scores(path)
        assert found.name == "u"
        assert np.array_equal(found.scores, scores)
        assert decoder.decode(found.scores).text == TEXT


def test_several_utterances_keep_their_order(tmp_path):
    np.savez(tmp_path / "all.npz", z=SCORES, **{"a/b": SCORES[:0]})
    (tmp_path / "x.npy").write_bytes(saved(SCORES[:0], SCORES))
    found = [*load_scores(tmp_path / "all.npz"), *load_scores(tmp_path / "x.npy")]
    assert [(each.name, len(each.scores)) for each in found] == [
        ("z", 4),
        ("a/b", 0),
        ("x", 0),
        ("x-2", 4),
    ]
    assert found[1].source.endswith("all.npz[a/b]")


@pytest.mark.parametrize(
    ("scores", "message"),
    [
        (SCORES[0], r"shape \(3,\), not frames × tokens"),
        (SCORES[None], r"shape \(1, 4, 3\)(?s:.*)`scores\[0\]`"),
        (SCORES.T, "4 columns, but the graph has 3 tokens\n.*transposed"),
        (SCORES[:, :2], "2 columns, but the graph has 3 tokens\n.*blank"),
        (np.zeros((0, 9)), "9 columns, but the graph has 3 tokens"),
        (np.zeros((4, 0)), "no columns"),
        (SCORES > 0, "not bool"),
        (SCORES * 1j, "not complex128"),
        ("u.npy", "not str\n.*load_scores"),
        (None, "not NoneType"),
        ([[0.0], [0.0, 1.0]], "not an array"),
    ],
)
def test_other_shapes_and_types_are_refused(scores, message, decoder):
    with pytest.raises(gk.InvalidArgument, match=message):
        decoder.decode(scores)


@pytest.mark.parametrize("kind", ["<f2", ">f4", "<f8"])
@pytest.mark.parametrize(("value", "shown"), [(np.nan, "NaN"), (np.inf, r"\+inf")])
def test_a_bad_score_is_placed_and_loses_nothing(kind, value, shown, decoder):
    wrong = SCORES.astype(kind)
    wrong[2, 1] = wrong[3, 0] = value
    stream = decoder._stream(Place("u.npy")).feed(SCORES)
    with pytest.raises(gk.InvalidArgument, match=rf"^u\.npy: frame 6 has {shown} in column 1"):
        stream.feed(wrong)
    assert stream.feed(SCORES).best().text == f"{TEXT} {TEXT}"


@pytest.mark.parametrize("graph", [LOOP, gk.fst.lazy.arcsort(LOOP)])
def test_a_graph_without_tokens_needs_the_columns_that_it_reads(graph):
    with pytest.raises(gk.InvalidArgument, match="have 2 columns, but the graph reads at least 3"):
        Decoder(graph).decode(SCORES[:, :2])
    with pytest.warns(GrmkitWarning, match="transposed"):
        Decoder(graph).decode(SCORES.T)
    with pytest.raises(gk.InvalidArgument, match="have 4 columns, after 3 so far"):
        Decoder(graph).stream().feed(SCORES).feed(SCORES.T)


@pytest.mark.parametrize(("scores", "kind"), [(PROBABILITIES, "probabilities"), (-SCORES, "costs")])
def test_numbers_of_another_kind_get_one_warning(scores, kind, decoder):
    with pytest.warns(GrmkitWarning, match=f"u.npy: the scores look like {kind}") as caught:
        decoder._stream(Place("u.npy")).feed(scores[:0]).feed(scores).feed(scores)
    assert len(caught) == 1


class Planted:
    def __reduce__(self):
        return pytest.fail, ("the file was unpickled",)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "it is empty"),
        (b"[[0.0, -1.0]]", "not in numpy's format"),
        (saved(np.array([Planted()]), allow_pickle=True), "Python objects"),
        (saved(SCORES)[:-1], "cut short.* 96 bytes, and there are 95"),
        (saved(SCORES) + b"\n", r"\[array 2\]: it is not in numpy's format"),
        (saved(SCORES).replace(b"(4, 3), }" + b" " * 14, b"(400000000000000, 3), }"), "cut short"),
        (saved(SCORES).replace(b"(4, 3)", b"(-4,3)"), "header is damaged"),
        (saved(SCORES).replace(b"NUMPY\1", b"NUMPY\7"), "version 7"),
        (b"PK\5\6" + bytes(18), "holds no arrays"),
        (b"PK\3\4", "cannot read the archive"),
    ],
    ids=range(10),
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_bad_file_is_named(data, message, pack, tmp_path):
    (tmp_path / "u.npy").write_bytes(pack(data))
    with pytest.raises(gk.FormatError, match=rf"u\.npy.*{message}"):
        list(load_scores(tmp_path / "u.npy"))


def test_no_damage_gives_a_traceback_and_none_to_an_archive_goes_unseen(decoder, tmp_path):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        writer.writestr("u.npy", saved(SCORES))
    for data, is_checked in [(saved(SCORES)[:128], False), (archive.getvalue(), True)]:
        for at in range(len(data)):
            for damaged in (data[:at], data[:at] + bytes([data[at] ^ 0x41]) + data[at + 1 :]):
                (tmp_path / "u").write_bytes(damaged + SCORES.tobytes() * (not is_checked))
                try:
                    found = list(load_scores(tmp_path / "u"))
                except gk.FormatError:
                    continue
                assert not is_checked or np.array_equal(found[0].scores, SCORES)


def test_a_member_of_an_archive_may_have_no_name(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("?", b"none")
    (tmp_path / "a.npz").write_bytes((tmp_path / "a.npz").read_bytes().replace(b"?", b"\0"))
    with pytest.raises(gk.FormatError):
        list(load_scores(tmp_path / "a.npz"))


def test_a_small_archive_cannot_fill_the_memory(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", zeros=np.zeros((1 << 18, 3)))
    before = gk.fst.set_memory_limit(1 << 20)
    try:
        with pytest.raises(gk.BudgetExceeded, match=r"a\.npz\[zeros\]: it unpacks to 6,291,"):
            list(load_scores(tmp_path / "a.npz"))
    finally:
        gk.fst.set_memory_limit(before)
