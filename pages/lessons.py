"""`/lessons` and `/glossary`, and the card that a lesson puts beside any page."""

from collections.abc import Mapping
from typing import Any

from dash import html

from components.lessons.card import Prose, goal_box, is_prediction, lesson_card
from components.ui.controls import attributes
from components.ui.glossary import terms
from engine.errors import InputError
from pages.shared.page import Page
from service.lessons import Lesson, Step, find_step, shelf
from service.settings import url_prefix


def card_for(query: Mapping[str, str]) -> Any:
    """The card that the fields `lesson` and `step` ask for, if they do."""
    if not query.get("lesson"):
        return None
    try:
        return _card(*find_step(query["lesson"], query.get("step", "")))
    except InputError as error:
        others = html.A("All lessons", href=f"{url_prefix()}lessons", className="button")
        return lesson_card([html.H2("Lesson")], [html.P(str(error), role="alert")], [others])


def _card(lesson: Lesson, step: Step) -> Any:
    root, here = url_prefix(), {"lesson": lesson.name, "step": str(step.number)}

    def locate(href: str) -> str:
        if href == f"/{step.start.link()}":
            return root + lesson.link(step)
        return root + href.lstrip("/")

    prose = Prose(locate)
    asked = max((k + 1 for k, each in enumerate(step.body) if is_prediction(each)), default=0)
    body = [html.H3(step.title), *prose.render(step.body[:asked])]
    body.append(html.Div(prose.render(step.body[asked:]), className="task", hidden=asked > 0))
    if step.goal:
        solution = root + step.solution.link(**here) if step.solution else None
        body.append(goal_box(prose.goal(step.goal), solution))
    body.append(html.Div(prose.render(step.why), className="why", hidden=True))
    asides = {"skip": "I cannot tell", "again": "Start this step again"}
    asides |= {"everything": "Show the whole page"} if step.controls or step.panels else {}
    buttons = [
        html.Button(text, className="link", **attributes(data_tool=x)) for x, text in asides.items()
    ]
    body.append(html.Div(buttons, className="asides"))

    def to(number: int, label: str, kind: str) -> Any:
        there = lesson.link(lesson.steps[number - 1]) if number <= len(lesson.steps) else "lessons"
        return html.A(label, href=root + there, className=f"button {kind}")

    links = [
        to(step.number - 1, "Back", "back") if step.number > 1 else html.Span(),
        html.Span(f"Step {step.number} of {len(lesson.steps)}", className="help"),
        to(step.number + 1, "Next" if step.number < len(lesson.steps) else "Finish", "next"),
    ]
    leave = attributes(aria_label="Leave the lesson", data_tool="leave")
    close = html.Button(className="icon close", title="Leave the lesson", **leave)
    facts = {
        "name": f"{step.number} {step.title}",
        "link": root + lesson.link(step),
        "only": {"controls": step.controls, "panels": step.panels, "later": step.later},
        "moves": step.moves,
    }
    return lesson_card([html.H2(lesson.title), close], body, links, data_step=facts)


def _index(query: Mapping[str, str]) -> Any:
    root, found = url_prefix(), shelf()
    cards = [
        html.A(
            [
                html.H2(lesson.title),
                html.P(lesson.summary),
                html.P(f"{len(lesson.steps)} steps", className="help"),
            ],
            href=root + lesson.link(lesson.steps[0]),
            className="card",
        )
        for lesson in found.lessons
    ]
    lead: list[Any] = [
        "Each takes about ten minutes: predict, drag, and see whether you were right. Dotted words "
        "are explained in the ",
        html.A("glossary", href=f"{root}glossary"),
        ".",
    ]
    return [
        html.H1("Lessons"),
        html.P(lead, className="lead"),
        *(html.P(f"Could not read {each}", className="problem") for each in found.problems),
        html.Div(cards, className="cards"),
    ]


def _glossary(query: Mapping[str, str]) -> Any:
    entries = [
        html.Div([html.Dt(term.spellings[0]), html.Dd(term.meaning)])
        for term in sorted(terms(), key=lambda term: term.spellings[0].lower())
    ]
    return [html.H1("Glossary"), html.Dl(entries, className="glossary", tabIndex=0)]


PAGES = [
    Page(
        name="lessons",
        label="Lessons",
        section="",
        title="Lessons",
        order=90,
        summary="Guided tours of ten minutes each: predict what will happen, then drag and see.",
        document=_index,
    ),
    Page(name="glossary", label="", title="Glossary", order=91, document=_glossary),
]
