"""The colours of every chart. Marks name a role, so one chart serves both themes and paper."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Role = Literal[
    "paper",
    "ink",
    "muted",
    "rule",
    "grid",
    "accent",
    "good",
    "trial",
    "rejected",
    "scout",
    "select",
    "white",
    "black",
]
Colour = Role | float  # a float is a shade of the ramp, from 0 (worst) to 1 (best)
Rgb = tuple[int, int, int]

# Viridis, whose lightness rises steadily: it survives colour blindness and a grey printer.
_RAMP = "440154 482878 3e4989 31688e 26828e 1f9e89 35b779 6ece58 b5de2b fde725"
_DARK_INK_FROM = 0.58  # the shade above which black text reads better than white


def _rgb(code: str) -> Rgb:
    red, green, blue = bytes.fromhex(code)
    return red, green, blue


_STOPS = np.array([_rgb(code) for code in _RAMP.split()])


def ramp(shades: ArrayLike) -> NDArray[np.uint8]:
    """Red, green and blue along a new last axis."""
    at, stops = np.nan_to_num(np.asarray(shades, dtype=float)), np.linspace(0, 1, len(_STOPS))
    channels = [np.interp(at, stops, channel) for channel in _STOPS.T]
    return np.stack(channels, axis=-1).round().astype(np.uint8)


def inks_on(shades: ArrayLike) -> dict[Role, list[int]]:
    """Each colour of text, with the indices of the shades that it reads best on."""
    is_bright = np.asarray(shades) >= _DARK_INK_FROM
    return {
        "black": np.flatnonzero(is_bright).tolist(),
        "white": np.flatnonzero(~is_bright).tolist(),
    }


@dataclass(frozen=True, eq=False)
class Palette:
    codes: Mapping[Role, str]

    def rgb(self, colour: Colour) -> Rgb:
        if isinstance(colour, str):
            return _rgb(self.codes[colour])
        red, green, blue = ramp(colour).tolist()
        return red, green, blue

    def on(self, paper: str) -> "Palette":
        """The same colours on another background."""
        return Palette({**self.codes, "paper": paper.removeprefix("#")})


# All hues but the scouts' violet are those of Okabe and Ito's set for colour-blind eyes.
LIGHT = Palette(
    {
        "paper": "ffffff",
        "ink": "1c2430",
        "muted": "5c6673",
        "rule": "aab2bc",
        "grid": "eceff3",
        "accent": "0072b2",
        "good": "007a59",
        "trial": "c77c00",
        "rejected": "c8480b",
        "scout": "7a4fd0",
        "select": "c2398a",
        "white": "ffffff",
        "black": "10151c",
    }
)
DARK = Palette(
    {
        **LIGHT.codes,
        "paper": "1b1f26",
        "ink": "e8ecf1",
        "muted": "a3adba",
        "rule": "5a6472",
        "grid": "2b313b",
        "accent": "56b4e9",
        "good": "5fd0a8",
        "trial": "f0b030",
        "rejected": "f5824a",
        "scout": "bda2fa",
        "select": "f08cc6",
    }
)
