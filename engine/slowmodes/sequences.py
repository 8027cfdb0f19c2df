"""Sequences of labels, such as syllables, which are states already and need no wavelets."""

from collections.abc import Iterable

import numpy as np

from engine.errors import InputError
from engine.recordings.gaps import runs
from engine.recordings.recording import Recording, listed
from engine.slowmodes.clustering import MOST_CLUSTERS
from engine.slowmodes.signals import NO_RATE, SHORTEST, Piece, same_rate
from engine.slowmodes.states import States


def label_states(recordings: Iterable[Recording]) -> States:
    """Each label is a cluster, and a missing one a gap."""
    found = list(recordings)
    if mixed := [each.name for each in found if each.channels]:
        raise InputError(f"{listed(mixed)} holds signals, and “{found[0].name}” labels alone.")
    columns = [np.array(next(iter(each.labels.values()))) for each in found]
    names = sorted({*np.concatenate(columns).tolist()} - {""}, key=lambda each: (len(each), each))
    if not 4 <= len(names) <= MOST_CLUSTERS:
        raise InputError(
            f"“{found[0].name}” is a sequence of {len(names):,} labels, and basins of "
            "them take 4 to "
            f"{MOST_CLUSTERS:,}. For so few, the Network page gives their graph and dwells."
        )
    numbers, animals, pieces, parts = {name: k for k, name in enumerate(names)}, list[str](), [], []
    for recording, column in zip(found, columns, strict=True):
        same_rate(recording, found[0])
        spans = [
            span for span in zip(*runs(column != ""), strict=True) if span[1] - span[0] >= SHORTEST
        ]
        pieces += [Piece(len(animals), int(start), int(stop - start)) for start, stop in spans]
        parts += [
            np.array([numbers[each] for each in column[a:b].tolist()], np.int16) for a, b in spans
        ]
        animals += [recording.name] * bool(spans)
    if not parts:
        raise InputError(f"“{found[0].name}” has no stretch of {SHORTEST} labelled frames.")
    labels, rate = np.concatenate(parts), found[0].rate or 1.0
    frames = np.bincount(labels, minlength=len(names))
    bouts = np.bincount(labels[np.diff(labels, prepend=-1) != 0], minlength=len(names))
    sample = labels[:: len(labels) // 6000 + 1]
    notes = [f"{each.name}: {note}" for each in found for note in each.notes]
    notes.append(f"The {len(names)} labels are the states, so no wavelets or clusters are made.")
    return States(
        rate=rate,
        animals=tuple(animals),
        pieces=tuple(pieces),
        labels=labels,
        clusters=len(names),
        window=len(labels) / bouts.sum() / rate,
        map_points=np.column_stack([sample, (frames / bouts.clip(1) / rate)[sample]]),
        map_labels=sample,
        cluster_names=tuple(names),
        notes=(*notes, *[NO_RATE] * (found[0].rate is None)),
    )
