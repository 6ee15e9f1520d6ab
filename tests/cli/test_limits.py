"""Tables beyond the limits are refused by a real process with little memory and time."""

import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.helpers import new_campaign
from tests.tables.samples import HEADER, workbook

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (700 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from labopt.cli.main import main
sys.exit(main())
"""
CELL = '<c r="{}" t="n"><v>1</v></c>'


def with_sheet(rows, prologue=""):
    packed = io.BytesIO()
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    xml = f'{prologue}<worksheet xmlns="{space}"><sheetData>{rows}</sheetData></worksheet>'
    with (
        zipfile.ZipFile(io.BytesIO(workbook(A=[[1]]))) as sound,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name in sound.namelist():
            archive.writestr(name, xml if name.endswith("sheet1.xml") else sound.read(name))
    return packed.getvalue()


ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
TABLES = {
    "over 20 MB": lambda: b"1" * 20_000_001,
    "20,000 rows": lambda: (HEADER + "60,2,70\n" * 900_000).encode(),
    "500 columns": lambda: b"a," * 100_000,
    "1,000,000 cells": lambda: b"a," * 9_000_000,
    "far too long": lambda: b'a,b\n1,"' + b"x" * 19_000_000,
    "at most 10,000": lambda: (HEADER + "60,2,70\n" * 10_001).encode(),
    "unpacks to more than 60 MB": lambda: with_sheet(" " * 61_000_000),
    "more than 1,000,000 cells": lambda: with_sheet(f"<row>{'<c/>' * 2_000_000}</row>"),
    "more than 500 columns": lambda: with_sheet(f'<row r="1">{CELL.format("XFD1")}</row>'),
    "no header": lambda: with_sheet(f'<row r="999999999">{CELL.format("A999999999")}</row>'),
    "is damaged": lambda: with_sheet("&e9;", f'<!DOCTYPE x [<!ENTITY e0 "a">{ENTITIES}]>'),
    "was cut short": lambda: workbook(A=[[1]])[:-300],
    "cut short": lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
    "neither text nor": lambda: bytes(range(256)) * 20,
    "is empty": lambda: b"\n" * 19_000_000,
}


@pytest.mark.parametrize("words", TABLES)
def test_refused_within_the_caps(tmp_path, words):
    campaign = new_campaign(tmp_path / "a.labopt")
    (tmp_path / "table").write_bytes(TABLES[words]())
    ended = subprocess.run(
        [sys.executable, "-c", CAPPED, "add", campaign.path, tmp_path / "table"],
        capture_output=True,
        text=True,
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    assert (ended.returncode, ended.stdout) == (1, "")
    assert words in ended.stderr
    assert not campaign.refresh()
