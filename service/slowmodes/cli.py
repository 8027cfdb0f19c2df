"""Find the slow modes and metastable basins of one or more recordings.

Whatever is not given is chosen from the data, as on the page. FILE may also be one saved result,
to report on it again or with another --lag, --basins or --counts.
"""

import argparse
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.errors import InputError
from engine.parameters import Values, parse_query
from engine.progress import Progress, portion
from service.commands.reading import FLAGS

if TYPE_CHECKING:
    from engine.recordings.recording import Recording
    from engine.slowmodes.analysis import Result

_FLAGS = {
    "rate": ("HZ", "overrides the files' own"),
    "columns": ("A,B", "names or numbers; by default all"),
    **FLAGS,
    "gap": ("S", "the longest gap that is bridged; default 3"),
    "basis": ("auto|wavelet|fixed", "auto is wavelet, unless only fixed finds states"),
    "low": ("HZ", "the lowest wavelet band"),
    "high": ("HZ", "the highest wavelet band"),
    "scaling": ("none|standard", "standard gives every channel unit variance"),
    "components": ("K", "principal components"),
    "delays": ("D", "frames in a state"),
    "clusters": ("N", "for k-means"),
    "seed": ("SEED", "of k-means; default 0"),
    "lag": ("S", "of the operator"),
    "basins": ("M", "for G-PCCA"),
    "counts": ("guarded|plain", "plain matches the paper; default guarded"),
    "smoothing": ("S", "of memberships, for residences; default 2"),
}

NAME = "slow-modes"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="FILE")
    for name, (metavar, words) in _FLAGS.items():
        parser.add_argument(f"--{name}", default="", metavar=metavar, help=words)
    parser.add_argument("--output", type=Path, metavar="FILE", help="save the result, as .npz")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="save each frame's memberships")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> None:
    from threadpoolctl import threadpool_limits

    from engine.slowmodes import archive
    from engine.slowmodes.summary import summarise
    from service.exports import print_json
    from service.slowmodes.exports import membership_rows
    from service.slowmodes.parameters import EVERY

    values = parse_query([each for each in EVERY if each.name in _FLAGS], vars(arguments))
    _check_paths(arguments.paths, [each for each in (arguments.output, arguments.csv) if each])
    # Blocks of frames already fill the cores, and BLAS's own threads would fight them.
    with threadpool_limits(1, "blas"), _progress_bar() as progress:
        result = _analyse(arguments.paths, values, progress)
    if arguments.output:
        archive.save(result, arguments.output)
    if arguments.csv:
        with arguments.csv.open("w", encoding="utf-8", newline="") as file:
            file.writelines(membership_rows(result))
    summary = summarise(result, values["smoothing"])
    if arguments.json:
        print_json(summary)
    else:
        print(_report(summary))


def _check_paths(inputs: Sequence[Path], outputs: Sequence[Path]) -> None:
    """Before the work, so that a slip does not cost ten minutes."""
    for path in inputs:
        if not path.exists():
            raise InputError(f"There is no file “{path}”.")
    taken = {path.resolve() for path in inputs}
    for path in outputs:
        if not path.parent.is_dir() or path.is_dir():
            raise InputError(f"“{path}” cannot be written: it needs a file name in a folder.")
        if path.resolve() in taken:
            raise InputError(f"“{path}” is named twice, and would be overwritten.")
        taken.add(path.resolve())


def _analyse(paths: Sequence[Path], values: Values, progress: Progress) -> "Result":
    from engine.recordings.reader import read_recordings
    from engine.slowmodes import archive
    from engine.slowmodes.analysis import Result, analyse
    from engine.slowmodes.modes import find_modes
    from service.recordings import reading_of
    from service.slowmodes.sources import settings_of

    lag, basins = values["lag"], values["basins"]
    counts = None if values["counts"] == "auto" else values["counts"]
    if results := [path for path in paths if archive.is_result(path)]:
        if len(paths) > 1:
            raise InputError(f"“{results[0]}” is a saved result. Open it without other files.")
        saved = archive.read(results[0])
        basins = basins or (None if lag else saved.basins)
        modes = find_modes(saved.states, lag or saved.lag, basins, counts or saved.counts)
        return Result(saved.states, modes)

    def recordings() -> Iterator["Recording"]:
        for done, path in enumerate(paths):
            progress(0.1 * done / len(paths), f"Reading {path.name}")
            for recording in read_recordings(path, rate=values["rate"], reading=reading_of(values)):
                yield recording.select(values["columns"])

    return analyse(
        recordings(),
        settings_of(values),
        lag=lag,
        basins=basins,
        counts=counts or "guarded",
        longest_gap=values["gap"],
        progress=portion(progress, 0.1, 1),
    )


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    """On standard error; in a log file it is redrawn only every ten seconds."""
    from tqdm import tqdm

    look = "{percentage:3.0f}% |{bar:30}| {elapsed} {desc}"
    pause = 0.2 if sys.stderr.isatty() else 10.0
    with tqdm(total=1.0, bar_format=look, mininterval=pause, miniters=0, leave=False) as bar:

        def progress(share: float, message: str = "", partial: object = None) -> None:
            bar.set_description_str(message or bar.desc, refresh=False)
            bar.update(max(0.0, min(share, 1.0) - bar.n))

        yield progress


def _report(summary: Mapping[str, Any]) -> str:
    signs = {True: "pass", False: "FAIL", None: "cannot be measured"}
    lines = [f"{summary['verdict'].capitalize()}. {summary['reason']}", ""]
    lines.append(f"{summary['frames']:,} frames at {summary['rate']:.6g} Hz")
    if used := summary["settings"]:
        band = "{low:.3g} to {high:.3g} Hz" if used["basis"] == "wavelet" else "Fixed timescale"
        choices = band + ", {components} components, {delays} delays, {clusters} clusters"
        lines.append(choices.format(**used))
    slowest = ", ".join(
        f"{each:.4g} s" if each else "beyond the data" for each in summary["timescales"][:3]
    )
    lines += [f"Lag {summary['lag']:.4g} s; slowest timescales {slowest}", "", "Criteria"]
    for name, test in summary["criteria"].items():
        mark, why = f"mark {test['mark']:g}", f", since {test['reason']}" * bool(test["reason"])
        lines.append(f"  {name:<14}{test['value']:>9.4g}  {mark:<10} {signs[test['passed']]}{why}")
    lines += ["", "Basins, with their share of the frames"]
    for basin in summary["basin_details"]:
        stays = f", mean {basin['mean_residence']:.4g} s" if basin["residences"] else ""
        counts = f"{basin['clusters']} clusters, {basin['residences']} residences"
        lines.append(f"  {basin['name']:<14}{basin['frames']:>9.1%}  {counts}{stays}")
        lines += [
            "    such as {start:.1f} to {end:.1f} s of {animal}".format(**each)
            for each in basin["examples"][:1]
        ]
    lines += ["", "Share of each animal's frames in each basin"]
    for animal in summary["animals"]:
        lines.append(
            f"{''.join(f'{each:>8.1%}' for each in animal['occupancy'])}  {animal['name']}"
        )
    if notes := [*summary["remarks"], *summary["notes"]]:
        lines += ["", "Notes", *(f"  {note}" for note in notes)]
    return "\n".join(lines)
