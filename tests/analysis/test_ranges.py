"""Operating ranges, against the truth."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from labopt import LabOptError
from labopt.analysis import quoting
from labopt.analysis.best import assess
from labopt.analysis.ranges import with_ranges
from labopt.editing import confirming
from tests.analysis.handover import IMPURITY, YIELD, impurity, measuring, on_a_ridge, ridge
from tests.helpers import TEMPERATURE, TIME, fill, hill, new_campaign, surveyed


def throughout(ranges, steps=9):
    axes = [np.linspace(*ends, steps) for ends in ranges.values()]
    return [dict(zip(ranges, point, strict=True)) for point in product(*axes)]


@pytest.fixture(scope="module")
def campaign():
    return on_a_ridge()


def test_the_ranges_hold_at_their_corners_and_are_not_timid(campaign):
    found, best = campaign.operating_ranges(), campaign.best().settings
    assert 78 <= min(map(ridge, throughout(found.ranges))) < 83
    assert 0.9 <= found.chance < 1 and 0 < found.failure_rate < 0.05
    for name, (low, high) in found.ranges.items():
        assert low <= best[name] <= high
    assert all(campaign.setup.space.allows(corner) for corner in product(*found.ranges.values()))


def test_widening_one_range_narrows_the_other(campaign):
    found = assess(campaign.state)
    (low, high), time = with_ranges(found).ranges.ends.values()
    wider = with_ranges(found, {0: (low - 4, high + 4)}).ranges
    assert wider.ends[0] == (low - 4, high + 4) and wider.chance >= 0.9
    assert np.ptp(wider.ends[1]) < np.ptp(time)
    widest = with_ranges(found, {0: (30, 120)}).ranges
    assert 30 < widest.ends[0][0] < widest.ends[0][1] < 120 and widest.chance >= 0.9


def test_edge_runs_are_corners_and_do_not_unseat_the_best():
    campaign = on_a_ridge()
    ranges = campaign.operating_ranges().ranges
    campaign.confirm(2, at="edges")
    (cool, hot), (short, long) = ranges.values()
    assert {tuple(run.settings.values()) for run in campaign.pending} == {
        (cool, short),
        (hot, long),
    }
    assert {run.purpose for run in campaign.pending} == {"edge"}
    fill(campaign, ridge)
    assert "no longer the best" not in " ".join(campaign.best().advice)
    found = with_ranges(assess(campaign.state)).ranges
    assert quoting.edge_runs(campaign.state, found) == "2 runs at the edges kept the limits."
    elsewhere = replace(found, ends={0: (30, 31), 1: (2, 3)})
    assert quoting.edge_runs(campaign.state, elsewhere) == ""
    proposed = replace(found, limits={0: replace(found.limits[0], at_least=95)})
    assert "2 missed a limit" in quoting.edge_runs(campaign.state, proposed)


@pytest.mark.parametrize("result", [72, 30])
def test_an_edge_that_fails_is_left_out_even_if_it_looks_like_a_slip(result):
    campaign = on_a_ridge()
    campaign.confirm(1, at="edges")
    (run,) = campaign.pending
    campaign.record(run.id, result)
    ranges = campaign.operating_ranges().ranges
    assert not all(low <= run.settings[name] <= high for name, (low, high) in ranges.items())


def test_the_ranges_keep_clear_of_rules_however_thin():
    rules = {
        "forbidden": [{"Temperature": {"above": 80.5, "below": 81.5}}],
        "constraint": [{"formula": "Temperature * Time", "at_most": 460}],
    }
    (low, high), (_, longest) = on_a_ridge(**rules).operating_ranges().ranges.values()
    assert low < high and not low <= 81 <= high and high * longest <= 460


def test_every_blend_within_the_ranges_of_a_mixture_keeps_the_limit():
    def truth(s):
        return 90 - ((s["A"] - 50) ** 2 + (s["B"] - 30) ** 2 + (s["C"] - 20) ** 2) / 80

    parts = [{"name": name, "low": 0, "high": 100, "resolution": 1} for name in "ABC"]
    total = {"weights": dict.fromkeys("ABC", 1), "at_least": 100, "at_most": 100}
    keys = {"factor": parts, "constraint": [total], "response": [YIELD | {"at_least": 80}]}
    campaign = surveyed(measuring(Yield=truth), **keys)
    ranges = campaign.operating_ranges().ranges
    every = product(*(range(int(low), int(high) + 1) for low, high in ranges.values()))
    blends = [dict(zip("ABC", blend, strict=True)) for blend in every if sum(blend) == 100]
    assert len(blends) > 100 and min(map(truth, blends)) >= 80
    campaign.confirm(4, at="edges")
    assert [sum(run.settings.values()) for run in campaign.pending] == [100] * 4


def test_choices_stay_at_their_best_and_levels_are_kept():
    factors = [TEMPERATURE, {"name": "Time", "levels": [1, 4, 6, 7, 8, 10]}]
    factors.append({"name": "Base", "choices": ["poor", "good"]})
    measure = measuring(Yield=lambda s: hill(s) - 20 * (s["Base"] == "poor"))
    campaign = surveyed(measure, factor=factors, response=[YIELD | {"at_least": 80}])
    ranges = campaign.operating_ranges().ranges
    assert list(ranges) == ["Temperature", "Time"] and set(ranges["Time"]) <= {6, 7, 8}
    campaign.confirm(4, at="edges")
    assert {run.settings["Base"] for run in campaign.pending} == {"good"}


def test_ranges_on_show_hold_a_goal_without_a_limit_near_its_best():
    campaign = surveyed(measuring(Yield=hill, Impurity=impurity), response=[YIELD, IMPURITY])
    assert campaign.operating_ranges().ranges["Temperature"][0] < 40
    shown = with_ranges(assess(campaign.state)).ranges
    assert shown.ends[0][0] > 65 and "Yield at least 8" in quoting.promise(campaign.setup, shown)


def test_edge_runs_are_judged_by_the_ranges_on_show_and_their_choices():
    factors = [TEMPERATURE, TIME, {"name": "Base", "choices": ["poor", "good"]}]
    measure = measuring(Yield=lambda s: hill(s) - 20 * (s["Base"] == "poor"), Impurity=impurity)
    campaign = surveyed(measure, factor=factors, response=[YIELD, IMPURITY])
    shown = with_ranges(assess(campaign.state)).ranges
    campaign.enter(confirming.at_edges(campaign.setup, shown, 2), "Test the edges")
    first, second = (run.id for run in campaign.pending)
    campaign.record(first, {"Yield": shown.limits[0].at_least - 1, "Impurity": 1.8})
    campaign.record(second, {"Yield": 60, "Impurity": 1.8})
    campaign.amend(second, as_run={"Base": "poor"})
    assert quoting.edge_runs(campaign.state, shown).startswith("Of 1 run at the edges, 1 missed")


def test_without_a_limit_one_is_proposed_that_gives_ranges():
    campaign = on_a_ridge(response=[YIELD], strategy="pooled")
    least = assess(campaign.state).proposal.at_least
    with pytest.raises(LabOptError, match=f"such as Yield at least {least:g} %"):
        campaign.operating_ranges()
    campaign.change_setup({"response": [{"name": "Yield", "at_least": least}]})
    assert 80 < least < 88 and all(a < b for a, b in campaign.operating_ranges().ranges.values())


def test_with_no_ranges_it_says_what_would_help_and_adds_no_run():
    estimate = on_a_ridge(response=[YIELD]).best().estimate
    for least, words in ((round(estimate - 0.3, 1), "More runs at"), (97, "relax a limit")):
        campaign = on_a_ridge(response=[YIELD | {"at_least": least}])
        with pytest.raises(LabOptError, match=f"No ranges can be vouched for.*{words}"):
            campaign.confirm(4, at="edges")
        assert not campaign.pending


@pytest.mark.parametrize("at", ["edge", None, np.array(["best", "edges"])])
def test_an_unknown_place_to_confirm_is_refused(campaign, at):
    with pytest.raises(LabOptError, match="Confirm at “best” or at “edges”"):
        campaign.confirm(3, at=at)


def test_a_few_results_give_no_ranges():
    campaign = new_campaign(factor=[TEMPERATURE, TIME], response=[YIELD | {"at_least": 10}])
    campaign.record(1, 80)
    with pytest.raises(LabOptError, match="need a model"):
        campaign.operating_ranges()


def test_the_ranges_hold_no_pocket_that_a_formula_forbids():
    pocket = {"formula": "(Temperature - 92) ^ 2 + 100 * (Time - 5) ^ 2", "at_least": 16}
    campaign = on_a_ridge(response=[YIELD | {"at_least": 40}], constraint=[pocket])
    settings = throughout(campaign.operating_ranges().ranges, steps=40)
    assert campaign.setup.space.obeys([list(each.values()) for each in settings]).all()
