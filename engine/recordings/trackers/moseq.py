"""Keypoint-MoSeq's results: a syllable and a latent pose, beside the place in the arena."""

from dataclasses import replace

from engine.recordings.choices import Reading
from engine.recordings.frames import Frame


def read(frame: Frame, reading: Reading) -> Frame | None:
    names = [each.name for each in frame.columns]
    if "syllable" not in names or not any(each.startswith("latent_state") for each in names):
        return None
    kept = [each for each in frame.columns if not each.name.startswith(("centroid", "heading"))]
    note = (
        "Read as keypoint-MoSeq, without centroid and heading. For its syllables, choose "
        "that column."
    )
    return replace(frame, columns=kept, levels=(), notes=(*frame.notes, note))
