"""Finding the files that ship with labopt, and writing the user's files safely."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from labopt.errors import LabOptError

CAMPAIGN_SUFFIX = ".labopt"
DRAFT_PREFIX = ".labopt-"
SQLITE_MAGIC = b"SQLite format 3\x00"
PathLike = str | os.PathLike[str]


def shipped(folder: str) -> Path:
    """`resources` or `docs`: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def cause(error: OSError) -> str:
    """Why a file could not be used, to follow a colon."""
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
        return "the disk is full"
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return "it, or its folder, does not exist"
    if isinstance(error, IsADirectoryError):
        return "it is a folder"
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return "it is read-only or open in another program, such as Excel"
    return error.strerror or str(error)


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
            draft.unlink()


@contextmanager
def exporting(target: PathLike) -> Iterator[Path]:
    """Yield a path to write, which replaces `target` only once it is whole.

    Every export goes through here, so that none can overwrite a campaign.
    """
    try:
        path = Path(os.path.realpath(target))
        if path.suffix.lower() == CAMPAIGN_SUFFIX or _is_database(path):
            raise LabOptError(
                f"Nothing was written to {target}: an export may not take the place of a "
                "campaign file. Choose another name."
            )
        if path.exists() and not path.is_file():
            raise LabOptError(f"Could not write {target}: it is a folder or a device, not a file.")
        if path.exists() and is_read_only(path):
            raise PermissionError
        with draft_of(path) as draft:
            draft.touch()
            yield draft
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
            with suppress(OSError):  # there may be no old file, or no modes on this disk
                shutil.copymode(path, draft)
            draft.replace(path)
    except OSError as error:
        raise LabOptError(f"Could not write {target}: {cause(error)}.") from error


def _is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(SQLITE_MAGIC)) == SQLITE_MAGIC
