from PySide6.QtCore import Qt

from tests.gui.user import CTRL, Key, cell, column_of, words_in
from tests.helpers import hill, new_campaign, play


def edit_run(user, row, **fields):
    def edit(dialog):
        for name, text in fields.items():
            user.fill(name, text)
        user.click("Store")

    user.click_cell(user.bench.runs, row)
    user.expect(edit)
    user.click("Edit run")


def test_a_spoiled_run_is_planned_again(chemist):
    edit_run(chemist, 0, Status="Spoiled", Reason="flask broke", Note="=1+1 <b>")
    first, *_, last = chemist.campaign.runs
    assert (first.status, first.note) == ("spoiled", "=1+1 <b>")
    assert (last.id, last.settings, last.status) == (8, first.settings, "open")
    assert cell(chemist.bench.runs, 0, "Remarks") == "spoiled: flask broke · =1+1 <b>"


def test_exclusion_needs_a_reason(chemist):
    def exclude(dialog):
        chemist.fill("Status", "Excluded")
        assert not chemist.button("Store").isEnabled()
        assert "Give a reason" in words_in(dialog)
        chemist.fill("Reason", "wet solvent")
        chemist.click("Store")

    chemist.type("12\n")
    chemist.press(Key.Key_Up)
    chemist.expect(exclude)
    chemist.press(Key.Key_F4)
    assert (chemist.campaign.runs[0].status, chemist.campaign.runs[0].values) == (
        "excluded",
        {"Yield": 12},
    )


def test_a_large_slip_is_kept_beside_the_plan_and_the_replicate_planned_again(chemist):
    planned = chemist.campaign.runs[0].settings
    edit_run(chemist, 0, **{"As run: Temperature (°C)": "77"})
    run = chemist.campaign.runs[0]
    assert (run.settings, run.as_run["Temperature"]) == (planned, 77)
    assert chemist.campaign.runs[-1].settings == planned
    assert "planned again, as run 8" in chemist.message


def test_an_outlier_is_pointed_out_and_still_counts(user, path):
    campaign = new_campaign(path)
    start = {"Temperature": 60, "Time": 4}
    for value in (14.0, 17.2, 17.1, 17.7):
        campaign.add_run(start, value)
    run = campaign.add_run(start)
    user.start_on(path)
    user.click_cell(user.bench.runs, run - 1)
    user.type("32.6\n")
    user.wait_for_best()
    assert "32.6 % is far from" in user.workspace.notices.texts[0]
    assert cell(user.bench.points.table, 0, "n") == "5"
    user.click("It is right")
    assert not user.workspace.notices.texts


def test_a_correction_that_overturns_a_move_offers_to_go_back(user, path):
    campaign = play(new_campaign(path), rounds=3)
    cold = next(run for run in campaign.runs if run.settings["Temperature"] == 30)
    results = len(campaign.state.data)
    user.start_on(path)
    user.click_tab("All runs")
    user.click_cell(user.workspace.all_runs.table, cold.id - 1)
    user.expect(lambda dialog: user.type("misread\n"))
    user.type("99\n")
    assert user.campaign.journal.changes[-1].reason == "misread"
    assert "would have gone otherwise" in user.workspace.notices.texts[0]
    user.expect("Go back")
    user.click("Go back to it")
    assert user.campaign.state.stage.pivot == (30, 4)
    assert len(user.campaign.state.data) == results
    assert not user.workspace.notices.texts


def test_going_on_without_open_runs_says_what_it_costs(chemist):
    chemist.type("50\n60\n")
    chemist.expect("Go on without them")
    chemist.menu("Go on without the open runs…")
    assert "with no result" in chemist.read[-1]
    assert [run.status for run in chemist.campaign.runs[2:7]] == ["skipped"] * 5


def test_adding_a_replicate_and_a_run_of_ones_own(chemist):
    def own(dialog):
        chemist.type("111\t2.5\t44.5")
        chemist.click("Add")

    chemist.press(Key.Key_D, CTRL)
    chemist.expect(own)
    chemist.menu("Add a run of my own…")
    first, *_, replicate, added = chemist.campaign.runs
    assert replicate.settings == first.settings
    assert (added.settings, added.values) == ({"Temperature": 111, "Time": 2.5}, {"Yield": 44.5})
    assert column_of(chemist.bench.runs, "Why")[-2:] == ["your own"] * 2


def test_a_finished_campaign_can_be_confirmed_and_given_more_budget(user, path):
    def raise_budget(dialog):
        user.fill("Budget in runs", "20")
        user.click("Store changes")

    new_campaign(path, budget=7)
    user.start_on(path)
    user.type_round(hill)
    user.type("\n")
    user.wait_for_best()
    assert "95 % interval" in words_in(user.workspace.best_page)
    best = user.campaign.best().settings
    user.click("Confirm with 3 runs")
    assert [run.settings for run in user.campaign.pending] == [best] * 3
    user.type_round(hill)
    user.expect(raise_budget)
    user.click("Raise the budget")
    user.click("Next round")
    assert user.campaign.setup.budget == 20
    assert user.campaign.pending
    assert user.campaign.journal.changes[-2].events[0].differences == (
        ("Setup: budget", "7", "20"),
    )


def test_earlier_data_offers_its_best_point_as_the_start(chemist, path):
    table = path.with_name("earlier.csv")
    table.write_text("Temperature,Time,Yield\n40,2,20\n100,7,88\n", encoding="utf-8")
    chemist.expect(chemist.pick_file(table), lambda dialog: chemist.type("\n"), "Start there")
    chemist.click("Import")
    assert chemist.campaign.state.stage.pivot == (100, 7)


def test_a_slip_renames_no_other_point(chemist):
    chemist.click_tab("All runs")
    before = column_of(chemist.workspace.all_runs.table, "Point")
    chemist.click_tab("Bench")
    edit_run(chemist, 0, **{"As run: Temperature (°C)": "77"})
    chemist.click_tab("All runs")
    assert column_of(chemist.workspace.all_runs.table, "Point")[:7] == ["R1", *before[1:]]


def test_the_cursor_leaves_a_run_that_cannot_count(chemist):
    edit_run(chemist, 0, Status="Impossible")
    chemist.type("47\n")
    assert [run.values for run in chemist.campaign.runs if run.status == "done"] == [{"Yield": 47}]
    assert chemist.bench.runs.model().headerData(0, Qt.Orientation.Vertical) == "Run 1 ✕"


def test_enter_on_cancel_stores_nothing(chemist):
    def think_better_of_it(dialog):
        chemist.fill("Note", "wrong run")
        chemist.press(Key.Key_Tab)
        assert chemist.button("Cancel").hasFocus()
        chemist.press(Key.Key_Return)

    chemist.expect(think_better_of_it)
    chemist.press(Key.Key_F4)
    assert chemist.campaign.runs[0].note == ""
