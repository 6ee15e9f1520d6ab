"""labopt ranges and labopt trade-offs."""

import json

from labopt.cli.main import main
from tests.analysis.handover import on_a_ridge, with_a_cost


def test_ranges_are_given_to_a_person_and_to_a_script(tmp_path, capsys):
    path = tmp_path / "a.labopt"
    found = on_a_ridge(path).operating_ranges()
    assert main(["ranges", str(path), "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert data["ranges"]["Time"] == list(found.ranges["Time"]) and data["chance"] == found.chance
    assert main(["ranges", str(path)]) == 0
    said = capsys.readouterr().out
    assert (
        "{:g} to {:g} °C".format(*found.ranges["Temperature"]) in said and "at least 78 %" in said
    )
    assert main(["trade-offs", str(path)]) != 0
    assert "two responses or more" in capsys.readouterr().err


def test_options_are_given_to_a_person_and_to_a_script(tmp_path, capsys):
    path = tmp_path / "a.labopt"
    options = with_a_cost(path).trade_offs()
    assert main(["trade-offs", str(path), "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert [each["settings"] for each in data] == [each.settings for each in options]
    assert main(["trade-offs", str(path)]) == 0
    assert capsys.readouterr().out.count("more Yield for") == len(options) - 1
