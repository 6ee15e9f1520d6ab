"""Keys and clicks in no sensible order: nothing raises, and the file holds what is on show."""

import random
from functools import partial

import pytest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog

import labopt
from tests.gui.user import CTRL, Key, cell, wait

ACTIONS = 120
TEXTS = ["61", "48,5", "70.2 %", "6o", "<5", "n.d.", "-3", "1e9"]
KEYS = [Key.Key_Up, Key.Key_Down, Key.Key_Left, Key.Key_Right, Key.Key_Delete, Key.Key_Escape]


def answer_anyhow(chance, dialog):
    buttons = dialog.findChildren(QAbstractButton)
    chance.choice([b for b in buttons if b.isVisible() and b.isEnabled()]).click()
    if dialog.isVisible():
        QDialog.done(dialog, 0)


def act_anyhow(chance, user):
    pick, table = chance.choice, user.bench.runs

    def click_a_cell():
        if table.isVisible() and table.rows.keys:
            row = chance.randrange(len(table.rows.keys))
            user.click_cell(table, row, pick([0, None, None, None]))

    def type_text(ending):
        for character in pick(TEXTS) + ending:
            user.settle()  # any key may have opened a dialog
            assert QApplication.focusWidget(), "the keys go nowhere"
            user.type(character)

    pick(
        [
            *[lambda: type_text("\n")] * 4,
            lambda: type_text(""),
            lambda: user.press(pick(KEYS)),
            lambda: user.press(Key.Key_Z, CTRL),
            lambda: user.click_tab(pick(["Bench", "Bench", "Bench", "All runs", "History"])),
            *[click_a_cell] * 2,
        ]
    )()
    wait(1)


@pytest.mark.parametrize("seed", range(3))
def test_any_keys_and_clicks(chemist, path, seed):
    chance, values_seen = random.Random(seed), set()
    chemist.on_stray_dialog = partial(answer_anyhow, chance)
    for _ in range(ACTIONS):
        act_anyhow(chance, chemist)
        values_seen |= {run.values.get("Yield") for run in chemist.campaign.runs}
    chemist.click_tab("Bench")
    chemist.press(Key.Key_Escape)
    stored = {run.id: run.values.get("Yield") for run in labopt.Campaign.open(path).runs}
    table = chemist.bench.runs
    for row, run in enumerate(table.rows.keys):
        shown = cell(table, row, "Yield").partition("⚠")[0].removesuffix(" stored ")
        assert (float(shown) if shown else None) == stored[run]
    assert len(values_seen) > 3, "the keys must have reached the result cells"
