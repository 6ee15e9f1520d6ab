"""The models of the campaigns that this one learns from. Each is fitted once."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from labopt.analysis.means import evidence_of
from labopt.analysis.modelling.data_set import DataSet
from labopt.analysis.modelling.response_model import LEAST_POINTS, ResponseModel
from labopt.record import events as ev
from labopt.record.fold import preview
from labopt.record.sources import Source
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Factor, Value


class SourceModel:
    """`learnt` has each response of ours of which the source has enough results, by its index."""

    def __init__(self, source: Source, setup: Setup) -> None:
        self.source, self.setup, state = source, setup, _as_campaign(source, setup)
        self._data, self.learnt = DataSet.of(state), dict[int, ResponseModel]()
        for index, response in enumerate(state.setup.responses):
            own = self._data.with_result(index)
            is_learnt = response.kind != "exact" and own.point_count >= LEAST_POINTS
            if is_learnt and np.ptp(own.results[:, index]) > 0:
                # A source that cannot be fitted must not stop the campaign's own model.
                with suppress(np.linalg.LinAlgError, FloatingPointError):
                    self.learnt[index] = ResponseModel(response, index, self._data, lambda: None)
        stated = evidence_of(state).objective
        self.objective = stated.ignoring([at for at in stated.judged if at not in self.learnt])

    @property
    def can_teach(self) -> bool:
        """Whether it has a model of any response with a goal or a limit."""
        return bool(self.objective.judged)

    @property
    def settings(self) -> Array:
        """The rows of its runs. A choice that we lack comes after ours."""
        return self._data.settings

    def predict(self, rows: Array) -> Array:
        """In the lab's units, a column for each response. Factors that it never varied are idle."""
        rows = np.where(np.ptp(self.settings, axis=0) > 0, rows, self.settings[0])
        values = np.full((len(rows), len(self.setup.responses)), np.nan)
        for index, part in self.learnt.items():
            values[:, index] = part.scale.back(part.predict(rows)[0])
        return values


_latest: list[SourceModel] = []


def source_models(state: State) -> list[SourceModel]:
    known = [each for each in tuple(_latest) if each.setup == state.setup]
    models = [
        next((each for each in known if each.source == source), None)
        or SourceModel(source, state.setup)
        for source in state.sources
    ]
    if models:
        _latest[:] = models
    return models


def _as_campaign(source: Source, setup: Setup) -> State:
    """Its runs as earlier data under our factors, so that our rows are its rows too."""
    points = [
        tuple(
            ours if theirs is None else theirs
            for ours, theirs in zip(setup.space.start, row, strict=True)
        )
        for row in source.settings
    ]
    factors = tuple(map(_with_choices, setup.factors, zip(*points, strict=True)))
    # Its scatter is its own, and its results are taken as they are, however they were worked out.
    responses = tuple(
        replace(r, formula="", kind="typed", replicate_sd=None) if r.is_modelled else r
        for r in setup.responses
    )
    events: list[ev.Event] = []
    for run, (point, values) in enumerate(zip(points, source.values, strict=True), start=1):
        events.append(ev.RunAdded(run, point, "earlier"))
        for response, value in zip(setup.responses, values, strict=True):
            if value is not None and response.is_modelled:
                events.append(ev.ValueRecorded(run, response.name, value))
    return preview(State(source.campaign_id, Setup(factors, responses)), events)


def _with_choices(factor: Factor, settings: tuple[Value, ...]) -> Factor:
    if not factor.choices:
        return factor
    return replace(factor, choices=tuple(dict.fromkeys([*factor.choices, *map(str, settings)])))
