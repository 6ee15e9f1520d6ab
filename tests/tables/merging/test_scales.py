"""Settings that are on another scale than the campaign's."""

import pytest

from tests.helpers import new_campaign
from tests.tables.samples import HEADER, as_text, bring, data, propose, question


def campaign_and_table(unit, low, high, values, heading="X"):
    campaign = new_campaign(factor=[{"name": "X", "unit": unit, "low": low, "high": high}])
    return campaign, as_text([[heading, "Yield"], *((v, 50 + n) for n, v in enumerate(values))])


@pytest.mark.parametrize(
    ("factor", "values", "word", "expected"),
    [
        (("mol%", 0.5, 5), [0.01, 0.02, 0.04], "fractions", [1, 2, 4]),
        (("mol%", 0.5, 5), [0.01], "fractions", [1]),
        (("%", 0, 100), [0.2, 0.5, 0.8], "fractions", [20, 50, 80]),
        (("", 0, 1), [20, 50, 80], "another unit", [0.2, 0.5, 0.8]),
        (("°C", 20, 100), [-1, 0, 1], "coded", [20, 60, 100]),
        (("°C", -20, 100), [-1, 1, -1, 1], "coded", [-20, 100, -20, 100]),
        (("equiv", 1, 3), [-1, 1, 1, 0, 1], "coded", [1, 3, 3, 2, 3]),
        (("°C", 20, 100), [303.15, 333.15, 353.15], "another unit", [30, 60, 80]),
        (("min", 5, 240), [600, 1200, 7200], "another unit", [10, 20, 120]),
        (("min", 1, 240), [1, 2, 3], "another unit", [60, 120, 180]),
        (("M", 0.05, 0.5), [100, 200], "another unit", [0.1, 0.2]),
    ],
)
def test_the_conversion_is_on_offer(factor, values, word, expected):
    campaign, table = campaign_and_table(*factor, values)
    asked = question(campaign, table)
    assert word in asked.text
    as_they_stand = propose(campaign, table, given={asked.key: asked.options[-1][0]})
    assert [entry.settings["X"] for entry in as_they_stand.outcome.entries] == values
    bring(campaign, table, given={asked.key: asked.options[0][0]})
    assert [run[0] for run in data(campaign)] == pytest.approx(expected)


@pytest.mark.parametrize("heading", ["X", "X (coded)"])
def test_coded_levels_can_stand_for_other_values_than_the_bounds(heading):
    campaign, table = campaign_and_table("°C", 0, 120, [-1.5, -1, 0, 1], heading)
    assert question(campaign, table, given={("unit", "X"): "nonsense"}).prompt
    bring(campaign, table, given={("unit", "X"): "40 to 100"})
    assert [run[0] for run in data(campaign)] == [25, 40, 70, 100]


@pytest.mark.parametrize(
    ("factor", "values", "heading"),
    [
        (("°C", 20, 100), [110], "X"),
        (("°C", 20, 100), [30, 60, 110, 120], "X"),
        (("mol%", 0.5, 2.5), [0.498, 2.515, 0.496, 2.51], "X"),
        (("min", 1, 240), [1, 2, 3], "X (min)"),
        (("", -1, 1), [-1, 0, 1], "X"),
        (("°C", -10, 10), [-1, 0, 2], "X"),
    ],
)
def test_ordinary_settings_raise_no_question(factor, values, heading):
    assert not propose(*campaign_and_table(*factor, values, heading)).open_questions


def test_levels_that_are_coded_as_signs():
    campaign, table = campaign_and_table("°C", 20, 100, ["-", "+", "0"])
    asked = question(campaign, table)
    bring(campaign, table, given={asked.key: asked.options[0][0]})
    assert [run[0] for run in data(campaign)] == [20, 100, 60]


def test_centre_points_are_not_called_copies():
    corners = HEADER + "40,2,30\n100,2,50\n40,8,55\n100,8,60\n"
    assert "Row" not in bring(new_campaign(), corners + "70,5,77\n" * 3 + "70,5,78")
    said = bring(new_campaign(), corners + "70,5,77\n" * 3)
    assert "centre points" in said
    assert "copies" not in said


def test_cells_in_several_units_are_each_read_in_their_own():
    campaign, table = campaign_and_table("h", 0.25, 40, ["30 min", "2 h", "1 d"])
    bring(campaign, table, given={("unit", "X"): "h", ("value", "1 d"): "24"})
    assert [run[0] for run in data(campaign)] == [0.5, 2, 24]
