"""What if: every response at any settings."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from labopt.analysis import covariates
from labopt.analysis.findings import Interval, paired
from labopt.analysis.modelling import hazards, peak
from labopt.analysis.modelling.formula_model import exact_values
from labopt.analysis.modelling.model import NoModel, carefully, model_of
from labopt.errors import InputError
from labopt.record.state import State
from labopt.setup.parts import Point


@dataclass(frozen=True)
class Prediction:
    estimates: tuple[float, ...]  # NaN for a response with too few results
    intervals: tuple[Interval, ...]
    is_far: bool  # from every run
    note: str  # why not to rely on it; empty if there is no such reason


def predict(state: State, point: Point, observed: Mapping[str, float] | None = None) -> Prediction:
    """Observations that are allowed for are at their usual values, unless `observed` has them."""
    space = state.setup.space
    rows = space.rows([point])
    try:
        model = model_of(state)
        with carefully():
            outlook = model.outlook(model.inputs.under(rows, observed or {})[0])
            is_far = bool(peak.remoteness(model, model.predict(rows)[1])[0] > peak.FAR)
        doubts = {
            "Settings like these were impossible.": model.hazards.risk(rows)[0] >= hazards.TO_TRY,
            f"{model.distrust}, so do not rely on this.": bool(model.distrust),
            **dict.fromkeys(covariates.beyond_experience(model, observed or {}), True),
        }
    except NoModel as why:
        outlook, is_far = np.tile(exact_values(state.setup, rows[0]), (3, 1)), False
        if np.isnan(outlook).all():
            raise InputError(f"Nothing can be predicted yet. {why}.") from why
        doubts = {f"{why}, so only what follows from the settings is known.": True}
    is_outside = bool(((rows < space.low) | (rows > space.high)).any())
    notes = {
        "These settings are far from every run, so this is little more than a guess.": is_far,
        f"{'They' if is_far else 'These settings'} lie outside the bounds.": is_outside,
        "The setup does not allow them.": not space.obeys(rows)[0],
        **doubts,
    }
    note = " ".join(sentence for sentence, applies in notes.items() if applies)
    low, estimates, high = outlook
    return Prediction(tuple(estimates.tolist()), paired(low, high), is_far, note)
