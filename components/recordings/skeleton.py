"""A tracked animal's skeleton, with buttons that choose its keypoints and the animals."""

from collections.abc import Sequence

import numpy as np

from components.ui.markup import Element, el, sets
from engine.recordings.recording import Skeleton, column_key

_WIDTH, _HEIGHT, _MOST_NAMED, _MOST_CHIPS = 420, 150, 16, 60


def skeleton_view(skeleton: Skeleton) -> Element:
    kept = [skeleton.keypoints[k] for k in skeleton.kept]
    return el(
        "div",
        _picture(skeleton),
        chips("Keypoints", "keypoints", skeleton.keypoints, kept),
        chips("Animals", "animals", skeleton.animals, skeleton.kept_animals),
        class_="skeleton",
    )


def chips(title: str, field: str, names: Sequence[str], kept: Sequence[str]) -> Element | None:
    """A click takes one out or in."""
    if not 1 < len(names) <= _MOST_CHIPS:
        return None
    buttons = []
    for name in names:
        after = [column_key(each) for each in names if (each in kept) != (each == name)]
        changes, pressed = sets(**{field: ",".join(after)}, columns=""), str(name in kept).lower()
        buttons.append(
            el(
                "button",
                name,
                type="button",
                class_="button",
                aria_pressed=pressed,
                data_set=changes,
            )
        )
    label = el("span", title, class_="help")
    return el("div", label, *buttons, class_="columns", role="group", aria_label=title)


def _picture(skeleton: Skeleton) -> Element | None:
    seen = [k for k in skeleton.kept if np.isfinite(skeleton.sample[k]).all()]
    if len(seen) < 2:
        return None
    offsets = skeleton.sample - skeleton.sample[seen].mean(axis=0)
    along = np.linalg.svd(offsets[seen])[2][0]
    flat = offsets @ np.array([along, [-along[1], along[0]]]).T  # lying along the picture
    low, high = flat[seen].min(axis=0), flat[seen].max(axis=0)
    scale = np.min([_WIDTH - 80, _HEIGHT - 44] / (high - low).clip(1e-12))
    places = ((flat - (low + high) / 2) * scale + [_WIDTH / 2, _HEIGHT / 2]).round(1).tolist()
    parts = [
        el("line", x1=places[a][0], y1=places[a][1], x2=places[b][0], y2=places[b][1])
        for a, b in skeleton.edges
        if a in seen and b in seen
    ]
    for k in seen:
        x, y = places[k]
        parts.append(el("circle", el("title", skeleton.keypoints[k]), cx=x, cy=y, r=4))
        if len(seen) <= _MOST_NAMED:
            parts.append(
                el("text", skeleton.keypoints[k][:14], x=x, y=y + (17 if y > _HEIGHT / 2 else -8))
            )
    return el(
        "svg",
        *parts,
        viewBox=f"0 0 {_WIDTH} {_HEIGHT}",
        role="img",
        aria_label="The skeleton in one frame",
    )
