"""The views of the results: Progress, Response and Precision."""

import numpy as np
import pytest

from labopt.analysis.means import evidence_of
from labopt.charts.checks.precision import PrecisionView
from labopt.charts.checks.residuals import drift_of
from labopt.charts.drawing.axes import places
from labopt.charts.drawing.marks import Areas, Dots, Lines
from labopt.charts.drawing.palette import DARK, LIGHT, ramp
from labopt.charts.drawing.text import elide, width, wrap
from labopt.charts.progress.view import ProgressView, student_95
from labopt.charts.response.slices import SlicesView
from labopt.charts.response.trade_off import TradeOffView
from labopt.charts.shared.modelled import Slices, Surfaces
from labopt.charts.shared.subject import Subject
from labopt.strategies.point_needs import stage_needs
from tests.charts import cases
from tests.charts.reading import PANEL, dots_in, words_in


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


@pytest.mark.parametrize("name", ["two", "odd", "target"])
def test_the_better_a_mean_the_brighter(name):
    results = cases.subject(name).results
    today = results.today
    order = np.argsort(today.scores)[np.isinf(today.scores).sum() :]
    assert (np.diff(results.scale().shades(today.overall[order])) >= -1e-9).all()


def test_a_result_off_the_grid_can_lead_but_not_one_beyond_the_bounds():
    campaign = cases.new("two")
    for temperature, value in ((50, 40), (60.37, 55), (150, 90)):
        campaign.add_run({"Temperature": temperature, "Time": 5}, value)
    assert set(leader_of(ProgressView().chart(Subject(campaign.state), PANEL))) == {40, 55}


def test_the_band_follows_students_t():
    from scipy.special import stdtrit

    for dof in (1, 2, 3, 4, 7, 20, 500):
        assert student_95(dof) == pytest.approx(stdtrit(dof, 0.975), rel=0.03)


def test_slices_pass_through_the_best_settings_and_have_a_band():
    subject = cases.subject("mixed")
    space, found = subject.state.setup.space, subject.assessment
    row = space.rows([found.point])
    for index, curve in enumerate(subject.ask(Slices(1))):
        there = np.interp(places(space, row)[0, index], curve.at, curve.values)
        assert there == pytest.approx(found.predict(row, 1)[0][0], abs=0.02)
    *panels, _ = SlicesView(1).chart(subject, PANEL).panels
    assert list(panels[2].x.choices) == cases.SOLVENT["choices"]
    assert all(any(isinstance(mark, Areas) for mark in panel.marks) for panel in panels)


def test_a_map_fades_where_there_is_no_data():
    (surface,) = cases.subject("two").ask(Surfaces(((0, 1),), 0))
    assert surface.support[44, 50] > 0.9  # at the optimum
    assert surface.support[0, -1] < 0.4  # hot and short, where nothing was run


def test_the_trade_off_marks_exactly_the_points_that_none_beats_on_both():
    dots = dots_in(TradeOffView().chart(cases.subject("mixed"), PANEL).panels[0])
    everyone = np.array([at for _, at, _, _ in dots])
    for _, (gain, impurity), _, mark in dots:
        is_beaten = ((everyone[:, 0] > gain) & (everyone[:, 1] < impurity)).any()
        assert (mark.symbol == "diamond") != is_beaten


def test_precision_agrees_with_the_bench():
    campaign = cases.play(cases.new("two"), 7)
    needs = {need.point: need for need in stage_needs(campaign.state) if need.summary.count}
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
    assert ("Repeats fall" if slope else "no clear drift") in PrecisionView().chart(
        subject, PANEL
    ).caption


def luminance(rgb):
    share = np.asarray(rgb) / 255
    return np.where(share < 0.04, share / 12.92, ((share + 0.055) / 1.055) ** 2.4) @ (
        0.2126,
        0.7152,
        0.0722,
    )


def test_colours_can_be_told_apart_by_lightness_alone():
    assert (np.diff(luminance(ramp(np.linspace(0, 1, 30)))) > 0).all()
    for palette in (LIGHT, DARK):
        for role, least in {
            "ink": 7,
            "muted": 4.5,
            "accent": 3,
            "trial": 3,
            "rejected": 3,
            "select": 3,
        }.items():
            darker, lighter = sorted(luminance([palette.rgb(role), palette.rgb("paper")]) + 0.05)
            assert lighter / darker >= least, role


@pytest.mark.parametrize("words", [f"{cases.LONG} (mol/L)", "反応温度" * 20 + " (mol/L)"])
def test_long_text_is_cut_to_fit_and_keeps_its_unit(words):
    assert width(elide(words, 200)) <= 200
    assert elide(words, 200).endswith("(mol/L)")
    lines = wrap(words, 200, 10)
    assert max(map(width, lines)) <= 200
    assert "".join(lines).replace(" ", "") == words.replace(" ", "")


def test_a_word_is_never_broken_in_the_middle():
    assert wrap("catalyst_loading", 80, 3) == ("catalyst_", "loading")
    assert wrap("tetrabutylammonium", 80, 3) == (elide("tetrabutylammonium", 80),)
