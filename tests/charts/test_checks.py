"""The Checks view, and the points' σ."""

import numpy as np
import pytest

from labopt.analysis.best import assess
from labopt.charts.checks.drift import drift_of
from labopt.charts.checks.precision import PrecisionView
from labopt.charts.checks.view import ChecksView
from labopt.charts.drawing.marks import Areas, Dots, Lines, pieces_of
from labopt.charts.shared.subject import Subject
from labopt.strategies.stage_description import describe
from tests.charts import cases
from tests.charts.reading import PANEL, dots_in, marks_of, words_in


def test_precision_agrees_with_the_bench():
    campaign = cases.play(cases.new("two"), 7)
    needs = {need.point: need for need in describe(campaign.state).needs if need.summary.count}
    panel = PrecisionView().chart(Subject(campaign.state), PANEL).panels[0]
    shown = {point: (at[1], mark.symbol) for point, at, _, mark in dots_in(panel)}
    (required,) = [m for m in panel.marks if isinstance(m, Lines) and m.dash == "dashed"]
    assert needs
    for point, need in needs.items():
        assert shown[point][0] == pytest.approx(need.summary.errors[0])
        assert (shown[point][1] == "down") == (need.standing == "measuring")
        assert need.sigma_required in required.at[:, 1]


@pytest.mark.parametrize("slope", [0, -0.3])
def test_drift_is_reported_only_when_it_is_there(slope):
    campaign, rng = cases.new("two"), np.random.default_rng(0)
    for count in range(48):
        value = 40 + 10 * (count % 4) + slope * count + rng.normal(0, 2)
        campaign.add_run({"Temperature": 50 + count % 4, "Time": 5}, value)
    subject = Subject(campaign.state)
    assert drift_of(subject.results, 0).slope == pytest.approx(slope, abs=0.06)
    assert ("Repeats fall" if slope else "no clear drift") in ChecksView().chart(
        subject, PANEL
    ).caption


def test_an_observation_that_is_allowed_for_is_not_taken_for_drift():
    rng, slopes = np.random.default_rng(0), []
    age = np.arange(32) / 2 + rng.uniform(0, 6, 32)
    for is_allowed_for in (False, True):
        campaign = cases.new("two", observation=[{"name": "Age", "allow_for": is_allowed_for}])
        for count, hours in enumerate(age.tolist()):
            values = {"Yield": 70 - hours + rng.normal(0, 0.5), "Age": hours}
            campaign.add_run({"Temperature": 50 + count % 2, "Time": 5}, values)
        slopes.append(drift_of(Subject(campaign.state).results, 0))
    assert [drift.is_evident for drift in slopes] == [True, False]


def test_checks_set_each_run_against_its_prediction_from_the_others():
    subject = cases.subject("pooled")
    (found,) = subject.assessment.left_out
    chart = ChecksView().chart(subject, PANEL)
    against, _, by_round, _ = chart.panels
    expected = dict(zip(found.runs, zip(found.measured, found.predicted, strict=True), strict=True))
    assert {int(tip.split()[1]): tuple(at) for _, at, tip, _ in dots_in(against)} == expected
    middles = {int(name): at for at, name in by_round.x.ticks}
    for _, (x, y), tip, _ in dots_in(by_round):
        run = subject.state.runs[int(tip.split()[1])]
        assert y == pytest.approx(-np.diff(expected[run.id])[0])
        assert min(middles, key=lambda number: abs(middles[number] - x)) == run.round
    inside = ((found.low <= found.measured) & (found.measured <= found.high)).sum()
    assert f"{inside} of {len(found.runs)} fall within" in chart.caption


def test_checks_outlast_a_run_that_was_taken_back_since_the_model():
    campaign = cases.play(cases.new("pooled"), 3)
    found = assess(campaign.state)
    campaign.undo()
    campaign.undo()
    against = ChecksView().chart(Subject(campaign.state, found), PANEL).panels[0]
    assert len(dots_in(against)) == len(campaign.state.data) == len(found.left_out[0].runs) - 1


def test_the_points_show_their_means_narrowing_and_the_predictions_apart():
    subject = cases.subject("under way")
    needs = sorted(describe(subject.state).needs, key=lambda n: subject.results.index[n.point])
    chart = PrecisionView().chart(subject, PANEL)
    lower, upper, _ = chart.panels
    run = [need for need in needs if need.summary.count]
    assert {p: at[1] for p, at, *_ in dots_in(lower)} == pytest.approx(
        {n.point: n.sigma for n in run}
    )
    bands = next(mark for mark in upper.marks if isinstance(mark, Areas))
    for need, band in zip(run, pieces_of(bands.at), strict=True):
        first, last = (band[band[:, 0] == x, 1] for x in (band[:, 0].min(), band[:, 0].max()))
        assert last == pytest.approx([need.value - need.sigma, need.value + need.sigma])
        assert np.ptp(first) == pytest.approx(np.ptp(last) * need.summary.count**0.5)
    (diamonds,) = [m for m in upper.marks if isinstance(m, Dots) and m.symbol == "diamond"]
    rows = subject.state.setup.space.rows([need.point for need in needs])
    assert diamonds.at[:, 1] == pytest.approx(subject.assessment.band(rows, 0)[1])
    assert words_in(chart).count("not run") == sum(not need.is_run for need in needs) > 0


@pytest.mark.parametrize("name", ["under way", "two", "decades", "suzuki"])
def test_no_view_gives_a_second_required_sigma(name):
    subject = cases.subject(name)
    required = describe(subject.state).sigma_required
    for response in range(len(subject.state.setup.responses)):
        for view in (PrecisionView(response), PrecisionView(response, True), ChecksView(response)):
            lines = [m for m in marks_of(view.chart(subject, PANEL), Lines) if m.dash == "dashed"]
            heights = {y for line in lines[:-1] for piece in pieces_of(line.at) for _, y in piece}
            assert heights == ({required} if response == 0 else set())
