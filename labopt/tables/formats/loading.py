"""Opening a table of any kind. Its content says what it is, not its name."""

import re
from pathlib import Path

from labopt.errors import InputError
from labopt.files import SQLITE_MAGIC, PathLike, cause
from labopt.setup.definition import Setup
from labopt.strategies.interface import Progress
from labopt.tables.formats import delimited
from labopt.tables.formats.grid import MAX_BYTES, Book
from labopt.tables.formats.text_encoding import decode
from labopt.tables.own_columns import NOTES, RUN

_OTHER_KINDS = {
    SQLITE_MAGIC: "It is a campaign file or another database, not a table.",
    b"\xd0\xcf\x11\xe0": "It is an old XLS workbook, or has a password. Save it as plain XLSX.",
    b"%PDF": "It is a PDF, not a table.",
}


def load(
    path: PathLike, setup: Setup, encoding: str = "", progress: Progress = lambda _: None
) -> Book:
    try:
        with Path(path).open("rb") as file:
            return from_bytes(file.read(MAX_BYTES + 1), setup, encoding, progress)
    except PermissionError as error:
        reason = "you may not read it, or another program has locked it"
        raise InputError(f"Could not read {path}: {reason}.") from error
    except OSError as error:
        raise InputError(f"Could not read {path}: {cause(error)}.") from error
    except InputError as error:
        raise InputError(f"Could not read {path}. {error}") from error


def from_bytes(
    raw: bytes, setup: Setup, encoding: str = "", progress: Progress = lambda _: None
) -> Book:
    check_size(len(raw))
    if raw.startswith(b"PK\x03\x04"):
        from labopt.tables.formats.workbooks import read_workbook

        book = Book(read_workbook(raw, progress))
    else:
        for magic, reason in _OTHER_KINDS.items():
            if raw.startswith(magic):
                raise InputError(reason)
        units = [part.unit for part in (*setup.factors, *setup.responses)]
        choices = [choice for factor in setup.factors for choice in factor.choices]
        text, guess = decode(raw, [setup.name, *names_in(setup), *units, *choices], encoding)
        if len(re.findall("[\x00-\x08\x0e-\x19]", text[:2000])) > 4 + len(text[:2000]) / 20:
            raise InputError("It is neither text nor an XLSX workbook.")
        book = Book((delimited.split(text, names_in(setup)),), guess)
    if not any(sheet.rows for sheet in book.sheets):
        raise InputError(next((s.problem for s in book.sheets if s.problem), "It is empty."))
    return book


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"It is over {MAX_BYTES // 10**6} MB, which is the limit for a table.")


def names_in(setup: Setup) -> list[str]:
    return [RUN, NOTES, *(part.name for part in (*setup.factors, *setup.responses))]
