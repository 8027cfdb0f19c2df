import re

import pytest

from pages import all_pages
from service.commands import command_modules
from tests.harness import ROOT

DOCS = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def anchors(text):
    titles = re.findall(r"^#+ (.+)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("path", DOCS, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    prose = re.sub(r"```.*?```", "", DOCS[path], flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        there = (path.parent / target).resolve() if target else path
        assert there.exists(), target
        assert not anchor or anchor in anchors(DOCS[there]), anchor


def test_every_route_field_and_command_is_documented():
    text = "\n".join(DOCS.values())
    for page in all_pages():
        for route in page.routes:
            assert f"/{route.path.split('/')[-1]}" in text, route.path
            assert [each.name for each in route.parameters if f"`{each.name}" not in text] == []
    for command in command_modules():
        assert f"metascope {command.NAME}" in text
