"""The plots' panel, worked by keys and clicks."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor, QPalette
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from labopt.analysis.prediction import predict
from labopt.charts.drawing.marks import Image
from labopt.charts.drawing.palette import LIGHT, ramp
from labopt.charts.shared.subject import Truth
from labopt.gui.plots import player
from labopt.gui.plots.panel import PlotsPanel
from labopt.gui.plots.preview import StructurePreview
from labopt.gui.widgets import theme
from tests.charts import cases
from tests.charts.reading import dots_in, marks_of, words_in
from tests.gui.user import LEFT, Key, wait_until


@pytest.fixture
def panel(qtbot, monkeypatch):
    monkeypatch.setattr(player, "SECONDS_A_STEP", 0.2)
    made = PlotsPanel()
    qtbot.addWidget(made)
    made.resize(640, 600)
    made.show()
    yield made
    made.shut_down()


def show(panel, name, **changes):
    subject = cases.subject(name)
    panel.show_state(subject.state)
    panel.show_assessment(
        subject.state, replace(subject.assessment, **changes) if changes else subject.assessment
    )
    return subject


def chart_of(panel):
    """Once all that it waits for has arrived."""
    canvas = panel.page().canvas
    QApplication.processEvents()
    wait_until(lambda: canvas.current_chart() and panel.source.is_idle)
    return canvas.current_chart()


def spot_of(panel, point):
    plot = chart_of(panel).panels[0]
    at = next(at for each, at, _, _ in dots_in(plot) if each == point)
    return QPoint(*plot.to_pixels(at).round().astype(int).tolist())


def colour_at(panel, spot):
    return panel.page().canvas.grab().toImage().pixelColor(spot).getRgb()[:3]


def click(widget):
    QTest.mouseClick(widget, LEFT, pos=QPoint(10, widget.height() // 2))


def click_tab(panel, index):
    QTest.mouseClick(panel.tabBar(), LEFT, pos=panel.tabBar().tabRect(index).center())


def test_every_tab_and_mode_draws_one_campaign_after_another(panel):
    titles = set()
    for name in ("mixed", "one", "ten", "fresh", "mixture", "screen"):
        show(panel, name)
        for tab in range(panel.count()):
            click_tab(panel, tab)
            mode = getattr(panel.page(), "mode", None)
            for _ in range(mode.count() if mode else 1):
                titles.add((name, chart_of(panel).title, mode and mode.currentText()))
                assert not panel.grab().isNull()
                assert panel.minimumSizeHint().width() <= 640
                if mode:
                    QTest.keyClick(mode, Key.Key_Down)
    assert sum(name == "mixed" for name, _, _ in titles) == 9
    for page in map(panel.page, range(panel.count())):
        assert all(each.accessibleName() or each.text() for each in page.controls)


def test_checks_offer_each_source_until_it_is_taken_out(panel):
    campaign = cases.new("pooled")
    campaign.record(1, 40)
    panel.show_state(campaign.state)
    click_tab(panel, 3)
    campaign.learn_from(cases.campaign("pooled"))
    panel.show_state(campaign.state)
    QTest.keyClick(panel.page().mode, Key.Key_End)
    assert chart_of(panel).title == f"Against {campaign.state.sources[0].name}"
    campaign.undo()
    panel.show_state(campaign.state)
    assert chart_of(panel).title == "Checks: Yield"


def test_the_profiler_draws_all_responses_while_there_is_room_until_the_user_picks(panel):
    _, page, _ = profiler(panel, "suzuki")
    counts = []
    for height, key in ((420, None), (700, None), (700, Key.Key_Down), (720, None)):
        panel.resize(640, height)
        if key:
            QTest.keyClick(page.profiled, key)
        counts.append(len(settled(panel).dials[0].panels))
    assert counts == [1, 3, 1, 1]


def test_a_typed_value_colours_its_point_at_once(panel):
    campaign = cases.new("two")
    panel.show_state(campaign.state)
    first, second = list({run.point: run for run in campaign.state.pending}.values())[:2]
    beside_count = QPoint(-6, 0)
    assert colour_at(panel, spot_of(panel, first.point) + beside_count) == (255, 255, 255)
    campaign.record(first.id, 80)
    campaign.record(second.id, 20)
    panel.show_state(campaign.state)
    assert colour_at(panel, spot_of(panel, first.point) + beside_count) == tuple(ramp(1))
    assert colour_at(panel, spot_of(panel, second.point) + beside_count) == tuple(ramp(0))


def test_hovering_names_a_point_and_clicking_selects_it(panel):
    state, picked = show(panel, "odd").state, []
    panel.point_selected.connect(picked.append)
    point, viewport = state.stage.pivot, panel.page().canvas.viewport()
    spot = spot_of(panel, point)
    QTest.mouseMove(viewport, spot + QPoint(1, 1))
    QTest.mouseMove(viewport, spot)
    assert f"{state.point_names[point]} · pivot" in QToolTip.text()
    assert "&lt;b&gt;Base" in QToolTip.text()
    QTest.mouseClick(viewport, LEFT, pos=spot)
    QTest.mouseClick(viewport, LEFT, pos=QPoint(3, 3))
    QTest.keyClick(panel.page().canvas, Key.Key_Right)
    assert picked[:2] == [point, None]
    assert picked[2] in state.point_names


def test_a_point_selected_elsewhere_is_framed_in_every_tab(panel):
    def frame_pixels():
        chart_of(panel)
        image = panel.page().canvas.grab().toImage()
        pixels = np.array(image.constBits()).reshape(image.height(), -1, 4)[..., 2::-1]
        return (np.abs(pixels - np.array(LIGHT.rgb("select"))).max(axis=2) < 30).sum()

    state, picked = show(panel, "two").state, []
    panel.point_selected.connect(picked.append)
    assert frame_pixels() == 0
    panel.select_point(state.stage.pivot)
    for tab in range(panel.count()):
        click_tab(panel, tab)
        assert frame_pixels() > 30
    assert picked == []


def test_the_timeline_steps_scrubs_and_plays(panel):
    steps, timeline = show(panel, "two").steps, panel.page().player
    click(timeline.buttons["First"])
    assert chart_of(panel).title.startswith("Start")
    click(timeline.buttons["Next"])
    wait_until(lambda: not timeline.is_playing)
    assert chart_of(panel).caption == steps[1].sentence
    QTest.keyClick(timeline.slider, Key.Key_Right)
    assert timeline.position == 2
    click(timeline.buttons["Last"])
    click(timeline.buttons["Previous"])
    assert timeline.position == len(steps) - 2
    click(timeline.buttons["Play"])
    assert timeline.is_playing
    wait_until(lambda: not timeline.is_playing)
    assert timeline.position == len(steps) - 1


def test_a_new_move_is_animated_and_undo_is_not(panel):
    campaign = cases.play(cases.new("two"), 2)
    panel.show_state(campaign.state)
    wait_until(panel.page().isVisible)
    timeline, seen = panel.page().player, []
    assert not timeline.is_playing
    timeline.moved.connect(lambda: seen.append(timeline.position))
    panel.show_state(cases.play(campaign, 1).state)
    wait_until(lambda: not timeline.is_playing)
    assert len(campaign.state.moves) == 1
    assert any(0 < at < 1 for at in seen)
    assert timeline.position == 2
    campaign.undo()
    panel.show_state(campaign.state)
    assert (timeline.is_playing, timeline.position) == (False, 1)


def test_a_cell_of_the_matrix_opens_its_pair_and_no_factor_faces_itself(panel):
    show(panel, "ten")
    page = panel.page()
    QTest.keyClick(page.mode, Key.Key_Down)
    rect = next(rect for rect, pair in chart_of(panel).links if pair == (2, 3))
    QTest.mouseClick(
        page.canvas.viewport(), LEFT, pos=QPoint(int(rect.left) + 2, int(rect.top) + 2)
    )
    plot = chart_of(panel).panels[0]
    assert (plot.x.label, plot.y.label) == ("Catalyst (u)", "Ligand (u)")
    QTest.keyClick(page.factors.factors.across, Key.Key_Down)
    assert page.factors.cut == (3, 2)


def test_the_model_is_asked_off_the_windows_thread_and_stays_until_the_next(panel):
    threads, found = set(), cases.subject("two").assessment

    def band(rows, response):
        threads.add(threading.current_thread())
        return found.band(rows, response)

    def has_surface(chart):
        return any(isinstance(mark, Image) for mark in chart.panels[0].marks)

    state = show(panel, "two", band=band).state
    click(panel.page().contours)
    assert has_surface(chart_of(panel))
    assert threads
    assert threading.main_thread() not in threads
    panel.show_state(replace(state))
    panel.show_assessment(state, found)
    assert has_surface(panel.page().canvas.current_chart())
    panel.show_state(cases.campaign("guided").state)
    panel.show_assessment(state, found)  # too late: it is the other campaign's
    assert not has_surface(chart_of(panel))


def test_the_truth_is_revealed_and_hidden_again(panel):
    show(panel, "two")
    panel.reveal(Truth(lambda rows: -np.abs(rows[:, 0] - 60), (60.0, 5.0), 0))
    assert "True optimum" in words_in(chart_of(panel))
    assert len(marks_of(chart_of(panel), Image)) == 2
    panel.reveal(None)
    assert "True optimum" not in words_in(chart_of(panel))


def test_the_plots_follow_the_theme(panel, qapp):
    show(panel, "two")
    light, sheet = qapp.palette(), qapp.styleSheet()
    dark = QPalette(light)
    dark.setColor(QPalette.ColorRole.Base, QColor("#101418"))
    qapp.setStyleSheet("")
    qapp.setPalette(dark)
    try:
        assert chart_of(panel)
        assert colour_at(panel, QPoint(2, 2)) == (0x10, 0x14, 0x18)
        assert min(panel.page().canvas.colours.rgb("ink")) > 200
    finally:
        qapp.setPalette(light)
        qapp.setStyleSheet(sheet)


def test_the_timelines_handle_stands_out_on_the_dark_theme(panel):
    show(panel, "two")
    slider = panel.findChild(player.Player).slider
    try:
        theme.apply("dark")
        QApplication.processEvents()
        middle = slider.grab().toImage().pixelColor(slider.width() - 8, slider.height() // 2 - 4)
        assert middle.name() == theme.DARK.accent
    finally:
        theme.apply("light")


def test_a_figure_is_what_was_on_screen_when_it_was_asked_for(panel, tmp_path):
    show(panel, "two")
    click(panel.page().player.buttons["First"])
    job = panel.figure_job()
    show(panel, "one")
    job(tmp_path / "figure.svg")
    written = (tmp_path / "figure.svg").read_text(encoding="utf-8")
    assert all(words in written for words in ("Start · level 1", "Time (min)"))


@pytest.mark.parametrize("name", ["one", "two", "ten", "mixed"])
def test_the_preview_shows_the_first_runs(qtbot, name):
    preview, state = StructurePreview(), cases.new(name).state
    qtbot.addWidget(preview)
    preview.show()
    preview.show_state(state)
    shown = {point for point, *_ in dots_in(preview.canvas.current_chart().panels[0])}
    assert shown >= {run.point for run in state.pending}
    preview.show_state(None)
    assert "once the setup is complete" in preview.canvas.current_chart().caption


def test_a_small_structure_is_zoomed_until_the_user_says_otherwise(panel):
    panel.show_state(cases.campaign("fresh").state)
    zoom = panel.page().zoom
    assert not zoom.isChecked()
    fine = [cases.TEMPERATURE | {"step": 3}, cases.TIME | {"step": 0.5}]
    state = cases.new("two", factor=fine).state
    panel.show_state(state)
    plot = chart_of(panel).panels[0]
    assert plot.x.high - plot.x.low < 0.2
    click(zoom)
    panel.show_state(replace(state))
    plot = chart_of(panel).panels[0]
    assert plot.x.high - plot.x.low > 1


def profiler(panel, name):
    subject, wanted = show(panel, name), []
    panel.run_wanted.connect(wanted.append)
    click_tab(panel, 2)
    settled(panel)
    return subject, panel.page(), wanted


def settled(panel):
    """Once the fields, too, have followed."""
    chart = chart_of(panel)
    QApplication.processEvents()
    return chart


def retype(field, text):
    field.selectAll()
    QTest.keyClicks(field, text)


def test_dragging_a_setting_moves_the_prediction_and_one_click_adds_a_run_there(panel):
    subject, page, wanted = profiler(panel, "pooled")
    best, viewport = subject.assessment.point, page.canvas.viewport()
    assert [float(field.text()) for field in page.fields] == list(best)
    plot = settled(panel).dials[0].panels[0]
    start, end = (
        QPoint(*plot.to_pixels(np.array([place, plot.y.high - 1])).round().astype(int).tolist())
        for place in (0.9, 0.2)
    )
    QTest.mousePress(viewport, LEFT, pos=start)
    QTest.mouseMove(viewport, end)
    QTest.mouseRelease(viewport, LEFT, pos=end)
    QTest.mouseMove(viewport, start)
    (card,) = [words for words in words_in(settled(panel)) if words.startswith("Yield: ")]
    click(page.add_run)
    assert wanted == [(pytest.approx(40, abs=1), best[1])]
    assert float(page.fields[0].text()) == wanted[0][0]
    expected = predict(subject.state, wanted[0]).estimates[0]
    assert float(card.split()[1]) == pytest.approx(expected, abs=0.6)
    click(page.to_best)
    assert settled(panel).title == "Predicted at the best settings"


def test_settings_can_be_typed_and_a_wrong_one_adds_no_run(panel):
    _, page, wanted = profiler(panel, "plate")
    temperature, time, solvent = page.fields
    retype(temperature, "25")
    QTest.keyClick(temperature, Key.Key_Enter)
    solvent.setCurrentIndex(0)
    QTest.keyClick(solvent, Key.Key_End)
    for wrong, why in (("soon", "one plain number"), ("900", "from 1 to 300 min")):
        retype(time, wrong)
        click(page.add_run)
        assert why in page.problem.text()
        assert page.problem.isVisible()
    retype(time, "12,5 min")
    click(page.add_run)
    assert wanted == [(25, 12.5, "Toluene")]
    assert not page.problem.isVisible()


def test_the_profiler_forgets_its_settings_with_the_campaign(panel):
    _, page, _ = profiler(panel, "plate")
    retype(page.fields[1], "7")
    QTest.keyClick(page.fields[1], Key.Key_Return)
    subject = show(panel, "four")
    settled(panel)
    assert [float(field.text()) for field in page.fields] == list(subject.assessment.point)
