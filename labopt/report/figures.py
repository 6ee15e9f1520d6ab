"""A view as a picture to keep, and the search as an animated GIF."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from labopt.charts.drawing.marks import Chart, Size
from labopt.charts.drawing.palette import LIGHT, ramp
from labopt.charts.shared.results import Indices
from labopt.charts.shared.subject import Subject, View
from labopt.charts.structure.view import StructureView
from labopt.errors import InputError
from labopt.files import PathLike, exporting
from labopt.report.drawing import Camera, drawn_canvas, figure_of, paper_lettering, style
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


def pixels_of(chart: Chart, dpi: float) -> NDArray[np.uint8]:
    """Rows of red, green and blue."""
    with style():
        return np.array(drawn_canvas(chart, dpi).buffer_rgba())[..., :3]


def write_animation(
    view: StructureView, subject: Subject, path: PathLike, progress: Progress, dpi: float = _GIF_DPI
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
    pause = _PAUSE_MS * (each + 8) // (_FRAMES_A_STEP + 8)
    durations = [_FRAME_MS if at % 1 else pause for at in positions[:-1]]

    camera = Camera(dpi)

    def frame(position: float) -> NDArray[np.uint8]:
        return camera.pixels(on_paper(replace(view, position=position), subject))

    def all_frames(colours: NDArray[np.uint8]) -> Iterator[Image.Image]:
        for done, position in enumerate(positions):
            progress(done / len(positions))
            yield _indexed(frame(position), colours)

    with exporting(path) as draft:
        # A step of each look, so that every tint is seen.
        looks = {
            (s.kind, bool(s.rejected), s.has_structure): n for n, s in enumerate(subject.steps)
        }
        samples = np.vstack([frame(at) for at in sorted({0, *looks.values()})])
        rest = all_frames(_palette_for(samples))
        next(rest).save(
            draft, "GIF", save_all=True, append_images=rest, duration=[*durations, _LAST_MS], loop=0
        )


def _palette_for(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """One for all frames, so that none flickers. A GIF has room for 256 colours."""
    colours, _, counts = _distinct(pixels)
    weighted = np.repeat(colours, np.minimum(counts, 60), axis=0)

    def reduced(among: NDArray[np.uint8], count: int, method: Image.Quantize) -> ArrayLike:
        return np.reshape(
            Image.fromarray(among[None]).quantize(count, method).getpalette() or [], (-1, 3)
        )

    parts: list[ArrayLike] = [
        [LIGHT.rgb(role) for role in LIGHT.codes],
        ramp(np.linspace(0, 1, 24)),
        colours[np.argsort(-counts)[:16]],  # flat tints, exactly
        reduced(weighted, 156, Image.Quantize.MEDIANCUT),  # surfaces
        reduced(colours, 48, Image.Quantize.MAXCOVERAGE),  # the edges of lines and letters
    ]
    return np.unique(np.vstack(parts), axis=0).astype(np.uint8)


def _indexed(pixels: NDArray[np.uint8], palette: NDArray[np.uint8]) -> Image.Image:
    """Pillow's own matching is too coarse: it turns pale blue into grey."""
    colours, which, _ = _distinct(pixels)
    choices = palette.astype(np.float32)
    nearest = np.argmin(
        (choices**2).sum(axis=1) - 2 * colours.astype(np.float32) @ choices.T, axis=1
    )
    picture = Image.fromarray(nearest.astype(np.uint8)[which].reshape(pixels.shape[:2]))
    picture.putpalette(palette.tobytes())
    return picture


def _distinct(pixels: NDArray[np.uint8]) -> tuple[NDArray[np.uint8], Indices, Indices]:
    """Each colour once, which of them each pixel has, and how many have each."""
    red, green, blue = pixels.reshape(-1, 3).T.astype(np.uint32)
    codes = red << 16 | green << 8 | blue
    found, counts = np.unique(codes, return_counts=True)
    colours = np.column_stack([found >> 16, found >> 8, found]).astype(np.uint8)
    return colours, np.searchsorted(found, codes), counts
