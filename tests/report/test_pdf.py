import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from labopt.errors import Cancelled, LabOptError
from labopt.report.pdf import write_bench_sheet, write_report
from tests.charts import cases


def page_count(path):
    written = path.read_bytes()
    assert written.rstrip().endswith(b"%%EOF")
    return len(re.findall(rb"/Type\s*/Page\b", written))


def test_the_report_needs_no_display_and_no_window(tmp_path):
    cases.play(cases.new("one"), 2).save_as(tmp_path / "a.labopt")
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
    assert page_count(tmp_path / "a.pdf") >= 3


def test_the_report_can_be_written_beside_a_running_window(qapp, tmp_path):
    told = []
    with ThreadPoolExecutor(1) as pool:
        pool.submit(
            write_report, cases.campaign("fresh").journal, tmp_path / "a.pdf", told.append
        ).result()
    assert page_count(tmp_path / "a.pdf") >= 1
    assert told == sorted(told)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler's pdftotext")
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
