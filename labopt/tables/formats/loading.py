"""Opening a table of any kind. Its content says what it is, not its name."""

import re
from pathlib import Path

from labopt.errors import InputError
from labopt.files import SQLITE_MAGIC, PathLike, cause, may_be_held, patiently
from labopt.setup.definition import Setup
from labopt.strategies.interface import Progress
from labopt.tables.formats import delimited
from labopt.tables.formats.grid import MAX_BYTES, Book
from labopt.tables.formats.text_encoding import decode
from labopt.tables.own_columns import NOTES, RUN, reported

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_KINDS = {
    SQLITE_MAGIC: "It is a campaign file or another database, not a table.",
    b"%PDF": "It is a PDF, not a table.",
}
# Instruments and web sites write these, and call them .xls.
_MARKUP = {
    "XML": r"<(\w+:)?workbook\s|\A<\?xml\s(?!(?s:.*)<html)",
    "a web page (HTML)": r"<(!doctype html|html|head|meta|body|style|table|div)[\s>]",
}


def load(
    path: PathLike, setup: Setup | None, encoding: str = "", progress: Progress = lambda _: None
) -> Book:
    try:
        with patiently(lambda: Path(path).open("rb")) as file:
            return from_bytes(file.read(MAX_BYTES + 1), setup, encoding, progress)
    except PermissionError as error:
        reason = cause(error) if may_be_held(error) else "you may not read it"
        raise InputError(f"Could not read {path}: {reason}.") from error
    except OSError as error:
        raise InputError(f"Could not read {path}: {cause(error)}.") from error
    except InputError as error:
        raise InputError(f"Could not read {path}. {error}") from error


def from_bytes(
    raw: bytes, setup: Setup | None, encoding: str = "", progress: Progress = lambda _: None
) -> Book:
    check_size(len(raw))
    if raw.startswith(_WORKBOOKS):
        from labopt.tables.formats.workbooks import read_workbook

        book = Book(read_workbook(raw, progress))
    else:
        for magic, reason in _OTHER_KINDS.items():
            if raw.startswith(magic):
                raise InputError(reason)
        text, guess = decode(raw, _words_in(setup) if setup else [], encoding)
        if len(re.findall("[\x00-\x08\x0e-\x19]", text[:2000])) > 4 + len(text[:2000]) / 20:
            raise InputError("It is neither text nor a workbook.")
        _refuse_markup(text.lstrip("\ufeff \t\r\n")[:5000])
        book = Book((delimited.split(text, names_in(setup) if setup else []),), guess)
    if not any(sheet.rows for sheet in book.sheets):
        raise InputError(next((s.problem for s in book.sheets if s.problem), "It is empty."))
    return book


def _refuse_markup(opening: str) -> None:
    for kind, tag in _MARKUP.items():
        if opening.startswith(("<", "MIME-Version")) and re.search(tag, opening, re.IGNORECASE):
            raise InputError(
                f"It is really {kind}, whatever its name says. "
                "Open it in a spreadsheet program, and save it as XLSX or CSV."
            )


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"It is over {MAX_BYTES // 10**6} MB, which is the limit for a table.")


def _words_in(setup: Setup) -> list[str]:
    units = [part.unit for part in (*setup.factors, *reported(setup))]
    choices = [choice for factor in setup.factors for choice in factor.choices]
    return [setup.name, *names_in(setup), *units, *choices]


def names_in(setup: Setup) -> list[str]:
    return [RUN, NOTES, *(part.name for part in (*setup.factors, *reported(setup)))]
