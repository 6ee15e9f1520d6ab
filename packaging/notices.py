"""The licence notices of all that went into a bundle, found from the files themselves."""

import json
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

NAME = "THIRD-PARTY-NOTICES.txt"
_IS_LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_PREAMBLE = """labopt is distributed with the software below, each part under its own licence.

Qt and Qt for Python (PySide6, shiboken6) are used unmodified under the GNU Lesser General Public
License, version 3. They are separate shared libraries in this bundle, and you may replace them.
Their source code is at https://download.qt.io/official_releases/, and the notices of the code that
Qt itself includes are at https://doc.qt.io/qt-6/licenses-used-in-qt.html.
"""

Section = tuple[str, Iterable[Path]]  # a heading and its licence files


def text(bundled_files: Iterable[str]) -> str:
    files = {Path(file).resolve() for file in bundled_files if file}
    standard_library = Path(sysconfig.get_path("stdlib"))
    sections: list[Section] = [
        # Qt's wheels do not carry these two.
        ("Qt", sorted(Path(__file__).with_name("licences").iterdir(), reverse=True)),
        (
            f"Python {platform.python_version()}",
            [standard_library / "LICENSE.txt", Path(sys.base_prefix, "LICENSE.txt")],
        ),
        *_python_packages(files),
        *_system_libraries(files),
    ]
    parts = [_PREAMBLE]
    for heading, licences in sections:
        parts.append(f"{'=' * 79}\n{heading}\n{'=' * 79}")
        parts += [path.read_text("utf-8", "replace") for path in licences if path.is_file()]
    return "\n\n".join(parts)


def _python_packages(bundled: set[Path]) -> Iterator[Section]:
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        own = {file: Path(str(file.locate())).resolve() for file in package.files or ()}
        # PyInstaller's part is the program that starts Python.
        if package.name.lower() == "pyinstaller" or not bundled.isdisjoint(own.values()):
            kind = package.metadata.get_all("License-Expression", [])
            heading = " ".join([package.name, package.version, *kind])
            bills = [path for file, path in own.items() if file.match("sboms/*.cyclonedx.json")]
            yield (
                "\n".join([heading, *(line for bill in bills for line in _compiled_in(bill))]),
                [
                    path
                    for file, path in own.items()
                    if _IS_LICENCE.search(str(file)) and path.suffix not in (".py", ".pyc", ".pyi")
                ],
            )


def _compiled_in(bill: Path) -> Iterator[str]:
    """A Rust extension holds its libraries, and names them only in its bill of materials."""
    for part in json.loads(bill.read_text("utf-8")).get("components", ()):
        licences = " ".join(each.get("expression", "") for each in part.get("licenses", ()))
        authors = f", by {part['author']}" if "author" in part else ""
        yield f"  includes {part['name']} {part.get('version', '')} ({licences}){authors}"


def _system_libraries(bundled: set[Path]) -> Iterator[Section]:
    """On Linux, PyInstaller copies libraries from the system that builds the bundle."""
    libraries = sorted(p.name for p in bundled if p.match("*.so*") and p.is_relative_to("/usr/lib"))
    if libraries and shutil.which("dpkg-query"):
        command = ["dpkg-query", "--search", *(f"*/{name}" for name in libraries)]
        found = subprocess.run(command, capture_output=True, text=True, check=False).stdout
        for package in sorted({line.partition(":")[0] for line in found.splitlines()}):
            yield package, [Path("/usr/share/doc", package, "copyright")]
        yield "Licences cited above", sorted(Path("/usr/share/common-licenses").glob("*[0-9]"))
    elif libraries:
        yield f"From the building system, under the licences it states: {', '.join(libraries)}", []
