"""Which kind of workbook a file is, and why it cannot be read if it cannot."""

import io
import zipfile

from labopt.errors import InputError, LabOptError
from labopt.strategies.interface import Progress
from labopt.tables.formats import grid, ods_looks, other_workbooks, xls_looks, xlsx
from labopt.tables.formats.grid import Sheet, too_many

_MAX_TAGS = 4 * grid.MAX_CELLS  # a cell takes two to five; parsing costs memory for each
_LOCKED = "It is locked with a password. Save a copy without one."
_ENCRYPTED_PART = "EncryptedPackage".encode("utf-16-le")


def read_workbook(raw: bytes, progress: Progress) -> tuple[Sheet, ...]:
    try:
        if raw.startswith(b"PK"):
            return _read_archive(raw, progress)
        if _ENCRYPTED_PART in raw:
            raise InputError(_LOCKED)
        if "WordDocument".encode("utf-16-le") in raw and "Workbook".encode("utf-16-le") not in raw:
            raise InputError("It is a Word document, not a table.")
        return other_workbooks.read(raw, progress, xls_looks.read(raw))
    except LabOptError:
        raise
    except other_workbooks.PasswordError as error:
        raise InputError(_LOCKED) from error
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage can raise anything, and a Rust panic is no Exception
        raise InputError("It is damaged, or was cut short.") from error


def _read_archive(raw: bytes, progress: Progress) -> tuple[Sheet, ...]:
    parts = _unpacked(raw)
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise InputError(_LOCKED)
    if b"spreadsheet" in parts.get("mimetype", b""):
        return other_workbooks.read(raw, progress, ods_looks.read(parts, progress))
    if "xl/workbook.bin" in parts:
        other_workbooks.check_binary_extent(parts)
        return other_workbooks.read(raw, progress)
    if any(name.endswith(".iwa") for name in parts):
        raise InputError("It is a document of Apple's Numbers. Export it as XLSX.")
    if b"spreadsheetml" not in parts.get("[Content_Types].xml", b"") and not any(
        name.startswith("xl/") for name in parts
    ):
        raise InputError("It is an archive or a document, not a workbook.")
    return xlsx.read(parts, progress)


def _unpacked(raw: bytes) -> dict[str, bytes]:
    """zipfile never unpacks more than a part declares, so the declared sizes can be trusted."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if any(part.flag_bits & 1 for part in archive.infolist()):
            raise InputError(_LOCKED)
        if sum(part.file_size for part in archive.infolist()) > grid.MAX_UNPACKED_BYTES:
            limit = grid.MAX_UNPACKED_BYTES // 10**6
            raise InputError(f"It unpacks to more than {limit} MB, the limit for a workbook.")
        parts = {}
        for part in archive.infolist():
            with archive.open(part) as packed:
                parts[part.filename] = packed.read(part.file_size)
    tags = sum(content.count(b"<") for content in parts.values())
    cells = sum(c.count(tag) for c in parts.values() for tag in (b"<c ", b"<c>", b"<c/"))
    if tags > _MAX_TAGS or cells > grid.MAX_CELLS:
        raise too_many("cells", grid.MAX_CELLS)
    return parts
