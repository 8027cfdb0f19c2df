import ast
import re
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.harness import ROOT

FORBIDDEN = {
    "engine": {"dash", "plotly", "flask", "flask_caching", "service", "components", "pages"},
    "service": {"dash", "plotly", "components", "pages"},
    "components": {"flask", "service", "pages"},
}


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_point_one_way(package):
    for source in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if hasattr(node, "module") else [a.name for a in node.names]
                assert not {name.split(".")[0] for name in names} & FORBIDDEN[package], source


def test_the_pins_satisfy_the_projects_requirements():
    text = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    assert not re.search(r"^\s*-|://", text, re.MULTILINE)
    lines = [line.split("#")[0].strip() for line in text.splitlines()]
    pins = {canonicalize_name(each.name): each for each in map(Requirement, filter(None, lines))}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for wanted in map(Requirement, project["dependencies"]):
        (pin,) = pins[canonicalize_name(wanted.name)].specifier
        assert pin.operator == "=="
        assert pin.version in wanted.specifier


def test_the_docs_example_of_a_new_model_gives_a_working_page():
    from engine.parameters import parse_query
    from pages.rings.models import ring_page
    from service.exports import drawing_json

    text, scope = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], scope)
    page = ring_page(scope["LOPSIDED"], order=0)
    assert b"Heteroclinic" in drawing_json(page.lanes[0].draw(parse_query(page.parameters, {})))
