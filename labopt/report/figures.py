"""A view as a picture to keep, and the search as an animated GIF."""

import io
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from labopt.errors import InputError
from labopt.files import PathLike, exporting
from labopt.planning.strategy import Progress
from labopt.report.drawing import PIXELS_PER_INCH, figure_of, style
from labopt.views.marks import Chart, Size
from labopt.views.structure import StructureView
from labopt.views.subject import Subject, View
from labopt.wording import quoted

PAPER = Size(672, 560)  # 7 inches: the two columns of a journal
_FORMATS = ("png", "svg", "pdf")
_PRINT_DPI = 300
_GIF_DPI = 120
_FRAMES_A_STEP = 18
_MOST_FRAMES = 400  # a long campaign gets fewer for each move
_FRAME_MS, _PAUSE_MS, _LAST_MS = 70, 1100, 3500


def write_figure(view: View, subject: Subject, path: PathLike) -> None:
    """The file's ending picks the format."""
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending not in _FORMATS:
        raise InputError(
            f"A figure's name must end in .png, .svg or .pdf, unlike {quoted(Path(path).name)}."
        )
    picture = rendered(view.chart(subject, PAPER), ending, _PRINT_DPI)
    with exporting(path) as draft:
        draft.write_bytes(picture)


def rendered(chart: Chart, file_format: str, dpi: float) -> bytes:
    buffer = io.BytesIO()
    with style():
        figure_of(chart).savefig(buffer, format=file_format, dpi=dpi)
    return buffer.getvalue()


def pixels_of(chart: Chart, dpi: float = PIXELS_PER_INCH) -> Image.Image:
    size = (
        round(chart.size.width * dpi / PIXELS_PER_INCH),
        round(chart.size.height * dpi / PIXELS_PER_INCH),
    )
    return Image.frombytes("RGBA", size, rendered(chart, "rgba", dpi)).convert("RGB")


def write_animation(
    view: StructureView, subject: Subject, path: PathLike, progress: Progress
) -> None:
    """The whole timeline, wherever the view stands on it."""
    if Path(path).suffix.lower() != ".gif":
        raise InputError(f"An animation's name must end in .gif, unlike {quoted(Path(path).name)}.")
    last = len(subject.steps) - 1
    each = int(np.clip(_MOST_FRAMES // max(last, 1), 1, _FRAMES_A_STEP))
    positions = [0.0]
    for number, step in enumerate(subject.steps[1:]):
        frames = 1 if step.before == step.after and not step.trial and not step.rejected else each
        positions += (number + np.arange(1, frames + 1) / frames).tolist()
    positions = [*positions[: -1 : len(positions) // (_MOST_FRAMES + 2) + 1], float(last)]
    durations = [_FRAME_MS if at % 1 else _PAUSE_MS * (each + 6) // 24 for at in positions[:-1]]

    def frame(position: float) -> Image.Image:
        return pixels_of(replace(view, position=position).chart(subject, PAPER), _GIF_DPI)

    def all_frames() -> Iterator[Image.Image]:
        for done, position in enumerate(positions):
            progress(done / len(positions))
            yield frame(position).quantize(palette=colours, dither=Image.Dither.NONE)

    with exporting(path) as draft:
        # One palette for all frames: none flickers, and only what changes is stored.
        samples = [np.asarray(frame(at)) for at in (last / 3, last / 2 + 0.3, last)]
        colours = Image.fromarray(np.vstack(samples)).quantize(
            255, Image.Quantize.MAXCOVERAGE, kmeans=1
        )
        rest = all_frames()
        next(rest).save(
            draft, "GIF", save_all=True, append_images=rest, duration=[*durations, _LAST_MS], loop=0
        )
