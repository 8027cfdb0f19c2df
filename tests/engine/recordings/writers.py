"""One seeded pose, as each tracker would write it."""

import io
import json
import pickle

import h5py
import numpy as np

PARTS = ["nose", "neck", "mid", "hip", "tail"]
COORDS = ["x", "y", "likelihood"]


def pose(frames=120, seed=0):
    """Shape (frames, 5, 2): a body that undulates as it wanders."""
    rng, time = np.random.default_rng(seed), np.arange(frames)[:, None] / 25
    angles = np.cumsum(rng.normal(0, 0.05, (frames, 1)), 0) + 0.6 * np.sin(
        3 * time - 1.3 * np.arange(5)
    )
    steps = 12 * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    return np.cumsum(steps, axis=1) + 200 + np.cumsum(rng.normal(0, 1, (frames, 1, 2)), 0)


def scored(points):
    return np.concatenate([points, np.full((*points.shape[:2], 1), 0.9)], axis=2)


def text(*rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def hdf5(arrays, facts=()):
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        for name, values in arrays.items():
            file[name] = values
        for name, own in dict(facts).items():
            (file[name] if name in file else file.create_group(name)).attrs.update(own)
    return buffer.getvalue()


def deeplabcut_csv(points):
    header = [
        ["scorer", *["net"] * 15],
        ["bodyparts", *np.repeat(PARTS, 3)],
        ["coords", *COORDS * 5],
    ]
    return text(*header, *([k, *row.ravel().tolist()] for k, row in enumerate(scored(points))))


def deeplabcut_hdf5(points, names=None):
    def dumped(value):
        return np.bytes_(pickle.dumps(value, 0))

    names = names or [("net", part, each) for part in PARTS for each in COORDS]
    table = np.zeros(len(points), [("index", "i8"), ("values_block_0", "f8", 15)])
    table["index"], table["values_block_0"] = range(len(points)), scored(points).reshape(-1, 15)
    group = {
        "pandas_type": "frame_table",
        "values_cols": dumped(["values_block_0"]),
        "non_index_axes": dumped([(1, names)]),
    }
    return hdf5(
        {"df/table": table}, {"df": group, "df/table": {"values_block_0_kind": dumped(names)}}
    )


def sleap_csv(points):
    header = [
        "track",
        "frame_idx",
        *(f"{part}.{each}" for part in PARTS for each in ("x", "y", "score")),
    ]
    return text(header, *(["a", k, *row.ravel().tolist()] for k, row in enumerate(scored(points))))


def sleap_sorted_csv(points):
    """sleap-io puts the columns in alphabetical order."""
    header, *rows = (line.split(",") for line in sleap_csv(points).decode().splitlines())
    order = [0, 1, *2 + np.argsort(header[2:])]
    return text(*([row[k] for k in order] for row in (header, *rows)))


def sleap_frames_csv(*animals):
    """The instances of a frame are in no fixed order."""
    own = ["track", *(f"{part}.{each}" for part in PARTS for each in ("x", "y", "score"))]
    header = ["frame_idx", *(f"inst{k}.{each}" for k in range(len(animals)) for each in own)]
    slots = [[[f"m{k}", *x.ravel().tolist()] for x in scored(a)] for k, a in enumerate(animals)]
    rows = (
        [k, *(cell for slot in slots[:: -1 if k % 3 else 1] for cell in slot[k])]
        for k in range(len(animals[0]))
    )
    return text(header, *rows)


def sleap_points_csv(*animals):
    rows = (
        [frame, part, *each[frame, n].tolist(), f"m{k}", 0.9, 0.4]
        for frame in range(len(animals[0]))
        for k, each in enumerate(animals)
        for n, part in enumerate(PARTS)
    )
    return text(["frame_idx", "node", "x", "y", "track", "instance_score", "score"], *rows)


def movement_csv(*animals):
    rows = (
        [frame / 25, "xy"[axis], PARTS[n], f"m{k}", each[frame, n, axis], 0.9]
        for frame, axis, n in np.ndindex(len(animals[0]), 2, 5)
        for k, each in enumerate(animals)
    )
    return text(["time", "space", "keypoints", "individuals", "position", "confidence"], *rows)


def sleap_analysis(points):
    axes = {"tracks": {"dims": json.dumps(["frame", "track", "node", "xy"])}}
    return hdf5({"tracks": points[:, None], "node_names": PARTS}, axes)


def sleap_project(points):
    count = np.arange(len(points))
    flat = points.reshape(-1, 2).T
    ones = np.ones(flat.shape[1])
    links = [{"source": 4 - k, "target": 3 - k, "type": {"py/id": 1}} for k in range(4)]
    links[0]["type"] = {"py/reduce": [{}, {"py/tuple": [1]}]}
    links.append({"source": 4, "target": 0, "type": {"py/reduce": [{}, {"py/tuple": [2]}]}})
    skeleton = {"nodes": [{"id": 4 - k} for k in range(5)], "links": links}
    facts = {"skeletons": [skeleton], "nodes": [{"name": each} for each in PARTS[::-1]]}
    fields = "instance_id,instance_type,frame_id,track,from_predicted,point_id_start"
    arrays = {
        "frames": np.rec.fromarrays([count, 0 * count, count], names="frame_id,video,frame_idx"),
        "instances": np.rec.fromarrays(
            [count, 0 * count + 1, count, 0 * count - 1, 0 * count - 1, 5 * count], names=fields
        ),
        "pred_points": np.rec.fromarrays([*flat, ones > 0, 0.3 * ones], names="x,y,visible,score"),
    }
    return hdf5(arrays, {"metadata": {"json": json.dumps(facts)}})


def nwb(points):
    arrays, facts = (
        {"p/nodes": PARTS},
        {"/": {"neurodata_type": "NWBFile"}, "p": {"neurodata_type": "PoseEstimation"}},
    )
    for k, part in enumerate(PARTS):
        arrays |= {f"p/{part}/data": points[:, k], f"p/{part}/starting_time": 0.0}
        facts |= {
            f"p/{part}": {"neurodata_type": "PoseEstimationSeries"},
            f"p/{part}/starting_time": {"rate": 25.0},
        }
    return hdf5(arrays, facts)


def movement(points):
    position = points.transpose(0, 2, 1)[..., None]
    return hdf5(
        {
            "position": position,
            "space": ["x", "y"],
            "time": np.arange(len(points)) / 25,
            "keypoints": PARTS,
        }
    )


def wcon(points):
    """In two records, the second tail first and from an origin, with y in metres."""
    half, times = len(points) // 2, (40 * np.arange(len(points))).tolist()
    first, second = points[:half], points[half:, ::-1]
    records = [
        {
            "id": "1",
            "t": times[half:],
            "x": (second[..., 0] - 7).tolist(),
            "y": (second[..., 1] / 1e3).tolist(),
            "ox": [7] * len(second),
            "head": "R",
        },
        {
            "id": "1",
            "t": times[:half],
            "x": first[..., 0].tolist(),
            "y": (first[..., 1] / 1e3).tolist(),
        },
    ]
    return json.dumps({"units": {"t": "ms", "x": "mm", "y": "m"}, "data": records}).encode()


def tierpsy(points):
    count = np.arange(len(points))
    rows = np.rec.fromarrays(
        [0 * count + 3, count, count], names="worm_index_joined,frame_number,skeleton_id"
    )
    return hdf5(
        {"skeleton": points, "trajectories_data": rows}, {"trajectories_data": {"fps": 25.0}}
    )


def npy(points):
    buffer = io.BytesIO()
    np.save(buffer, scored(points))
    return buffer.getvalue()


def parquet(points):
    from arro3.core import Array, Table
    from arro3.io import write_parquet

    names = [str(("net", part, each)) for part in PARTS for each in COORDS]
    columns = [Array.from_numpy(each.copy()) for each in scored(points).reshape(-1, 15).T]
    buffer = io.BytesIO()
    write_parquet(Table.from_arrays(columns, names=names), buffer)
    return buffer.getvalue()


def workbook(**sheets):
    import xlwt

    book, buffer = xlwt.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title.replace("_", " "))
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
    book.save(buffer)
    return buffer.getvalue()


def xls(points):
    rows = [line.split(",") for line in deeplabcut_csv(points).decode().splitlines()]
    return workbook(poses=rows[:3] + [list(map(float, row)) for row in rows[3:]])


WRITERS = [
    deeplabcut_csv,
    deeplabcut_hdf5,
    sleap_csv,
    sleap_sorted_csv,
    sleap_frames_csv,
    sleap_points_csv,
    sleap_analysis,
    sleap_project,
    nwb,
    movement,
    movement_csv,
    wcon,
    tierpsy,
    npy,
    parquet,
    xls,
]
