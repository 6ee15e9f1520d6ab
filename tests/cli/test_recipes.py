"""Amounts and observations on the command line."""

import json

from labopt.cli.main import main
from tests.helpers import hill, new_campaign


def test_an_amount_too_small_to_weigh_is_named_before_the_round(tmp_path, capsys):
    reagents = [{"name": "Halide", "mmol": 0.001, "molar_mass": 200}]
    campaign = new_campaign(tmp_path / "c.labopt", reagent=reagents)
    (warning,) = campaign.warnings
    assert "Halide" in warning and "stock" in warning
    assert main(["plan", str(campaign.path)]) == 0
    printed = capsys.readouterr()
    assert "Halide (mg)" in printed.out and warning not in printed.out and warning in printed.err
    assert main(["status", str(campaign.path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["warnings"] == [warning]


def test_a_prediction_at_an_observation_that_is_allowed_for(tmp_path, capsys):
    humidity = [{"name": "Humidity", "unit": "%", "allow_for": True}]
    campaign = new_campaign(strategy="pooled", runs_per_round=20, observation=humidity)
    for run in campaign.pending:
        humid = 30 + 10 * (run.id % 5)
        campaign.record(run.id, {"Yield": hill(run.settings) - humid / 2, "Humidity": humid})
    campaign.save_as(tmp_path / "c.labopt")
    yields = []
    for at in ("Humidity=30", "humidity=70 %"):
        assert main(["predict", str(campaign.path), "--at", at]) == 0
        yields.append(float(capsys.readouterr().out.split("Yield: ")[1].split()[0]))
    assert 15 < yields[0] - yields[1] < 25
