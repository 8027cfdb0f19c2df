"""Fit the Langevin model of crawling to eigenworm amplitudes, and predict the time to a reversal.

The files are pooled. Their first two columns are taken as a1 and a2, unless they hold midlines.
"""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from service.commands.reading import FLAGS

_OPTIONS = {
    "rate": ("HZ", "overrides the files' own"),
    "columns": ("A1,A2", "the two amplitudes, by name or by number from 1"),
    **FLAGS,
    "method": ("likelihood|paper", "paper is its least squares; default likelihood"),
    "smoothing": ("SECONDS", "0 for none; automatic by default"),
    "forward": ("WAY", "the way that (a1, a2) turns: auto, anticlockwise or clockwise"),
    "power": ("P", "order of the force in omega; chosen from the data by default"),
    "harmonic": ("M", "order of the force in phi; likewise"),
    "noise_scale": ("X", "multiplies the variance of the noise in the prediction"),
    "seed": ("N", "picks the simulated noise"),
    "by": ("WHAT", "also fit each epoch, recording or group"),
    "epochs": ("N", "how many, for --by epoch; default 3"),
    "groups": ("A,A,B", "each recording's group, for --by group; by default from its name"),
}

NAME = "langevin"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", type=Path, nargs="+", metavar="FILE")
    for name, (metavar, text) in _OPTIONS.items():
        parser.add_argument("--" + name.replace("_", "-"), default="", metavar=metavar, help=text)
    parser.add_argument("--json", action="store_true", help="print the fields of /api/langevin")


def run(arguments: argparse.Namespace) -> None:
    from threadpoolctl import threadpool_limits

    from service.exports import print_json

    with threadpool_limits(1, "blas"):  # the matrices are small, and idle BLAS threads spin
        fields = _analyse(arguments)
    if arguments.json:
        print_json(fields)
    else:
        print(_report(fields))


def _analyse(arguments: argparse.Namespace) -> dict[str, Any]:
    from engine.langevin.groups import compare_groups, split_tracks
    from engine.langevin.study import study_tracks, tracks_of
    from engine.langevin.survival import bounded_prediction
    from engine.parameters import parse_query
    from engine.recordings.reader import read_recordings
    from service.fields import SEED
    from service.langevin.answers import describe, describe_groups
    from service.langevin.parameters import GROUPING, NOISE_SCALE, ORIGIN
    from service.recordings import reading_of

    query = {name: getattr(arguments, name) for name in _OPTIONS}
    values = parse_query([*ORIGIN, *GROUPING, NOISE_SCALE, SEED], query)
    recordings = [
        recording.select(values["columns"])
        for path in arguments.paths
        for recording in read_recordings(
            path, rate=values["rate"], reading=reading_of(values, wave=True)
        )
    ]
    tracks = tracks_of(recordings, values["smoothing"], values["forward"])
    orders, seed = (values["power"], values["harmonic"]), values["seed"]
    study, replicas = study_tracks(tracks, orders, method=values["method"])
    fields = describe(study, bounded_prediction(study.model, replicas, values["noise_scale"], seed))
    if arguments.by or arguments.epochs or arguments.groups:
        by = "group" if arguments.groups and not arguments.by else values["by"]
        motions = split_tracks(tracks, by, values["epochs"], values["groups"])
        fields |= describe_groups(compare_groups(motions, orders, seed, method=values["method"]))
    return fields


def _report(fields: Mapping[str, Any]) -> str:
    survival, orders = fields["survival"], fields["orders"]
    attractors = ", ".join(each["kind"] for each in fields["attractors"]) or "none found"
    lines = [
        f"reversals   {fields['reversals']:,}",
        f"smoothing   {fields['smoothing']:g} s",
        f"orders      {orders['power']} in omega, {orders['harmonic']} in phi",
        f"attractors  {attractors}",
        "mean survival in forward crawling, with 95% intervals",
        f"  data      {_seconds(survival, 'data')}",
        f"            {survival['data_censored']:.1f} s with the bouts that gaps cut short",
        f"  model     {_seconds(survival, 'model')}",
    ]
    if seen := survival["model_observed"]:
        lines.append(f"            {seen:.1f} s through the data's own jitter, smoothing and gaps")
    for group in fields.get("groups", ()):
        both = (f"{which} {_seconds(group['survival'], which)}" for which in ("data", "model"))
        lines.append(f"  {group['name']}: {group['problem'] or ', '.join(both)}")
    return "\n".join([*lines, *(f"note        {note}" for note in fields["notes"])])


def _seconds(survival: Mapping[str, Any], which: str) -> str:
    if survival[which] is None:
        return "reverses too rarely to time"
    low, high = survival[f"{which}_interval"]
    return f"{survival[which]:.1f} s ({low:.1f} to {high:.1f})"
