"""A demo's HTML: a page's own layout, styles and scripts, with nothing left to fetch."""

import base64
import posixpath
import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import orjson
from dash import html
from dash.development.base_component import Component

from components.ui.shell import toolbar

_ASSETS = Path(__file__).parents[2] / "assets"
_NAMES = {"className": "class", "htmlFor": "for"}
_RELATIVE = re.compile(r"""(?<=from ")\.[^"]+|(?<=import\(`)\.[^`]+""")
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' data: blob:; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)
_DOCUMENT = """<!DOCTYPE html>
<html lang="en" class="demo" data-root="" data-query="{query}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="generator" content="Metascope demo, version 1">
<title>{title}</title>
<link rel="icon" href="{icon}">
<style>{styles}</style>
<script type="importmap">{modules}</script>
</head>
<body>
<noscript>This demo needs JavaScript.</noscript>
<div id="page">{body}</div>
<script type="application/json" id="demo">{recording}</script>
<script type="module">import "metascope/main.js";</script>
</body>
</html>
"""


def demo_document(
    title: str, note: str, live: Any, query: Mapping[str, str], recording: Mapping[str, Any]
) -> bytes:
    bar = [html.H1(title), html.P(note, className="help", title=note), toolbar(but="share")]
    body = [html.Header(bar, className="top"), html.Main(live, className="workspace")]
    return _DOCUMENT.format(
        query=escape(urlencode(query)),
        policy=_POLICY,
        title=escape(title),
        icon=_icon("logo.svg"),
        styles=_styles(),
        modules=_in_script({"imports": _modules()}),
        body=_static(body),
        recording=_in_script(recording),
    ).encode()


def _static(node: Any) -> str:
    """Dash's HTML components as text."""
    if isinstance(node, list | tuple):
        return "".join(map(_static, node))
    if not isinstance(node, Component):
        return "" if node is None else escape(str(node))
    tag, named = type(node).__name__.lower(), node.to_plotly_json()["props"]
    children = named.pop("children", None)
    if "style" in named:
        rules = (re.sub("(?=[A-Z])", "-", key) + f":{x}" for key, x in named["style"].items())
        named["style"] = ";".join(rules)
    spelt = "".join(
        f' {_NAMES.get(name, name)}="{escape(str(value))}"'
        for name, value in named.items()
        if value is not False and value is not None
    )
    return f"<{tag}{spelt}>{_static(children)}</{tag}>"


def _in_script(value: object) -> str:
    return orjson.dumps(value).decode().replace("<", "\\u003c")


def _data(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _icon(name: str) -> str:
    return _data("image/svg+xml", (_ASSETS / "icons" / name).read_bytes())


def _styles() -> str:
    text = "\n".join(each.read_text("utf-8") for each in sorted(_ASSETS.glob("css/*.css")))
    return re.sub(r"\.\./icons/([\w.-]+)", lambda found: _icon(found[1]), text)


def _modules() -> dict[str, str]:
    """A module in a data URL has no folder, so each import is given its whole name."""
    root = _ASSETS / "js"
    named = {f"metascope/{each.relative_to(root).as_posix()}": each for each in root.rglob("*.js")}
    return {name: _module(name, named[name].read_text("utf-8")) for name in sorted(named)}


def _module(name: str, source: str) -> str:
    text = _RELATIVE.sub(lambda found: posixpath.normpath(f"{name}/../{found[0]}"), source)
    return _data("text/javascript;charset=utf-8", text.encode())
