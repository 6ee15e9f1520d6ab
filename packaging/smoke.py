"""Use a bundle as a chemist would, away from the checkout and from any Python.

python packaging/smoke.py dist/labopt
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import openpyxl

_SETUP = """
name = "Smoke µ"
strategy = "pooled"
factor = [
    { name = "Temperature", unit = "°C", low = 30, high = 120 },
    { name = "Time", unit = "min", low = 1, high = 10 },
]
response = [{ name = "Yield", unit = "%", replicate_sd = 2 }]
"""
_CAMPAIGN = "my µ campaign.labopt"
_STARTS = {
    "report.pdf": b"%PDF",
    "printed.pdf": b"%PDF",
    "figure.pdf": b"%PDF",
    "figure.svg": b"<?xml",
    "figure.png": b"\x89PNG",
    "window.png": b"\x89PNG",
    "manual.png": b"\x89PNG",
}


def check_commands(program: Path, folder: Path) -> None:
    """Two rounds through XLSX, earlier data from ODS, and the report."""
    (folder / "setup.toml").write_text(_SETUP, "utf-8")
    _run(program, folder, "new", _CAMPAIGN, "--setup", "setup.toml")
    for _ in range(2):
        _run(program, folder, "plan", _CAMPAIGN, "-o", "plan.xlsx")
        _fill_in(folder / "plan.xlsx")
        _run(program, folder, "record", _CAMPAIGN, "plan.xlsx")
        _run(program, folder, "step", _CAMPAIGN)
    _write_ods(folder / "earlier.ods", [["Temperature", "Time", "Yield"], ["33", "2", "58.25"]])
    _run(program, folder, "add", _CAMPAIGN, "earlier.ods")
    _require("58.25" in _run(program, folder, "export", _CAMPAIGN), "the ODS table was not read")
    status = json.loads(_run(program, folder, "status", _CAMPAIGN, "--json"))
    _require(status["round"] == 3 and status["best"]["estimate"] > 50, f"the status is {status}")
    _run(program, folder, "report", _CAMPAIGN, "-o", "report.pdf")


def check_bundle(bundle: Path, pictures: Path | None = None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        copy = Path(shutil.copytree(bundle, folder / "moved here" / bundle.name, symlinks=True))
        programs = copy / "Contents" / "MacOS" if copy.suffix == ".app" else copy
        check_commands(programs / "labopt", folder)
        window = "labopt" if sys.platform.startswith("linux") else "labopt-window"
        _run(programs / window, folder, "--self-test", str(folder / _CAMPAIGN))
        _require(_CAMPAIGN in (folder / "title.txt").read_text("utf-8"), "the file did not open")
        for name, start in _STARTS.items():
            _require((folder / name).read_bytes().startswith(start), f"{name} is not what it says")
            if pictures:
                shutil.copy(folder / name, pictures)


def _run(program: Path, folder: Path, *arguments: str) -> str:
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "VIRTUAL"))}
    environment |= {"LABOPT_HOME": str(folder / "home"), "PATH": os.defpath}
    if sys.platform.startswith("linux") and not os.environ.get("DISPLAY"):
        environment["QT_QPA_PLATFORM"] = "offscreen"
    done = subprocess.run(
        [program, *arguments], cwd=folder, env=environment, capture_output=True, timeout=300
    )
    log = folder / "home" / "labopt.log"
    told = done.stderr.decode(errors="replace") + (log.read_text("utf-8") if log.exists() else "")
    _require(done.returncode == 0 and not log.exists(), f"labopt {arguments[0]} failed\n{told}")
    return done.stdout.decode(errors="replace")


def _fill_in(plan: Path) -> None:
    workbook = openpyxl.load_workbook(plan)
    sheet = workbook.worksheets[0]
    headings, *rows = sheet.values
    for number, row in enumerate(rows, start=2):
        temperature = float(str(row[headings.index("Temperature (°C)")]))
        sheet.cell(number, headings.index("Yield (%)") + 1, 90 - abs(temperature - 95) / 2)
    workbook.save(plan)


def _write_ods(path: Path, rows: list[list[str]]) -> None:
    """Another library reads these, and is loaded only when one comes."""
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    lines = (f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Runs">{"".join(lines)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def _require(holds: bool, failure: str) -> None:
    if not holds:
        sys.exit(f"Smoke test: {failure}")


if __name__ == "__main__":
    check_bundle(Path(sys.argv[1]))
    print("The smoke test passed.")
