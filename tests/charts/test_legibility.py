"""Nothing that a chart is about may be hidden or left unnamed."""

from itertools import combinations

import numpy as np
import pytest

from labopt.analysis.best import assess
from labopt.charts.checks.view import ChecksView
from labopt.charts.drawing import text
from labopt.charts.drawing.choice_labels import shortened
from labopt.charts.drawing.marks import Dots, Labels, Lines
from labopt.charts.progress.view import ProgressView
from labopt.charts.response.profiler import ProfilerView
from labopt.charts.shared.subject import Subject
from labopt.charts.structure.view import StructureView
from tests.charts import cases
from tests.charts.reading import PANEL, dots_in, marks_of, words_in
from tests.helpers import new_campaign
from tests.tables.samples import HEADER, bring, solvent_campaign


def chart_of(view, campaign):
    return view.chart(Subject(campaign.state, assess(campaign.state)), PANEL)


def patches(labels):
    """The centre and the half sizes of each text, for labels placed in pixels."""
    for at, words in zip(labels.at, labels.texts, strict=True):
        half = np.array([text.width(words, labels.size), labels.size]) / 2
        yield at, half[::-1] if labels.upright else half


@pytest.mark.parametrize("count", [3, 8, 14])
@pytest.mark.parametrize(
    "view",
    [
        ProfilerView(),
        StructureView(cut=(0, 1)),
        StructureView(cut=(1, 0)),
        StructureView(mode="matrix"),
    ],
)
def test_every_choice_is_named_and_no_two_names_touch(view, count):
    names = [f"P1-L{n}" for n in range(count)]
    factors = [{"name": "Precatalyst", "choices": names}, *cases.numbered(3)]
    chart = chart_of(view, cases.play(cases.new("mixed", factor=factors), 1))
    (labels,) = [each for each in marks_of(chart, Labels) if list(each.texts) == names]
    for (one, half), (other, its_half) in combinations(patches(labels), 2):
        assert (np.abs(one - other) >= half + its_half - 1.5).any()


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Ligand A from the kit", "Ligand B from the kit"], ("…A…", "…B…")),
        (["Phosphine A oxide", "Phosphine B oxide", "DMF"], ("1 Pho…", "2 Pho…", "3 DMF")),
    ],
)
def test_shortened_choices_stay_distinct(names, expected):
    assert shortened(names, 46, 11) == expected


def test_points_that_a_projection_or_the_star_would_hide_can_be_found():
    campaign = cases.new("ten", factor=cases.numbered(3))
    bring(campaign, "Temperature,Time,Catalyst,Yield\n1,2,3,95\n1,2,27,20\n9,18,3,30\n9,2,3,10")
    panel = chart_of(StructureView(cut=(0, 1)), campaign).panels[0]
    ((at, tip),) = [(at, tip) for point, at, tip, _ in dots_in(panel) if point == (1, 2, 3)]
    assert tip.endswith(f"Earlier, at this spot: {campaign.state.point_names[1, 2, 27]} (20)")
    (star,) = [m for m in panel.marks if isinstance(m, Dots) and m.symbol == "star"]
    assert np.hypot(*(panel.to_pixels(star.at) - panel.to_pixels(at))[0]) > star.size / 2


def test_a_narrow_plot_drops_the_end_of_its_title_and_never_a_digit_of_a_setting():
    factors = [*cases.numbered(2), {"name": cases.LONG, "low": 1, "high": 4.5, "resolution": 0.25}]
    state = cases.new("four", factor=factors).state
    narrow, words = (
        words_in(StructureView().chart(Subject(state), PANEL._replace(width=w))) for w in (380, 440)
    )
    assert "Round 1: the first structure · level 1" in narrow
    assert any(each.startswith("Conc") and each.endswith(": 2.75") for each in words)


def test_runs_made_before_going_back_stay_in_the_structure_plot():
    subject = cases.subject("mishaps")
    drawn = {point for point, *_ in dots_in(StructureView().chart(subject, PANEL).panels[0])}
    assert drawn >= set(subject.state.replicates)


def test_undone_runs_leave_no_gap_and_earlier_data_has_its_best_line():
    campaign = new_campaign()
    table = HEADER + "".join(f"{40.3 + n},{1 + n % 9},{20 + n}\n" for n in range(60))
    for _ in range(2):
        bring(campaign, table)
        campaign.undo()
    bring(campaign, table)
    upper, lower, _ = chart_of(ProgressView(), campaign).panels
    runs = {int(tip.split()[1]): at[0] for _, at, tip, _ in dots_in(upper)}
    assert min(runs) > 120
    assert np.ptp(list(runs.values())) > 0.8 * (upper.x.high - upper.x.low)
    ticks = {int(name): at for at, name in lower.x.ticks if int(name) in runs}
    assert len(ticks) > 3
    assert ticks.items() <= runs.items()
    assert any(isinstance(mark, Lines) and mark.colour == "accent" for mark in upper.marks)
    assert chart_of(ChecksView(), campaign).panels[-2].x.high < 80


def test_a_best_line_that_cannot_be_drawn_is_not_in_the_legend():
    campaign = solvent_campaign()
    bring(campaign, "Solvent,Temp,Yield\nDMSO,60,70\nMeCN,80,20")
    chart = chart_of(ProgressView(), campaign)
    assert "Best point so far" not in words_in(chart)
    assert "has every response yet" in chart.caption


def test_a_run_left_with_only_some_responses_is_drawn_as_data():
    campaign = solvent_campaign()
    campaign.record(1, {"Yield": 70, "TON": 5})
    campaign.record(2, {"Yield": 40})
    campaign.step(skip_open=True)
    chart = chart_of(ProgressView(), campaign)
    assert [(at[1], dots.symbol) for _, at, _, dots in dots_in(chart.panels[0])] == [
        (70, "circle"),
        (40, "circle"),
    ]
    assert "Not counted" not in words_in(chart)


def test_with_one_factor_the_tags_keep_off_the_line_of_their_dots():
    subject = cases.subject("one")
    for position in range(len(subject.steps)):
        panel = StructureView(position).chart(subject, PANEL).panels[0]
        (tags,) = [mark for mark in panel.marks if isinstance(mark, Labels) and mark.backed]
        lanes = [m for m in panel.marks if isinstance(m, Lines) and m.width in (2, 3)]
        heights = [m.at[0, 1] for m in lanes if len(m.at) == 2 and m.at[0, 1] == m.at[1, 1]]
        assert (np.abs(tags.at[:, 1:] - heights) / panel.pixel[1] > 9).all()
