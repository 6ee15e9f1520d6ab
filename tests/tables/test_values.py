import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labopt.analysis.troubles.warnings import warning_for
from labopt.setup.units import converter, same_unit
from labopt.tables.values import read_result, read_value
from tests.helpers import new_campaign


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((text, 71.5) for text in ("71.5", "71,5", " 71.5 % ", "7.15E1", "７１．５", "'71.5")),
        *((text, 71.5) for text in ("\u200e71.5\xa0%", '="71.5"', "7,15×10^1", "٧١٫٥", "+71.50")),
        *((text, 1234.5) for text in ("1,234.5", "1.234,5", "1\u202f234,5", "1’234.5")),
        ("−3", -3),
        ("0", 0),
        (".5", 0.5),
        ("0,498", 0.498),
        ("1.234", 1.234),
        ("1.234.567", 1234567),
        ("103", 103),
    ],
)
def test_numbers(text, value):
    reading = read_value(text, "%")
    assert (reading.kind, reading.value) == ("number", value)


@pytest.mark.parametrize(
    ("text", "offer"),
    [
        ("1,234", 1.234),
        ("<5", 2.5),
        ("≥90%", 90),
        ("n.d.", 0),
        ("Trace", 0.5),
        ("quant.", 100),
        ("70–75", 72.5),
        ("ca. 70", 70),
        ("71 (68)", 71),
        ("71.5²", 71.5),
        ("71 ± 2", 71),
    ],
)
def test_inexact_values_are_asked_about(text, offer):
    reading = read_value(text, "%")
    assert (reading.kind, reading.value, reading.options[0]) == ("ask", None, offer)
    assert text in reading.message


@pytest.mark.parametrize(
    "text", ["failed", "n/a", "N.A.", "-", "–", "#DIV/0!", "#WERT!", "#NV", "NaN", "inf", "-inf"]
)
def test_no_result(text):
    assert (read_value(text).kind, read_value(text).value) == ("no_result", None)


@pytest.mark.parametrize(
    "text", ["1-May", "01. Mai", "Mai 71", "01.05.2024", "2024-05-01", "5/1/24", "5月1日", "45413"]
)
def test_dates_are_refused_as_such(text):
    reading = read_value(text, "%")
    assert reading.kind == "refused"
    assert "date" in reading.message


@pytest.mark.parametrize(
    "text", ["good", "1e999", "71 5", "1.2.3", "7l.5", "1_000", "0x10", "½", "5 g", "####", "=A1"]
)
def test_other_text_is_refused(text):
    assert read_value(text, "%").kind == "refused"


def test_a_blank_is_not_zero():
    assert (read_value(" \u200b").kind, read_value("").value) == ("blank", None)


def test_a_known_decimal_mark_settles_only_what_is_open():
    values = [read_value(t, "", mark).value for t in ("1,234", "1.234", "7,5") for mark in ".,"]
    assert values == [1234, 1.234, 1.234, 1234, 7.5, 7.5]


def test_units():
    assert all(same_unit(text, "°C") for text in ("degC", "℃", "º C", "?C", "deg. C"))
    assert same_unit("uL", "µL")
    assert not any(same_unit(a, b) for a, b in (("h", "min"), ("K", "°C"), ("?L", "mL")))
    assert converter("h", "min")(1.5) == 90
    assert converter("K", "°C")(353.15) == 80
    assert converter("°F", "°C")(212) == 100
    assert converter("g", "%") is None


def test_unlikely_results_are_pointed_out():
    campaign = new_campaign()
    for run, value in zip(campaign.pending, (70, 71, 72), strict=False):
        campaign.record(run.id, value)
    state = campaign.state
    assert "above 100" in warning_for(state, 0, 103)
    assert "typo" in warning_for(state, 0, 715)
    assert "below zero" in warning_for(state, 0, -3)
    assert [warning_for(state, 0, value) for value in (0, 99.9)] == ["", ""]


@settings(max_examples=max(500, settings().max_examples))
@given(
    st.text() | st.text("0123456789.,' -+eE%<>≥~()²½٣/:^x#"),
    st.sampled_from(["", "%", "°C"]),
    st.sampled_from([None, ".", ","]),
)
def test_any_text_gives_a_result_or_a_clear_refusal(text, unit, decimal):
    reading = read_value(text, unit, decimal)
    if reading.kind == "number":
        assert math.isfinite(reading.value)
    else:
        assert reading.value is None
        assert reading.message or reading.kind == "blank"
    assert bool(reading.options) == (reading.kind == "ask")


@given(st.floats(-1e100, 1e100))
def test_a_number_reads_back_with_either_mark(value):
    assert read_value(repr(value)).value == value
    assert read_value(repr(value).replace(".", ","), "", ",").value == value


def test_readings_in_one_cell_are_averaged():
    found = read_result("81,2; 80,8 %", "%")
    assert (found.value, found.readings) == (81, (81.2, 80.8))
    assert [read_result(text).kind for text in ("81;", "81; n.d.", "81;;80")] == ["refused"] * 3
    assert read_value("60; 80").kind == "refused"
