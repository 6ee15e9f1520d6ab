import shutil

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from labopt import Campaign
from labopt.tables.export import plan_text
from tests.gui.user import CTRL, Key, wait, words_in
from tests.helpers import new_campaign
from tests.tables.samples import HEADER, data, workbook


def bring_in(chemist, path, table, *handlers):
    file = path.parent.parent / "table.csv"
    file.write_bytes(table.encode() if isinstance(table, str) else table)
    chemist.expect(chemist.pick_file(file), *handlers)
    chemist.click("Import")


def paste(chemist, text, *handlers):
    QApplication.clipboard().setText(text)
    chemist.expect(*handlers)
    chemist.press(Key.Key_V, CTRL)


def results(path):
    return [run[-1] for run in data(Campaign.open(path))]


def shown(dialog, column):
    rows = dialog.table.rows
    return [rows.index(row, column).data() for row in range(rows.rowCount())]


def test_questions_are_answered_by_keyboard_and_nothing_is_stored_before(chemist, path):
    def answer(dialog):
        assert shown(dialog, 3) == ["? <5", "? 1-May", "⚠ 103"]
        assert "Run 3: Time 9.93 min, planned" in words_in(dialog)
        chemist.press(Key.Key_Return)
        assert dialog.isVisible()
        chemist.press(Key.Key_Down)
        chemist.type("\t\t\t1,5\n\t")
        chemist.press(Key.Key_Down)
        assert shown(dialog, 3) == ["<5 → 2.5", "1-May → 1.5", "⚠ 103"]
        assert "This will record 3 results" in dialog.summary.text()
        assert results(path) == []
        chemist.click("Store")

    bring_in(chemist, path, "Run;Time;Yield\n1;;<5\n2;;1-May\n3;9,93;103", answer)
    assert results(path) == [2.5, 1.5, 103]
    assert chemist.campaign.runs[2].as_run["Time"] == 9.93
    assert "Recorded 3 results" in chemist.message
    chemist.press(Key.Key_Z, CTRL)
    assert results(path) == []


def test_choosing_a_sheet_pairing_columns_and_leaving_out_a_row(chemist, path):
    def pair(dialog):
        assert not dialog.ok.isEnabled()
        chemist.fill("Sheet", "Old")
        chemist.fill("Column for Time", "<b>t</b>")
        chemist.fill("Column for Yield", "a")
        chemist.fill("Column for Yield, replicate 2", "b")
        chemist.click_cell(dialog.table, 1, 1)
        chemist.press(Key.Key_Left)
        chemist.press(Key.Key_Space)
        wait(0)
        assert "add 2 runs" in words_in(dialog)
        assert dialog.table.rows.index(1, 0).data(Qt.CheckStateRole) == Qt.Unchecked
        chemist.click("Store")

    rows = [["Temp", "<b>t</b>", "a", "b"], [60, 2, 70, 71], [80, 4, 50, 51]]
    bring_in(chemist, path, workbook(About=[["Screen"]], Old=rows), pair, "Keep my start")
    assert data(Campaign.open(path)) == [(60, 2, 70), (60, 2, 71)]


def test_the_letters_of_a_legacy_file_can_be_read_otherwise(chemist, path):
    def choose(dialog):
        chemist.fill("Language of the text", "Central")
        chemist.click("Store")

    bring_in(chemist, path, "Run,Yield,Notes\n1,70,čirý".encode("cp1250"), choose)
    assert chemist.campaign.runs[0].note == "čirý"


def test_another_campaigns_plan_cannot_be_stored(chemist, path):
    def look(dialog):
        assert "another campaign, “Suzuki" in words_in(dialog)
        assert not dialog.ok.isEnabled()
        chemist.press(Key.Key_Escape)

    bring_in(chemist, path, plan_text(new_campaign(name="Suzuki").state), look)
    assert len(chemist.campaign.journal.changes) == 1


def test_a_result_stored_meanwhile_is_not_overwritten_unasked(chemist, path):
    def store(dialog):
        Campaign.open(path).record(1, 55)
        chemist.click("Store")
        assert "Run 1 has Yield 55 %" in words_in(dialog)
        chemist.click("Cancel")

    bring_in(chemist, path, "Run,Yield\n1,70", store)
    assert results(path) == [55]


def test_a_clean_column_goes_straight_in_and_a_doubtful_one_is_shown(chemist, path):
    paste(chemist, "71,5\r\n60\r\n")
    assert results(path) == [71.5, 60]
    paste(chemist, "trace\n", "Cancel")
    paste(chemist, HEADER.replace(",", "\t") + "45\t3\t20", "Store")
    assert results(path) == [71.5, 60, 20]


def test_answers_outlast_a_vanished_folder(chemist, path, tmp_path):
    def answer(dialog):
        chemist.press(Key.Key_Down)
        shutil.rmtree(path.parent)
        chemist.click("Store")

    elsewhere = chemist.pick_file(tmp_path / "rescued.labopt")
    paste(chemist, "trace\n70", answer, "Store elsewhere", elsewhere, "Store")
    assert results(tmp_path / "rescued.labopt") == [0.5, 70]


def test_pasted_run_numbers_are_shown_and_honoured(chemist, path):
    def look(dialog):
        assert (shown(dialog, 1), shown(dialog, 2)) == (["3", "1", "2"], ["61", "52", "48"])
        assert dialog.table.rows.columnCount() == 3
        chemist.click("Store")

    paste(chemist, "3\t61\n1\t52\n2\t48\n", look)
    assert results(path) == [52, 48, 61]


def test_what_coded_levels_stood_for_is_typed(chemist, path):
    def answer(dialog):
        (question,) = dialog.questions.rows.values()
        question.number.setFocus()
        chemist.type("40 to 100\n")
        assert shown(dialog, 1) == ["-1 → 40", "0 → 70", "1 → 100"]
        chemist.click("Store")

    bring_in(chemist, path, HEADER + "-1,2,30\n0,3,70\n1,4,50", answer, "Keep my start")
    assert [run[0] for run in data(Campaign.open(path))] == [40, 70, 100]


def test_choosing_one_of_a_plates_reads(user, path):
    new_campaign(path, strategy="guided", plate=[2, 2])
    chemist = user
    chemist.start_on(path)

    def choose(dialog):
        assert "Which read holds Yield?" in words_in(dialog)
        assert not dialog.ok.isEnabled()
        chemist.press(Key.Key_Down)
        chemist.press(Key.Key_Down)
        chemist.click("Store")

    reads = ",1,2\nA,11,12,Lum\n,51,52,Blank Lum\nB,21,22,Lum\n,61,62,Blank Lum\n"
    bring_in(chemist, path, reads, choose)
    assert sorted(results(path)) == [51, 52, 61, 62]
