import pytest
from PySide6.QtWidgets import QTabWidget

from labopt import Campaign
from labopt.gui.importing import campaign_from_table
from labopt.gui.preferences import Preferences
from tests.gui.setup.filling import add_rule
from tests.gui.user import Key, wait, words_in
from tests.tables.samples import HAZY, NAMED, NOTEBOOK, RUNS, as_text, data, workbook


@pytest.fixture
def start(user, path):
    def from_table(table, *handlers):
        file = path.with_name("Screen 4.csv")
        file.write_bytes(table.encode() if isinstance(table, str) else table)
        user.expect(user.pick_file(file), *handlers)
        made = campaign_from_table(user.window, Preferences())
        user.settle()
        return made

    return from_table


def create(user, path):
    user.fill("Campaign file", str(path))
    user.click("Create")


def test_a_table_becomes_a_campaign_with_nothing_typed(user, start, path):
    def look(dialog):
        assert "6 runs, with 3 factors and 2 responses" in words_in(dialog)
        assert "It follows from Base." in words_in(dialog)
        assert user.field("Temp /°C: to").text() == "120"
        create(user, path)

    assert start(NOTEBOOK, look).path == path
    campaign = Campaign.open(path)
    assert campaign.setup.name == "Screen 4"
    assert [run.status for run in campaign.runs] == ["done"] * 6 + ["open"] * len(campaign.pending)
    assert campaign.pending


def test_the_first_round_has_as_many_runs_as_are_asked_for(user, start, path):
    def size(dialog):
        user.fill("Runs per round", "3")
        user.fill("Budget in runs", "15")
        create(user, path)

    start(NOTEBOOK, size)
    campaign = Campaign.open(path)
    assert (len(campaign.pending), campaign.setup.budget) == (3, 15)


def test_the_proposal_is_corrected_on_the_page(user, start, path):
    def correct(dialog):
        user.fill("Use of Solvent", "Left out")
        user.fill("Use of Conv /%", "Response to minimise")
        user.fill("Name of Temp /°C", "Bath\t")
        user.fill("Temp /°C: to", "30\n")
        wait(0)
        assert "low (40) must be below high (30)" in dialog.summary.text()
        assert dialog.isVisible() and not dialog.ok.isEnabled()
        user.fill("Temp /°C: to", "150\n")
        wait(0)
        create(user, path)

    start(NOTEBOOK, correct)
    setup = Campaign.open(path).setup
    assert [(f.name, f.low, f.high) for f in setup.factors] == [("Bath", 40, 150), ("Base", 1, 3)]
    assert [response.goal for response in setup.responses] == ["minimize", "maximize"]


def test_nothing_is_created_while_a_question_is_open(user, start, path):
    def answer(dialog):
        user.fill("Campaign file", str(path))
        user.fill("Sheet", "May")
        user.press(Key.Key_Return)
        assert "Settle 1 question" in words_in(dialog) and not path.exists()
        dialog.questions.first_open().setFocus()
        user.press(Key.Key_Down)
        user.click("Create")

    start(workbook(April=[NAMED, *RUNS, *RUNS], May=[NAMED, *RUNS, [60, 2, "<5"]]), answer)
    assert data(Campaign.open(path)) == [*RUNS, (60, 2, 2.5)]


def test_what_is_no_table_is_refused_with_its_cause(user, start):
    assert start(as_text([["Dear all,"], ["the yields were good."]]), "OK") is None
    assert "No table was found" in user.read[-1]


@pytest.mark.parametrize(
    ("answer", "factors"), [("It was measured", 2), ("It was set: a factor", 3)]
)
def test_the_page_asks_whether_a_column_was_set(user, start, path, answer, factors):
    def settle(dialog):
        assert "Was it set, or measured?" in words_in(dialog) and not dialog.ok.isEnabled()
        user.fill(dialog.questions.first_open().accessibleName(), answer)
        create(user, path)

    setup = start(HAZY, settle).setup
    assert (len(setup.factors), len(setup.observations)) == (factors, 3 - factors)


def test_the_first_round_keeps_the_pages_limits_and_rules(user, start, path):
    def restrict(dialog):
        user.click_tab("Limits and rules", dialog.findChild(QTabWidget))
        add_rule(user, "A limit on a response")
        user.fill("Limited response", "Conv")
        user.fill("At least", "80")
        user.fill("At most", "70")
        assert "must be below" in dialog.summary.text() and not dialog.ok.isEnabled()
        user.fill("At most", "")
        add_rule(user, "Never")
        user.fill("Forbidden factor", "Solvent")
        user.fill("Forbidden choice", "DMF")
        create(user, path)

    campaign = start(NOTEBOOK, restrict)
    assert [response.at_least for response in campaign.setup.responses] == [None, 80]
    assert {run.settings["Solvent"] for run in campaign.pending} == {"THF"}
