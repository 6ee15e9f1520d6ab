"""Finding the files that ship with labopt, and writing the user's files safely."""

import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from labopt.errors import InputError, LabOptError

CAMPAIGN_SUFFIX = ".labopt"
DRAFT_PREFIX = ".labopt-"
SQLITE_MAGIC = b"SQLite format 3\x00"
PathLike = str | os.PathLike[str]
Result = TypeVar("Result")

_PAUSES_SECONDS = (0.05, 0.1, 0.2, 0.4, 0.8)  # a scan or an upload of a small file is over by then
_SHARING_VIOLATIONS = (32, 33)  # Windows' own error numbers
_SYNC_PROGRAMS = ("OneDrive", "Dropbox", "Google Drive", "iCloud", "Nextcloud")
_LOST_CONNECTION = (errno.EHOSTDOWN, errno.EHOSTUNREACH, errno.ESTALE, errno.ENOTCONN)
_LOST_SHARE = (53, 59, 64, 67, 121, 1231)  # Windows' own again


def shipped(folder: str) -> Path:
    """`resources` or `docs`: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def checked_path(given: object) -> Path:
    """A path that the system can be asked about."""
    try:
        name = os.fspath(given) if isinstance(given, os.PathLike) else given
        if isinstance(name, str) and b"\0" not in os.fsencode(name):
            return Path(name)
    except (TypeError, UnicodeError):
        pass
    shown = repr(given) if isinstance(given, str | None) else f"A {type(given).__name__}"
    raise InputError(f"{shown:.200} is not the name of a file.")


def cause(error: OSError) -> str:
    """Why a file could not be used, to follow a colon."""
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
        return "the disk is full"
    if error.errno in _LOST_CONNECTION or _windows_code(error) in _LOST_SHARE:
        return "its network drive cannot be reached"
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return "it, or its folder, does not exist"
    if isinstance(error, IsADirectoryError):
        return "it is a folder"
    if may_be_held(error):
        name = error.filename2 or error.filename
        held = f"it is held by {likely_holder(Path(os.fsdecode(name or '')))}"
        is_certain = error.errno == errno.EBUSY or _windows_code(error) in _SHARING_VIOLATIONS
        return held if is_certain else f"{held}, or you have no permission there"
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return "it, or its folder, is read-only or closed to you"
    return error.strerror or str(error)


def likely_holder(path: Path) -> str:
    """Office programs leave a lock file beside what they open; sync programs name their folder."""
    for program, lock in (("Excel", f"~${path.name}"), ("LibreOffice", f".~lock.{path.name}#")):
        if os.path.lexists(path.parent / lock):
            return f"another program, probably {program}"
    for program in _SYNC_PROGRAMS:
        if any(folder.startswith(program) for folder in path.parent.parts):
            return f"another program, perhaps {program} or a virus scanner"
    opener = {CAMPAIGN_SUFFIX: "", ".pdf": "a PDF viewer, "}.get(path.suffix.lower(), "Excel, ")
    return f"another program, such as {opener}a virus scanner or a sync program"


def may_be_held(error: Exception) -> bool:
    if not isinstance(error, OSError):
        return False
    if error.errno == errno.EBUSY or _windows_code(error) in _SHARING_VIOLATIONS:
        return True
    # There, opening or replacing a file that is held can also give a bare "access denied".
    return sys.platform == "win32" and error.errno == errno.EACCES


def _windows_code(error: OSError) -> int | None:
    return getattr(error, "winerror", None)


def patiently(
    action: Callable[[], Result], may_pass: Callable[[Exception], bool] = may_be_held
) -> Result:
    """Do it, trying again for a moment while another program holds the file."""
    for pause in _PAUSES_SECONDS:
        try:
            return action()
        except Exception as error:
            if not may_pass(error):
                raise
        time.sleep(pause)
    return action()


def is_read_only(path: Path) -> bool:
    """Also by its mode bits, which the system lets an administrator ignore."""
    return not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A free name beside `path`, with its suffix. Whatever is left there is removed."""
    draft = path.parent / f"{DRAFT_PREFIX}{secrets.token_hex(4)}{path.suffix}"
    try:
        yield draft
    finally:
        with suppress(OSError):
            patiently(draft.unlink)


@contextmanager
def exporting(target: PathLike) -> Iterator[Path]:
    """Yield a path to write, which replaces `target` only once it is whole.

    Every export goes through here, so that none can overwrite a campaign.
    """
    try:
        path = Path(os.path.realpath(checked_path(target)))
        if path.suffix.lower() == CAMPAIGN_SUFFIX or patiently(lambda: _is_database(path)):
            raise LabOptError(
                f"Nothing was written to {target}: an export may not take the place of a "
                "campaign file. Choose another name."
            )
        if path.exists() and not path.is_file():
            raise LabOptError(f"Could not write {target}: it is a folder or a device, not a file.")
        if path.exists() and is_read_only(path):
            raise LabOptError(f"Could not write {target}: it is read-only.")
        with draft_of(path) as draft:
            draft.touch()
            yield draft
            with patiently(lambda: draft.open("r+b")) as written:
                os.fsync(written.fileno())
            with suppress(OSError):  # there may be no old file, or no modes on this disk
                shutil.copymode(path, draft)
            patiently(lambda: draft.replace(path))
    except OSError as error:
        raise LabOptError(f"Could not write {target}: {cause(error)}.") from error


def _is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(SQLITE_MAGIC)) == SQLITE_MAGIC
