"""Show how a file is read: its frames, channels, rate and missing values."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.recordings.recording import Summary

NAME = "inspect"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--rate", default="", metavar="HZ", help="overrides the file's own")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> None:
    from engine.recordings.reader import read_recordings
    from service.exports import print_json
    from service.recordings import RATE

    recordings = read_recordings(arguments.file, rate=RATE.parse(arguments.rate))
    summaries = [each.summary() for each in recordings]
    if arguments.json:
        described = [_fields(each) for each in summaries]
        print_json({**described[0], "recordings": described})
    else:
        print("\n\n".join(map(_report, summaries)))


def _fields(summary: "Summary") -> dict[str, Any]:
    return {name: value for name, value in vars(summary).items() if name != "head"}


def _report(summary: "Summary") -> str:
    pace = "unknown (give it with --rate)"
    if summary.rate:
        pace = f"{summary.rate:.6g} Hz, so {summary.frames / summary.rate:,.1f} s"
    width = max(map(len, summary.channels))
    means = zip(summary.channels, summary.means, strict=True)
    lines = [
        summary.name,
        f"  frames    {summary.frames:,}",
        f"  rate      {pace}",
        f"  missing   {summary.missing:,}",
        f"  channels  {len(summary.channels):,}",
        *(f"    {name:<{width}}  mean {mean: .6g}" for name, mean in means),
        *(f"  text      {name}" for name in summary.labels),
        *(f"  note      {note}" for note in summary.notes),
    ]
    return "\n".join(lines)
