"""The way to a lesson's step, and whether a page's values reach its goal."""

from typing import Any
from urllib.parse import urlencode

import orjson
from flask import Response, redirect, request
from werkzeug import Response as Redirect

from engine.errors import InputError
from engine.parameters import Values
from service import lessons
from service.exports import to_json
from service.lessons import goals
from service.settings import url_prefix
from service.web.routes import Served, read_query, respond

_VIEW = {"lesson", "step", "theme", "present", "embed", "focus"}


def to_step() -> Redirect | None:
    """A page's address that names a lesson and sets no control leads to the step's own setting."""
    page, query = request.path.removeprefix(url_prefix()).strip("/"), request.args.to_dict()
    if "/" in page or page.startswith("_") or not query.get("lesson") or query.keys() - _VIEW:
        return None
    try:
        start = lessons.find_step(query["lesson"], query.get("step", ""))[1].start
    except InputError:
        return None  # the card says why
    if page == start.page and not start.query.keys() - _VIEW:
        return None
    return redirect(f"{url_prefix()}{start.page}?{urlencode(start.query | query, safe=',')}")


def judge(page: Served, values: Values) -> Response:
    _, step = lessons.find_step(request.args.get("lesson", ""), request.args.get("step", ""))
    known = {route.path: route for route in page.routes}

    def answer_of(source: str) -> Any:
        if source == goals.CONTROLS:
            return orjson.loads(to_json(values))
        path = f"{page.name}/{source}".rstrip("/")
        if path not in known:
            raise InputError(f"The goal names /api/{path}, which is not a route.")
        return orjson.loads(to_json(known[path].answer(read_query(known[path].parameters))))

    return respond({"reached": goals.reached(step.conditions, answer_of)})
