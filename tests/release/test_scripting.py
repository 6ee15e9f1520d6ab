"""Every public name of 1.0, with its arguments by position and by name."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import labopt
from tests.release.campaigns import PLAIN, begin, fill, play, true_yield


def run_of(campaign, run_id):
    (run,) = [run for run in campaign.runs if run.id == run_id]
    return run


def test_importing_loads_no_qt():
    script = "import sys, labopt; sys.exit('PySide6' in sys.modules)"
    root = Path(labopt.__file__).parents[1]
    assert subprocess.run([sys.executable, "-c", script], cwd=root).returncode == 0


def test_a_script_from_setup_to_best(tmp_path):
    path = tmp_path / "flow.labopt"
    setup = labopt.Setup.from_dict(PLAIN | {"budget": 40})
    campaign = labopt.Campaign.create(setup=setup, path=str(path))
    assert (campaign.path, campaign.setup.to_dict()) == (path, setup.to_dict())
    while not campaign.finished:
        for run in campaign.pending:
            assert (run.status, run.values, run.as_run, run.note) == ("open", {}, None, "")
            campaign.record(run.id, true_yield(run.settings))
        assert campaign.step().endswith(".")
    assert [run.id for run in campaign.runs] == list(range(1, len(campaign.runs) + 1))
    assert campaign.runs[0].round == 1 < campaign.runs[-1].round
    best = labopt.Campaign.open(path=path).best()
    low, high = best.interval
    assert low < best.estimate < high
    assert best.estimate == pytest.approx(true_yield(best.settings), abs=2) == 90
    assert (best.estimates, best.intervals) == ({"Yield": best.estimate}, {"Yield": (low, high)})
    assert best.desirability is None
    assert best.basis in ("model", "means")
    assert best.advice
    assert all(isinstance(sentence, str) for sentence in best.advice)


def test_several_responses_and_choices():
    campaign = play(begin("guided"), 2)
    best = campaign.best()
    assert campaign.path is None
    assert list(best.estimates) == list(best.intervals) == ["Yield", "Dimer"]
    assert best.estimate == best.estimates["Yield"]
    assert 0 < best.desirability <= 1
    campaign.change_setup(
        {"factor": [{"name": "Solvent", "choices": [*solvents(campaign), "NMP"]}]}
    )
    assert solvents(campaign) == ["THF", "1,4-dioxane", "DMF", "NMP"]


def solvents(campaign):
    return campaign.setup.to_dict()["factor"][2]["choices"]


@pytest.mark.parametrize(
    "refused",
    [
        lambda campaign: campaign.best(),
        lambda campaign: campaign.step(),
        lambda campaign: campaign.record(99, 50),
        lambda campaign: campaign.record(1, float("nan")),
        lambda campaign: campaign.record(1, {"Purity": 50}),
        lambda campaign: campaign.amend(1, status="lost"),
        lambda campaign: campaign.add_run({"Temperature": 50}),
        lambda campaign: campaign.change_setup({"budget": 0}),
        lambda campaign: campaign.go_back(),
        lambda campaign: campaign.keep_course(),
        lambda campaign: campaign.redo(),
        lambda campaign: campaign.save_as(campaign.path),
        lambda campaign: labopt.Campaign.create(campaign.setup, campaign.path),
        lambda campaign: labopt.Campaign.open(campaign.path.with_name("absent.labopt")),
        lambda campaign: labopt.Setup.from_dict({"factor": []}),
        lambda campaign: labopt.Setup.from_toml(campaign.path),
    ],
)
def test_a_refusal_is_a_labopt_error_and_changes_nothing(refused, tmp_path):
    campaign = begin("structure", tmp_path / "c.labopt")
    stored, runs = campaign.path.read_bytes(), campaign.runs
    with pytest.raises(labopt.LabOptError, match=r"\w+ \w+"):
        refused(campaign)
    assert (campaign.path.read_bytes(), campaign.runs) == (stored, runs)


def test_corrections_and_mishaps():
    campaign = begin("structure")
    campaign.record(run_id=1, value={"Yield": 17})
    campaign.record(1, 71, reason="Misread")
    assert (run_of(campaign, 1).status, run_of(campaign, 1).values) == ("done", {"Yield": 71})
    campaign.amend(run_id=1, status="excluded", reason="Wet solvent")
    assert run_of(campaign, 1).status == "excluded"
    really = {"Temperature": 51, "Time": 3.5}
    campaign.amend(1, status="valid", as_run=really, note="Bath drifted")
    first = run_of(campaign, 1)
    assert (first.status, first.as_run, first.note) == ("done", really, "Bath drifted")
    for run_id, status in ((2, "spoiled"), (3, "impossible")):
        campaign.amend(run_id, status=status)
        assert run_of(campaign, run_id).status == status


def test_runs_of_ones_own_and_their_warnings():
    campaign = begin("structure")
    fill(campaign, campaign.pending)
    assert campaign.warnings == []
    done = campaign.add_run({"Temperature": 150, "Time": 2}, 40, note="Microwave")
    waiting = campaign.add_run(settings={"Temperature": 60, "Time": 2}, value=None)
    assert (run_of(campaign, done).values, run_of(campaign, done).note) == (
        {"Yield": 40},
        "Microwave",
    )
    assert [run.id for run in campaign.pending] == [waiting]
    assert any(f"Run {done}" in warning for warning in campaign.warnings)


def test_confirming_and_restarting():
    campaign = play(begin("structure"), 2)
    fill(campaign, campaign.pending)
    best = campaign.best().settings
    campaign.confirm()
    campaign.confirm(count=2)
    assert [run.settings for run in campaign.pending] == [best] * 5
    fill(campaign, campaign.pending)
    campaign.restart()
    dropped = [run.id for run in campaign.pending]
    centre = {"Temperature": 41, "Time": 8.2}
    campaign.restart(around=centre)
    assert {run_of(campaign, run_id).status for run_id in dropped} == {"withdrawn"}
    assert centre in [run.settings for run in campaign.pending]


def test_skipping_progress_and_abandoning_a_step():
    def give_up(share):
        assert 0 <= share <= 1
        raise TimeoutError

    campaign = begin("guided")
    *done, left = campaign.pending
    fill(campaign, done)
    with pytest.raises(TimeoutError):
        campaign.step(skip_open=True, progress=give_up)
    assert campaign.pending == [left]
    campaign.step(skip_open=True)
    assert run_of(campaign, left.id).status == "skipped"


@pytest.mark.parametrize("goes_back", [True, False])
def test_a_move_in_doubt(goes_back):
    campaign = play(begin("structure"), 2)
    worst = min(campaign.runs[:7], key=lambda run: run.values["Yield"])
    campaign.record(worst.id, 95, reason="Wrong vial")
    warnings, pending = campaign.warnings, campaign.pending
    campaign.go_back() if goes_back else campaign.keep_course()
    assert len(campaign.warnings) < len(warnings)
    assert (campaign.pending != pending) == goes_back


def test_changing_the_setup_and_taking_it_back():
    campaign = begin("structure")
    before = campaign.setup.to_dict()
    cooler = {"weights": {"Temperature": 1}, "at_most": 100}
    changes = {"budget": 80, "factor": [{"name": "Time", "high": 8}], "constraint": [cooler]}
    campaign.change_setup(changes=changes, reason="New pump")
    after = campaign.setup.to_dict()
    assert (after["budget"], after["factor"][1]["high"], len(after["constraint"])) == (80, 8, 1)
    name = campaign.undo()
    assert campaign.setup.to_dict() == before
    assert campaign.redo() == name != ""
    assert campaign.setup.to_dict() == after
    campaign.change_setup({"constraint": []})
    assert campaign.setup.to_dict()["constraint"] == []


def test_two_programs_on_one_file_and_a_new_home(tmp_path):
    one = begin("structure", tmp_path / "c.labopt")
    other = labopt.Campaign.open(one.path)
    assert other.refresh() is False
    one.record(1, 60)
    assert other.refresh() is True
    one.path.unlink()
    other.save_as(path=tmp_path / "new.labopt")
    other.record(2, 61)
    runs = labopt.Campaign.open(tmp_path / "new.labopt").runs
    assert [run.values for run in runs[:2]] == [{"Yield": 60}, {"Yield": 61}]


def bowl(points, sigma):
    return np.where(points[:, 0] > 5, np.inf, ((points - 3) ** 2).sum(axis=1))


def test_minimize():
    result = labopt.minimize(bowl, x0=[0, 0])
    assert (result.x.tolist(), result.fun, result.converged) == ([3, 3], 0, True)
    assert (result.nit, result.nfev) == (15, 261)
    options = {"structure": "simplex", "perturb": True, "seed": 4, "step": 0.5}
    options |= {"start_level": 2, "stop_level": 12, "k1": 2, "k2": 0.2, "eta": 1e-6}
    assert labopt.minimize(bowl, [0, 0], **options).x == pytest.approx([3, 3], abs=0.01)
    assert not labopt.minimize(evaluate=bowl, x0=[0, 0], max_iterations=2).converged
