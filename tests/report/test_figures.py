from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from labopt.charts.drawing.palette import ramp
from labopt.charts.progress.view import ProgressView
from labopt.charts.shared.subject import Subject
from labopt.charts.structure.view import StructureView
from labopt.errors import Cancelled, LabOptError
from labopt.report.drawing import Camera, pixels_of
from labopt.report.figures import on_paper, write_animation, write_figure
from tests.charts import cases
from tests.charts.reading import dots_in


def test_a_png_is_fit_for_print_and_has_each_point_in_its_colour(tmp_path):
    view, subject = StructureView(2), cases.subject("two")
    write_figure(view, subject, tmp_path / "figure.PNG")
    with Image.open(tmp_path / "figure.PNG") as picture:
        assert (picture.width, round(picture.info["dpi"][0])) == (2100, 300)
        pixels = np.asarray(picture.convert("RGB"))
    panel = on_paper(view, subject).panels[0]
    members = [(p, at, mark) for p, at, _, mark in dots_in(panel) if p in subject.steps[2].after]
    assert len(members) == 5
    for point, at, mark in members:
        x, y = (panel.to_pixels(at) + np.array([-6.5, 0])) * 300 / 96  # beside its count
        assert pixels[round(y), round(x)] == pytest.approx(
            ramp(mark.shades[mark.points.index(point)]), abs=2
        )


def test_names_stay_text_in_an_svg(tmp_path, capfd):
    write_figure(StructureView(cut=(0, 1)), cases.subject("odd"), tmp_path / "figure.svg")
    texts = [
        e.text for e in ElementTree.parse(tmp_path / "figure.svg").iter() if e.tag.endswith("text")
    ]
    assert {f"{name} (µL)" for name in cases.ODD_NAMES[:2]} <= set(texts)
    assert capfd.readouterr().err == ""


def test_a_pdf_figure_has_fonts_that_journals_accept(tmp_path):
    write_figure(ProgressView(), cases.subject("two"), tmp_path / "figure.pdf")
    written = (tmp_path / "figure.pdf").read_bytes()
    assert b"/FontFile2" in written
    assert b"/Type3" not in written


@pytest.mark.parametrize("name", ["one", "mixed"])
def test_every_view_can_be_kept(name):
    subject = cases.subject(name)
    kinds = {(type(v), getattr(v, "mode", "")): v for v in reversed(cases.views_of(subject.state))}
    for view in kinds.values():
        assert (pixels_of(on_paper(view, subject), 48) < 200).any(axis=2).sum() > 200


@pytest.mark.parametrize(
    ("name", "why"), [("a.jpg", "must end in"), ("gone/a.png", "does not exist")]
)
def test_a_figure_that_cannot_be_written_is_refused(tmp_path, name, why):
    with pytest.raises(LabOptError, match=why):
        write_figure(ProgressView(), cases.subject("two"), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_reused_background_leaves_nothing_behind():
    charts = [on_paper(StructureView(at), cases.subject("two")) for at in (0.3, 0.7, 1.5)]
    camera = Camera(48)
    for chart in charts:
        assert np.abs(camera.pixels(chart).astype(int) - pixels_of(chart, 48)).max() <= 2


def test_the_gif_plays_the_timeline_and_rests_on_each_step(tmp_path):
    subject, told = Subject(cases.play(cases.new("two"), 1).state), []
    write_animation(StructureView(), subject, tmp_path / "search.gif", told.append)
    with Image.open(tmp_path / "search.gif") as gif:
        first, count = gif.info["duration"], gif.n_frames
        gif.seek(count // 2)
        assert count > 10
        assert gif.info["duration"] < 100 < 1000 < first
        gif.seek(count - 1)
        last = np.asarray(gif.convert("RGB")).astype(int)
    assert np.abs(last - pixels_of(on_paper(StructureView(), subject), 120)).mean() < 0.5
    assert told == sorted(told)
    assert told[-1] > 0.9


def test_a_cancelled_gif_leaves_the_old_file(tmp_path):
    def cancel(done):
        if done > 0:
            raise Cancelled("Cancelled.")

    (tmp_path / "search.gif").write_bytes(b"old")
    with pytest.raises(Cancelled):
        write_animation(StructureView(), cases.subject("guided"), tmp_path / "search.gif", cancel)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
