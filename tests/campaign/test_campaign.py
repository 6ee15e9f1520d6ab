import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest

import labopt
from labopt import Campaign, LabOptError
from labopt.editing.entries import Entry
from tests.helpers import fill, new_campaign, play


def test_importing_labopt_loads_nothing_heavy():
    script = "import labopt, sys; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "labopt" in loaded
    assert not {"PySide6", "pyqtgraph", "scipy", "matplotlib", "openpyxl"} & set(loaded)


def test_the_public_names():
    assert sorted(labopt.__all__) == ["Campaign", "LabOptError", "Setup", "minimize"]


@pytest.mark.parametrize("value", [81, 81.0, np.float32(81), np.int64(81), Decimal(81)])
def test_any_kind_of_number_is_a_result(value):
    campaign = new_campaign()
    campaign.record(np.int64(1), value)
    assert campaign.runs[0].values == {"Yield": 81}


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda c: c.record(1, "81"), "Run 1: Yield must be a number"),
        (lambda c: c.record(1, float("nan")), "is no number"),
        (lambda c: c.record(1, True), "is no number"),
        (lambda c: c.record(1, 1e200), "too large"),
        (lambda c: c.record(1, None), "none was given"),
        (lambda c: c.record(1, {"Yield": 5, "Purity": 9}), "no response “Purity”"),
        (lambda c: c.record(99, 5), "no run “99”"),
        (lambda c: c.record([1], 5), "no run"),
        (lambda c: c.amend(1, status="lost", note="x"), "spoiled, impossible or excluded"),
        (lambda c: c.amend(1, as_run={"Speed": 3}), "no factor “Speed”"),
        (lambda c: c.amend(1, note="x" * 10_001), "at most 10,000"),
        (lambda c: c.add_run({"Time": 3}, 50), "lack Temperature"),
        (lambda c: c.step(), "are still open"),
        (lambda c: c.best(), "Nothing is best yet"),
        (lambda c: c.confirm(0), "1 to 100"),
        (lambda c: c.undo(), "nothing to undo"),
        (lambda c: c.redo(), "nothing to redo"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(tmp_path, action, message):
    campaign = new_campaign(tmp_path / "c.labopt")
    journal, stored = campaign.journal, campaign.path.read_bytes()
    with pytest.raises(LabOptError, match=message):
        action(campaign)
    assert campaign.journal is journal and campaign.path.read_bytes() == stored


def test_what_a_script_is_handed_is_a_copy():
    campaign = new_campaign()
    campaign.pending[0].settings["Time"] = -1
    assert campaign.pending[0].settings["Time"] > 0


def test_confirmation_runs_reopen_a_finished_campaign_outside_its_budget():
    campaign = play(new_campaign(budget=12))
    best = campaign.best().settings
    campaign.confirm(2)
    assert [run.settings for run in campaign.pending] == [best, best] and not campaign.finished
    fill(campaign)
    assert campaign.finished and campaign.state.spent == 12


def test_earlier_data_can_move_the_start_in_one_change_but_only_before_work_has_begun():
    campaign = new_campaign()
    planned, good = campaign.pending, {"Temperature": 100, "Time": 7}
    earlier = [Entry(None, {"Yield": value}, settings=good, origin="earlier") for value in (89, 91)]
    campaign.enter(earlier, "Import", replan=True)
    assert campaign.state.stage.pivot == (100, 7)
    campaign.undo()
    assert campaign.runs == planned
    campaign.record(1, 50)
    campaign.enter(earlier, "Import", replan=True)
    assert campaign.pending == planned[1:]


def test_undo_and_redo_work_after_reopening_until_something_else_is_done(tmp_path):
    campaign = new_campaign(tmp_path / "c.labopt")
    campaign.record(1, 8.1)
    campaign.record(1, 81)
    assert Campaign.open(campaign.path).undo() == "Edit run 1"
    assert Campaign.open(campaign.path).runs[0].values == {"Yield": 8.1}
    campaign = Campaign.open(campaign.path)
    campaign.redo()
    assert campaign.runs[0].values == {"Yield": 81}
    campaign.undo()
    campaign.record(2, 50)
    with pytest.raises(LabOptError, match="nothing to redo"):
        campaign.redo()


def test_an_id_on_a_printed_plan_never_comes_to_mean_other_settings():
    campaign = play(new_campaign(), rounds=1)
    printed = {run.id: run.settings for run in campaign.pending}
    campaign.undo()
    with pytest.raises(LabOptError, match="taken back by Undo"):
        campaign.record(min(printed), 50)
    campaign.step()
    assert {run.id: run.settings for run in campaign.pending} == printed
    campaign.undo()
    campaign.record(next(run.id for run in campaign.runs if run.settings["Time"] < 3), 99)
    campaign.step()
    assert any(run.id not in printed for run in campaign.pending)
    assert all(printed.get(run.id, run.settings) == run.settings for run in campaign.pending)
