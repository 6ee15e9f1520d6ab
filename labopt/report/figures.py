"""A view as a picture to keep, and the search as an animated GIF."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from labopt.charts.drawing.marks import Chart, Size
from labopt.charts.shared.subject import Subject, View
from labopt.charts.shared.timeline import Step
from labopt.charts.structure.view import StructureView
from labopt.errors import InputError
from labopt.files import PathLike, exporting
from labopt.report.drawing import Camera, figure_of, paper_lettering, style
from labopt.report.gif_colours import indexed, palette_for
from labopt.strategies.interface import Progress
from labopt.wording import quoted

PAPER = Size(672, 560)  # 7 inches: the two columns of a journal
_FORMATS = ("png", "svg", "pdf")
_PRINT_DPI = 300
_GIF_DPI = 120
_FRAMES_A_STEP = 36
_MOST_FRAMES = 400  # a long campaign gets fewer for each move
_FRAME_MS, _PAUSE_MS, _LAST_MS = 90, 1400, 3500


def on_paper(view: View, subject: Subject, size: Size = PAPER) -> Chart:
    with paper_lettering():
        return view.chart(subject, size)


def write_figure(view: View, subject: Subject, path: PathLike) -> None:
    """The file's ending picks the format."""
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending not in _FORMATS:
        raise InputError(
            f"A figure's name must end in .png, .svg or .pdf, unlike {quoted(Path(path).name)}."
        )
    chart = on_paper(view, subject)
    with exporting(path) as draft, style():
        figure_of(chart, _PRINT_DPI).savefig(draft, format=ending, dpi=_PRINT_DPI)


def write_animation(
    view: StructureView, subject: Subject, path: PathLike, progress: Progress, dpi: float = _GIF_DPI
) -> None:
    """The whole timeline, wherever the view stands on it."""
    if Path(path).suffix.lower() != ".gif":
        raise InputError(f"An animation's name must end in .gif, unlike {quoted(Path(path).name)}.")
    positions, durations = _frames(subject.steps)
    camera = Camera(dpi)

    def frame(position: float) -> NDArray[np.uint8]:
        return camera.pixels(on_paper(replace(view, position=position), subject))

    def all_frames(colours: NDArray[np.uint8]) -> Iterator[Image.Image]:
        for done, position in enumerate(positions):
            progress(done / len(positions))
            yield indexed(frame(position), colours)

    # A step of each look, so that every tint is seen.
    looks = {(s.kind, bool(s.rejected), s.has_structure): n for n, s in enumerate(subject.steps)}
    with exporting(path) as draft:
        samples = np.vstack([frame(at) for at in sorted({0, *looks.values()})])
        frames = all_frames(palette_for(samples))
        first = next(frames)
        first.save(draft, "GIF", save_all=True, append_images=frames, duration=durations, loop=0)


def _frames(steps: Sequence[Step]) -> tuple[list[float], list[int]]:
    """Each frame's position on the timeline, and for how long it shows."""
    last = len(steps) - 1
    each = int(np.clip(_MOST_FRAMES // max(last, 1), 1, _FRAMES_A_STEP))
    positions = [0.0]
    for number, step in enumerate(steps[1:]):
        is_still = step.before == step.after and not step.trial and not step.rejected
        count = 1 if is_still else each
        positions += (number + np.arange(1, count + 1) / count).tolist()
    stride = len(positions) // (_MOST_FRAMES + 2) + 1  # above 1 only with more steps than frames
    before_last = positions[:-1:stride]
    pause = _PAUSE_MS * (each + 8) // (_FRAMES_A_STEP + 8)
    durations = [pause if at.is_integer() else _FRAME_MS for at in before_last]
    return [*before_last, float(last)], [*durations, _LAST_MS]
