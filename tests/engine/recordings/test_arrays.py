"""NumPy, HDF5 and MATLAB files, keypoints, limits, and the public recordings."""

import gzip
import io
import pickle
import zipfile

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from engine.errors import InputError
from engine.recordings.posture import joint_angles
from engine.recordings.reader import read_recordings, read_table

VALUES = np.random.default_rng(0).normal(size=(60, 3))
NAMES = ["head", "mid", "tail"]


def saved(save, *args, **named):
    stream = io.BytesIO()
    save(stream, *args, **named)
    return stream.getvalue()


def hdf5(members, **options):
    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        for path, value in members.items():
            file.create_dataset(path, data=value, **options)
    return stream.getvalue()


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read_recordings(content, "a", **options)
    return str(caught.value)


DESCRIBED = {
    "npz": saved(np.savez, data=VALUES, fps=25, columns=NAMES, basis=np.eye(2)),
    "npz with times": saved(np.savez_compressed, x=VALUES.T, t=np.arange(60) / 25, names=NAMES),
    "vectors": saved(np.savez, **dict(zip(NAMES, VALUES.T, strict=True)), dt=0.04),
    "structured": saved(
        np.save, np.rec.fromarrays([np.arange(60) / 25, *VALUES.T], names=["time", *NAMES])
    ),
    "hdf5": hdf5({"a/b/angles": VALUES, "a/frame_rate": 25, "a/b/channels": NAMES}),
    "matlab": saved(savemat, {"x": VALUES, "Fs": 25, "names": np.array(NAMES, object)}),
    "struct": saved(savemat, {"s": {"x": VALUES, "fps": 25, "names": NAMES}}, do_compression=True),
}
DESCRIBED["gzipped"] = gzip.compress(DESCRIBED["hdf5"])


@pytest.mark.parametrize("form", DESCRIBED)
def test_names_and_rate_are_found_beside_the_numbers(form):
    (recording,) = read_recordings(DESCRIBED[form])
    assert (recording.channels, recording.rate) == (tuple(NAMES), 25)
    assert_array_equal(recording.values, VALUES)


@pytest.mark.parametrize("form", DESCRIBED)
def test_a_file_cut_short_says_so(form):
    assert "cut short" in refusal(DESCRIBED[form][: len(DESCRIBED[form]) // 2])


def test_hdf5_attributes(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["x"] = VALUES
        file["x"].attrs["columns"], file.attrs["fps"] = NAMES, np.float32(29.97)
    (recording,) = read_recordings(tmp_path / "a.h5")
    assert (recording.channels, recording.rate) == (tuple(NAMES), 29.97)


def test_matlab_73_with_cells(tmp_path):
    path = tmp_path / "a.mat"
    with h5py.File(path, "w", userblock_size=512) as file:

        def put(name, value, kind, **options):
            node = file.create_dataset(name, data=value, **options)
            node.attrs["MATLAB_class"] = np.bytes_(kind)
            return node.ref

        worms = [put(f"#refs#/w{n}", VALUES[: 60 - n].T, "double") for n in range(2)]
        names = [put(f"#refs#/{x}", np.uint16([[ord(c)] for c in x]), "char") for x in NAMES]
        put("worms", [worms], "cell", dtype=h5py.ref_dtype)
        put("names", [names], "cell", dtype=h5py.ref_dtype)
        put("fs", [[16.0]], "double")
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(512) + path.read_bytes()[512:])
    first, second = read_recordings(path)
    assert (first.channels, first.rate, first.notes) == (tuple(NAMES), 16, ())
    assert_array_equal(second.values, VALUES[:59])


@pytest.mark.parametrize(
    ("content", "shapes"),
    [
        (saved(np.savez, w10=VALUES[:9], w2=VALUES), [(60, 3), (9, 3)]),
        (saved(np.savez, one=VALUES, other=VALUES[:31]), [(60, 3), (31, 3)]),
        (saved(np.save, np.stack([VALUES, VALUES])), [(60, 3), (60, 3)]),
        (saved(savemat, {"c": np.array([VALUES, VALUES[:7]], object)}), [(60, 3), (7, 3)]),
        (hdf5({"w1/f": VALUES, "w2/f": VALUES[:, :2]}), [(60, 3), (60, 2)]),
        (hdf5({"x": VALUES, "video": np.ones((60, 8, 8))}), [(60, 3)]),
        (saved(np.save, (np.arange(9) % 2).astype(">i2")), [(9, 1)]),
    ],
    ids=["numbered", "named", "stacked", "cell", "unequal", "video", "vector"],
)
def test_which_arrays_are_animals(content, shapes):
    assert [each.values.shape for each in read_recordings(content)] == shapes


def test_npy_is_mapped_and_stays_float32(tmp_path):
    np.save(tmp_path / "a.npy", VALUES.astype(np.float32))
    (recording,) = read_recordings(tmp_path / "a.npy", rate=100)
    assert (recording.values.dtype, recording.rate) == (np.float32, 100)
    with (tmp_path / "a.npy").open("r+b") as file:
        file.seek(-4, 2)
        file.write(np.float32(7).tobytes())
    assert recording.values[-1, -1] == 7


def test_hdf5_links_to_other_files_are_not_followed(tmp_path):
    other, raw = tmp_path / "other.h5", tmp_path / "raw"
    other.write_bytes(hdf5({"x": VALUES}))
    VALUES.tofile(raw)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["outside"] = h5py.ExternalLink(other, "/")
        file["soft"] = h5py.SoftLink("/outside/x")
        file["loop"] = file["/"]
        file.create_dataset("stored", VALUES.shape, float, external=[(raw, 0, VALUES.nbytes)])
        layout = h5py.VirtualLayout(VALUES.shape, float)
        layout[:] = h5py.VirtualSource(other, "x", VALUES.shape)
        file.create_virtual_dataset("virtual", layout)
    assert "links to other files are not read" in refusal(tmp_path / "a.h5")


@pytest.mark.parametrize(
    "content",
    [pickle.dumps(VALUES), saved(np.save, {"a": 1}), saved(np.savez, x=VALUES, y={"a": 1})],
    ids=["pickle", "npy", "npz"],
)
def test_pickles_are_refused(content):
    assert "can run code" in refusal(content)


def zipped(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


BIG = np.zeros((50_000, 4))
PACKED = {
    "gzip": gzip.compress(b"0.5,1.5\n" * 200_000),
    "npy.gz": gzip.compress(saved(np.save, BIG)),
    "npz": saved(np.savez_compressed, x=BIG),
    "hdf5": hdf5({"x": BIG}, compression="gzip"),
    "matlab": saved(savemat, {"s": {"x": BIG}}, do_compression=True),
    "xlsx": zipped("xl/workbook.xml", BIG.tobytes()),
}


@pytest.mark.parametrize("form", PACKED)
def test_the_limit_holds_after_unpacking_and_only_when_given(form):
    assert len(PACKED[form]) < 10**5
    message = refusal(PACKED[form], most_bytes=10**6)
    assert "1 MB limit" in message
    assert "command line" in message
    assert form == "xlsx" or read_recordings(PACKED[form])[0].frames >= len(BIG)


def test_wrong_kinds_of_file(tmp_path):
    assert "neither xlsx nor npz" in refusal(zipped("a.csv", "1,2"))
    assert "complex128" in refusal(saved(np.save, VALUES * 1j))
    assert "9 × 5 × 5" in refusal(saved(np.save, np.ones((9, 5, 5))))
    assert "no array" in refusal(saved(np.save, np.ones((0, 3))))
    assert "folder" in refusal(tmp_path)
    assert "cannot be opened" in refusal(tmp_path / "absent.csv")
    assert "positive" in refusal(b"1,2", rate=0)
    with pytest.raises(InputError, match="takes a table"):
        read_table(DESCRIBED["npz"])


def chain(bends, heading=0.0):
    """Keypoints (frames, parts, 2) of a chain with these bends (frames, joints)."""
    links = np.exp(1j * (heading + np.cumsum(np.pad(bends, ((0, 0), (1, 0))), axis=1)))
    points = 40 + 7 * np.cumsum(np.pad(links, ((0, 0), (1, 0))), axis=1)
    return np.stack([points.real, points.imag], axis=-1)


@given(st.floats(-7, 7), st.floats(-3, 3))
def test_angles_ignore_the_heading_and_do_not_jump_when_folded(heading, posture):
    bends = posture + 0.3 * VALUES
    edges = [(k, k + 1) for k in range(4)]
    assert_allclose(
        joint_angles("a", [chain(bends, heading)], "abcde", edges)[1][0], bends, atol=1e-9
    )


def test_deeplabcut_with_two_animals():
    bends = 0.3 * VALUES[:, :2]
    poses = [np.dstack([chain(bends[:, [n]]), np.ones((60, 3))]).reshape(60, 9) for n in (0, 1)]
    poses[1][5, 2] = 0.1
    header = [
        ["scorer", *["net"] * 18],
        ["individuals", *np.repeat(["ann", "bob"], 9)],
        ["bodyparts", *np.tile(np.repeat(NAMES, 3), 2)],
        ["coords", *["x", "y", "likelihood"] * 6],
    ]
    rows = [*header, *([n, *row] for n, row in enumerate(np.hstack(poses)))]
    ann, bob = read_recordings("\n".join(",".join(map(str, row)) for row in rows).encode(), "a")
    assert (bob.name, bob.channels) == ("a: bob", ("head–mid–tail",))
    bends[5, 1] = np.nan
    assert_allclose(np.hstack([ann.values, bob.values]), bends)


def test_sleap_follows_its_skeleton_and_drops_an_empty_track():
    points = chain(0.3 * VALUES[:, :1])[:, [1, 0, 2]]
    tracks = np.stack([points.T, points.T * np.nan])
    members = {"tracks": tracks, "node_names": ["mid", "head", "tail"], "track_names": ["a", "b"]}
    (recording,) = read_recordings(hdf5({**members, "edge_inds": [[0, 1], [0, 2]]}), "s")
    assert (recording.name, recording.channels) == ("s: a", ("head–mid–tail",))
    assert_allclose(recording.values, 0.3 * VALUES[:, :1])
    assert "“b” (0 frames)" in " ".join(recording.notes)


@pytest.mark.parametrize(
    ("path", "count", "shape", "rate"),
    [
        ("eigenworms/escape_worm_tseries.h5", 12, (200, 4), 10),
        ("calcium/kato2015_worm1.csv", 1, (3137, 38), pytest.approx(3137 / 1080, rel=1e-5)),
        ("pose/fly_joint_angles_seqikpy.csv", 1, (6000, 21), None),
        ("formats/dlc_bsoid_mouse_clip1.csv", 1, (7200, 4), None),
        ("formats/sleap_flies_predictions.analysis.h5", 2, (3000, 11), None),
    ],
)
def test_public_recordings(data, path, count, shape, rate):
    found = [(each.values.shape, each.rate) for each in read_recordings(data / path)]
    assert found == [(shape, rate)] * count


def test_eigenworms_match_numpy(data):
    path = data / "eigenworms/roaming_worm1.csv.gz"
    assert_array_equal(read_recordings(path)[0].values, np.loadtxt(path, delimiter=","))
