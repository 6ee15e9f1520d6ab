"""An ordinary saved form of a table gives the same result as the clean one."""

import datetime
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labopt.errors import InputError
from labopt.setup.parts import Quantity
from labopt.tables.formats import delimited
from labopt.tables.formats.text_encoding import decode
from labopt.tables.reading.header import matching
from labopt.tables.vocabulary import tidy
from tests.helpers import TEMPERATURE, new_campaign
from tests.tables.samples import HEADER, bring, data, propose, question, workbook

BODY = "60,2.5,71.5\n80,4,0\n"
CLEAN = HEADER + BODY
RUNS = [(60, 2.5, 71.5), (80, 4, 0)]
NAMES = ["Temperature", "Time", "Yield"]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

FORMS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "gbk")
    },
    "japanese": CLEAN.replace("(°C)", "（℃）").encode("cp932"),
    "lost degree sign": CLEAN.encode("ascii", "replace"),
    "encoded twice": CLEAN.encode("utf-8-sig").decode("cp1252"),
    "semicolons": GERMAN,
    "declared separator": f"sep=;\r\n{GERMAN}",
    "tabs": GERMAN.replace(";", "\t"),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "bars": "|Temperature|Time|Yield|\n|---|---|---|\n| 60 | 2.5 | 71.5 |\n| 80 | 4 | 0 |",
    "quoted decimal commas": HEADER + '60,"2,5","71,5"\n80,4,0',
    "old line ends": CLEAN.replace("\n", "\r"),
    "trailing separators": HEADER + BODY.replace("\n", ",\n") + ",,,\n" * 3,
    "titles": f"Yield screen; week 3\n\nTemperature,25\nConditions,,Results\n{CLEAN}",
    "row of units": f"Temperature,Time,Yield\n[°C],min,(%)\n{BODY}",
    "row of types": f"{HEADER}DATA,DATA,DATA\n{BODY}",
    "repeated header": f"{HEADER}60,2.5,71.5\n\n{CLEAN.replace('60,2.5,71.5', '')}",
    "totals and footnote": f"No,{HEADER}1,60,2.5,71.5\n2,80,4,0\nTotal,140,6.5,71.5\na) by NMR",
    "as in a paper": f"T (°C),Reaction time (min)a,Isolated yieldᵇ (%)\n{BODY}",
    "mean": f"{CLEAN}Mean,,35.75",
    "units in cells": HEADER + "60 °C,2.5 min,71.5%\n80℃,4min,0 %",
    "other columns": "Yield SD,% yield,Time,time_min,TEMP\n1,71.5,9:30,2.5,60\n#REF!,0,9:50,4,80",
    "likely sheet": workbook(
        About=[["Yield notes"]], Data=[[], [None, *NAMES], *([None, *r] for r in RUNS)]
    ),
    "percentage": workbook({"C2": "0.0%", "C3": "0%"}, A=[NAMES, [60, 2.5, 0.715], RUNS[1]]),
    "literal percent sign": workbook({"C2": '0.0"%"', "C3": r"0\%"}, A=[NAMES, *RUNS]),
    "numbers as text": workbook(A=[NAMES, ["60", "2,5", "71,5"], RUNS[1]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_forms(form):
    campaign = new_campaign()
    bring(campaign, FORMS[form])
    assert data(campaign) == RUNS


@pytest.mark.parametrize(
    "heading",
    [
        "Temp /°C",
        "Temp (°C)",
        "temp [degC]",
        " TEMP ",
        "Temp（°C）",
        "Temp, °C",
        "temp_C",
        "Temp.\n(℃)",
    ],
)
def test_headings(heading):
    campaign = new_campaign(factor=[TEMPERATURE | {"name": "Temp"}])
    bring(campaign, f'"{heading}",Yield\n60,70')
    assert data(campaign) == [(60, 70)]


def test_case_tells_one_letter_names_apart():
    campaign = new_campaign(factor=[{"name": n, "low": 0, "high": 99} for n in "Tt"])
    bring(campaign, "t /min,T /°C,Yield\n5,60,70")
    assert data(campaign) == [(60, 5, 70)]


@pytest.mark.parametrize(
    "table",
    [
        "Temperature,Time (h),Yield\n60,0.1,70",
        "Temperature,time_h,Yield\n60,0.1,70",
        "Temperature,Time,Yield\n°C,h,%\n60,0.1,70",
        "°C,h,%\nTemperature,Time,Yield\n60,0.1,70",
        "Temperature,Time (min),Yield\n,h,\n60,0.1,70",
    ],
)
def test_another_unit_is_asked_about_and_converted(table):
    campaign = new_campaign()
    asked = question(campaign, table)
    assert "“h”, but Time is in min" in asked.text
    bring(campaign, table, given={asked.key: "h"})
    assert data(campaign) == [(60, 6, 70)]


@pytest.mark.parametrize("heading", ["ResT /s", "ResT [s]", "rest_s"])
def test_a_paired_column_still_has_its_unit_checked(heading):
    table = f"Temperature,{heading},Yield\n60,120,70"
    assert question(new_campaign(), table, pairing={"Time": [heading]}).key == ("unit", "Time")


@pytest.mark.parametrize(
    "header",
    [
        "Temperature,Time,Yield 1,Yield 2,Yield 3",
        "Temperature,Time,Yield (%),Yield 2 (%),yield_rep3",
        "Temperature,Time,Yield (%) #1,Yield (%) #2,Yield (3)",
        "Temperature,Time,Yield (%),,\n,,1,2,3",
        ",,Yield (%),,\nTemperature,Time,Rep 1,Rep 2,Rep 3",
    ],
)
def test_replicates_side_by_side(header):
    campaign = new_campaign()
    bring(campaign, f"{header}\n60,2,70,71,72\n80,4,50,,52")
    assert [run[2] for run in data(campaign)] == [70, 71, 72, 50, 52]


def test_merged_settings_count_for_each_row_and_a_merged_result_once():
    def merge(book):
        for area in ("A2:A4", "B2:B4", "C3:C4"):
            book["A"].merge_cells(area)

    campaign = new_campaign()
    bring(campaign, workbook(change=merge, A=[NAMES, [60, 2, 70], [None, None, 71]]))
    assert data(campaign) == [(60, 2, 70), (60, 2, 71)]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (HEADER + "60,2,71,5\n80,4,70\n", "Row 2: there are more cells"),
        ("Temperature,Time,Yield,Notes\n60,2,71,5,\n80,4,70,5,\n", "Rows 2 and 3: there are more"),
        ("Temperature,Time,Yield,Notes\n60,2,71.5,\n80,4,7", "Row 3: the table breaks off"),
        (f"{CLEAN}°C,h,%\n60,2,70", "Row 4: another header"),
        (HEADER + "60,,70", "Row 2, column “Time (min)”: it is blank"),
        (HEADER + "rt,2,70", "Row 2, column “Temperature (°C)”: “rt” is not a number"),
        (HEADER + "60,2 h,70\n60,3,70", "not a number in min"),
        ("Temperature,Time,Yield,YIELD\n60,2,70,71", "could each be Yield"),
        ("Temperature,Time,Yield,Yield 1,Yield 2\n60,2,70,69,71", "could each be Yield"),
        ("Temperature,Time,Area\n60,2,70", "No column was found for Yield"),
        (f"{CLEAN}Time,Temperature,Yield,By\n2,60,70,AB", "Row 4: another header"),
        (
            workbook(A=[NAMES, [60, 2, datetime.date(2024, 5, 1)]]),
            "Row 2, column “Yield”: “2024-05-01” is a date",
        ),
        (workbook(A=[NAMES, [60, 2, "=A2+1"]]), "“=A2+1” has no stored result"),
        (workbook(A=[NAMES, [60, 2, True]]), "“TRUE” is not a number"),
        (workbook(A=[NAMES, RUNS[0]], B=[NAMES, RUNS[1]]), "sheets “A” and “B”"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "workbook",
)
def test_a_truly_ambiguous_table_names_place_and_cause(table, words):
    campaign = new_campaign()
    assert words in question(campaign, table).text
    with pytest.raises(InputError):
        bring(campaign, table)
    assert data(campaign) == []


def test_a_total_without_a_label_is_no_run():
    assert "Row 5 is left out as a total" in bring(new_campaign(), f"{CLEAN}50,1,9\n190,7.5,80.5")


def test_a_note_that_may_be_the_decimals_of_a_result_is_pointed_out():
    assert "decimal comma" in bring(new_campaign(), "Temperature,Time,Yield,Notes\n60,2,71,5")


def test_a_stated_unit_overrules_the_heading():
    campaign = new_campaign()
    bring(campaign, "Temperature,Time (s),Yield\n60,0.1,70", given={("unit", "Time"): "h"})
    assert data(campaign) == [(60, 6, 70)]


def test_an_unclosed_quotation_mark_swallows_no_rows():
    with pytest.raises(InputError, match="Row 2, column 4: a quotation mark"):
        propose(new_campaign(), 'Temperature,Time,Yield,Notes\n60,2,70,"odd\n80,4,71,fine\n')


@pytest.mark.parametrize(
    ("page", "text"),
    [
        ("cp1252", "trüb, 5 µL"),
        ("cp1252", "précipité à 80 °C"),
        ("mac_roman", "précipité à 80 °C"),
        ("mac_roman", "Lösung trüb"),
        ("cp932", "沈殿が生じた"),
        ("cp932", "収率 低い"),
        ("gb18030", "溶液变浑浊，有沉淀"),
        ("cp950", "溶液變混濁，有沉澱"),
        ("cp949", "침전물 생성"),
        ("cp1251", "выпал осадок"),
        ("cp1250", "mětný roztok, žlutá sraženina"),
    ],
)
def test_a_code_page_is_told_from_a_few_words(page, text):
    table = f"Run,Notes\n1,{text}\n"
    assert decode(table.encode(page), []) == (table, page)


def test_a_guessed_code_page_is_owned_up_to():
    table = "Temperature,Time,Yield,Notes\n60,2,70,trüb".encode("cp1252")
    assert "read as Western" in bring(new_campaign(), table)


_PIECES = [*NAMES, "Run", "Notes", "°C", "h", "%", "1", "2", "71.5", "1,234", "<5", "Total", "é"]
_JUMBLE = st.lists(st.sampled_from([*_PIECES, *" ,,,;\t\n\n\"()[]/_#'"]), max_size=40).map("".join)


@settings(max_examples=max(300, settings().max_examples))
@given(
    st.text(max_size=20) | _JUMBLE,
    st.text(min_size=1).filter(tidy),
    st.text(max_size=5),
)
def test_any_heading_can_be_matched_and_a_name_matches_itself(text, name, unit):
    quantity = Quantity(name, unit)
    found = matching.match(name + text, quantity)
    assert found is None or bool(found.other_unit) == (found.fit == matching.Fit.OTHER_UNIT)
    assert matching.match(quantity.heading, quantity).fit == matching.Fit.SAME_UNIT


@settings(max_examples=max(300, settings().max_examples))
@given(
    st.binary() | _JUMBLE | _JUMBLE.map(f"Run,{HEADER}".__add__),
    st.sampled_from([True, False, None]),
)
def test_any_table_is_taken_whole_or_refused_clearly(table, planned):
    campaign, said = new_campaign(), ""
    with suppress(InputError):
        said = bring(campaign, table, planned=planned)
    assert len(campaign.journal.changes) == (2 if said and "Nothing changed" not in said else 1)


def test_a_heading_that_reads_as_a_number_does_not_hide_the_separator():
    text = "Temperature;2 (%);Time, time of day\n60,5;;\n80,5;;"
    assert delimited.split(text, ["Temperature", "2", "Time"]).separator == ";"
