"""Choosing a file to open, or a name to save under."""

import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from labopt.files import CAMPAIGN_SUFFIX
from labopt.gui.preferences import is_reachable
from labopt.gui.widgets.prompts import ask

CAMPAIGN_FILES = f"labopt campaigns (*{CAMPAIGN_SUFFIX})"


def file_stem(name: str) -> str:
    """A campaign's name as a file name that every system takes."""
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "-", name).strip(" .")[:60].strip(" .") or "Campaign"
    is_windows_device = re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)($|\.)", stem)
    return f"_{stem}" if is_windows_device else stem


def pick_to_open(parent: QWidget, title: str, folder: Path, kinds: str) -> Path | None:
    dialog = QFileDialog(parent, title, str(folder), f"{kinds};;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen


def pick_to_save(
    parent: QWidget, title: str, suggestion: Path, suffixes: Mapping[str, str]
) -> tuple[Path, str] | None:
    """The path and the kind of file chosen. `suffixes` has one for each kind, the default first."""
    dialog = QFileDialog(parent, title, str(suggestion.parent), ";;".join(suffixes))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    # A campaign is never overwritten, so the dialog must not offer to.
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, CAMPAIGN_FILES in suffixes)
    dialog.setDefaultSuffix(next(iter(suffixes.values())))
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(suffixes.get(kind, "")))
    dialog.selectFile(suggestion.name)
    accepted = dialog.exec()
    dialog.deleteLater()
    if not accepted:
        return None
    path, kind = Path(dialog.selectedFiles()[0]), dialog.selectedNameFilter()
    if path.suffix.lower() not in suffixes.values():  # "pH 7.5" has a dot, and no real suffix
        path = path.with_name(path.name + suffixes[kind])
        if is_reachable(path) and not ask(parent, f"{path.name} exists.", ["Replace it"]):
            return None
    return path, kind


def pick_campaign_path(parent: QWidget, title: str, suggestion: Path) -> Path | None:
    picked = pick_to_save(parent, title, suggestion, {CAMPAIGN_FILES: CAMPAIGN_SUFFIX})
    return picked[0] if picked else None
