import math

import numpy as np
import pytest

from engine.equations import limits
from engine.equations.model import parse_model
from engine.equations.reading.source import TextError


def rates(text, state=None, **values):
    system = parse_model(text).system(values)
    return system.field(system.start if state is None else state).tolist()


def refusal(text):
    with pytest.raises(TextError) as caught:
        parse_model(text)
    return caught.value


@pytest.mark.parametrize(
    ("formula", "value", "noted"),
    [
        ("-2^2", -4, False),
        ("-a^2", -4, False),
        ("2^3^2", 512, True),
        ("2**3**2", 512, True),
        ("(2^3)^2", 64, False),
        ("2*3>4", 1, True),
        ("3-1>1", 1, True),
        ("a<b-2", 0, True),
        ("(a<b)&(b<4)|(a>9)", 1, False),
        ("if(a-1>1.5)then(5)else(6)", 6, True),
        ("if((a-1)>0.5)then(5)else(6)", 5, False),
        ("2^-1+2*-3+(a>-1)++2", -2.5, True),
        ("log(10)-ln(10)+log10(10)", 1, False),
        ("heav(0)+10*sign(0)+100*sign(-a)", -99, False),
        ("mod(-1,3)+10*mod(7,-3)+100*flr(-1.5)", -188, False),
        ("mod(-a,b)+not(a)+not(0)+(a!=b)+(a==b)", 3, False),
        ("0^0+max(1,2,b)+min(a,b)+ceil(1.2)+pow(a,b)", 16, False),
        ("sum(1,4)of(i'^2)+PI", 30 + math.pi, False),
        ("1.5e1+.5+5.+1E-1", 20.6, False),
    ],
)
def test_formulas_and_where_xppaut_differs(formula, value, noted):
    text = f"par a=2,b=3\nx'={formula}"
    assert rates(text) == [pytest.approx(value)]
    assert any("XPPAUT" in each for each in parse_model(text).notes) == noted


@pytest.mark.parametrize(
    ("lines", "value", "noted"),
    [
        ("par q=1/4", 0.25, "XPPAUT would read only 1"),
        ("par q=2*b", 6, "XPPAUT would read only 2"),
        ("par q=pi", math.pi, "XPPAUT would read only 0"),
        ("par q=0.0236*(4^0.24)", 0.0236 * 4**0.24, "worked out"),
        ("par q=1.5mV", 1.5, "as in XPPAUT"),
        ("par q = 5", 5, ""),
        ("par q= -5", -5, ""),
        ("par r=6 q=5", 5, ""),
        ("par r=6; q=5,", 5, ""),
        ("par r=6 q", 0, ""),
        ("potato q=5", 5, ""),
        ("p q=5 # the speed, q=6", 5, ""),
        ("n q=5", 5, ""),
        ("PARAM Q=5", 5, "one name"),
        ("q=5", 5, ""),
        ("q =5", 5, ""),
        ("!q=b^2", 9, ""),
        ('%par q=5\n" q=6\npar q=7', 7, ""),
        ("# note \\\npar q=5\npar q=7", 7, "next line is part of it"),
        ("q=1+\\\r\n2\r\n", 3, ""),
        ("q=w+1\nw=5", 6, "comes later"),
        ("q=f(1)\nf(b)=g(b)+1\ng(u)=u*b", 4, ""),
        ("q=1\naux q=q\naux P.E.=2*q", 1, ""),
        ("q=1\naux r=ran(1)", 1, "skipped"),
        ("q=e+i+lambda+gamma\npar e=1,i=2,lambda=3,gamma=4", 10, ""),
        ("q=1\nb x-x'\nonly x\nset one {b=1,total=5}\n@ total = 1", 1, "boundary"),
        ("u[1..3]=[j]*b\nq=u1+u3", 12, ""),
        ("u0=1\n%[1..3]\nu[j]=2*w[j]\nw[j]=u[j-1]\n%\nq=u3", 8, "comes later"),
        ("par c[0..2]=2\nq=sum(0,b-1)of(shift(c0,i'))", 6, "no slider"),
        ("u[0..2]=[j]\nq=sum(0,2)of(if(i'>0)then(shift(u0,i'-1))else(0))", 1, ""),
    ],
)
def test_declarations(lines, value, noted):
    text = f"par b=3\n{lines}\nx'=q\ndone\nanything at all ("
    notes = " ".join(parse_model(text).notes)
    assert rates(text) == [pytest.approx(value)]
    assert noted in notes if noted else not notes


@pytest.mark.parametrize(
    "line", ["init x=4", "i x=4", "x(0)=4", "X(0) = 2*a", "init x(0)=a^2", "x[0..0](0)=9\ninit x=4"]
)
def test_starts(line):
    assert parse_model(f"par a=2\nx'=-x\n{line}").system().start.tolist() == [4]


def test_a_start_follows_the_parameter_that_it_names():
    assert parse_model("x'=-x\nx(0)=a\npar a=2").system(a=5).start.tolist() == [5]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x' = 2x", [6]),
        ("dx/dt = 2(x+1)(x-1)", [16]),
        ("d/dt x = x(1 - x/2)", [-1.5]),
        ("ẋ = μ − x²", [-8]),
        ("x′ = r x(1 − x/K)", [-6]),
        ("x' = k(x-1)^2", [4]),
        ("x'(t) = -x(t)", [-3]),
        ("x' = 2e^(x-3) + 2e-1", [2.2]),
        ("x' = √(x+1)·x⁻¹ + sech(0) + arctan(0)", [2 / 3 + 1]),
        ("x' = 1/2x", [1.5]),
        ("τ dx/dt = -x\npar tau=2", [-1.5]),
        ("dθ/dt = 2πθ", [6 * math.pi]),
        ("x' = Ω + 2ω\npar Ω=5", [7]),
        ("dy/dx = x + y", [3]),
        ("x'' = -x", [5, -3]),
        ("ẍ = -x - 2ẋ", [5, -13]),
        ("d²x/dt² = -dx/dt", [5, -5]),
        ("m x'' + c x' + x = 0\npar m=2, c=3", [5, -9]),
        ("x₁' = x₂; x₂' = -x₁", [5, -3]),
        ("dS/dt = -βSI\ndI/dt = β S I - I\npar beta=2, SI=0", [0, 25]),
        ("x' = 2y, y' = x' + 1", [10, 11]),
    ],
)
def test_textbook_habits(text, expected):
    assert rates(text, [3, 5][: len(expected)]) == pytest.approx(expected)


def test_unknown_names_become_sliders_in_lower_case():
    model = parse_model("dN/dt = r N (1 - N/K) - μ")
    assert model.state_names == ("n",)
    assert [(each.name, each.label, each.default) for each in model.parameters] == [
        ("r", "r", 1),
        ("k", "K", 1),
        ("mu", "μ", 1),
    ]
    assert model.parameter("k").low > 0 == model.parameter("r").low


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x'=x-xy\ny'=-y", "type x*y"),
        ("x'=-kx", "type k*x"),
        ("R'=r*R", "“R” and “r” are one name"),
        ("x'=-x+T", "“T” is time"),
        ("x'=-x\ndrag it\ny'=1", "ends the model"),
        ("x'=-x\ninit z=1", "no variable"),
    ],
)
def test_what_may_surprise_is_said(text, words):
    assert words in " ".join(parse_model(text).notes)


@pytest.mark.parametrize(
    ("text", "line", "column", "words"),
    [
        ("", 1, 1, "no differential equation"),
        ("x'=1+", 1, 6, "must come after “+”"),
        ("\n\n  x'=(1+x", 3, 6, "never closed"),
        ("x'=1+x)", 1, 7, "closes no bracket"),
        ("x'=1 2", 1, 6, "operator"),
        ("x'=1+\\\n  2*/3", 2, 5, "cannot come here"),
        ("ẋ = μ² + sinn(x)", 1, 10, "Did you mean sin?"),
        ("x'=sin x", 1, 4, "sin(x)"),
        ("x'=sin²(x)", 1, 4, "sin(x)^2"),
        ("x'=|x|", 1, 4, "abs(x)"),
        ("x'=f(x)", 1, 4, "no function"),
        ("x'=I(t)", 1, 4, "not defined"),
        ("x'=r[1-x]", 1, 5, "round"),
        ("x'=0<x<1", 1, 7, "two things"),
        ("x'=atan2(x)", 1, 4, "takes 2"),
        ("x'=1e999", 1, 4, "too large"),
        ("T'=-T", 1, 1, "time"),
        ("x'=1\npar X=2", 2, 5, "declared on line 1"),
        ("x'=u\nu=w\nw=u", 3, 3, "itself"),
        ("x'=f(x)\nf(u)=f(u)", 2, 6, "calls itself"),
        ("x'=a\npar a=b, b=a", 2, 12, "itself"),
        ("x'=u\naux u=1", 1, 4, "only an output"),
        ("x'^2=1", 1, 1, "alone on the left"),
        ("x[1..3]'=x[j+1]", 1, 10, "out of range"),
        ("x[0..3]'=x[j-1]", 1, 11, "out of range"),
        ("x'=shift(x,1)", 1, 4, "out of range"),
        ("x'=shift(x,x)", 1, 4, "constant"),
        ("x[1..n]'=1", 1, 2, "whole numbers"),
        ("%[1..2]\nx[j]'=1", 1, 1, "no end"),
        ("wiener w\nx'=sin(w)", 2, 1, "Noise must be added"),
        ("wiener w\nx'=w*w", 2, 1, "Noise must be added"),
        ("x'=1\nglobal 1 x {y=0}", 2, 13, "neither"),
        ("x'=-delay(x,1)", 1, 5, "Delays"),
        ("x'=-x(t-1)", 1, 5, "Delays"),
        ("x(t+1)=x/2", 1, 1, "Maps"),
        ("x'=x/2\n@ meth=discrete", 2, 3, "Maps"),
        ("u(t)=int{exp(-t)#u}", 1, 6, "Volterra"),
        ("x'=y\n0=x+y", 2, 1, "Differential-algebraic"),
        ("x'=1\nmarkov z 2", 2, 1, "Markov"),
        ("x'=1\ntable w w.tab", 2, 7, "Tables from files"),
        ("x'=normal(0,4)", 1, 4, "wiener"),
        ("x'=1\n#include other.ode", 2, 1, "Other files"),
        ("x'=__import__('os')", 1, 15, "prime"),
        ("x'=1\x00", 1, 5, "U+0000"),
    ],
)
def test_errors_say_where_and_what(text, line, column, words):
    error = refusal(text)
    assert words in error.reason
    assert (error.line, error.column) == (line, column)
    assert str(error).startswith(f"Line {line}, column {column}: ")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x'=1" + " " * limits.LENGTH, "characters long"),
        ("x'=" + "(" * 5000 + "x" + ")" * 5000, "nested"),
        ("x'=" + "-" * 5000 + "x", "nested"),
        ("x'=" + "x^" * 5000 + "x", "nested"),
        ("x[1..999999]'=1", "at most 1,000 elements"),
        ("x[1..501]'=1", "at most 500 variables"),
        ("x[1..500]'=" + "1+" * 2000 + "1", "Written out"),
        ("x'=sum(0,99999)of(x)", "at most 1,000 terms"),
        ("x'=sum(0,999)of(sum(0,999)of(sum(0,999)of(1)))", "too large"),
        ("x'=f40(x)\nf0(u)=sin(u)\nf[1..40](u)=f[j-1](u+[j])*f[j-1](u*[j]+1)", "large|operations"),
        ("x'=f900(x)\nf0(u)=u\nf[1..900](u)=f[j-1](u)+1", "deeply nested"),
        ("x[0..499]'=sum(0,499)of(sin(shift(x0,i')-x[j]))", "large|operations"),
    ],
    ids=lambda each: each[:20],
)
def test_limits(text, words):
    with pytest.raises(TextError, match=words):
        parse_model(text)


def test_what_real_files_need_is_within_the_limits():
    chain = "u0=x\nu[1..900]=u[j-1]+a[j]\npar a[1..900]=0.001\nx'=-u900"
    assert rates(chain) == [pytest.approx(-0.9)]
    assert rates("x'=" + "+".join(["x"] * 3000), [1]) == [3000]
    assert rates("x'=" + "(" * 55 + "x" + "+1)" * 55) == [55]
    dense = parse_model(
        "x[0..69]'=sum(0,69)of(sin(shift(x0,i')-x[j]))/70\ninit x[0..69]=0.5"
    ).system()
    assert dense.jacobian(dense.start) == pytest.approx(1 / 70 - np.eye(70), abs=1e-6)
    ring = parse_model("x0'=x499-x0\nx[1..499]'=x[j-1]-x[j]\ninit x0=1").system()
    assert np.flatnonzero(ring.field(ring.start)).tolist() == [0, 1]
