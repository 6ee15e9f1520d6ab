"""Nothing that a chart is about may be hidden or left unnamed."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from labopt.analysis.best import assess
from labopt.charts.checks.view import ChecksView
from labopt.charts.drawing import text
from labopt.charts.drawing.choice_labels import shortened
from labopt.charts.drawing.marks import Areas, Dots, Labels, Lines
from labopt.charts.progress.view import ProgressView
from labopt.charts.response.profiler import ProfilerView
from labopt.charts.shared.subject import Subject
from labopt.charts.structure.framing import needs_zoom
from labopt.charts.structure.view import StructureView
from tests.charts import cases
from tests.charts.reading import PANEL, dots_in, marks_of, read_off, words_in
from tests.helpers import new_campaign
from tests.tables.samples import HEADER, bring, solvent_campaign


def chart_of(view, campaign):
    return view.chart(Subject(campaign.state, assess(campaign.state)), PANEL)


def patches(labels):
    """The centre and the half sizes of each text, for labels placed in pixels."""
    for at, words in zip(labels.at, labels.texts, strict=True):
        half = np.array([text.width(words, labels.size), labels.size]) / 2
        yield at, half[::-1] if labels.upright else half


@cache
def with_choices(count):
    choices = {"name": "Precatalyst", "choices": [f"P1-L{n}" for n in range(count)]}
    state = cases.play(cases.new("mixed", factor=[choices, *cases.numbered(3)]), 1).state
    return Subject(state, assess(state))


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
    subject = with_choices(count)
    names, chart = list(subject.state.setup.factors[0].choices), view.chart(subject, PANEL)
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


def test_points_that_a_projection_would_hide_can_be_found():
    campaign = cases.new("ten", factor=cases.numbered(3))
    bring(campaign, "Temperature,Time,Catalyst,Yield\n1,2,3,95\n1,2,27,20\n9,18,3,30\n9,2,3,10")
    panel = chart_of(StructureView(cut=(0, 1)), campaign).panels[0]
    (tip,) = [tip for point, _, tip, _ in dots_in(panel) if point == (1, 2, 3)]
    assert tip.endswith(f"Earlier, at this spot: {campaign.state.point_names[1, 2, 27]} (20)")


def star_in(panel):
    (star,) = [m for m in panel.marks if isinstance(m, Dots) and m.symbol == "star"]
    return star


def with_best_at(subject, point):
    return Subject(subject.state, replace(subject.assessment, point=point))


def is_in_sight(panel, at):
    return panel.x.low < at[0] < panel.x.high and panel.y.low < at[1] < panel.y.high


def test_the_star_stands_at_the_best_settings_and_shows_around_a_point_there():
    subject = cases.subject("two")
    pivot = subject.state.stage.pivot
    panel = StructureView(cut=(0, 1)).chart(with_best_at(subject, pivot), PANEL).panels[0]
    star = star_in(panel)
    assert read_off(panel.x, star.at[0, 0]) == pytest.approx(pivot[0])
    assert read_off(panel.y, star.at[0, 1], log=True) == pytest.approx(pivot[1])
    (dot,) = [mark for point, _, _, mark in dots_in(panel) if point == pivot]
    assert panel.marks.index(star) < panel.marks.index(dot)
    assert star.size > 1.5 * dot.size


def test_a_star_just_off_the_pivot_is_not_lost_behind_it():
    subject = cases.subject("two")
    heat, time = subject.state.stage.pivot
    stars = [
        star_in(StructureView(cut=(0, 1)).chart(with_best_at(subject, best), PANEL).panels[0])
        for best in ((heat, time), (heat + 2, time), (heat - 30, time))
    ]
    assert stars[0].size == stars[1].size > stars[2].size


def with_short_steps(strategy):
    fine = [factor | {"step": factor["high"] / 50} for factor in cases.numbered(2)]
    return Subject(cases.new("pooled", factor=fine, strategy=strategy).state)


def test_the_plot_does_not_zoom_by_itself_into_a_structure_while_only_scouts_are_run():
    assert needs_zoom(with_short_steps("structure"))
    assert not needs_zoom(with_short_steps("pooled"))


def test_in_a_crowd_only_the_legend_says_not_run():
    subject = with_short_steps("pooled")
    whole, close = (words_in(StructureView(zoomed=z).chart(subject, PANEL)) for z in (False, True))
    assert "Not run" in whole and (whole.count("not run"), close.count("not run")) == (0, 4)


def test_a_strips_numbers_are_tied_to_its_track():
    strip = StructureView(cut=(0, 1)).chart(cases.subject("four"), PANEL).panels[-2]
    numbers = next(m for m in strip.marks if isinstance(m, Labels) and m.size == 9)
    ties = next(m for m in strip.marks if isinstance(m, Lines))
    assert set(ties.at[::3, 0]) == set(numbers.at[:, 0]) != set()


def test_the_level_changes_at_its_move_whatever_runs_are_added_later():
    made = cases.play(cases.new("two", budget=14))  # it ends on a change of level
    made.confirm(3)
    marks = ProgressView().chart(Subject(made.state), PANEL).panels[1].marks
    *_, stairs = (mark for mark in marks if isinstance(mark, Lines))
    last_move = max(mark.at[:, 0].max() for mark in marks if isinstance(mark, Dots))
    assert stairs.at[-2, 0] == last_move == stairs.at[-1, 0] - 3


def test_the_star_is_not_hatched_by_a_rule_that_only_the_pivots_choice_has():
    rule = {"Solvent": ["DMF"], "Temperature": {"above": 80}}
    made = cases.new("pooled", factor=cases.SETUPS["mixed"]["factor"], forbidden=[rule])
    made.record(1, 50)
    subject = Subject(made.state, assess(made.state))
    assert made.state.stage.pivot[2] == "DMF"
    for best, is_hatched in (((70.0, 5.0, "DMF"), True), ((100.0, 5.0, "Toluene"), False)):
        panel = StructureView(cut=(0, 1)).chart(with_best_at(subject, best), PANEL).panels[0]
        assert any(isinstance(mark, Areas) and mark.hatched for mark in panel.marks) == is_hatched


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_close_up_keeps_the_best_settings_and_every_open_run_in_sight(count):
    fine = [factor | {"step": factor["high"] / 50} for factor in cases.numbered(count)]
    made = cases.new("pooled", factor=fine)
    made.record(1, 50)
    made.add_run({factor["name"]: 0.7 * factor["high"] for factor in fine})
    best = tuple(0.4 * factor["high"] for factor in fine)
    subject = with_best_at(Subject(made.state, assess(made.state)), best)
    chart = StructureView(zoomed=True).chart(subject, PANEL)
    seen = {p for panel in chart.panels for p, at, *_ in dots_in(panel) if is_in_sight(panel, at)}
    assert seen >= {run.point for run in made.state.pending}
    assert is_in_sight(chart.panels[0], star_in(chart.panels[0]).at[0])
    assert count == 1 or chart.panels[0].x.high - chart.panels[0].x.low < 0.6


def test_a_point_being_run_behind_the_pivot_is_named_and_counted_on_its_strip():
    made = cases.new("ten", factor=cases.numbered(3))
    pivot = made.state.stage.pivot
    run = next(r for r in made.state.pending if r.point[:2] == pivot[:2] and r.point != pivot)
    made.record(run.id, 40)
    strip = StructureView(cut=(0, 1)).chart(Subject(made.state), PANEL).panels[1]
    words = [words for mark in strip.marks if isinstance(mark, Labels) for words in mark.texts]
    assert {"1", f"{made.state.point_names[run.point]}: 40.0"} <= set(words)


def test_a_mixtures_close_up_is_a_smaller_triangle_with_its_own_numbers():
    parts = [factor | {"step": 1.5} for factor in cases.SETUPS["mixture"]["factor"]]
    subject = Subject(cases.new("mixture", factor=parts).state)
    structure, widths = subject.state.stage.structure, []
    for zoomed in (False, True):
        panel = StructureView(zoomed=zoomed).chart(subject, PANEL).panels[0]
        spots = {point: at for point, at, _, _ in dots_in(panel)}
        widths.append(np.ptp([panel.to_pixels(spots[point])[0] for point in structure]))
    assert widths[1] > 5 * widths[0]
    oil = next(m for m in panel.marks if isinstance(m, Labels) and m.align == "left")
    heights, numbers = oil.at[:, 1], [float(number) for number in oil.texts]
    for point in structure:
        assert np.polyval(np.polyfit(heights, numbers, 1), spots[point][1]) == pytest.approx(
            point[0]
        )


@pytest.mark.parametrize("width", [470, 620, 1340])
def test_a_profiler_of_five_factors_and_three_responses_cuts_no_name(width):
    words = " ".join(
        words_in(
            ProfilerView((0, 1, 2)).chart(cases.subject("suzuki"), PANEL._replace(width=width))
        )
    )
    setup = cases.campaign("suzuki").setup
    assert "…" not in words
    assert all(each.name in words for each in (*setup.factors, *setup.responses))


@pytest.mark.parametrize(
    ("room", "expected"),
    [(200, "Des-Br impurity (%)"), (100, "Des-Br impurity"), (85, "Des-Br… (%)"), (56, "Des-Br…")],
)
def test_a_name_that_must_be_cut_keeps_its_first_words(room, expected):
    assert text.elide("Des-Br impurity (%)", room) == expected


def test_each_toolkit_gets_the_text_that_fits_its_own_font():
    for letter, expected in ((5, "Aryl bromide"), (12, "Aryl…")):
        with text.measured_by(lambda words, size, bold, letter=letter: letter * len(words)):
            assert text.elide("Aryl bromide", 72) == expected


def test_a_narrow_plot_drops_the_end_of_its_title_and_never_a_digit_of_a_setting():
    factors = [*cases.numbered(2), {"name": cases.LONG, "low": 1, "high": 4.5, "resolution": 0.25}]
    state = cases.new("four", factor=factors).state
    words = words_in(StructureView(cut=(0, 1)).chart(Subject(state), PANEL._replace(width=380)))
    assert "Round 1: the first structure · level 1" in words
    assert [each for each in words if each.startswith("Conc")] == ["Concentration…"]


def test_with_several_goals_the_structure_is_drawn_in_a_responses_own_unit():
    subject = cases.subject("suzuki")
    for response, heading in ((None, "Yield (%)"), (2, "Cost of materials (€)")):
        chart = StructureView(response=response).chart(subject, PANEL)
        said = [*words_in(chart), *(tip for _, _, tip, _ in dots_in(chart.panels[0]))]
        assert heading in said
        assert "esirab" not in " ".join(said)


def test_a_value_off_the_scale_is_an_arrow_and_no_cross_at_a_false_height():
    made = cases.new("two")
    for run, value in ((1, 50), (2, 60), (3, 55), (4, 5500)):
        made.record(run, value)
    for run in (3, 4):
        made.amend(run, status="excluded", reason="A slip")
    panel = ProgressView().chart(Subject(made.state), PANEL).panels[0]
    marks = {int(at[0]): (mark.symbol, at[1]) for _, at, _, mark in dots_in(panel)}
    assert (marks[3], marks[4][0]) == (("cross", 55), "up")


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
    assert "Best point so far" not in " ".join(words_in(chart))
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
