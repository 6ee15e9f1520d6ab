"""The runs of one version of a campaign, in the names and factors of another version."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from labopt.record.state import RunRecord, State
from labopt.setup.parts import Observation, Point, Quantity, Response, Value


def translated_runs(ours: State, theirs: State) -> list[RunRecord]:
    """Without the runs, results and observations that their setup cannot take.

    Only what was entered is translated, and not what follows from that.
    """
    factors = _matches(ours.setup.factors, theirs.setup.factors, ours, theirs)
    responses = _matches(ours.setup.responses, theirs.setup.responses, ours, theirs)
    observations = _matches(ours.setup.observations, theirs.setup.observations, ours, theirs)
    runs = []
    for run in ours.runs.values():
        point, actual = (_point(at, factors, ours, theirs) for at in (run.point, run.actual))
        if not (point and actual):
            continue
        typed = ("typed", "calculated", "derived") if run.origin == "earlier" else ("typed",)
        results = [
            responses.get(index) if response.kind in typed else None
            for index, response in enumerate(theirs.setup.responses)
        ]
        noted = [observations.get(index) for index in range(len(theirs.setup.observations))]
        translated = replace(
            run,
            point=point,
            as_run=run.as_run and actual,
            entered=tuple(None if at is None else run.entered[at] for at in results),
            typed=tuple("" if at is None else run.typed[at] for at in results),
            readings={i: run.readings[at] for i, at in responses.items() if at in run.readings},
            observations=tuple(None if at is None else run.observations[at] for at in noted),
            observations_typed=tuple(
                "" if at is None else run.observations_typed[at] for at in noted
            ),
        )
        runs.append(translated)
    return runs


def _matches(
    our_parts: Sequence[Quantity], their_parts: Sequence[Quantity], ours: State, theirs: State
) -> dict[int, int]:
    """For the index of each of their parts, the index of ours that has ever had the same name."""
    return {
        their_index: our_index
        for their_index, their in enumerate(their_parts)
        for our_index, our in enumerate(our_parts)
        if _form(our) == _form(their)
        and _names(our.name, ours.former_names) & _names(their.name, theirs.former_names)
    }


def _form(quantity: Quantity) -> tuple[object, ...]:
    is_label = isinstance(quantity, Observation) and quantity.text
    return quantity.unit, is_label, isinstance(quantity, Response) and quantity.scale == "pass_fail"


def _point(point: Point, matches: Mapping[int, int], ours: State, theirs: State) -> Point | None:
    for index, factor in enumerate(ours.setup.factors):
        if index not in matches.values() and point[index] != ours.so_far.get(factor.name):
            return None
    settings: list[Value] = []
    for index, factor in enumerate(theirs.setup.factors):
        value = point[matches[index]] if index in matches else theirs.so_far.get(factor.name)
        if index in matches and isinstance(value, str):
            our_name = ours.setup.factors[matches[index]].name
            known = _names(value, ours.former_choices.get(our_name, {}))
            former = theirs.former_choices.get(factor.name, {})
            value = next((c for c in factor.choices if known & _names(c, former)), None)
        if value is None or isinstance(value, str) != bool(factor.choices):
            return None
        settings.append(value)
    return tuple(settings)


def _names(name: str, former: Mapping[str, str]) -> set[str]:
    return {name, *(old for old, now in former.items() if now == name)}
