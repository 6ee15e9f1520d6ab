import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QMarginsF
from PySide6.QtGui import QPageLayout, QPageRanges, QPageSize
from PySide6.QtPrintSupport import QPrinter

from labopt.errors import Cancelled, LabOptError
from labopt.report.bench_sheet import bench_sheet
from labopt.report.blocks import Column, Document, Picture, Table, Text
from labopt.report.pages import MARGIN
from labopt.report.pdf import paint_pages, write_bench_sheet, write_report
from tests.charts import cases
from tests.report.reading import report_of

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")


def page_count(path):
    written = path.read_bytes()
    assert written.rstrip().endswith(b"%%EOF")
    return len(re.findall(rb"/Type\s*/Page\b", written))


def test_the_report_needs_no_display_and_no_window(tmp_path):
    cases.play(cases.new("one"), 1).save_as(tmp_path / "a.labopt")
    broken = os.environ | {"DISPLAY": "broken", "QT_QPA_PLATFORM": "xcb"}
    command = [
        sys.executable,
        "-m",
        "labopt",
        "report",
        tmp_path / "a.labopt",
        "-o",
        tmp_path / "a.pdf",
    ]
    done = subprocess.run(command, env=broken, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert page_count(tmp_path / "a.pdf") >= 2


def test_the_report_can_be_written_beside_a_running_window(qapp, tmp_path):
    told = []
    with ThreadPoolExecutor(1) as pool:
        pool.submit(
            write_report, cases.campaign("fresh").journal, tmp_path / "a.pdf", told.append
        ).result()
    assert page_count(tmp_path / "a.pdf") >= 1
    assert told == sorted(told)


@needs_poppler
def test_names_are_printed_as_they_were_typed(qapp, tmp_path):
    write_bench_sheet(cases.new("odd").state, tmp_path / "a.pdf")
    words = subprocess.check_output(["pdftotext", "-raw", tmp_path / "a.pdf", "-"]).decode()
    assert all(part in words for part in ("<b>Base</b>", "$x$", "µL", "Page 1 of 1"))


def test_a_cancelled_or_misdirected_report_changes_nothing(qapp, tmp_path):
    def cancel(done):
        if done > 0:
            raise Cancelled("Cancelled.")

    campaign = cases.new("one")
    campaign.save_as(tmp_path / "a.labopt")
    (tmp_path / "a.pdf").write_bytes(b"old")
    before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
    with pytest.raises(Cancelled):
        write_report(campaign.journal, tmp_path / "a.pdf", cancel)
    with pytest.raises(LabOptError, match="campaign file"):
        write_report(campaign.journal, tmp_path / "a.labopt")
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()} == before


def printer_to(path, pages=""):
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(path))
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    printer.setPageMargins(QMarginsF(20, 20, 20, 20), QPageLayout.Unit.Point)
    printer.setPageRanges(QPageRanges.fromString(pages))
    return printer


@needs_poppler
def test_a_printer_gets_the_pages_asked_for_whatever_its_dots_and_margins(qapp, tmp_path):
    paint_pages(bench_sheet(cases.new("twenty").state), printer_to(tmp_path / "a.pdf", "2-3"))
    assert page_count(tmp_path / "a.pdf") == 2
    words = subprocess.check_output(["pdftotext", "-bbox", tmp_path / "a.pdf", "-"]).decode()
    assert re.search(r">Page</word>\s*<word[^>]*>2<", words)
    lefts, rights = (
        map(float, re.findall(rf'{end}="([\d.]+)"', words)) for end in ("xMin", "xMax")
    )
    assert (min(lefts), max(rights)) == pytest.approx((MARGIN, 595 - MARGIN), abs=1.5)


def test_printing_that_cannot_be_done_says_why(qapp, tmp_path):
    sheet = bench_sheet(cases.new("one").state)
    with pytest.raises(LabOptError, match="ends with page 1"):
        paint_pages(sheet, printer_to(tmp_path / "a.pdf", "4"))
    with pytest.raises(LabOptError, match="did not take the job"):
        paint_pages(sheet, printer_to(tmp_path / "gone" / "a.pdf"))


def printed_words(document, path):
    """For each page, its words with their left, top, right and bottom. Figures stay blank."""
    blank = np.zeros((2, 3, 3), np.uint8)
    blocks = [replace(b, pixels=blank) if isinstance(b, Picture) else b for b in document.blocks]
    printer = printer_to(path)
    if document.landscape:
        printer.setPageOrientation(QPageLayout.Orientation.Landscape)
    paint_pages(replace(document, blocks=blocks), printer)
    listing = subprocess.check_output(["pdftotext", "-raw", "-bbox", path, "-"]).decode()
    word = re.compile(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<')
    return [
        [(words, *map(float, box)) for *box, words in word.findall(page)]
        for page in listing.split("<page ")[1:]
    ]


@needs_poppler
@pytest.mark.parametrize(
    "name", ["fresh", "odd", "twenty", "mixed", "mishaps", "practice", "plate"]
)
def test_nothing_leaves_the_page_and_each_is_numbered(qapp, tmp_path, name):
    fresh = cases.new(name) if name in cases.SETUPS else cases.campaign(name)
    for document in [report_of(name), *([bench_sheet(fresh.state)] if fresh.pending else [])]:
        width, height = (842, 595) if document.landscape else (595, 842)
        pages = printed_words(document, tmp_path / "a.pdf")
        for number, page in enumerate(pages, start=1):
            footer = " ".join(words for words, *_, bottom in page if bottom > height - MARGIN + 2)
            assert footer.endswith(f"Page {number} of {len(pages)}")
            assert footer.startswith(document.footer.split()[0])
            assert footer.startswith("SIMULATED") == (name == "practice")
            for _, left, top, right, bottom in page:
                assert MARGIN - 1 <= left <= right <= width - MARGIN + 1
                assert bottom - top >= 8


@needs_poppler
def test_a_note_longer_than_a_page_is_kept_whole(qapp, tmp_path):
    note = [f"word{n}" for n in range(3000)]
    table = Table([Column("Run"), Column("Remarks", is_prose=True)], [["1", " ".join(note)]])
    pages = printed_words(Document("", "", [table]), tmp_path / "a.pdf")
    # Qt also writes the line before a page's first, but clips it.
    seen = [w for page in pages for w, _, top, _, bottom in page if (top + bottom) / 2 > MARGIN]
    assert [words for words in seen if words.startswith("word")] == note


@needs_poppler
def test_a_hebrew_name_turns_no_sentence_and_no_sign(qapp, tmp_path):
    sentence = "חום −20 °C matters, then זמן 5"
    blocks = [Text(sentence), Table([Column("Why")], [[sentence]])]
    (page,) = printed_words(Document("", "", blocks), tmp_path / "a.pdf")
    in_order = [words for words, *_ in sorted(page, key=lambda word: (word[2] // 5, word[1]))]
    shown = re.sub("[^!-~−°א-ת]", "", "".join(in_order))
    assert shown.count(f"{'חום'[::-1]}−20°Cmatters,then{'זמן'[::-1]}5") == 2


def test_a_long_report_is_set_on_a_worker_thread_without_a_warning(tmp_path, qapp, qtlog):
    campaign = cases.play(cases.new("one"), 1)
    campaign.amend(1, note="A long note. " * 150)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(write_report, campaign.journal, tmp_path / "report.pdf").result()
    assert not [record.message for record in qtlog.records]
