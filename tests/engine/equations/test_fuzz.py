"""Random formulas against a plain evaluator, and random damage against the parser."""

import cmath
import math
import random

import numpy as np
import pytest

from components.equations.typeset import typeset
from engine.dynamics.equilibria import newton
from engine.equations.compiling.graph import Graph
from engine.equations.compiling.machine import Function, Machine
from engine.equations.gallery import gallery
from engine.equations.model import parse_model
from engine.equations.reading.source import TextError
from engine.equations.writing import ode_text

SMOOTH = {"sin": "sin", "cos": "cos", "tanh": "tanh", "exp": "exp", "cosh": "cosh", "sinh": "sinh"}
REAL = {"atan": math.atan, "abs": abs, "erf": math.erf, "flr": math.floor}
REAL |= {"heav": lambda u: float(u >= 0), "sign": lambda u: float(np.sign(u))}
PAIRS = {"max": max, "min": min, "atan2": math.atan2}
SIGNS = {"+": (1, lambda a, b: a + b), "-": (1, lambda a, b: a - b), "*": (2, lambda a, b: a * b)}
SIGNS |= {"/": (2, lambda a, b: a / b), "<": (0, lambda a, b: float(a < b))}


def formula(rng, depth, analytic):
    """Its text with as few brackets as it needs, how tightly it binds, and a function for it."""

    def part(least):
        text, binding, value = formula(rng, depth - 1, analytic)
        return (text if binding >= least else f"({text})"), value

    pick = rng.random()
    if depth == 0 or pick < 0.1:
        name = rng.choice(["x", "y", "a", "x", "Y", "0", "1", "2", "0.75", "1.5e-1"])
        return name, 5, lambda names: names[name.lower()] if name.isalpha() else float(name)
    if pick < 0.55:
        sign = rng.choice("+-*/" if analytic else "+-*/+-*/<")
        binding, apply = SIGNS[sign]
        (left, a), (right, b) = part(binding or 1), part(binding + 1)
        return f"{left}{rng.choice(['', ' '])}{sign} {right}", binding, lambda n: apply(a(n), b(n))
    if pick < 0.62:
        text, a = part(3)
        return f"-{text}", 1, lambda n: -a(n)
    if pick < 0.72:
        (text, a), power = part(5), rng.choice([0, 1, 2, 3, 5, -1, -2])
        return f"{text}{rng.choice(['^', '**'])}{power}", 4, lambda n: a(n) ** power
    (text, a), (other, b) = part(0), part(0)
    if pick < 0.77:
        name, square = rng.choice(["sqrt", "log"]), f"1+({text})^2"
        return f"{name}({square})", 5, lambda n: getattr(n["math"], name)(1 + a(n) ** 2)
    if analytic or pick < 0.88:
        name = rng.choice(list(SMOOTH))
        return f"{name}({text})", 5, lambda n: getattr(n["math"], name)(a(n))
    if pick < 0.94:
        name = rng.choice(list(REAL))
        return f"{name}({text})", 5, lambda n: REAL[name](a(n))
    if pick < 0.98:
        name = rng.choice(["max", "min"])
        return f"{name}({text},{other})", 5, lambda n: PAIRS[name](a(n), b(n))
    return f"if(x>y)then({text})else({other})", 5, lambda n: a(n) if n["x"] > n["y"] else b(n)


def trials(seed, analytic):
    rng = random.Random(seed)
    for _ in range(40):
        (first, _, f), (second, _, g) = (formula(rng, 4, analytic) for _ in range(2))
        state, a = [rng.uniform(-2, 2) for _ in range(2)], rng.uniform(-2, 2)

        def plain(x, y, a=a, f=f, g=g):
            names = {"x": x, "y": y, "a": a, "math": cmath if isinstance(x, complex) else math}
            return np.array([f(names), g(names)])

        try:
            tame = np.abs(plain(*state)).max() < 1e4
        except (ZeroDivisionError, OverflowError):
            continue
        if tame:
            yield f"par a={a!r}\nx'={first}\ny'={second}", state, plain


@pytest.mark.parametrize("seed", range(4))
def test_compiled_formulas_agree_with_a_plain_evaluator_and_survive_saving(seed):
    count = 0
    for count, (text, state, plain) in enumerate(trials(seed, analytic=False)):  # noqa: B007
        model = parse_model(text)
        typeset(model)
        for each in (model, parse_model(ode_text(model, {}))):
            assert each.system().field(state) == pytest.approx(plain(*state), 1e-9, 1e-10), text
    assert count > 20


@pytest.mark.parametrize("seed", range(4))
def test_jacobians_agree_with_complex_steps(seed):
    count = 0
    for count, (text, (x, y), plain) in enumerate(trials(seed, analytic=True)):  # noqa: B007
        slopes = [plain(x + 1e-30j, y + 0j).imag, plain(x + 0j, y + 1e-30j).imag]
        expected = np.transpose(slopes) / 1e-30
        assert parse_model(text).system().jacobian([x, y]) == pytest.approx(expected, 1e-7, 1e-9), (
            text
        )
    assert count > 20


@pytest.mark.parametrize(
    "name", ["sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt"]
)
def test_the_complex_form_finds_complex_roots(name):
    root = 0.7 + 0.4j
    value = getattr(cmath, name)(root)
    system = parse_model(f"x'=({name}(x)-({value.real!r}))^2+{value.imag**2!r}\ninit x=1").system()
    z = np.array([root + 0.03])
    assert newton(*system.family.complex_addresses, system.coefficients, z)
    assert z[0] == pytest.approx(root, abs=1e-10)


def test_a_field_with_corners_has_no_complex_form():
    assert parse_model("x'=1+abs(x)").family.complex_addresses is None


@pytest.mark.parametrize("seed", range(4))
def test_damaged_text_is_a_model_or_an_error_with_a_place(seed):
    rng, texts = random.Random(seed), [*gallery().values()]
    texts += [
        "x[1..4]'=sum(1,3)of(shift(x1,i'))-x[j]\n%[1..2]\nu[j]=[2*j]\n%\naux z=u1\nset s {x1=1}"
    ] * 8
    pieces = [
        *"()[]{}'=,;.^*/+-<&|!%@#\\\"\n\t 09etdijx²μẋ√\0\ud800",
        "..",
        "(0)",
        "dx/dt",
        "par ",
        "1e99",
        " in ",
        "sum(",
        "if(",
    ]
    refused = 0
    for _ in range(150):
        text = "\n".join(each for each in rng.choice(texts).split("\n") if "Drag" not in each)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = (
                text[:at] + rng.choice(pieces) * rng.randint(0, 2) + text[at + rng.randint(0, 2) :]
            )
        try:
            model = parse_model(text)
        except TextError as error:
            line = [*text.replace("\r", "\n").split("\n"), ""][error.line - 1]
            assert 1 <= error.column <= len(line) + 1, text  # noqa: PT017
            refused += 1
        else:
            typeset(model)
            assert parse_model(ode_text(model, {})).system().size == model.system().size, text
    assert 30 < refused < 140


def test_the_compiler_refuses_an_index_out_of_range():
    graph = Graph()
    for outputs in (
        {0: graph.input("state", 2)},
        {0: graph.input("parameter", -1)},
        {1: graph.one},
    ):
        with pytest.raises(IndexError):
            Machine(graph, [Function(outputs, 1)], states=2, parameters=1)
