"""What openpyxl does not stream of a sheet: merges, hidden rows, comments, uncomputed formulas."""

import io
import posixpath
from collections.abc import Mapping
from xml.etree.ElementTree import iterparse

from defusedxml.ElementTree import fromstring
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.xml.constants import ARC_WORKBOOK, REL_NS, SHEET_MAIN_NS

from labopt.strategies.interface import Progress
from labopt.tables.formats.grid import Place, Uncomputed
from labopt.tables.formats.other_workbooks import Looks

FilledRow = tuple[int, list[int]]  # its number, and the columns that hold something
_ROW, _MERGE, _FORMULA, _VALUE = (f"{{{SHEET_MAIN_NS}}}{t}" for t in ("row", "mergeCell", "f", "v"))


def read(
    parts: Mapping[str, bytes], title: str, progress: Progress
) -> tuple[Looks, list[FilledRow]]:
    """Also its rows as they are stored: the size that a sheet declares is often wrong."""
    main = next(iter(_linked(parts, "", "/officeDocument").values()), ARC_WORKBOOK)
    entry = next(
        s for s in fromstring(parts[main]).iterfind("*/{*}sheet") if s.get("name") == title
    )
    path = _linked(parts, main)[entry.get(f"{{{REL_NS}}}id", "")]
    looks, row = Looks(comments=_comments(parts, path)), 0
    filled: list[FilledRow] = []
    # Much faster than defusedxml, by which openpyxl has already refused any entities here.
    for _, element in iterparse(io.BytesIO(parts[path])):
        if element.tag == _MERGE:
            first, _, last = element.attrib["ref"].partition(":")
            looks.merged.append((_place(first)[0], _place(last or first)[0], _place(first)[1]))
        elif element.tag == _ROW:
            progress(0.0)
            row, column = int(float(element.get("r", row + 1))), -1
            filled.append((row, []))
            if element.get("hidden") in ("1", "true"):
                looks.hidden_rows.add(row)
            for cell in element:
                column = _place(cell.attrib["r"])[1] if cell.get("r") else column + 1
                if len(cell):
                    filled[-1][1].append(column)
                formula = cell.findtext(_FORMULA)
                if formula is not None and not cell.findtext(_VALUE) and cell.get("t") != "str":
                    looks.texts[row, column] = Uncomputed(f"={formula}")
            element.clear()
    return looks, filled


def _comments(parts: Mapping[str, bytes], sheet_path: str) -> dict[Place, str]:
    return {
        _place(comment.attrib["ref"]): "".join(t.text or "" for t in comment.iterfind(".//{*}t"))
        for path in _linked(parts, sheet_path, "/comments").values()
        for comment in fromstring(parts.get(path, b"<none/>")).iterfind(".//{*}comment")
    }


def _linked(parts: Mapping[str, bytes], path: str, kind: str = "") -> dict[str, str]:
    """The paths of the parts that this one links to, by the links' ids."""
    folder, name = posixpath.split(path)
    links = fromstring(parts.get(posixpath.join(folder, "_rels", f"{name}.rels"), b"<none/>"))
    return {
        link.get("Id", ""): posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[
            1:
        ]
        for link in links
        if link.get("Type", "").endswith(kind)
    }


def _place(reference: str) -> Place:
    row, column = coordinate_to_tuple(reference.partition(":")[0].replace("$", ""))
    return row, column - 1
