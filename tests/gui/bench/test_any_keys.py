"""Keys and clicks in no sensible order: nothing raises, and the file holds what is on show."""

import random
from functools import partial
from itertools import product

import pytest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog

import labopt
from tests.gui.user import CTRL, Key, wait
from tests.helpers import new_campaign

ACTIONS = 120
TEXTS = ["61", "48,5", "70.2 %", "6o", "<5", "n.d.", "-3", "1e9"]
KEYS = [Key.Key_Up, Key.Key_Down, Key.Key_Left, Key.Key_Right, Key.Key_Delete, Key.Key_Escape]


def answer_anyhow(chance, dialog):
    buttons = dialog.findChildren(QAbstractButton)
    chance.choice([b for b in buttons if b.isVisible() and b.isEnabled()]).click()
    if dialog.isVisible():
        QDialog.done(dialog, 0)


def act_anyhow(chance, user):
    pick, table = chance.choice, user.bench.table

    def click_a_cell():
        if table.isVisible() and table.rows.keys:
            row = chance.randrange(len(table.rows.keys))
            user.click_cell(table, row, pick([0, 1, 2, 2, 2]))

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
            lambda: user.click_tab(
                pick(["Bench", "Bench", "Bench", "Best", "All runs", "History"])
            ),
            *[click_a_cell] * 2,
        ]
    )()
    wait(1)


@pytest.mark.parametrize(("seed", "setup"), [(0, {}), (1, {}), (2, {"plate": [3, 3]})])
def test_any_keys_and_clicks(user, path, seed, setup):
    new_campaign(path, **setup)
    user.start_on(path)
    chance, values_seen = random.Random(seed), set()
    user.on_stray_dialog = partial(answer_anyhow, chance)
    for _ in range(ACTIONS):
        act_anyhow(chance, user)
        values_seen |= {run.values.get("Yield") for run in user.campaign.runs}
    user.click_tab("Bench")
    user.press(Key.Key_Escape)
    stored = {run.id: run.values.get("Yield") for run in labopt.Campaign.open(path).runs}
    rows = user.bench.table.rows
    places = product(range(len(rows.keys)), range(len(rows.columns)))
    cells = [each for place in places if (each := rows.cell(*place)).slot]
    assert cells
    for each in cells:
        shown = each.text.partition("⚠")[0].removesuffix(" stored ")
        assert (float(shown) if shown else None) == stored[each.slot[0]]
    assert len(values_seen) > 3, "the keys must have reached the result cells"
