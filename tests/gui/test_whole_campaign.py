import csv

import labopt
from tests.gui.user import column_of
from tests.helpers import noisy


def far_hill(settings):
    return 95 - ((settings["Temperature"] - 78) / 9) ** 2 - ((settings["Time"] - 22) / 5) ** 2


def test_from_new_campaign_through_every_move_to_a_plan_and_a_reopened_file(user, path):
    def set_up(dialog):
        user.type("SNAr <b>µ</b>\t")
        user.type("Temperature\t°C\t\t20\t140\t20\t1\t\t")
        user.type("Time\tmin\t\t1\t60\t2\t0,5")
        user.fill("Scatter", "0.5")
        user.fill("Budget in runs", "300")
        user.click("Structure search")
        user.click("Advanced")
        for factor, step in zip(dialog.form.varied.factors, ("6", "2"), strict=True):
            user.fill("First step", step, factor)
        user.fill("Campaign file", str(path))
        user.click("Create campaign")

    user.expect(set_up)
    user.click("New campaign")
    assert user.campaign.setup.factors[1].resolution == 0.5
    assert user.workspace.answers.name.text() == "SNAr <b>µ</b>"

    measure, told = noisy(far_hill, sd=0.5), ""
    while (
        "5 replicates" not in user.bench.task.whole_text
        or len({move.made.kind for move in user.campaign.state.moves}) < 3
    ):
        assert not user.bench.next_round.isEnabled()
        user.type_round(measure)
        assert user.bench.next_round.hasFocus()
        user.type("\n")
        told += user.bench.task.whole_text
    for phrase in ("keeps its step", "the step is doubled", "the step is halved"):
        assert phrase in told

    first, *still_open = user.campaign.pending
    user.type("88.5\n")
    user.expect(user.pick_file(path.with_name("plan.csv")))
    user.click("Export plan")
    with path.with_name("plan.csv").open(encoding="utf-8-sig", newline="") as file:
        plan = list(csv.DictReader(file))
    assert path.with_name("plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert [int(row["Run"]) for row in plan] == [run.id for run in still_open]
    assert float(plan[0]["Temperature (°C)"]) == still_open[0].settings["Temperature"]

    before = user.campaign.runs
    user.window.close()
    user.launch()
    recent = user.window.start.recent
    user.click_cell(recent, 0)
    assert user.campaign.runs == before
    assert column_of(user.bench.runs, "Yield")[:2] == ["88.5", ""]
    user.type("87\n")
    stored = {run.id: run.values for run in labopt.Campaign.open(path).runs}
    assert (stored[first.id], stored[still_open[0].id]) == ({"Yield": 88.5}, {"Yield": 87})
    user.wait_for_best()
    assert user.workspace.answers.best.main.text().startswith("9")
