"""One palette for all frames of a GIF, so that none flickers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from labopt.charts.drawing.palette import LIGHT, ramp
from labopt.charts.shared.results import Indices


def palette_for(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """A GIF has room for 256 colours."""
    colours, _, counts = _distinct(pixels)
    weighted = np.repeat(colours, np.minimum(counts, 60), axis=0)

    def reduced(among: NDArray[np.uint8], count: int, method: Image.Quantize) -> ArrayLike:
        palette = Image.fromarray(among[None]).quantize(count, method).getpalette()
        return np.reshape(palette or [], (-1, 3))

    parts: list[ArrayLike] = [
        [LIGHT.rgb(role) for role in LIGHT.codes],
        ramp(np.linspace(0, 1, 24)),
        colours[np.argsort(-counts)[:16]],  # flat tints, exactly
        reduced(weighted, 156, Image.Quantize.MEDIANCUT),  # surfaces
        reduced(colours, 48, Image.Quantize.MAXCOVERAGE),  # the edges of lines and letters
    ]
    return np.unique(np.vstack(parts), axis=0).astype(np.uint8)


def indexed(pixels: NDArray[np.uint8], palette: NDArray[np.uint8]) -> Image.Image:
    """Pillow's own matching is too coarse: it turns pale blue into grey."""
    colours, which, _ = _distinct(pixels)
    choices = palette.astype(np.float32)
    # The squared distance, less the part that is the same for every choice.
    distances = (choices**2).sum(axis=1) - 2 * colours.astype(np.float32) @ choices.T
    nearest = distances.argmin(axis=1)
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
