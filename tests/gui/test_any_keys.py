"""Keys and clicks in no sensible order: nothing raises, and the file holds what is on show."""

import random

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog

import labopt
from tests.gui.user import CTRL, Key, User, cell, wait
from tests.helpers import new_campaign

ACTIONS = 120
TEXTS = ["61", "48,5", "70.2 %", "6o", "<5", "n.d.", "-3", "1e9"]
KEYS = [Key.Key_Up, Key.Key_Down, Key.Key_Left, Key.Key_Right, Key.Key_Delete, Key.Key_Escape]


class HastyUser(User):
    """Answers whatever dialog comes, with any of its buttons."""

    def __init__(self, seed):
        super().__init__()
        self.chance, self.is_hasty = random.Random(seed), False

    def _handle(self, dialog):
        if not self.is_hasty:
            super()._handle(dialog)
            return
        buttons = dialog.findChildren(QAbstractButton)
        self.chance.choice([b for b in buttons if b.isVisible() and b.isEnabled()]).click()
        if dialog.isVisible():
            QDialog.done(dialog, 0)

    def act(self):
        pick, table = self.chance.choice, self.bench.runs

        def click_a_cell():
            if table.isVisible() and table.rows.keys:
                row = self.chance.randrange(len(table.rows.keys))
                self.click_cell(table, row, pick([0, None, None, None]))

        def type_text(ending):
            for character in pick(TEXTS) + ending:
                self._settle()  # any key may have opened a dialog
                assert QApplication.focusWidget(), "the keys go nowhere"
                self.type(character)

        pick(
            [
                *[lambda: type_text("\n")] * 4,
                lambda: type_text(""),
                lambda: self.press(pick(KEYS)),
                lambda: self.press(Key.Key_Z, CTRL),
                lambda: self.click_tab(pick(["Bench", "Bench", "Bench", "All runs", "History"])),
                *[click_a_cell] * 2,
            ]
        )()
        wait(1)


@pytest.mark.parametrize("seed", range(3))
def test_any_keys_and_clicks(qtbot, path, seed):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    new_campaign(path)
    user = HastyUser(seed)
    try:
        user.open(path)
        user.is_hasty, values_seen = True, set()
        for _ in range(ACTIONS):
            user.act()
            values_seen |= {run.values.get("Yield") for run in user.campaign.runs}
        user.click_tab("Bench")
        user.press(Key.Key_Escape)
        stored = {run.id: run.values.get("Yield") for run in labopt.Campaign.open(path).runs}
        table = user.bench.runs
        for row, run in enumerate(table.rows.keys):
            shown = cell(table, row, "Yield").partition("⚠")[0].removesuffix(" stored ")
            assert (float(shown) if shown else None) == stored[run]
        assert len(values_seen) > 3, "the keys must have reached the result cells"
    finally:
        user.finish()
