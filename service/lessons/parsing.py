"""From a lesson's Markdown to its steps. `docs/teaching.md` describes the format."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlencode, urlsplit

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode as Node

from engine.errors import InputError
from service.lessons.goals import Condition, parse_condition

_LABEL = re.compile(r"(predict|try|goal|why):", re.IGNORECASE)
_LISTED = re.compile(r"(controls|panels):(?:[\s,.]|and|then|`[\w-]+`)+", re.IGNORECASE)


@dataclass(frozen=True)
class Setting:
    """Where a link such as `/glv?beta=1.2` leads."""

    page: str
    query: dict[str, str]

    def link(self, **more: str) -> str:
        """Relative to the site's root."""
        return f"{self.page}?{urlencode({**self.query, **more}, safe=',')}"


@dataclass(frozen=True)
class Step:
    number: int
    title: str
    start: Setting
    body: Sequence[Node]
    """What the student reads at once. `goal` follows it, and `why` waits for the goal."""
    goal: Node | None
    conditions: Sequence[Condition]
    solution: Setting | None
    why: Sequence[Node]
    controls: Sequence[str]
    panels: Sequence[str]
    """With `controls`, all that the step shows. None named means all."""
    later: Sequence[str]
    """The panels that wait for the prediction."""

    @property
    def moves(self) -> dict[str, tuple[str | None, str]]:
        """Each field that the solution changes: its text at the start, if given, and at the end."""
        start, end = self.start.query, self.solution.query if self.solution else {}
        return {name: (start.get(name), x) for name, x in end.items() if start.get(name) != x}


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    summary: str
    steps: Sequence[Step]

    def link(self, step: Step) -> str:
        return step.start.link(lesson=self.name, step=str(step.number))


def parse_lesson(name: str, text: str) -> Lesson:
    blocks = Node(MarkdownIt("commonmark", {"html": False}).parse(text)).children
    heads = [index for index, block in enumerate(blocks) if block.tag == "h2"]
    if not heads:
        raise InputError("it has no steps. Begin each with a heading such as “## First step”.")
    steps: list[Step] = []
    for first, end in zip(heads, [*heads[1:], len(blocks)], strict=True):
        steps.append(_step(blocks[first:end], steps[-1] if steps else None))
    front = blocks[: heads[0]]
    title = next((_words(each) for each in front if each.tag == "h1"), name)
    return Lesson(name, title, " ".join(_words(each) for each in front if each.tag == "p"), steps)


def _step(blocks: Sequence[Node], before: Step | None) -> Step:
    heading, *blocks = blocks
    lists = {found[1].lower(): found[0] for found in map(_listed, blocks) if found}
    blocks = [each for each in blocks if not _listed(each)]
    controls, panels = lists.get("controls", ""), lists.get("panels", "")
    later = re.split(r"[\s,]then[\s,]", panels, maxsplit=1)[1:]
    shown = [re.findall("`([^`]+)`", each) for each in (controls, panels, "".join(later))]
    labels = [_label(each) for each in blocks]
    ends = [index for index, label in enumerate(labels) if label in ("goal", "why")]
    body, why = blocks[: ends[0]] if ends else blocks, blocks[ends[0] :] if ends else []
    goal = blocks[labels.index("goal")] if "goal" in labels else None
    start = _first_setting(body) or (before and (before.solution or before.start))
    if not start:
        raise _at(
            heading, "the first step needs a link to a setting, such as [start](/glv?beta=1)."
        )
    typed = next((each for each in body if each.type == "fence" and each.info == "ode"), None)
    start = _with_equations(start, typed, before, body)
    body = [each for each in body if each is not typed]
    conditions = _conditions(goal) if goal else []
    solution = _first_setting([goal]) if goal else None
    if goal and solution and solution.page != start.page:
        raise _at(goal, f"the goal's link must stay on /{start.page}.")
    solution = solution and Setting(start.page, {**start.query, **solution.query})
    number, why = before.number + 1 if before else 1, [each for each in why if each is not goal]
    return Step(number, _words(heading), start, body, goal, conditions, solution, why, *shown)


def _with_equations(
    start: Setting, typed: Node | None, before: Step | None, body: Sequence[Node]
) -> Setting:
    """A step on /equations takes its `ode` block, or else the equations of the step before."""
    if start.page != "equations":
        if typed:
            raise _at(typed, "an ode block needs a link to /equations in its step.")
        return start
    inherited = start.query.get("text") or (before and before.start.query.get("text"))
    text = typed.content.strip() if typed else inherited
    whole = Setting(start.page, {**start.query, "text": text}) if text else start
    for node in (each for block in body for each in block.walk() if each.type == "link"):
        if node.attrs["href"] == "/" + start.link():
            node.attrs["href"] = "/" + whole.link()
    return whole


def _conditions(goal: Node) -> list[Condition]:
    texts = [each.content for each in goal.walk() if each.type == "code_inline"]
    if not texts:
        raise _at(goal, "a goal needs a condition in backticks, such as `regime = multistable`.")
    try:
        return [parse_condition(text) for text in texts]
    except InputError as error:
        raise _at(goal, str(error)) from None


def _first_setting(blocks: Sequence[Node]) -> Setting | None:
    """A link copied from the address bar of the teacher's own machine counts too."""
    for node in (each for block in blocks for each in block.walk() if each.type == "link"):
        try:
            link = urlsplit(str(node.attrs["href"]))
        except ValueError:
            continue
        if link.path.startswith("/") and link.hostname in (None, "localhost", "127.0.0.1"):
            query = {k: v for k, v in parse_qsl(link.query, True) if k not in ("lesson", "step")}
            page = link.path.rstrip("/").rsplit("/", 1)[-1]
            node.attrs["href"] = "/" + Setting(page, query).link()
            return Setting(page, query)
    return None


def _listed(block: Node) -> re.Match[str] | None:
    """A paragraph of nothing but names, such as "Panels: `series`, then `chart`"."""
    return _LISTED.fullmatch(block.children[0].content) if block.tag == "p" else None


def _label(block: Node) -> str:
    found = _LABEL.match(_words(block)) if block.tag == "p" else None
    return found[1].lower() if found else ""


def _words(block: Node) -> str:
    leaves = (each for each in block.walk() if not each.children and each.type != "inline")
    return "".join(" " if each.type == "softbreak" else each.content for each in leaves).strip()


def _at(block: Node, message: str) -> InputError:
    return InputError(f"line {block.map[0] + 1}: {message}" if block.map else message)
