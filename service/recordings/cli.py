"""Show how a file is read: its frames, channels, rate and missing values."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.parameters import parse_query
from service.commands.reading import FLAGS

if TYPE_CHECKING:
    from engine.recordings.recording import Summary

NAME = "inspect"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--rate", default="", metavar="HZ", help="overrides the file's own")
    for name, (metavar, words) in FLAGS.items():
        parser.add_argument(f"--{name}", default="", metavar=metavar, help=words)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> None:
    from engine.recordings.reader import read_recordings
    from service.exports import print_json
    from service.recordings import CHOICES, RATE, reading_of

    values = parse_query([RATE, *CHOICES], vars(arguments))
    recordings = read_recordings(arguments.file, rate=values["rate"], reading=reading_of(values))
    summaries = [each.summary() for each in recordings]
    if arguments.json:
        described = [_fields(each) for each in summaries]
        print_json({**described[0], "recordings": described})
    else:
        print("\n\n".join(map(_report, summaries)))


def _fields(summary: "Summary") -> dict[str, Any]:
    found = {name: each for name, each in vars(summary).items() if name not in ("head", "skeleton")}
    own = summary.skeleton
    return found | {
        "keypoints": [own.keypoints[k] for k in own.kept] if own else [],
        "edges": [[own.keypoints[k] for k in edge] for edge in own.edges] if own else [],
    }


def _report(summary: "Summary") -> str:
    pace = "unknown (give it with --rate)"
    if summary.rate:
        pace = f"{summary.rate:.6g} Hz, so {summary.frames / summary.rate:,.1f} s"
    width = max(map(len, summary.channels), default=0)
    means = zip(summary.channels, summary.means, strict=True)
    lines = [
        summary.name,
        f"  frames    {summary.frames:,}",
        f"  rate      {pace}",
        f"  missing   {summary.missing:,}",
        f"  channels  {len(summary.channels):,}",
        *(f"    {name:<{width}}  mean {mean: .6g}" for name, mean in means),
        *(f"  labels    {name}" for name in summary.labels),
        *[f"  states    {summary.states}"] * bool(summary.states),
        *(f"  note      {note}" for note in summary.notes),
    ]
    return "\n".join(lines)
