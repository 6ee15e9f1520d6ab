"""Settings at which runs scatter much more than elsewhere, so that one good run may be luck."""

from collections.abc import Iterator

import numpy as np

from labopt.analysis.modelling.model import Model
from labopt.analysis.modelling.response_model import ResponseModel
from labopt.stats.erratic import ErraticRegion


def sentences(model: Model) -> Iterator[str]:
    for part in model.learnt.values():
        if region := part.fit.erratic:
            name, where = part.response.name, _where(part, region, model)
            yield f"{name} seems to scatter much more with {where}, so a run counts for less there."


def lone_leaders(model: Model) -> list[int]:
    """The best run of each erratic region, unless it has been repeated."""
    state, found = model.state, []
    for part in model.judged:
        if (region := part.fit.erratic) and part.fit.results.direction:
            merits = part.fit.results.direction * part.values
            at = np.where(region.holds(part.data.inputs), merits, -np.inf).argmax()
            run = state.runs[int(part.data.runs[at])]
            if len(state.replicates[run.replicate_of]) == 1:
                found.append(run.id)
    return found


def _where(part: ResponseModel, region: ErraticRegion, model: Model) -> str:
    factor = model.space.factors[region.factor]
    inside = part.data.settings[region.holds(part.data.inputs), region.factor]
    if factor.choices:
        return factor.choices[int(inside[0])]
    edge, side = (inside.min(), "more") if np.isfinite(region.low) else (inside.max(), "less")
    return f"{factor.name} at {factor.show(float(edge))} or {side}"
