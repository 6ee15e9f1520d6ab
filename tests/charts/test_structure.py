from itertools import combinations

import numpy as np
import pytest

from labopt.charts.drawing.axes import places, rows_at
from labopt.charts.drawing.marks import Areas, Image, pieces_of
from labopt.charts.shared.backdrop import ruled_out
from labopt.charts.shared.modelled import Surfaces, TruePeak
from labopt.charts.shared.subject import Subject
from labopt.charts.structure.scene import scene_at
from labopt.charts.structure.view import StructureView
from tests.charts import cases
from tests.charts.reading import PANEL, dots_in, marks_of, read_off, words_in


def first_move(kind):
    subject = cases.subject("two")
    return subject, next(n for n, step in enumerate(subject.steps) if step.kind == kind)


@pytest.mark.parametrize("zoomed", [False, True])
def test_points_stand_where_the_ticks_say_also_on_a_log_scale(zoomed):
    panel = (
        StructureView(2, pair=(1, 0), zoomed=zoomed).chart(cases.subject("two"), PANEL).panels[0]
    )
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
    corners = [scene_at(subject, at).structure for at in np.linspace(number - 0.99, number, 200)]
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
    assert f"Yield: {mean:.2f} ± " in tips[start] or f"Yield: {mean:.1f} ± " in tips[start]
    assert "(3 replicates)" in tips[start]


def test_moves_set_aside_are_named_so_and_left_off_the_path():
    subject = cases.subject("mishaps")
    (aside,) = [step for step in subject.steps if step.abandoned]
    assert "set aside" in aside.title
    assert aside.pivot not in subject.steps[-1].path


@pytest.mark.parametrize("name", ["practice", "ten"])
def test_points_that_share_a_spot_are_drawn_apart(name):
    subject = cases.subject(name)
    panel = StructureView(0).chart(subject, PANEL).panels[0]
    dots = [(panel.to_pixels(at), mark.size) for _, at, _, mark in dots_in(panel)]
    assert len(dots) == len(subject.steps[0].after)
    for (one, size), (other, other_size) in combinations(dots, 2):
        assert np.hypot(*(one - other)) >= (size + other_size) / 2


def test_the_matrix_has_every_pair_and_names_what_it_stacks():
    chart = StructureView(0, "matrix").chart(cases.subject("ten"), PANEL)
    assert [pair for _, pair in chart.links] == list(combinations(range(10), 2))
    assert sum("Beneath it: P" in tip for _, _, tip, _ in dots_in(chart.panels[0])) == 45


@pytest.mark.parametrize("pair", [(0, 1), (1, 0)])
@pytest.mark.parametrize("limits", [{"at_most": 150}, {"at_least": 70, "at_most": 190}])
def test_the_hatched_area_is_what_the_constraint_forbids(pair, limits):
    from matplotlib.path import Path

    constraint = {"weights": {"Temperature": 1, "Time": 0.4}} | limits
    space = cases.new(
        "target", constraint=[constraint], factor=[cases.TEMPERATURE | {"start": 80}, cases.TIME]
    ).setup.space
    at = np.random.default_rng(0).uniform(size=(500, 2))
    areas = pieces_of(ruled_out(space, pair, space.start)[0])
    hatched = np.any([Path(area).contains_points(at[:, pair]) for area in areas], axis=0)
    assert hatched.sum() > 10
    assert (hatched != space.broken(rows_at(space, at)).any(axis=1)).sum() <= 1


def test_the_model_is_drawn_only_on_request():
    subject = cases.subject("two")
    for contours in (False, True):
        panel = StructureView(contours=contours).chart(subject, PANEL).panels[0]
        assert any(isinstance(mark, Image) for mark in panel.marks) == contours
        assert any(isinstance(mark, Areas) and mark.hatched for mark in panel.marks)


def test_a_revealed_truth_is_labelled_and_its_optimum_found():
    def truth(rows):
        return 90 - (rows[:, 0] - 77) ** 2 / 100 - np.log(rows[:, 1] / 12) ** 2

    subject = Subject(cases.campaign("two").state, None, truth)
    (temperature, time), value = subject.ask(TruePeak())
    assert (temperature, time, value) == pytest.approx((77, 12, 90), rel=0.01)
    chart = StructureView().chart(subject, PANEL)
    assert {"True optimum", "True surface of the simulation"} <= set(words_in(chart))
    assert len(marks_of(chart, Image)) == 2  # the other is the legend's
    (surface,) = subject.ask(Surfaces(((0, 1),), None, True))
    space = subject.state.setup.space
    for height, lines in surface.contours:
        assert truth(rows_at(space, np.vstack(lines))) == pytest.approx(height, abs=0.05)
