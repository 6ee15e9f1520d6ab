"""The Progress view, and the marks of runs that it shares with Checks."""

from dataclasses import replace

import numpy as np
import pytest

from labopt.analysis.means import evidence_of
from labopt.charts.checks.view import ChecksView
from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import Dots, Lines
from labopt.charts.progress.leaders import student_95
from labopt.charts.progress.view import ProgressView
from labopt.charts.shared.subject import Subject
from tests.charts import cases
from tests.charts.reading import PANEL, dots_in, marks_of, read_off, styled, words_in


def leader_of(chart):
    (line,) = [m for m in chart.panels[0].marks if isinstance(m, Lines) and m.colour == "accent"]
    return line.at[:, 1]


def test_progress_shows_every_result_and_sets_apart_those_that_do_not_count():
    subject = cases.subject("mishaps")
    chart = ProgressView().chart(subject, PANEL)
    dots = {int(at[0]): (at[1], mark.symbol, tip) for _, at, tip, mark in dots_in(chart.panels[0])}
    for run in subject.state.data:
        assert dots.pop(run.id)[:2] == (run.values[0], "circle")
    assert "Excluded: Wet solvent" in dots[2][2]
    assert sorted(symbol for _, symbol, _ in dots.values()) == ["cross", "square"]
    moves = [mark for mark in chart.panels[1].marks if isinstance(mark, Dots)]
    assert sum(len(mark.at) for mark in moves) == len(subject.state.moves)
    assert "Set aside" in words_in(chart)


@pytest.mark.parametrize(
    ("name", "merit"),
    [("two", lambda v: v), ("odd", lambda v: -v), ("target", lambda v: -abs(v - 7))],
)
def test_the_best_so_far_only_ever_improves_towards_the_goal(name, merit):
    subject = cases.subject(name)
    with_model, by_means = (
        leader_of(ProgressView().chart(s, PANEL)) for s in (subject, Subject(subject.state))
    )
    for leader in (with_model, by_means):
        assert (np.diff(merit(leader)) >= 0).all()
        assert merit(leader[-1]) > merit(leader[0])
    means = [summary.means[0] for summary in evidence_of(subject.state).points.values()]
    assert by_means[-1] == pytest.approx(max(means, key=merit))


def test_a_result_off_the_grid_can_lead_but_not_one_beyond_the_bounds():
    campaign = cases.new("two")
    for temperature, value in ((50, 40), (60.37, 55), (150, 90)):
        campaign.add_run({"Temperature": temperature, "Time": 5}, value)
    assert set(leader_of(ProgressView().chart(Subject(campaign.state), PANEL))) == {40, 55}


def test_the_band_follows_students_t():
    from scipy.special import stdtrit

    for dof in (1, 2, 3, 4, 7, 20, 500):
        assert student_95(dof) == pytest.approx(stdtrit(dof, 0.975), rel=0.03)


@pytest.mark.parametrize("view", [ProgressView(), ChecksView()])
def test_doubtful_runs_and_shifted_rounds_are_marked_and_explained(view):
    clean = cases.subject("pooled")
    found = replace(clean.assessment, suspects={5: "Run 5 is odd."}, shifts={2: "Round 2 is low."})
    chart = view.chart(Subject(clean.state, found), PANEL)
    panel = chart.panels[0 if isinstance(view, ProgressView) else 2]
    runs = {int(tip.split()[1]): (at, tip) for _, at, tip, _ in dots_in(panel)}
    (outline,) = styled(panel, styles.DOUBTFUL)
    assert outline.at.tolist() == [runs[5][0].tolist()]
    assert runs[5][1].endswith("Run 5 is odd.")
    (shaded,) = styled(panel, styles.SHIFTED)
    left, right = np.nanmin(shaded.at[:, 0]), np.nanmax(shaded.at[:, 0])
    covered = {run for run, (at, _) in runs.items() if left < at[0] < right}
    assert covered == {run.id for run in clean.state.data if run.round == 2}
    assert "Round 2 is low." in [dots.tip(0) for dots in marks_of(chart, Dots) if dots.tip]
    assert "Round off as a whole" not in words_in(view.chart(clean, PANEL))


def test_progress_tells_scouts_from_the_structure_and_marks_each_missed_limit():
    subject = cases.subject("plate")
    chart = ProgressView().chart(subject, PANEL)
    runs = {int(tip.split()[1]): (at, mark) for _, at, tip, mark in dots_in(chart.panels[0])}
    for run in subject.state.data:
        assert (runs[run.id][1].symbol == "up") == (run.purpose == "scout")
    missing = [runs[run.id][0].tolist() for run in subject.state.data if run.values[1] > 8]
    assert [m.at.tolist() for m in styled(chart.panels[0], styles.MISSES)] == [missing]


def test_a_point_that_misses_a_limit_never_leads():
    campaign = cases.new("pooled", response=cases.SETUPS["plate"]["response"])
    for temperature, results in ((40, (50, 2)), (90, (90, 12)), (60, (70, 7))):
        values = dict(zip(("Yield", "Impurity"), results, strict=True))
        campaign.add_run({"Temperature": temperature, "Time": 5}, values)
    assert set(leader_of(ProgressView().chart(Subject(campaign.state), PANEL))) == {50, 70}


def test_a_response_that_spans_decades_is_read_off_a_log_axis_in_its_own_unit():
    subject = cases.subject("decades")
    panel = ProgressView().chart(subject, PANEL).panels[0]
    assert panel.y.label == "Palladium (ppm), log scale"
    for _, (_, y), tip, _ in dots_in(panel):
        value = subject.state.runs[int(tip.split()[1])].values[0]
        assert read_off(panel.y, y, log=True) == pytest.approx(value, rel=0.01)


def test_a_zero_has_a_place_on_a_log_axis():
    campaign = cases.new("decades", response=[{"name": "Palladium", "goal": "minimize"}])
    for run, value in zip(campaign.pending, (0, 2, 90, 30_000), strict=False):
        campaign.record(run.id, value)
    panel = ProgressView().chart(Subject(campaign.state), PANEL).panels[0]
    heights = sorted(at[1] for _, at, _, _ in dots_in(panel))
    assert (heights[0], "0") in panel.y.ticks
    assert np.diff(heights).min() > 0.1 * np.ptp(heights)
