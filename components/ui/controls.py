"""Controls, made from parameters. `assets/js/controls.js` binds them to the page's state,
and adds the boxes and sliders."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import orjson
from dash import html

from engine.models.base import Preset
from engine.parameters import Choice, Files, Number, Parameter


@dataclass(frozen=True)
class Group:
    """A section of the sidebar: parameters, and ids of slots that a lane fills with markup."""

    title: str
    items: Sequence[Parameter | str]
    _: KW_ONLY
    folded: bool = False
    when: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Shown only while each of these parameters (or "tab") is spelt as one of the given texts."""

    @property
    def parameters(self) -> list[Parameter]:
        return [each for each in self.items if isinstance(each, Parameter)]


def attributes(**named: Any) -> dict[str, Any]:
    """`data_*` and `aria_*` keywords, spelt as Dash wants them. Containers become JSON."""
    return {
        name.replace("_", "-"): value if isinstance(value, str) else orjson.dumps(value).decode()
        for name, value in named.items()
    }


def describe(parameter: Parameter) -> dict[str, Any]:
    """What the browser must know of a parameter."""
    facts = {"label": parameter.label, "help": parameter.help, "allowed": parameter.allowed}
    facts["default"] = parameter.spell(parameter.default)
    if isinstance(parameter, Number):
        limits = {
            "low": parameter.low,
            "high": parameter.high,
            "whole": parameter.whole,
            "soft": parameter.soft,
        }
        track = {"step": parameter.step, "floor": parameter.log_from} if parameter.slides else None
        return {**facts, **limits, "kind": "number", "track": track}
    if isinstance(parameter, Files):
        return {**facts, "kind": "files", "most": parameter.most, "accept": parameter.accept}
    return {**facts, "kind": "choice" if isinstance(parameter, Choice) else "text"}


def group(section: Group) -> Any:
    items = [
        html.Div(className="slot", **attributes(data_slot=each))
        if isinstance(each, str)
        else control(each)
        for each in section.items
    ]
    when = attributes(data_when=dict(section.when))
    if section.folded:
        return html.Details([html.Summary(section.title), *items], className="group", **when)
    title = [html.H2(section.title)] if section.title else []
    return html.Section([*title, *items], className="group", **when)


def control(parameter: Parameter) -> Any:
    unit = f" ({parameter.unit})" if isinstance(parameter, Number) and parameter.unit else ""
    label = html.Label(parameter.label + unit, htmlFor=f"field-{parameter.name}")
    hint = html.Span(parameter.help, className="help", title=parameter.help)
    if isinstance(parameter, Choice):
        parts = [label, select(parameter)]
    else:  # Dash's own box fires on every digit, so the browser puts a plain one here
        parts = [label, hint, html.Span(**attributes(data_field=parameter.name))]
    kind = describe(parameter)["kind"]
    return html.Div(parts, className=f"control {kind}", **attributes(data_control=parameter.name))


def select(parameter: Choice) -> Any:
    options = [html.Option(label, value=value) for value, label in parameter.options.items()]
    bound = attributes(data_param=parameter.name, aria_label=parameter.help or parameter.label)
    return html.Select(options, id=f"field-{parameter.name}", title=parameter.help, **bound)


def preset_buttons(presets: Iterable[Preset], parameters: Sequence[Parameter]) -> Any:
    named = {each.name: each for each in parameters}
    buttons = []
    for preset in presets:
        texts = {f"{name}_range": "" for name in preset.values if f"{name}_range" in named}
        texts |= {name: named[name].spell(value) for name, value in preset.values.items()}
        buttons.append(html.Button(preset.label, className="chip", **attributes(data_set=texts)))
    return html.Div(buttons, className="presets", role="group", **attributes(aria_label="Presets"))
