"""The route that says whether a page's values reach the goal of a lesson's step."""

from typing import Any

import orjson
from flask import Response, request

from engine.errors import InputError
from engine.parameters import Values
from service import lessons
from service.exports import to_json
from service.lessons import goals
from service.web.routes import Served, read_query, respond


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
