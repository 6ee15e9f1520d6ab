"""Messages, questions and file pickers."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QFileDialog,
    QMessageBox,
    QWidget,
)

from labopt.files import CAMPAIGN_SUFFIX
from labopt.gui.preferences import is_reachable
from labopt.gui.widgets.basic import ENTER_KEYS, is_typing, menu_text
from labopt.wording import isolated

CAMPAIGN_FILES = f"labopt campaigns (*{CAMPAIGN_SUFFIX})"


class _TypingGuard(QObject):
    """Someone who copies from a notebook types on without seeing the box.

    Their Enter must not answer it, or every later value would land in the wrong run.
    """

    def __init__(self, box: QMessageBox, typed: str) -> None:
        super().__init__(box)
        self._box, self._text, self._typed = box, box.text(), ""
        for watched in (box, *box.buttons()):
            watched.installEventFilter(self)
        if typed:
            self._collect(typed)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return False
        if is_typing(event):
            self._collect(event.text())
            return True
        if self._typed and event.key() in ENTER_KEYS:
            self._collect("; ")
            QApplication.beep()
            return True
        return False

    def _collect(self, text: str) -> None:
        self._typed += text
        lost = self._typed.strip("; ")[-200:]
        self._box.setText(f"{self._text}\n\nNot stored: {lost}\nClick a button, or press Esc.")


def tell(parent: QWidget | None, text: str, typed: str = "") -> None:
    ask(parent, text, [], "OK", QMessageBox.Icon.Warning, typed=typed)


def ask(
    parent: QWidget | None,
    text: str,
    answers: Sequence[str],
    refusal: str = "Cancel",
    icon: QMessageBox.Icon = QMessageBox.Icon.Question,
    *,
    typed: str = "",
    is_risky: bool = False,
) -> str | None:
    """The answer that was chosen, or None for the refusal, which is the default if `is_risky`.

    `typed` is a key that raised the question, and went nowhere.
    """
    box = QMessageBox(icon, "labopt", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(isolated(text))
    role = QMessageBox.ButtonRole
    buttons = {box.addButton(menu_text(answer), role.AcceptRole): answer for answer in answers}
    refuse = box.addButton(refusal, role.RejectRole)
    box.setEscapeButton(refuse)
    box.setDefaultButton(refuse if is_risky else next(iter(buttons), refuse))
    _TypingGuard(box, typed)
    box.exec()
    chosen = next((text for each, text in buttons.items() if each is box.clickedButton()), None)
    box.deleteLater()
    return chosen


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
