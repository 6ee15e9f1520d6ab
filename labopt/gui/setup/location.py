"""The field that says where a new campaign is stored."""

import os
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from labopt.files import CAMPAIGN_SUFFIX
from labopt.gui.widgets.basic import button, label, set_role
from labopt.gui.widgets.file_pickers import file_stem, pick_campaign_path
from labopt.gui.widgets.layouts import row


class Location(QWidget):
    """Where the new file goes. It follows the campaign's name until the user chooses."""

    edited = Signal()

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self._folder, self._is_chosen = folder, False
        self.field = QLineEdit()
        self.field.setAccessibleName("Campaign file")
        self.field.textEdited.connect(self._choose)
        layout = row(label("Store in", wrap=False), self.field, button("Browse…", self._browse))
        layout.setContentsMargins(0, 0, 10, 0)
        self.setLayout(layout)

    def path(self) -> Path:
        text = self.field.text().strip().strip('"')
        named = text if text.lower().endswith(CAMPAIGN_SUFFIX) else text + CAMPAIGN_SUFFIX
        return self._folder / os.path.expanduser(named)  # noqa: PTH111 (Path's raises on "~x")

    def follow_name(self, name: str) -> None:
        if not self._is_chosen:
            self.field.setText(str(self._folder / f"{file_stem(name)}{CAMPAIGN_SUFFIX}"))

    def flag(self) -> str:
        path, problem = self.path(), ""
        if path.name == CAMPAIGN_SUFFIX:
            problem = "Give the campaign's file a name."
        elif os.path.lexists(path):
            problem = f"{path.name} already exists. Choose another name or folder."
        elif not os.path.isdir(path.parent):  # noqa: PTH112 (Path's raises on a long name)
            problem = f"There is no folder {path.parent}."
        set_role(self.field, "problem" if problem else "")
        return problem

    def _browse(self) -> None:
        if path := pick_campaign_path(self, "Store the campaign in", self.path()):
            self.field.setText(str(path))
            self._choose()

    def _choose(self) -> None:
        self._is_chosen = True
        self.edited.emit()
