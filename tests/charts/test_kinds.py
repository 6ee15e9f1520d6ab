"""Formulas, pass or fail, observations, operating ranges and related campaigns, as drawn."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.path import Path

from labopt.analysis.best import assess
from labopt.analysis.likeness import likenesses
from labopt.charts.checks.outside import LikenessView, ObservationView
from labopt.charts.checks.view import ChecksView
from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import rows_at
from labopt.charts.drawing.marks import Areas, Image, Lines, pieces_of
from labopt.charts.maps import leeway
from labopt.charts.maps.backdrop import ruled_out
from labopt.charts.progress.view import ProgressView
from labopt.charts.response.contour import ContourView
from labopt.charts.response.profiler import ProfilerView
from labopt.charts.shared import cuts
from labopt.charts.shared.subject import Subject
from tests.charts import cases
from tests.charts.reading import PANEL, check, dots_in, read_off, words_in

YIELD, ENERGY, ENERGY_FOR_A_GRAM, CRYSTALS = range(4)


def lines_like(panel, style):
    look = style.colour, style.width, style.dash
    return [
        m.at for m in panel.marks if isinstance(m, Lines) and (m.colour, m.width, m.dash) == look
    ]


def test_a_rule_by_formula_is_hatched_on_the_map():
    panel = ContourView().chart(cases.subject("formulas"), PANEL).panels[0]
    (hatch,) = [m for m in panel.marks if isinstance(m, Areas) and m.colour == "muted"]
    at = np.random.default_rng(0).uniform(size=(400, 2))
    product = rows_at(cases.campaign("formulas").setup.space, at).prod(axis=1)
    is_hatched = Path(pieces_of(hatch.at)[0]).contains_points(at)
    assert is_hatched.any()
    assert (is_hatched == (product > 12_000))[np.abs(product - 12_000) > 300].all()


def test_where_only_one_more_additive_may_be_used_the_maps_two_edges_are_allowed():
    space = cases.campaign("additives").setup.space
    assert not len(ruled_out(space, (0, 1), ((0, 0, 0, 0),)).areas)
    region = ruled_out(space, (0, 1), ((0, 0, 5, 0),))
    assert Path(pieces_of(region.areas)[0]).contains_points([(0.1, 0.1), (0.9, 0.5)]).all()
    rims = np.vstack(pieces_of(region.rims))
    assert rims.min(axis=1).max() < 0.01
    assert rims.max(axis=0) == pytest.approx([1, 1])


def test_an_exact_response_has_no_band_no_scatter_and_no_fading():
    subject = cases.subject("formulas")
    for view in (ProfilerView((ENERGY,)), ProgressView(ENERGY)):
        words = words_in(view.chart(subject, PANEL))
        assert not any("band" in each or "SD" in each for each in words)
    profile = ProfilerView((ENERGY,)).chart(subject, PANEL)
    assert any(each.startswith("exact") for each in words_in(profile))
    assert not dots_in(profile.panels[0])
    panel = ContourView(ENERGY).chart(subject, PANEL).panels[0]
    (image,) = [mark for mark in panel.marks if isinstance(mark, Image)]
    assert np.ptp(image.opacity) == 0
    for (temperature, time), _, tip, _ in dots_in(panel):
        assert f"\nEnergy: {temperature * time / 100:.4g} kJ\n" in tip
    assert "is exact" in ChecksView(ENERGY).chart(subject, PANEL).caption


def test_pass_or_fail_is_drawn_as_a_chance():
    subject = cases.subject("formulas")
    panel = ProgressView(CRYSTALS).chart(subject, PANEL).panels[0]
    assert panel.y.label == "Crystals, chance of a pass"
    assert (panel.y.ticks[0], panel.y.ticks[-1]) == ((0, "0 %"), (1, "100 %"))
    said = {
        (at[1], "Crystals: pass" in tip, "Crystals: fail" in tip)
        for _, at, tip, _ in dots_in(panel)
    }
    assert said == {(0, False, True), (1, True, False)}
    chance = subject.assessment.estimates[CRYSTALS]
    words = words_in(ProfilerView((CRYSTALS,)).chart(subject, PANEL))
    (heading,) = [each for each in words if each.startswith("Crystals: ")]
    assert heading.endswith(" % pass")
    assert float(heading.split()[1]) == pytest.approx(100 * chance, abs=0.6)


def test_an_observations_picture_shows_its_effect():
    chart = ObservationView(1).chart(cases.subject("formulas"), PANEL)
    humidity, left = np.transpose([at for _, at, _, _ in dots_in(chart.panels[0])])
    assert np.polyfit(humidity, left, 1)[0] == pytest.approx(-4 / 15, abs=0.08)
    assert "Predictions are for the usual Humidity" in chart.caption


def test_the_map_has_the_operating_ranges_and_the_tolerances_where_the_ticks_say():
    subject = cases.subject("formulas")
    found, chart = subject.assessment, ContourView().chart(subject, PANEL)
    panel, (temperature, time) = chart.panels[0], found.point
    for style, (across, up) in (
        (leeway.RANGES, found.ranges.ends.values()),
        (leeway.TOLERANCES, [(temperature - 3, temperature + 3), (0.9 * time, 1.1 * time)]),
    ):
        (outline,) = lines_like(panel, style)
        x, y = np.sort(outline, axis=0)[[0, -1]].T
        assert read_off(panel.x, x) == pytest.approx(across)
        assert read_off(panel.y, y, log=True) == pytest.approx(up)
    assert "Yield at least 70 %" in chart.caption
    without = ContourView().chart(Subject(subject.state, replace(found, ranges=None)), PANEL)
    assert not lines_like(without.panels[0], leeway.RANGES)
    assert "Operating ranges" not in words_in(without)


def test_a_mixtures_operating_ranges_are_outlined_on_its_triangle():
    subject, ends = cases.subject("mixture"), {0: (35, 50), 1: (25, 40), 2: (10, 40)}
    ranges = replace(cases.subject("formulas").assessment.ranges, ends=ends)
    subject = Subject(subject.state, replace(subject.assessment, ranges=ranges))
    panel = ContourView(0, (0, 1, 2)).chart(subject, PANEL).panels[0]
    (outline,) = lines_like(panel, leeway.RANGES)
    parts = 10 + 70 * cuts.shares_at(np.vstack(pieces_of(outline)))
    assert pytest.approx(np.array([*ends.values()]), abs=0.7) == np.sort(parts, axis=0)[[0, -1]].T


def test_checks_set_the_results_against_what_a_related_campaign_predicts():
    subject = cases.subject("second")
    (likeness,) = likenesses(subject.assessment.model)
    chart = LikenessView().chart(subject, PANEL)
    drawn = {int(tip.split()[1]): at for _, at, tip, _ in dots_in(chart.panels[0])}
    assert set(drawn) == {run.id for run in subject.state.data}
    for run, predicted in zip(likeness.runs, likeness.predicted, strict=True):
        assert drawn[run] == pytest.approx((predicted, subject.state.runs[run].values[0]))
    assert chart.caption.startswith(likeness.sentence)
    assert lines_like(chart.panels[0], replace(styles.ESTIMATE, width=1.4))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "responses",
    [
        [
            {"name": "Cost", "formula": "Time / 2", "goal": "minimize"},
            cases.YIELD | {"at_least": 50},
        ],
        [{"name": "Crystals", "scale": "pass_fail"}],
        [{"name": "Rate", "formula": "Yield / sqrt(Time - 4)"}, cases.YIELD | {"goal": "none"}],
        [cases.YIELD, {"name": "Cost", "formula": "sqrt(Temperature - 30)", "goal": "none"}],
    ],
    ids=["exact first", "pass or fail alone", "derived with gaps", "exact with gaps"],
)
def test_no_view_breaks_on_a_kind_of_response(responses):
    campaign = cases.new("pooled", response=responses)
    campaign.record(1, cases.measure(campaign, campaign.pending[0]))
    for rounds in (0, 2):
        state = cases.play(campaign, rounds).state
        subject = Subject(state, assess(state))
        for view in cases.views_of(state):
            check(view.chart(subject, PANEL))
