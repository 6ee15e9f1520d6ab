"""The views of the results: Progress, Response and Checks."""

from dataclasses import replace

import numpy as np
import pytest

from labopt.analysis.best import assess
from labopt.analysis.means import evidence_of
from labopt.charts.checks.drift import drift_of
from labopt.charts.checks.precision import PrecisionView
from labopt.charts.checks.view import ChecksView
from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import Areas, Dots, Lines, pieces_of
from labopt.charts.drawing.palette import DARK, LIGHT, ramp
from labopt.charts.drawing.text import elide, width, wrap
from labopt.charts.progress.leaders import student_95
from labopt.charts.progress.view import ProgressView
from labopt.charts.response.contour import ContourView
from labopt.charts.response.trade_off import TradeOffView
from labopt.charts.shared import cuts
from labopt.charts.shared.modelled import Surfaces
from labopt.charts.shared.subject import Subject
from labopt.strategies.stage_description import describe
from tests.charts import cases
from tests.charts.reading import PANEL, dots_in, marks_of, read_off, words_in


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
    assert (np.diff(results.scale(0).shades(today.means[order, 0])) >= -1e-9).all()


def test_a_result_off_the_grid_can_lead_but_not_one_beyond_the_bounds():
    campaign = cases.new("two")
    for temperature, value in ((50, 40), (60.37, 55), (150, 90)):
        campaign.add_run({"Temperature": temperature, "Time": 5}, value)
    assert set(leader_of(ProgressView().chart(Subject(campaign.state), PANEL))) == {40, 55}


def test_the_band_follows_students_t():
    from scipy.special import stdtrit

    for dof in (1, 2, 3, 4, 7, 20, 500):
        assert student_95(dof) == pytest.approx(stdtrit(dof, 0.975), rel=0.03)


def test_a_map_fades_where_there_is_no_data():
    (surface,) = cases.subject("two").ask(Surfaces(((0, 1),), 0))
    assert surface.support[44, 50] > 0.9  # at the optimum
    assert surface.support[0, -1] < 0.4  # hot and short, where nothing was run


def test_the_trade_off_marks_exactly_the_points_that_none_beats_on_both():
    dots = dots_in(TradeOffView().chart(cases.subject("mixed"), PANEL).panels[0])
    everyone = np.array([at for _, at, _, _ in dots])
    for _, (gain, impurity), _, mark in dots:
        is_as_good = (everyone[:, 0] >= gain) & (everyone[:, 1] <= impurity)
        is_beaten = (everyone[is_as_good] != (gain, impurity)).any()
        assert (mark.symbol == "diamond") != is_beaten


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


def styled(panel, style):
    """The marks of a panel that look like a style."""
    keys = ("symbol", "edge") if isinstance(style, Dots) else ("colour", "opacity")
    alike = [m for m in panel.marks if type(m) is type(style)]
    return [m for m in alike if all(getattr(m, key) == getattr(style, key) for key in keys)]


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


def test_the_map_hatches_where_the_model_expects_a_limit_to_be_missed():
    from matplotlib.path import Path

    subject, at = cases.subject("plate"), np.random.default_rng(0).uniform(size=(300, 2))
    found, space = subject.assessment, subject.state.setup.space
    (surface,) = subject.ask(Surfaces(((0, 1),), 0))
    hatched = np.any([Path(a).contains_points(at) for a in pieces_of(surface.missed.areas)], axis=0)
    impurity = found.band(cuts.rows_in(space, (0, 1), found.point, at), 1)[1]
    assert 10 < hatched.sum() < 290
    assert (hatched == (impurity > 8))[np.abs(impurity - 8) > 0.1].all()
    assert "Expected to miss" in words_in(ContourView().chart(subject, PANEL))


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


def test_the_grid_has_the_best_of_each_cell_and_leaves_the_untried_empty():
    subject = cases.subject("screen")
    chart = ContourView(0, (0, 1)).chart(subject, PANEL)
    panel, best = chart.panels[0], {}
    for point, runs in subject.state.replicates.items():
        mean = np.mean([run.values[0] for run in runs])
        best[point[:2]] = max(best.get(point[:2], -np.inf), mean)

    def cell_at(x, y):
        return panel.x.choices[int(4 * x)], panel.y.choices[int(6 * y)]

    cells = [m for m in panel.marks if isinstance(m, Areas)]
    drawn = {cell_at(*p.mean(axis=0)): m.colour for m in cells for p in pieces_of(m.at)}
    assert drawn.pop(("Toluene", "dppf")) == styles.RULED_OUT.colour
    shades = subject.results.scale(0).shades(list(best.values()))
    assert drawn == pytest.approx(dict(zip(best, shades, strict=True)), abs=0.02)
    assert len(drawn) < 23
    assert f"{max(best.values()):.0f}" in words_in(chart)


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
            "scout": 3,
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


def test_a_number_is_not_parted_from_its_sign():
    assert (
        wrap("Repeats scatter by 2.0 % here", width("Repeats scatter by 2.0 "), 3)[1]
        == "2.0 % here"
    )
