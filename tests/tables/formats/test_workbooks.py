"""Every kind of workbook. LibreOffice wrote the three named screen, and pyxlsbwriter the XLSB."""

import io
import zipfile
from pathlib import Path

import pytest

from labopt.errors import InputError
from labopt.tables.formats import loading
from tests.helpers import YIELD, new_campaign
from tests.tables.samples import NAMED, bring, data, propose, question, rewritten, strict, workbook


def sample(name):
    return (Path(__file__).with_name("workbooks") / name).read_bytes()


SCREENS = {kind: sample(f"screen.{kind}") for kind in ("xlsx", "xls", "ods")}
SCREENS["strict"] = strict(SCREENS["xlsx"])
BINARY = sample("plain.xlsb")
ANSWERS = {
    ("unit", "Time"): "s",
    ("status", "struck out"): "excluded",
    ("status", "predicted"): "skip",
    ("value", "Yield:2024-05-01"): "1.5",
}


@pytest.mark.parametrize("kind", SCREENS)
def test_values_and_what_their_looks_say(kind):
    campaign = new_campaign()
    assert {asked.key for asked in propose(campaign, SCREENS[kind]).open_questions} == set(ANSWERS)
    said = bring(campaign, SCREENS[kind], given=ANSWERS)
    counted = [(*run.actual, *run.values) for run in campaign.state.data]
    assert counted == [(60, 2, 71.5), (80, 4, 50), (80, 5, 52), (100, 1, 1.5)]
    assert campaign.state.data[0].note == "trüb"
    assert "Row 8, column “Yield (%)”: “#DIV/0!” is no result" in said
    assert "Row 4: hidden" in said


@pytest.mark.parametrize("goal", ["maximize", "minimize"])
def test_without_formats_a_percentage_may_be_a_fraction(goal):
    campaign = new_campaign(response=[YIELD | {"goal": goal}])
    said = bring(campaign, BINARY, given={question(campaign, BINARY).key: "fraction"})
    assert data(campaign) == [(60, 2, 71.5), (80, 4, 50)]
    assert "cannot see struck-out text" in said


@pytest.mark.parametrize("format_id", [27, 31, 56, 57, 58])
def test_an_east_asian_date_is_no_number(format_id):
    dated = workbook({"B2": "d-mmm"}, A=[NAMED, [60, 45413, 70]])
    table = rewritten(dated, {b'numFmtId="16"': b'numFmtId="%d"' % format_id})
    assert "“2024-05-01” is a date" in question(new_campaign(), table).text


def test_a_date_by_its_era_alone_is_no_number():
    table = workbook({"B2": '[$-411]ggge"年"'}, A=[NAMED, [60, 45413, 70]])
    assert "is a date" in question(new_campaign(), table).text


def with_password(xls):
    """The record after the workbook's first says that the rest is encrypted."""
    start = xls.index(b"\x09\x08\x10\x00\x00\x06\x05\x00") + 20
    return xls[:start] + b"\x2f\x00\x02\x00\x01\x00" + xls[start + 6 :]


REFUSED = {
    "xls cut short": (SCREENS["xls"][:2000], "cut short"),
    "ods cut short": (SCREENS["ods"][:-300], "cut short"),
    "xlsb cut short": (BINARY[:-300], "cut short"),
    "xls locked": (with_password(SCREENS["xls"]), "password"),
    "xlsx locked": (SCREENS["xls"][:512] + "EncryptedPackage".encode("utf-16-le"), "password"),
    "ods locked": (
        rewritten(SCREENS["ods"], {b"</manifest:manifest>": b"<manifest:encryption-data/>"}),
        "password",
    ),
    "a text document": (
        rewritten(SCREENS["ods"], {b"ent.spreadsheet": b"ent.text"}),
        "not a workbook",
    ),
    "ods with endless rows": (
        rewritten(
            SCREENS["ods"],
            {b'table:visibility="collapse"': b'table:number-rows-repeated="999999999"'},
        ),
        "the limit for a table",
    ),
    "xlsb with a far cell": (
        rewritten(BINARY, {b"\x00\x19\x02\x00\x00\x00": b"\x00\x19\xff\xff\xff\x0f"}),
        "the limit for a table",
    ),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_a_refusal_gives_the_true_cause(kind):
    table, cause = REFUSED[kind]
    with pytest.raises(InputError, match=cause):
        propose(new_campaign(), table)


def cells(raw):
    return loading.from_bytes(raw, None).sheets[0].rows


def test_a_workbook_without_styles_reads():
    styled, packed = workbook({"B2": "0.0"}, A=[NAMED, [60, 2, 70]]), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(styled)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in set(old.namelist()) - {"xl/styles.xml"}:
            new.writestr(name, old.read(name))
    assert cells(packed.getvalue()) == {1: NAMED, 2: ["60", "2", "70"]}


ODDITIES = {
    "a wrong size": {b'<dimension ref="A1:C2"': b'<dimension ref="A1"'},
    "no addresses": {b' r="B2"': b"", b' r="C2"': b"", b'<row r="2"': b"<row"},
    "broken print titles": {
        b"<definedNames />": b'<definedNames><definedName name="_xlnm.Print_Titles" '
        b'localSheetId="0">#N/A</definedName></definedNames>'
    },
    "a vast merged area": {
        b"</sheetData>": b'</sheetData><mergeCells><mergeCell ref="E1:XFD1048576"/></mergeCells>'
    },
}


@pytest.mark.parametrize("oddity", ODDITIES)
def test_what_other_programs_write_does_no_harm(oddity):
    table = rewritten(workbook(A=[NAMED, [60, 2, 70]]), ODDITIES[oddity])
    assert cells(table) == {1: NAMED, 2: ["60", "2", "70"]}


def test_rows_that_are_stored_out_of_order_all_read():
    table = rewritten(workbook(A=[["late"], ["early"]]), {b'<row r="1"': b'<row r="9000000"'})
    assert cells(table) == {2: ["early"], 9_000_000: ["late"]}


@pytest.mark.parametrize(
    ("shown_as", "text", "unit"),
    [
        ("GENERAL", "5", ""),
        ('general" h"', "5", "h"),
        ("G/標準", "5", ""),
        ('0.0" 1/s"', "5", "1/s"),
        ('"<"GENERAL', "<5", ""),
        ('[Red]"<= "0', "<=5", ""),
        ("\\>0%", ">500%", ""),
        ('[<10]"<10";0.0" h"', "<10", ""),
        (r"[Red][<=5]\<\5;0", "<5", ""),
        ('[<5]"<5";0.0" h"', "5", "h"),
        ('[<1]"trace";[>4]">"0;0', ">5", ""),
        ('[=5]"not found";General', "not found", ""),
        ('0.0" a;b";-0.0;"n.d."', "5", "a;b"),
    ],
)
def test_what_a_number_format_adds(shown_as, text, unit):
    (cell,) = cells(workbook({"A1": shown_as}, A=[[5]]))[1]
    assert (cell, getattr(cell, "shown_unit", "")) == (text, unit)


@pytest.mark.parametrize(("zero", "text"), [('"n.d."', "n.d."), ('_(* "-"??_)', "0"), ("", "0")])
def test_a_word_that_a_format_shows_for_zero_is_what_the_cell_says(zero, text):
    assert cells(workbook({"A1": f"0;-0;{zero};@"}, A=[[0]]))[1] == [text]


@pytest.mark.parametrize(
    ("shown", "text", "unit"),
    [
        ("&lt;5", "<5", ""),
        ("≥ 5,0 %", "≥ 5,0 %", ""),
        ("n.d.", "n.d.", ""),
        ("5.0 1/s", "5", "1/s"),
        ("5/min", "5", "/min"),
        ("5 000,0 mg", "5", "mg"),
        ("5.0E+00 (M)", "5", "M"),
        ("4 2/2", "5", ""),
        ("(5.0)", "5", ""),
    ],
)
def test_what_an_ods_cell_shows(shown, text, unit):
    cell = (
        '<table:table-cell office:value-type="float" office:value="5">'
        f"<text:p>{shown}</text:p></table:table-cell>"
    )
    sheet = f'<table:table table:name="A"><table:table-row>{cell}</table:table-row></table:table>'
    table = rewritten(SCREENS["ods"], {b"<table:table ": f"{sheet}<table:table ".encode()})
    (cell,) = cells(table)[1]
    assert (cell, getattr(cell, "shown_unit", "")) == (text, unit)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("\n<TABLE border=1><tr><td>Yield</td></tr></TABLE>", "HTML"),
        ('<?xml version="1.0"?>\n<html xmlns="x"><body></body></html>', "HTML"),
        ("MIME-Version: 1.0\n\n<html>\n<table>", "HTML"),
        ('<?xml version="1.0"?>\n<Workbook xmlns="x"><Table><Row/></Table></Workbook>', "XML"),
    ],
)
def test_markup_that_poses_as_a_workbook_is_named(text, kind, encoding):
    with pytest.raises(InputError, match=f"really .*{kind}"):
        cells(text.encode(encoding))


def test_a_heading_in_angle_brackets_is_no_markup():
    assert cells(b"<b>T</b>,Yield\n60,70")[1] == ["<b>T</b>", "Yield"]
