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
    "pages": set(),
}
TOPICS = {
    "rings",
    "equations",
    "networks",
    "worm",
    "langevin",
    "slowmodes",
    "circuit",
    "lessons",
    "demos",
}
SHARED = {
    "engine": {"models", "dynamics", "operators", "recordings"},
    "service": {"web", "storage", "jobs", "commands", "dynamics", "recordings"},
    "components": {"ui", "plots", "recordings"},
    "pages": {"shared"},
}
BUILT_ON = {"worm": {"networks"}}


def imports(source):
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)


def modules(package):
    """Each file, and the folder or module of the package that it is in."""
    for source in (ROOT / package).rglob("*.py"):
        yield source, source.relative_to(ROOT / package).parts[0].removesuffix(".py")


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_point_one_way(package):
    above = FORBIDDEN[package] | {"app", "cli", "metascope", "sklearn"}
    for source, _ in modules(package):
        assert not {name.split(".")[0] for name in imports(source)} & above, source


@pytest.mark.parametrize("package", SHARED)
def test_a_topic_imports_only_itself_and_what_is_shared(package):
    for source, own in modules(package):
        ours = (name.split(".") for name in imports(source) if name.split(".")[0] in SHARED)
        topics = {parts[1] for parts in ours if parts[1:] and parts[1] in TOPICS}
        assert topics <= {own, *BUILT_ON.get(own, ())}, source


@pytest.mark.parametrize("package", SHARED)
def test_a_topic_has_one_name_in_every_tree(package):
    folders = {own for source, own in modules(package) if source.parent != ROOT / package}
    loose = {own for source, own in modules(package) if source.parent == ROOT / package}
    assert folders <= TOPICS | SHARED[package]
    if package == "pages":
        assert loose <= TOPICS | {"home", "__init__"}
    else:
        assert not loose & TOPICS


def test_models_know_no_analysis_and_the_app_no_command():
    for source, _ in modules("engine/models"):
        assert not [name for name in imports(source) if name.startswith("engine.dynamics")], source
    assert not [name for name in imports(ROOT / "app.py") if name.startswith("cli")]


def applies(requirement):
    return not requirement.marker or requirement.marker.evaluate()


def test_the_pins_satisfy_the_projects_requirements():
    text = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    assert not re.search(r"^\s*-|://", text, re.MULTILINE)
    lines = [line.split("#")[0].strip() for line in text.splitlines()]
    here = (each for each in map(Requirement, filter(None, lines)) if applies(each))
    pins = {canonicalize_name(each.name): each for each in here}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for wanted in filter(applies, map(Requirement, project["dependencies"])):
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
