"""The HTTP side: `/api/…` and `/healthz` are public; routes under `/_` serve the pages alone."""

import codecs
import logging
import mimetypes
import re
import secrets
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from typing import Any, Protocol

from flask import Blueprint, Response, current_app, g, request
from werkzeug.exceptions import HTTPException, NotFound

from engine.errors import InputError
from engine.parameters import Files, Number, Parameter, Prefixed, Values, parse_query
from service import jobs
from service.errors import ServiceError
from service.exports import drawing_json, to_json
from service.storage import uploads
from service.visit import Visit, current_visit
from service.web.endpoints import Action, Download, Lane, Route
from service.web.frames import Frames
from service.web.readiness import Readiness
from service.web.sharing import shareable

log = logging.getLogger(__name__)

_COOKIE = "metascope"
_MOST_AHEAD = 16
_CLICK = [Number(name, name, "", low=-1e12, high=1e12) for name in ("click_x", "click_y")]


class Served(Protocol):
    """The part of a page that the server needs."""

    @property
    def name(self) -> str: ...
    @property
    def parameters(self) -> Sequence[Parameter]: ...
    @property
    def routes(self) -> Sequence[Route]: ...
    @property
    def lanes(self) -> Sequence[Lane]: ...
    @property
    def actions(self) -> Sequence[Action]: ...
    @property
    def downloads(self) -> Sequence[Download]: ...


Extras = Mapping[str, Callable[[Served, Values], Response]]
"""Further views that every page has at `/<name>/<page>`."""


def build_routes(pages: Sequence[Served], readiness: Readiness, extras: Extras) -> Blueprint:
    routes = Blueprint("metascope", __name__)
    routes.before_request(_identify)
    routes.after_request(_timed)
    routes.register_error_handler(Exception, _refuse)
    for page in pages:
        _add_page(routes, page, readiness, extras)

    @routes.get("/healthz")
    def health() -> Response:
        try:
            readiness.require()
        except jobs.Pending as pending:
            return respond({"status": "compiling", "progress": pending.progress}, 503)
        return respond({"status": "ok"})

    @routes.get("/api/<path:path>")
    def unknown(path: str) -> Response:
        known = ", ".join(f"/api/{route.path}" for page in pages for route in page.routes)
        raise NotFound(f"There is no such route. The routes are {known}.")

    @routes.post("/_cancel")
    def cancel() -> Response:
        jobs.release()
        return respond({})

    @routes.get("/_share")
    def share() -> Response:
        url, port = request.args.get("url", ""), current_app.config.get("CLASS_PORT")
        return respond(shareable(url, port, request.args.get("address")))

    @routes.get("/_uploads")
    def list_uploads() -> Response:
        return respond({"uploads": [_describe(each) for each in uploads.own_uploads()]})

    @routes.post("/_uploads")
    def upload() -> Response:
        if not _cookie():
            raise InputError(
                "Uploads need cookies, which keep them private. Allow them and reload, or open an "
                "embedded page in a tab of its own."
            )
        name, size = request.args.get("name", ""), request.content_length or 0
        return respond(_describe(uploads.save_upload(name, request.stream, size)))

    @routes.delete("/_uploads/<upload_id>")
    def remove(upload_id: str) -> Response:
        uploads.delete_upload(upload_id)
        return respond({})

    return routes


def respond(body: object, status: int = 200) -> Response:
    headers = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
    text = body if isinstance(body, bytes) else to_json(body)
    return Response(text, status, headers, content_type="application/json")


def give_cookie(response: Response) -> Response:
    """Name a browser when it first loads a page."""
    if response.mimetype == "text/html" and not _cookie():
        secret, year = secrets.token_hex(16), 365 * 24 * 3600
        response.set_cookie(_COOKIE, secret, year, httponly=True, samesite="Lax")
    return response


def _add_page(routes: Blueprint, page: Served, readiness: Readiness, extras: Extras) -> None:
    named = {each.name: each for each in page.parameters}

    def add(
        rule: str,
        reads: Sequence[Parameter],
        view: Callable[[Values], Response],
        needs: str = page.name,
    ) -> None:
        def handle() -> Response:
            values = read_query(reads)
            readiness.require(needs)
            return view(values)

        routes.add_url_rule(rule, rule.replace(".", "_"), handle)

    def answer(route: Route) -> Callable[[Values], Response]:
        return lambda values: respond(route.answer(values))

    def act(action: Action) -> Callable[[Values], Response]:
        def view(values: Values) -> Response:
            click = {"x": values["click_x"], "y": values["click_y"]}
            changes = action.run(values, click)
            return respond({"set": {name: named[name].spell(new) for name, new in changes.items()}})

        return view

    def check() -> Response:
        values = parse_query(page.parameters, _query())
        return respond({"set": {name: named[name].spell(value) for name, value in values.items()}})

    routes.add_url_rule(f"/_check/{page.name}", f"check {page.name}", check)
    for name, view in extras.items():
        add(f"/{name}/{page.name}", page.parameters, partial(view, page))
    for route in page.routes:
        add(f"/api/{route.path}", route.parameters, answer(route))
    for lane in page.lanes:
        reads = lane.parameters(page.parameters)
        stream = Frames(page.name, lane)
        needs = f"{page.name}/{lane.name}" if lane.warm else page.name
        add(f"/_lane/{page.name}/{lane.name}", reads, partial(_frame, stream), needs)
        if lane.live:
            add(f"/_ahead/{page.name}/{lane.name}", reads, partial(_ahead, stream, reads), needs)
    for action in page.actions:
        add(f"/_action/{page.name}/{action.name}", [*page.parameters, *_CLICK], act(action))
    for download in page.downloads:
        add(f"/_download/{page.name}/{download.filename}", page.parameters, _send(download))


def _frame(stream: Frames, values: Values) -> Response:
    try:
        return respond(stream.frame(values, moving="_moving" in request.args))
    except jobs.Pending as pending:
        draw = stream.lane.draw_partial
        if draw is None or pending.partial is None:
            raise
        return respond(drawing_json(draw(values, pending.partial), **_progress(pending)), 202)


def _ahead(stream: Frames, reads: Sequence[Parameter], values: Values) -> Response:
    """The frames at each of `_at`, values of the parameter `_along`; null for those not made."""
    along, texts = request.args.get("_along", ""), request.args.get("_at", "").split(",")
    queries = ({**_query(), along: text} for text in texts[:_MOST_AHEAD])
    moved = [each for each in reads if fnmatchcase(along, each.name)]
    if not moved or not isinstance(moved[0], Number | Prefixed):
        raise InputError("_along must name a slider.")
    frames = stream.ahead({**values, **parse_query(moved, query)} for query in queries)
    return respond(b'{"frames":[%s]}' % b",".join(frames))


def _send(download: Download) -> Callable[[Values], Response]:
    kind = mimetypes.guess_type(download.filename)[0] or "application/octet-stream"
    headers = {"Content-Disposition": f'attachment; filename="{download.filename}"'}

    def view(values: Values) -> Response:
        content = download.make(values)
        if download.filename.endswith(".csv") and not content.isascii():
            # Without a byte-order mark, Excel reads Greek letters as Latin ones.
            content = codecs.BOM_UTF8 + (content.encode() if isinstance(content, str) else content)
        return Response(content, headers=headers, mimetype=kind)

    return view


def read_query(parameters: Sequence[Parameter]) -> Values:
    """The query's values. Naming an upload takes owning it, even if the answer is cached."""
    values = parse_query(parameters, _query())
    for files in (each for each in parameters if isinstance(each, Files)):
        if files.source and values.get("source", files.source) != files.source:
            values[files.name] = ()  # left in the URL from before, and perhaps expired
        for upload_id in values[files.name]:
            uploads.find_upload(upload_id)
            current_visit.set(replace(current_visit.get(), private=True))
    return values


def _query() -> Mapping[str, str]:
    """Of a field that is given twice, the last counts, as it does on the page."""
    return dict(request.args.items(multi=True))


def _cookie() -> str | None:
    secret = request.cookies.get(_COOKIE, "")
    return secret if re.fullmatch("[0-9a-f]{32}", secret) else None


def _identify() -> None:
    """A page embedded in another site gets no cookie, so there its tab stands for the visitor."""
    lane = request.headers.get("X-Lane", "")[:80]
    visitor = _cookie() or f"address {request.remote_addr} {lane.partition('/')[0]}"
    current_visit.set(Visit(visitor, lane or None))
    g.began = time.perf_counter()


def _timed(response: Response) -> Response:
    """So that the browser can tell the network's delay from the server's."""
    spent = time.perf_counter() - g.began
    response.headers["Server-Timing"] = f"work;dur={1000 * spent:.1f}"
    return response


def _describe(upload: uploads.Upload) -> Mapping[str, Any]:
    return {"id": upload.id, "name": upload.name, "size": upload.size}


def _progress(pending: jobs.Pending) -> Mapping[str, Any]:
    return {"progress": round(float(pending.progress), 4), "message": pending.message}


def _refuse(error: Exception) -> Response:
    if isinstance(error, jobs.Pending):
        return respond(_progress(error), 202)
    if isinstance(error, InputError):
        return respond({"error": str(error)}, 400)
    if isinstance(error, ServiceError):
        return respond({"error": str(error)}, error.status)
    if isinstance(error, HTTPException):
        return respond({"error": error.description}, error.code or 500)
    log.error("%s failed", request.path, exc_info=error)
    return respond({"error": f"The computation failed: {type(error).__name__}: {error}"}, 500)
