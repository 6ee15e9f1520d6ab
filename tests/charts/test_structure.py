import shutil
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from matplotlib.path import Path as Polygon

from labopt import Campaign
from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import places, places_of, rows_at
from labopt.charts.drawing.marks import Areas, Image, Labels, Lines, pieces_of
from labopt.charts.drawing.regions import where_true
from labopt.charts.maps.backdrop import ruled_out
from labopt.charts.shared import cuts
from labopt.charts.shared.modelled import Surfaces
from labopt.charts.shared.subject import Subject, Truth
from labopt.charts.structure.scene import scene_at
from labopt.charts.structure.view import StructureView
from labopt.practice import simulation
from labopt.practice.reactions import REACTIONS
from labopt.strategies.stage_description import describe
from labopt.wording import plus_minus, rounded
from tests.charts import cases
from tests.charts.reading import PANEL, dots_in, marks_of, read_off, words_in

SAMPLES = Path(__file__).parent.parent / "release" / "samples"


def first_move(kind):
    subject = cases.subject("two")
    return subject, next(n for n, step in enumerate(subject.steps) if step.kind == kind)


@pytest.mark.parametrize("zoomed", [False, True])
def test_points_stand_where_the_ticks_say_also_on_a_log_scale(zoomed):
    panel = StructureView(2, cut=(1, 0), zoomed=zoomed).chart(cases.subject("two"), PANEL).panels[0]
    assert (panel.x.label, panel.y.label) == ("Time (min), log scale", "Temperature (°C)")
    assert len(dots_in(panel)) > 10
    for (temperature, time), (x, y), _, _ in dots_in(panel):
        assert read_off(panel.x, x, log=True) == pytest.approx(time)
        assert read_off(panel.y, y) == pytest.approx(temperature)


def test_the_timeline_has_the_start_every_move_and_the_present():
    subject = cases.subject("two")
    kinds = [move.made.kind for move in subject.state.moves]
    assert set(kinds) == {"reflect", "expand", "contract"}
    assert [step.kind for step in subject.steps] == ["start", *kinds, "now"]
    path = subject.steps[-1].path
    assert (path[0], path[-1]) == (subject.state.setup.space.start, subject.state.stage.pivot)


@pytest.mark.parametrize(("kind", "growth"), [("reflect", 1), ("expand", 2), ("contract", 0.5)])
def test_a_move_runs_from_the_old_structure_to_the_new(kind, growth):
    subject, number = first_move(kind)
    space, step = subject.state.setup.space, subject.steps[number]
    corners = [scene_at(subject, at).structure for at in np.linspace(number - 0.99, number, 400)]
    assert corners[0] == pytest.approx(places(space, space.rows(step.before)))
    assert corners[-1] == pytest.approx(places(space, space.rows(step.after)))
    assert np.abs(np.diff(corners, axis=0)).max() < 0.03, "it jumps"
    heights = np.ptp(corners, axis=1)[:, 1]
    assert heights[-1] / heights[0] == pytest.approx(growth, rel=0.05)
    # Only a flip passes through the pivot.
    assert (heights.min() < 0.1 * heights[0]) == (kind != "contract")


def test_rejected_trials_differ_from_the_structure_in_shape():
    subject, number = first_move("contract")
    step = subject.steps[number]
    panel = StructureView(number).chart(subject, PANEL).panels[0]
    shapes = {point: dots.symbol for point, _, _, dots in dots_in(panel)}
    assert {shapes[point] for point in step.after} == {"circle"}
    assert {shapes[point] for point in set(step.rejected) - set(step.after)} == {"cross"}


def test_a_past_step_shows_only_the_results_of_its_time():
    subject = cases.subject("two")
    state, panel = subject.state, StructureView(0).chart(subject, PANEL).panels[0]
    tips = {point: tip for point, _, tip, _ in dots_in(panel)}
    assert set(tips) == set(state.stages[0].opened.trial)
    start = state.setup.space.start
    mean = np.mean([run.values[0] for run in state.replicates[start] if run.stage == 0])
    assert f"measured: {mean:.2f} ± " in tips[start] or f"measured: {mean:.1f} ± " in tips[start]
    assert "(3 runs)" in tips[start]


def test_moves_set_aside_are_named_so_and_left_off_the_path():
    subject = cases.subject("mishaps")
    (aside,) = [step for step in subject.steps if step.abandoned]
    assert "set aside" in aside.title
    assert aside.pivot not in subject.steps[-1].path


@pytest.mark.parametrize("count", [3, 4, 8])
def test_each_point_of_the_structure_has_a_spot_of_its_own_in_the_plane_or_on_a_strip(count):
    subject = Subject(cases.new("ten", factor=cases.numbered(count)).state)
    chart, shown = StructureView().chart(subject, PANEL), set()
    for panel in chart.panels:
        dots = [(point, panel.to_pixels(at), mark.size) for point, at, _, mark in dots_in(panel)]
        shown |= {point for point, _, _ in dots}
        for (_, one, size), (_, other, other_size) in combinations(dots, 2):
            assert np.hypot(*(one - other)) >= (size + other_size) / 2
    assert shown == set(subject.steps[0].after)


def test_the_view_opens_on_the_factors_that_the_last_move_changed_most():
    campaign = cases.new("ten", factor=[f | {"start": 1} for f in cases.numbered(4)])
    while not campaign.state.moves:
        for run in campaign.pending:
            campaign.record(run.id, run.settings["Ligand"] + run.settings["Time"] / 9)
        campaign.step()
    plane = StructureView().chart(Subject(campaign.state), PANEL).panels[0]
    assert "Ligand (u)" in (plane.x.label, plane.y.label)


def test_zoomed_the_window_holds_still_for_a_level_and_every_move_stays_in_sight():
    subject, windows = cases.subject("two"), {}
    for number, step in enumerate(subject.steps[1:-1], start=1):
        panel = StructureView(number, zoomed=True).chart(subject, PANEL).panels[0]
        x, y = places_of(subject.state.setup.space, [*step.before, *step.after, *step.rejected]).T
        assert panel.x.low < x.min() <= x.max() < panel.x.high
        assert panel.y.low < y.min() <= y.max() < panel.y.high
        windows[number] = step.stage.level, (panel.x.low, panel.x.high)
    pairs = [(windows[n], windows[n + 1]) for n in range(1, len(windows))]
    assert {one[1] == other[1] for one, other in pairs if one[0] == other[0]} == {True}
    assert np.ptp(windows[len(windows)][1]) < 0.5


def test_the_legend_lists_only_the_marks_on_show():
    subject, number = first_move("contract")
    start, move = (set(words_in(StructureView(at).chart(subject, PANEL))) for at in (0, number))
    assert {"Rejected", "Earlier", "Path"} <= move - start
    assert not {"Scout", "Leap", "Trial", "Best so far"} & (move | start)


@pytest.mark.parametrize(
    ("kind", "told"),
    [
        ("contract", ["Flip through the pivot", "No better: halve the step"]),
        ("expand", ["Flip through the pivot", "Better: stretch", "Better still: keep it"]),
    ],
)
def test_a_move_says_what_it_does_while_it_plays(kind, told):
    subject, number = first_move(kind)
    instants = np.linspace(number - 0.99, number, 30)
    actions = list(dict.fromkeys(scene_at(subject, at).action for at in instants))
    assert [action for action in actions if "averaged" not in action] == told
    assert told[-1] in words_in(StructureView(number).chart(subject, PANEL))


def test_the_first_pooled_round_shows_the_whole_structure_and_its_scouts():
    state = cases.new("pooled").state
    chart = StructureView().chart(Subject(state), PANEL)
    shapes = {point: dots.symbol for point, _, _, dots in dots_in(chart.panels[0])}
    scouts = {run.point for run in state.pending if run.purpose == "scout"}
    assert scouts
    assert shapes == dict.fromkeys(scouts, "up") | dict.fromkeys(state.stage.structure, "circle")
    assert "Scouts look for better" in chart.caption


def gauges_in(panel):
    """How full each is, by where its point stands across."""
    bars = [m for m in panel.marks if isinstance(m, Lines) and m.width == styles.GAUGE.width]
    whole = np.ptp(pieces_of(bars[0].at)[0][:, 0]) if bars else 1
    filled = [piece for bar in bars[1:] for piece in pieces_of(bar.at)]
    return [(piece[0] + (whole / 2, 0), np.ptp(piece[:, 0]) / whole) for piece in filled]


def test_a_point_shows_its_own_mean_and_sigma_and_one_that_was_not_run_says_so():
    subject = cases.subject("under way")
    stage = describe(subject.state)
    # In close-up: seen from afar, a structure that has shrunk has no room for its gauges.
    chart = StructureView(zoomed=True).chart(subject, PANEL)
    panel, required = chart.panels[0], rounded(stage.sigma_required, stage.sigma_required)
    dots = {point: (at, tip, mark) for point, at, tip, mark in dots_in(panel)}
    digits = [
        (at, words)
        for labels in panel.marks
        if isinstance(labels, Labels) and labels.bold
        for at, words in zip(labels.at, labels.texts, strict=True)
    ]
    assert chart.title.endswith(f"σ ≤ {required} %")
    assert {bool(need.summary.count) for need in stage.needs} == {True, False}
    assert len(gauges_in(panel)) == sum(need.is_run for need in stage.needs)
    for need in stage.needs:
        at, tip, mark = dots[need.point]
        count = [str(need.summary.count)] if need.summary.count else []
        assert [words for spot, words in digits if (spot == at).all()] == count
        predicted = subject.assessment.band(subject.state.setup.space.rows([need.point]), 0)[1]
        assert float(tip.partition("predicted: ")[2].split()[0]) == pytest.approx(
            predicted[0], abs=0.6
        )
        assert ("measured" in tip) == bool(count) == (mark.shades is not None)
        assert ("Not run" in tip) == (not need.is_run) == (mark.fill == styles.NOT_RUN.fill)
        if count:
            assert f"measured: {plus_minus(need.value, need.sigma)} %" in tip
            assert f"σ reached: {rounded(need.sigma, need.sigma)} %; required: {required} %" in tip
            _, full = min(gauges_in(panel), key=lambda gauge: np.abs(gauge[0] - at).sum())
            assert full == pytest.approx(min(need.sigma_required / need.sigma, 1))
    assert {"not run", "Not run"} <= set(words_in(chart))


def test_in_a_replay_the_replicates_come_in_one_by_one_and_their_gauges_fill():
    subject = cases.subject("two")
    number = max(n for n, step in enumerate(subject.steps) if step.kind == "contract")
    instants = np.linspace(number - 0.29, number - 0.09, 60)
    scenes = [scene_at(subject, at) for at in instants]
    counts = [scene.tally.counts[scene.indices, 0].sum() for scene in scenes]
    assert set(np.diff(counts)) == {0, 1}
    assert "Replicates are averaged" in {scene.action for scene in scenes}
    charts = [StructureView(at, zoomed=True).chart(subject, PANEL) for at in instants[::12]]
    filled = [sum(full for _, full in gauges_in(chart.panels[0])) for chart in charts]
    assert filled == sorted(set(filled))


def test_the_guided_search_replays_round_by_round_with_no_move_and_no_level():
    subject = cases.subject("guided")
    assert [step.title for step in subject.steps[:4]] == ["Start", "Round 2", "Round 3", "Round 4"]
    for number in range(len(subject.steps)):
        words = " ".join(words_in(StructureView(number).chart(subject, PANEL)))
        assert not any(word in words for word in ("level", "Pivot", "Move", "σ"))


@pytest.mark.parametrize("name", ["guided", "1.1-guided", "1.1-pooled", "1.1-plate"])
def test_a_file_of_an_earlier_release_replays_the_moves_that_it_stored(name, tmp_path):
    state = Campaign.open(shutil.copy(SAMPLES / f"{name}.labopt", tmp_path)).state
    subject, sentences = Subject(state), []
    for number, step in enumerate(subject.steps):
        StructureView(number - 0.5).chart(subject, PANEL)
        chart = StructureView(number).chart(subject, PANEL)
        if step.is_move:
            sentences.append(chart.caption)
        for point, _, tip, _ in dots_in(chart.panels[0]):
            assert "measured" not in tip or point in subject.results.measured_by(step.last_run)
    assert state.moves
    for sentence, move in zip(sentences, state.moves, strict=True):
        assert sentence.startswith(move.made.sentence)


def test_the_values_that_release_1_1_pooled_are_called_predicted(tmp_path):
    state = Campaign.open(shutil.copy(SAMPLES / "1.1-pooled.labopt", tmp_path)).state
    subject = Subject(state)
    number = next(n for n, step in enumerate(subject.steps) if step.kind == "contract")
    chart = StructureView(number).chart(subject, PANEL)
    stored = describe(state, subject.steps[number].stages[0]).stored_predictions
    tips = {point: tip for point, _, tip, _ in dots_in(chart.panels[0])}
    assert "decided on predicted values" in chart.caption
    assert not gauges_in(chart.panels[0])
    for point in subject.steps[number].rejected:
        assert f"Not run\nYield, predicted at the time: {stored[point]:.3g} %" in tips[point]


def test_a_leap_is_one_step_with_its_own_line_and_the_scouts_that_led_to_it():
    subject = cases.subject("four")
    state, steps = subject.state, subject.steps
    assert [step.kind for step in steps] == ["start", *(m.made.kind for m in state.moves), "now"]
    number = next(n for n, step in enumerate(steps) if step.kind == "leap")
    move = state.moves[number - 1]
    chart = StructureView(number).chart(subject, PANEL)
    (line,) = [m for m in chart.panels[0].marks if isinstance(m, Lines) and m.colour == "scout"]
    ends = places_of(state.setup.space, [move.made.pivot_before, move.made.pivot_after])
    names = [factor.name for factor in state.setup.factors]
    shown = [names.index(axis.label.split()[0]) for axis in (chart.panels[0].x, chart.panels[0].y)]
    assert pieces_of(line.at)[0] == pytest.approx(ends[:, shown])
    assert {"Leap", "Scout"} <= set(words_in(chart))
    assert "Path (dashed: a leap)" in words_in(StructureView().chart(subject, PANEL))
    assert {state.replicates[point][0].round for point in steps[number].scouts} == {move.round}


def test_a_campaign_of_choices_opens_on_its_grid_and_replays_round_by_round():
    subject = cases.subject("screen")
    panels = [StructureView(at).chart(subject, PANEL).panels[0] for at in (0, 1)]
    assert (panels[0].x.label, panels[0].y.label) == ("Solvent", "Ligand")
    for number, panel in enumerate(panels, start=1):
        cells = [m for m in panel.marks if isinstance(m, Areas) and not m.hatched]
        tried = {run.point[:2] for run in subject.state.data if run.round <= number}
        assert sum(len(pieces_of(m.at)) for m in cells) == len(tried)


def test_a_mixture_of_three_stands_on_a_triangle_by_its_proportions():
    subject = cases.subject("mixture")
    chart = StructureView().chart(subject, PANEL)
    panel = chart.panels[0]
    corners = panel.to_pixels(cuts.CORNERS)
    sides = np.hypot(*(corners - np.roll(corners, 1, axis=0)).T)
    assert sides == pytest.approx(sides[0])
    assert len(dots_in(panel)) > 20
    for (oil, _, surfactant), at, _, _ in dots_in(panel):
        assert at == pytest.approx(((surfactant - 10 + (oil - 10) / 2) / 70, (oil - 10) / 70))
    assert {f"{name} (%)" for name in cases.PARTS} <= set(words_in(chart))


def test_a_small_part_of_a_mixture_gets_an_axis_and_most_of_its_map_is_allowed():
    ranges = zip(cases.PARTS, ((20, 80), (20, 80), (0.1, 0.9)), strict=True)
    factors = [{"name": name, "low": low, "high": high} for name, (low, high) in ranges]
    subject = Subject(cases.new("mixture", factor=factors).state)
    space = subject.state.setup.space
    assert StructureView().chart(subject, PANEL).panels[0].y.label == "Surfactant"
    assert is_hatched(space, (0, 2), space.start, cuts.cells(20)).mean() < 0.05


def test_two_parts_that_make_a_whole_share_one_axis():
    factors = [{"name": name, "low": 10, "high": 90} for name in cases.PARTS[:2]]
    whole = {"weights": dict.fromkeys(cases.PARTS[:2], 1), "at_least": 100, "at_most": 100}
    state = cases.play(cases.new("mixture", factor=factors, constraint=[whole]), 1).state
    panel = StructureView().chart(Subject(state), PANEL).panels[0]
    assert (panel.x.label, panel.y.label) == ("Oil", "Yield (%)")
    assert not any(isinstance(mark, Areas) and mark.hatched for mark in panel.marks)


def is_hatched(space, cut, through, at):
    areas = pieces_of(ruled_out(space, cut, (through,)).areas)
    return np.any(
        [np.zeros(len(at)), *(Polygon(area).contains_points(at) for area in areas)], axis=0
    )


def test_forbidden_combinations_and_retired_choices_are_hatched_and_levels_are_the_ticks():
    subject = cases.subject("plate")
    space, at = subject.state.setup.space, cuts.cells(12)
    solvents = np.array(cases.SOLVENT["choices"])[(4 * at[:, 1]).astype(int)]
    barred = (solvents == "2-MeTHF") | ((solvents == "MeCN") & (at[:, 0] > 0.8))
    assert (is_hatched(space, (0, 2), space.start, at) == barred).all()
    panel = StructureView(cut=(0, 2)).chart(subject, PANEL).panels[0]
    assert panel.x.ticks == ((0, "0"), (0.25, "25"), (0.6, "60"), (1, "100"))
    assert "2-MeTHF (retired)" in panel.y.choices


def test_an_allowed_island_is_left_clear():
    flags = np.ones((30, 30), dtype=bool)
    flags[10:20, 10:20] = False
    (area,) = pieces_of(where_true(flags).areas)
    assert Polygon(area).contains_points([(0.1, 0.5), (0.5, 0.5)]).tolist() == [True, False]


def test_the_matrix_has_every_pair_and_names_what_it_stacks():
    chart = StructureView(0, "matrix").chart(cases.subject("ten"), PANEL)
    assert [pair for _, pair in chart.links] == list(combinations(range(10), 2))
    assert sum("Beneath it: P" in tip for _, _, tip, _ in dots_in(chart.panels[0])) == 45


@pytest.mark.parametrize("pair", [(0, 1), (1, 0)])
@pytest.mark.parametrize("limits", [{"at_most": 150}, {"at_least": 70, "at_most": 190}])
def test_the_hatched_area_is_what_the_constraint_forbids(pair, limits):
    constraint = {"weights": {"Temperature": 1, "Time": 0.4}} | limits
    space = cases.new(
        "target", constraint=[constraint], factor=[cases.TEMPERATURE | {"start": 80}, cases.TIME]
    ).setup.space
    at = np.random.default_rng(0).uniform(size=(500, 2))
    hatched = is_hatched(space, pair, space.start, at[:, pair])
    assert hatched.sum() > 10
    assert (hatched != space.broken(rows_at(space, at)).any(axis=1)).sum() <= 1


def test_the_model_is_drawn_only_on_request():
    subject = cases.subject("two")
    for contours in (False, True):
        panel = StructureView(contours=contours).chart(subject, PANEL).panels[0]
        assert any(isinstance(mark, Image) for mark in panel.marks) == contours
        assert any(isinstance(mark, Areas) and mark.hatched for mark in panel.marks)


def test_the_true_optimum_of_a_practice_reaction_keeps_its_limit():
    reaction = REACTIONS["amination"]
    state = simulation.start(reaction).state
    subject = Subject(state, None, simulation.truth_of(state.setup, reaction))
    panel = StructureView(cut=(0, 1)).chart(subject, PANEL).panels[0]
    (mark,) = [m for m in panel.marks if getattr(m, "symbol", "") == "plus"]
    row = state.setup.space.rows([subject.truth.best])
    assert read_off(panel.x, mark.at[0, 0]) == pytest.approx(row[0, 0])
    assert reaction.impurity.true_level(row)[0] <= reaction.impurity.at_most


def test_a_revealed_truth_is_labelled_and_its_contours_are_true():
    def truth(rows):
        return 90 - (rows[:, 0] - 77) ** 2 / 100 - np.log(rows[:, 1] / 12) ** 2

    subject = Subject(cases.campaign("two").state, None, Truth(truth, (77.0, 12.0), 90))
    chart = StructureView().chart(subject, PANEL)
    assert {"True optimum", "True surface of the simulation"} <= set(words_in(chart))
    assert len(marks_of(chart, Image)) == 2  # the other is the legend's
    (surface,) = subject.ask(Surfaces(((0, 1),), 0, True))
    space = subject.state.setup.space
    for number, lines in surface.contours:
        assert truth(rows_at(space, np.vstack(lines))) == pytest.approx(float(number), abs=0.05)
