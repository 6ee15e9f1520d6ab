"""Reading small tables into a campaign."""

import csv
import io
import zipfile

import openpyxl

from labopt.tables.formats import loading
from labopt.tables.merging import importing
from labopt.tables.reading.questions import Answers
from tests.helpers import TEMPERATURE, new_campaign

HEADER = "Temperature (°C),Time (min),Yield (%)\n"
NAMED = HEADER.strip().split(",")
RUNS = [(45, 2, 18.5), (110, 3, 41), (50, 9, 57.5), (105, 8, 66), (80, 6.5, 83.5)]
NOTEBOOK = """\
Exp,Date,Solvent,Scale /mmol,Temp /°C,Base /equiv,Base /mg,Conv /%,Yield /%,Peak area,Notes
KL-11,2026-03-02,THF,0.5,42,1,69,35,21.5,1804,
KL-12,2026-03-02,DMF,0.5,118,1.5,103.5,99,48,4012,dark
KL-13,2026-03-03,thf,0.5,65,3,207,71,55.5,4633,
KL-14,2026-03-03,DMF,0.5,90,2,138,95,77,6420,
KL-15,2026-03-04,THF,0.5,55,2.5,172.5,52,40,3391,
KL-16,2026-03-04,DMF,0.5,100,1.2,82.8,90,62,5188,
"""
HAZY = """\
Oven,Dwell,Haze,Yield
100,10,3.17,21
100,30,8.42,48
150,10,5.93,55
150,30,2.08,77
200,10,7.61,40
200,30,4.55,62
"""
BASE = {"low": 1, "high": 5}


def as_text(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def solvent_campaign(path=None, choices=("DMSO", "MeCN", "Toluene")):
    factors = [{"name": "Solvent", "choices": list(choices)}, TEMPERATURE]
    responses = [{"name": "Yield", "unit": "%"}, {"name": "TON"}]
    return new_campaign(path, strategy="guided", factor=factors, response=responses)


def propose(campaign, table, planned=False, given=None, **answers):
    raw = table.encode() if isinstance(table, str) else table
    book = loading.from_bytes(raw, campaign.setup)
    return importing.propose(campaign.state, book, Answers(planned, given=given or {}, **answers))


def bring(campaign, table, **answers):
    """Store the table, and return all that was said."""
    proposal = propose(campaign, table, **answers)
    sentence = importing.store(campaign, proposal, "Import")
    return "\n".join([sentence, *proposal.review.notices, *proposal.review.warnings])


def question(campaign, table, **answers):
    (only,) = propose(campaign, table, **answers).open_questions
    return only


def data(campaign):
    """Settings and results of every run that has a result."""
    return [(*run.actual, *run.values) for run in campaign.state.runs.values() if run.has_result]


def workbook(formats=None, change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, shown_as in (formats or {}).items():
            sheet[cell].number_format = shown_as
    if change:
        change(book)
    packed = io.BytesIO()
    book.save(packed)
    return packed.getvalue()


def rewritten(raw, replacements):
    """A zipped workbook with these bytes replaced; each must be there."""
    packed, seen = io.BytesIO(), set()
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for before, after in replacements.items():
                seen |= {before} if before in content else set()
                content = content.replace(before, after)
            new.writestr(name, content)
    assert seen == set(replacements)
    return packed.getvalue()


def strict(raw):
    usual, other = (
        b"http://schemas.openxmlformats.org/%s/2006/%s",
        b"http://purl.oclc.org/ooxml/%s/%s",
    )
    names = [(b"spreadsheetml", b"main"), (b"officeDocument", b"relationships")]
    return rewritten(raw, {usual % name: other % name for name in names})
