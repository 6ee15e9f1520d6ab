"""The best, what if, and more runs meanwhile: from a script and from the command line."""

import json

import pytest

from labopt import Campaign, LabOptError
from labopt.cli.main import main
from tests.helpers import TEMPERATURE, TIME, YIELD, fill, hill, new_campaign

DIMER = {"name": "Dimer", "unit": "%", "at_most": 2, "replicate_sd": 0.02}


def outcomes(settings):
    """The dimer passes 2 % at 90 °C."""
    return {"Yield": hill(settings), "Dimer": settings["Temperature"] / 45}


@pytest.fixture
def campaign(tmp_path):
    campaign = new_campaign(tmp_path / "c.labopt", response=[YIELD, DIMER])
    for heat in (60, 72, 85, 100, 115):
        for time in (4, 7, 10):
            at = {"Temperature": heat, "Time": time}
            campaign.add_run(at, outcomes(at))
    return campaign


@pytest.fixture
def run(campaign, capsys):
    def command(name, *words, code=0):
        assert main([name, str(campaign.path), *words]) == code
        printed = capsys.readouterr()
        return printed.err if code else printed.out

    return command


def test_the_best_measured_point_is_within_the_limit(campaign, run):
    best = campaign.best()
    (best_run,) = (
        r for r in campaign.runs if r.values and r.settings == {"Temperature": 85, "Time": 7}
    )
    assert (best.measured.settings, best.measured.runs) == (best_run.settings, (best_run.id,))
    assert best.measured.values == pytest.approx(best_run.values) and best.chance >= 0.9
    told = run("status")
    assert f"Yield 87.75 % and Dimer 1.8889 %, in run {best_run.id}, at 85 °C, 7 min." in told
    assert "must be at most 2 %" in told and "Chance of meeting every limit" in told
    data = json.loads(run("status", "--json"))["best"]
    assert (data["verdict"], data["chance"]) == (best.verdict, pytest.approx(best.chance))
    assert data["measured"]["runs"] == [best_run.id]


def test_a_response_without_results_is_left_out(campaign, run):
    campaign.change_setup({"response": [{"name": "Cost", "goal": "none"}]})
    assert (
        list(campaign.best().estimates)
        == list(campaign.predict({}).intervals)
        == ["Yield", "Dimer"]
    )
    assert "Cost: too few results" in run("status") and "NaN" not in run("status", "--json")


def test_the_json_has_null_while_the_first_response_has_no_result(tmp_path, capsys):
    responses = [{"name": "Cost", "goal": "none"}, YIELD]
    campaign = new_campaign(tmp_path / "c.labopt", response=responses, strategy="pooled")
    fill(campaign, lambda settings: {"Yield": hill(settings)})
    main(["status", str(campaign.path), "--json"])
    best = json.loads(capsys.readouterr().out)["best"]
    assert (best["estimate"], best["interval"], list(best["estimates"])) == (None, None, ["Yield"])


def test_a_prediction_holds_the_truth_and_says_when_it_is_a_guess(campaign):
    at = {"Temperature": 80, "Time": 6}
    prediction = campaign.predict(at)
    for name, value in outcomes(at).items():
        assert prediction.intervals[name][0] < value < prediction.intervals[name][1]
    assert (prediction.interval, prediction.note) == (prediction.intervals["Yield"], "")
    assert "far from every run" in campaign.predict({"Temperature": 30, "Time": 1}).note


def test_factors_that_are_not_named_are_at_their_best(campaign, run):
    time = campaign.best().settings["Time"]
    assert campaign.predict({"Temperature": 75}).settings == {"Temperature": 75, "Time": time}
    assert f"Temperature: 75.5 °C\n  Time: {time:g} min" in run(
        "predict", "--at", "temperature=75,5 °C"
    )


def test_the_other_parts_of_a_mixture_make_up_its_total():
    parts = [{"name": name, "low": 0, "high": 100} for name in "ABC"]
    total = {"weights": dict.fromkeys("ABC", 1), "at_least": 100, "at_most": 100}
    campaign = new_campaign(factor=parts, constraint=[total], strategy="guided", runs_per_round=12)
    fill(campaign, lambda at: 90 - ((at["A"] - 30) ** 2 + (at["B"] - 40) ** 2) / 100)
    best, at = campaign.best().settings, campaign.predict({"A": 50}).settings
    assert sum(at.values()) == pytest.approx(100) and at["A"] == 50
    assert at["B"] / at["C"] == pytest.approx(best["B"] / best["C"])


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (["--at", "Pressure=3"], 2, "must begin with Temperature or Time"),
        (["--at", "Time=3", "--at", "Time=4"], 2, "twice"),
        (["--at", "Time=long"], 1, "--at Time"),
        (["--at", "Time="], 1, "give a number"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(run, flags, code, message):
    assert message in run("predict", *flags, code=code)


def test_nothing_is_predicted_without_results():
    with pytest.raises(LabOptError, match="Nothing can be predicted yet"):
        new_campaign().predict({"Temperature": 50, "Time": 2})


def test_a_further_round_leaves_the_open_runs_open(campaign, run):
    waiting = campaign.pending
    assert "--keep-open" in run("step", code=1)
    assert "not allowed with" in run("step", "--keep-open", "--skip-open", code=2)
    with pytest.raises(LabOptError, match="not both"):
        campaign.step(skip_open=True, keep_open=True)
    run("step", "--keep-open")
    pending = Campaign.open(campaign.path).pending
    assert (pending[:8], len(pending)) == (waiting, 16)


def test_open_runs_are_planned_again_only_when_asked():
    campaign = new_campaign(strategy="pooled", factor=[TEMPERATURE, TIME])
    first, *waiting = campaign.pending
    campaign.record(first.id, 50)
    campaign.change_setup({"budget": 80, "name": "Second try"})
    assert campaign.outdated_runs() == []
    campaign.change_setup({"response": [{"name": "Yield", "goal": "minimize"}]})
    assert campaign.pending == waiting and campaign.outdated_runs() == [run.id for run in waiting]
    campaign.replan()
    assert campaign.outdated_runs() == [] and campaign.pending[0].id > waiting[-1].id
    assert [run.status for run in campaign.runs[:8]] == ["done"] + ["withdrawn"] * 7


def test_the_repeat_of_a_spoiled_run_keeps_its_purpose():
    campaign = new_campaign(strategy="pooled")
    scout = next(run for run in campaign.pending if run.purpose == "scout")
    campaign.amend(scout.id, status="spoiled")
    assert (campaign.runs[-1].settings, campaign.runs[-1].purpose) == (scout.settings, "scout")
