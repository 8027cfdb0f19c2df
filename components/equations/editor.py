"""The editor's frame, and all that the browser must know of the model in it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from components.equations.typeset import typeset
from components.ui.controls import attributes, describe
from components.ui.markup import Element, button, el
from engine.equations import limits
from engine.equations.framing import usual_duration
from engine.equations.gallery import gallery
from engine.equations.model import PREFIX, TypedModel
from engine.equations.remarks import remarks
from engine.equations.scales import tidy
from engine.parameters import Number

_ALL_PINNED, _PINNED = 5, 4


def editor() -> Any:
    """`editor.js` fills it, since Dash's own text area fires late and loses the caret."""
    facts = attributes(data_gallery=dict(gallery()), data_longest=limits.LENGTH)
    return html.Div(id="editor", **facts)


def description(
    model: TypedModel, noise: Number, rows: Mapping[str, Sequence[str]]
) -> Mapping[str, Any]:
    """`rows` are those of the tabs that differ for this model."""
    sliders = {each.field: describe(each) for each in model.parameters}
    sliders |= {each.zoom.field: describe(each.zoom) for each in model.parameters}
    sizes, start = model.family.sizes.units, model.system().start
    weakest, strongest = (
        float(tidy(each(sizes.state) / np.sqrt(sizes.time), 1)) for each in (np.min, np.max)
    )
    sliders[noise.name] = describe(replace(noise, high=strongest, log_from=weakest / 1000))
    used = dict.fromkeys([*filter(None, model.axes), *(each.name for each in model.parameters)])
    return {
        "kind": "model",
        "prefix": PREFIX,
        "fields": sliders,
        "menus": _menus(model, list(used)),
        "unknown": [
            name for name in model.rules.defaults if name not in model.declared.named("par")
        ],
        "advice": next(
            iter(re.findall(r"^# (?:Drag|Click) .*", model.text[:400], re.MULTILINE)), ""
        )[2:],
        "pins": list(used)[: _ALL_PINNED if len(used) <= _ALL_PINNED else _PINNED],
        "hints": {
            "duration": usual_duration(model),
            "start": ", ".join(f"{x:g}" for x in start[:9]),
        },
        "identity": [model.state_names, start],
        "tracks": len(model.labels) <= 6,
        "carries": not model.rules.forced,
        "rows": rows,
        "markup": el("div", typeset(model), _sets(model), _notes(model)),
    }


def usual_axes(model: TypedModel) -> list[int]:
    """The portrait's: those that the text plots, if they are variables, or else the first."""
    names, options = model.state_names, model.declared.options
    asked = [options.get(f"{axis}p", options.get(f"{axis}plot", "")).lower() for axis in "xyz"]
    chosen = list(dict.fromkeys(names.index(each) for each in asked if each in names))
    return chosen if len(chosen) > 1 else list(range(min(len(names), 3)))


def usual_height(model: TypedModel) -> int:
    """The diagram's variable. An angle that turns has no least or greatest value."""
    return int(np.argmin(model.family.found.periods > 0))


def _menus(model: TypedModel, ranked: list[str]) -> Mapping[str, Any]:
    """Each menu's options, and its default."""
    sliders = [(each.name, each.label) for each in model.parameters]
    variables = list(zip(model.state_names, model.labels, strict=True))
    across, up, depth = (*(model.state_names[i] for i in usual_axes(model)), "none", "none")[:3]
    first, second = (*ranked, "", "")[:2]
    outputs, size = [(name, name) for name in model.rules.outputs], len(variables)
    return {
        "along": (sliders, first),
        "x": (sliders, first),
        "y": (sliders, second),
        "across": (variables * (size > 2), across),
        "up": (variables * (size > 2), up),
        "depth": ([("none", "flat"), *variables] * (size > 2), depth),
        "height": (variables, model.state_names[usual_height(model)]),
        "shown": ([("*", "all"), *variables * (size > 1), *outputs], "*"),
    }


def _sets(model: TypedModel) -> Element | None:
    chips = [
        button(preset.label, **texts)
        for preset in list(model.presets.values())[:24]
        if (texts := _texts(model, preset.values))
    ]
    return el(
        "div",
        *(replace(each, attributes={**each.attributes, "class": "chip"}) for each in chips),
        class_="presets",
    )


def _texts(model: TypedModel, values: Mapping[str, float]) -> dict[str, str]:
    texts = {
        each.field: each.spell(values[each.name])
        for each in model.parameters
        if np.isfinite(values.get(each.name, np.nan))
    }
    start = [
        values.get(name, x)
        for name, x in zip(model.state_names, model.system().start.tolist(), strict=True)
    ]
    return texts | (
        {"start": ",".join(map(repr, start))} if {*values} & {*model.state_names} else {}
    )


def _notes(model: TypedModel) -> Element | None:
    system = model.system()
    notes = [*model.notes, *remarks(model, system)]
    if not (system.field(system.start).any() or model.rules.forced or model.rules.wieners):
        notes.append(
            "The start is an equilibrium. Click in the portrait, or type "
            f"{model.state_names[0]}(0)=0.1."
        )
    return el("ul", *(el("li", each) for each in notes), class_="notes") if notes else None
