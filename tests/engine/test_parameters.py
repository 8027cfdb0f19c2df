import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import InputError
from engine.parameters import Choice, Names, Number, Numbers, Text, parse_query

RATE = Number("rate", "Rate", "", default=1.0, low=-2, high=3)
EVERY_KIND = [
    RATE,
    Number("count", "Count", "", default=None, low=1, high=9, whole=True),
    Numbers("start", "Start", "", count=2, low=0, high=1),
    Choice("view", "View", "", default="a", options={"a": "A", "b": "B"}),
    Names("cells", "Cells", "", options=("x", "y")),
    Text("note", "Note", "", longest=5),
]


@given(st.floats(-2, 3))
def test_a_number_survives_the_url(value):
    assert RATE.parse(RATE.spell(value)) == value


@pytest.mark.parametrize("parameter", EVERY_KIND, ids=lambda each: each.name)
@given(text=st.text(max_size=8) | st.text("0123456789.,-einfaxy ", max_size=6))
def test_any_text_is_read_or_refused_by_name(parameter, text):
    try:
        value = parameter.parse(text)
    except InputError as error:
        message = str(error)
    else:
        assert parameter.parse(parameter.spell(value)) == value
        return
    assert message.startswith(f"{parameter.name} must be {parameter.allowed}")


def test_missing_fields_take_defaults_and_others_are_ignored():
    values = parse_query(EVERY_KIND, {"rate": "−1.5", "other": "x"})
    assert values == {
        "rate": -1.5,
        "count": None,
        "start": None,
        "view": "a",
        "cells": (),
        "note": "",
    }
