"""Practice, themes, the manual, files to keep, and what the window remembers."""

import warnings

import pytest
from PySide6.QtCore import QLocale, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QApplication, QComboBox, QLineEdit

from labopt.gui.frame.manual import Manual
from labopt.gui.widgets import theme
from labopt.report import figures
from tests.gui.user import LEFT, Key, wait_until
from tests.helpers import TEMPERATURE, new_campaign, play


def test_a_real_campaign_offers_no_simulation(chemist):
    assert chemist.workspace.practice is None


def test_theme_and_layout_are_remembered(chemist, path):
    chemist.menu("Dark")
    assert theme.colours() is theme.DARK
    assert chemist.bench.runs.palette().base().color().name() == theme.DARK.base
    chemist.workspace.splitter.setSizes([800, 500])
    sizes = chemist.workspace.splitter.sizes()
    chemist.window.close()
    theme.apply("light")
    chemist.launch(path)
    assert theme.colours() is theme.DARK
    assert chemist.workspace.splitter.sizes() == pytest.approx(sizes, abs=3)


def test_the_manual_opens_offline_at_the_tutorial(user):
    user.menu("Manual")
    manual = user.window.findChild(Manual)
    assert manual.page.toPlainText().startswith("Your first campaign")
    user.click_cell(manual.contents, 1)
    assert manual.page.toPlainText().startswith(manual.contents.item(1).text())


@pytest.mark.parametrize(
    ("entry", "kind", "name", "start"),
    [
        ("Save report…", "", "report.pdf", b"%PDF"),
        ("Save plan as PDF…", "", "sheet.pdf", b"%PDF"),
        ("Save plot…", "SVG", "plot.svg", b"<?xml"),
        ("Save animation…", "", "moves.gif", b"GIF8"),
        ("Export all runs…", "Excel", "runs.xlsx", b"PK"),
        ("Export plan…", "decimal commas", "plan.csv", b"\xef\xbb\xbfRun;"),
        ("Export plan…", "semicolons and decimal points", "plan.csv", b"\xef\xbb\xbfRun;"),
    ],
)
def test_things_to_keep(user, path, entry, kind, name, start, monkeypatch):
    monkeypatch.setattr(figures, "_FRAMES_A_STEP", 3)
    campaign = new_campaign(path)
    while not campaign.state.moves:
        play(campaign, rounds=1)
    user.open(path)
    user.expect(user.pick_file(path.with_name(name).with_suffix(""), kind))
    user.menu(entry)
    assert path.with_name(name).read_bytes().startswith(start)


def test_the_default_csv_follows_the_locale(chemist, path):
    usual = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        chemist.expect(chemist.pick_file(path.with_name("plan.csv")))
        chemist.click("Export plan")
    finally:
        QLocale.setDefault(usual)
    assert path.with_name("plan.csv").read_text(encoding="utf-8-sig").startswith("Run;")


def drop(window, file):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(file)])
    details = (Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
    with warnings.catch_warnings(action="ignore"):  # newer Qt frowns on the only form that 6.8 has
        QApplication.sendEvent(window, QDragEnterEvent(QPoint(9, 9), *details))
    QApplication.sendEvent(window, QDropEvent(QPointF(9, 9), *details))


def test_a_dropped_table_is_imported(chemist, path):
    table = path.with_name("filled.csv")
    table.write_text("Run,Yield\n1,41.5\n", encoding="utf-8")
    chemist.expect(lambda dialog: chemist.press(Key.Key_Return))
    drop(chemist.window, table)
    wait_until(lambda: chemist.campaign.runs[0].values == {"Yield": 41.5})


def test_a_table_dropped_on_the_start_screen_starts_a_campaign(user, path):
    def create(dialog):
        user.fill("Campaign file", str(path))
        user.click("Create")

    table = path.with_name("notebook.csv")
    rows = "Temperature (°C),Time (min),Yield (%)\n40,10,21\n60,30,55\n80,20,64\n90,60,48\n"
    table.write_text(rows, encoding="utf-8")
    user.expect(create)
    drop(user.window, table)
    wait_until(lambda: user.read and not QApplication.activeModalWidget())
    user.settle()
    assert [run.values["Yield"] for run in user.campaign.runs[:4]] == [21, 55, 64, 48]
    assert user.bench.runs.current_run == 5


def test_ten_long_names_fit_a_small_screen_and_every_control_has_a_name(user, path):
    factors = [TEMPERATURE | {"name": f"{'Very long name ' * 8}{n}"} for n in range(10)]
    play(new_campaign(path, factor=factors, name="x" * 200), lambda s: sum(s.values()) / 20, 4)
    user.open(path)
    user.wait_for_best()
    least = user.window.minimumSizeHint()
    assert least.width() <= 1366
    assert least.height() <= 700
    for kind in (QAbstractItemView, QComboBox, QLineEdit, QAbstractButton):
        for control in user.window.findChildren(kind):
            is_named = control.accessibleName() or getattr(control, "text", str)()
            is_qts_own = control.inherits("QHeaderView") or control.inherits("QTableCornerButton")
            assert is_named or is_qts_own or not control.isVisible(), control


def test_exporting_over_a_filled_in_plan_keeps_it_and_says_so(chemist, path):
    filled = "Run,Yield\n1,41.5\n"
    path.with_name("plan.csv").write_text(filled, encoding="utf-8")
    chemist.expect(chemist.pick_file(path.with_name("plan.csv")), "Yes")
    chemist.click("Export plan")
    assert "plan (filled in).csv" in chemist.message
    assert path.with_name("plan (filled in).csv").read_text(encoding="utf-8") == filled
