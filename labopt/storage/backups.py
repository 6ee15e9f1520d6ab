"""A few rolling copies of a campaign, in a folder beside it."""

import os
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count, takewhile
from pathlib import Path

from labopt.files import CAMPAIGN_SUFFIX, DRAFT_PREFIX, is_read_only
from labopt.storage import file
from labopt.storage.errors import StorageError
from labopt.storage.format import Row

KEPT = 5
_STALE_SECONDS = 600
_SHORT_NAME = 16  # characters
_NAME = re.compile(rf"(\d+){re.escape(CAMPAIGN_SUFFIX)}")


def folder_of(path: Path) -> Path:
    return path.parent / f"{path.name}-backups"


def newest_first(path: Path) -> list[Path]:
    try:
        names = [entry.name for entry in folder_of(path).iterdir()]
    except OSError:
        return []
    numbered = [(int(match[1]), name) for name in names if (match := _NAME.fullmatch(name))]
    return [folder_of(path) / name for _, name in sorted(numbered, reverse=True)]


def back_up(path: Path, rows: Sequence[Row], *, only_if_stale: bool = False) -> None:
    """Written from memory, so that damage to the file cannot spread to its backups.

    Never raises: the change itself is stored, and a failed copy must not deny that.
    """
    with suppress(OSError, StorageError):
        existing = newest_first(path)
        if only_if_stale and existing and not _is_stale(existing[0]):
            return
        folder = folder_of(path)
        folder.mkdir(exist_ok=True)
        number = int(existing[0].stem) + 1 if existing else 1
        file.create(folder / f"{number:04}{CAMPAIGN_SUFFIX}", rows)
        left_by_a_crash = filter(_is_stale, folder.glob(f"{DRAFT_PREFIX}*"))
        for old in [*existing[KEPT - 1 :], *left_by_a_crash]:
            old.unlink()


def keep_old_format(path: Path, last: Row) -> None:
    """Copy a file that is about to become too new for the release that wrote it.

    The copy is kept for good. Unlike a rolling backup, it must succeed.
    """
    if is_read_only(path):
        return  # the write will be refused, and say why
    remark = f"format {last.version}"
    with suppress(OSError):
        folder_of(path).mkdir(exist_ok=True)
    usual = folder_of(path) / path.name
    for place in (usual, _shortened(path)):
        for name in takewhile(os.path.lexists, _names(place, remark)):
            with suppress(StorageError):
                if file.outline(name)[1] == last.checksum:
                    return
    _keep(usual, path, remark, lambda target: file.copy(path, last, target))


def keep_replaced(path: Path, rows: Sequence[Row]) -> Path:
    """Store a version of the campaign whose place another has taken, and say where."""
    return _keep(path, path, "before it was replaced", lambda target: file.create(target, rows))


def _keep(usual: Path, path: Path, remark: str, write: Callable[[Path], None]) -> Path:
    """In the usual place, or else beside the campaign under a short name.

    Only trying tells: Windows calls any folder writable, and may refuse a path of 260 characters.
    """
    try:
        write(target := free_name(usual, remark))
    except StorageError:
        write(target := free_name(_shortened(path), remark))
    return target


def _shortened(path: Path) -> Path:
    return path.with_name(path.stem[:_SHORT_NAME].rstrip() + CAMPAIGN_SUFFIX)


def _is_stale(backup: Path) -> bool:
    return abs(time.time() - backup.stat().st_mtime) > _STALE_SECONDS


def newest_outline(path: Path) -> tuple[Path, str, str] | None:
    """The newest backup, with the checksums of its first and last change."""
    for backup in newest_first(path)[:1]:
        with suppress(StorageError):
            return backup, *file.outline(backup)
    return None


def latest_good(path: Path) -> Path | None:
    for backup in newest_first(path):
        with suppress(StorageError):
            file.read(backup)
            return backup
    return None


def free_name(path: Path, remark: str) -> Path:
    """'name (remark).labopt' beside the campaign, numbered if that is taken."""
    return next(name for name in _names(path, remark) if not os.path.lexists(name))


def _names(path: Path, remark: str) -> Iterator[Path]:
    yield path.with_name(f"{path.stem} ({remark}){CAMPAIGN_SUFFIX}")
    for number in count(2):
        yield path.with_name(f"{path.stem} ({remark} {number}){CAMPAIGN_SUFFIX}")
