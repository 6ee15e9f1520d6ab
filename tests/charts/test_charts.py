"""What holds for every chart, whatever the campaign."""

import numpy as np
import pytest

from labopt.analysis.best import assess
from labopt.charts.drawing.marks import Dots, Size
from labopt.charts.shared.layout import SIMULATED
from labopt.charts.shared.subject import Subject
from labopt.charts.structure.view import StructureView
from tests.charts import cases
from tests.charts.reading import PANEL, check, marks_of, words_in


@pytest.mark.parametrize("name", cases.NAMES)
def test_every_view_is_whole_at_any_size(name):
    subject = cases.subject(name)
    for view in cases.views_of(subject.state):
        for size in (PANEL, Size(260, 180), Size(1800, 1000)):
            chart = view.chart(subject, size)
            check(chart)
            assert (SIMULATED in words_in(chart)) == (name == "practice")


@pytest.mark.parametrize("name", ["one", "two", "mixed", "mishaps", "practice", "pooled", "plate"])
def test_the_axes_hold_still_through_the_whole_timeline(name):
    subject = cases.subject(name)
    for mode in ("pair", "matrix", "parallel")[: 3 if name == "practice" else 1]:
        layouts = set()
        for position in np.arange(0, len(subject.steps) - 0.99, 0.2):
            chart = StructureView(position, mode).chart(subject, PANEL)
            check(chart)
            layouts.add((chart.panels[0].rect, chart.panels[0].x, chart.panels[0].y))
        assert len(layouts) == 1


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("strategy", ["structure", "guided", "pooled"])
@pytest.mark.parametrize(
    "value",
    [
        lambda run: 0,
        lambda run: 50,
        lambda run: 1e99 if run == 2 else run,
        lambda run: -1e-30 * run,
    ],
)
def test_degenerate_results_can_be_drawn(strategy, value):
    campaign = cases.new("two", strategy=strategy, response=[{"name": "Signal"}])
    for _ in range(2):
        for run in campaign.pending:
            campaign.record(run.id, value(run.id))
        campaign.step()
    check_all(campaign)


def test_partial_results_and_data_beyond_the_bounds_can_be_drawn():
    campaign = cases.new("mixed")
    campaign.record(1, {"Impurity": 3})
    check_all(campaign)
    far = {"Temperature": 900, "Time": 0, "Solvent": "DMF"}
    campaign.add_run(far, {"Yield": 1, "Impurity": 2, "pH": 7})
    check_all(campaign)


def test_a_search_among_choices_alone_can_be_drawn():
    ligand = {"name": "Ligand", "choices": [f"Ligand number {n}" for n in range(100)]}
    for factors in ([cases.SOLVENT], [ligand, cases.SOLVENT]):
        check_all(cases.play(cases.new("mixed", factor=factors), 2))


def test_a_campaign_that_changes_course_can_be_drawn():
    campaign = cases.play(cases.new("two"), 3)
    narrower = [cases.TEMPERATURE | {"low": 60, "start": 60}, cases.TIME]
    for change in ({"strategy": "guided"}, {"factor": narrower}, {"strategy": "structure"}):
        campaign.change_setup(change)
        check_all(cases.play(campaign, 1))
    for run in campaign.pending:
        campaign.amend(run.id, status="impossible")
    campaign.step()
    check_all(campaign)


def test_a_campaign_that_gains_a_factor_and_a_response_can_be_drawn():
    campaign = cases.play(cases.new("pooled"), 2)
    water = {"name": "Water", "low": 0, "high": 8, "so_far": 0}
    campaign.change_setup({"factor": [water], "response": [{"name": "Impurity", "at_most": 9}]})
    check_all(campaign)
    check_all(cases.play(campaign, 1))


def test_levels_that_lie_very_close_together_can_be_drawn():
    water = {"name": "Water", "levels": [0, 0.1, 5, 50]}
    check_all(cases.play(cases.new("pooled", factor=[water, cases.TIME]), 1))


def test_a_campaign_with_limits_and_no_goal_can_be_drawn():
    responses = [{"name": "Impurity", "at_most": 4}, {"name": "pH", "goal": "none"}]
    check_all(cases.play(cases.new("pooled", response=responses), 2))


def check_all(campaign):
    subject = Subject(campaign.state, assess(campaign.state))
    flights = map(StructureView, np.arange(0.5, len(subject.steps)))
    for view in [*cases.views_of(campaign.state), *flights]:
        check(view.chart(subject, PANEL))


def test_before_any_result_each_view_says_what_it_waits_for():
    subject = cases.subject("fresh")
    for view in cases.views_of(subject.state):
        chart = view.chart(subject, PANEL)
        planned = {point for dots in marks_of(chart, Dots) for point in dots.points}
        if isinstance(view, StructureView):
            assert planned == {run.point for run in subject.state.pending}
        else:
            assert "result" in " ".join(words_in(chart))
