"""The results to be checked, as the bench, the plots and the report all mark them."""

from typing import NamedTuple

from labopt.analysis.findings import Assessment
from labopt.analysis.troubles.warnings import doubtful_values, odd_replicates
from labopt.record.state import State
from labopt.setup.definition import Setup

FAR_FROM_NEIGHBOURS = "far from its neighbours"
ODD_VALUE = "check this value"
FAR_FROM_FELLOWS = "far from its fellows"


class Doubt(NamedTuple):
    kind: str
    sentence: str  # it names the run


def on_log_scale(setup: Setup, found: Assessment | None) -> list[int]:
    """The positions of the responses that span decades, by the setup or by the evidence."""
    chosen = dict(enumerate(found.scales if found else ()))
    return [at for at, each in enumerate(setup.responses) if "log" in (each.scale, chosen.get(at))]


def doubts_in(state: State, found: Assessment | None) -> dict[int, Doubt]:
    """By run. Where there are several, the one that rests on the most direct evidence.

    It is quick. `found` may be a moment older than the state.
    """
    suspects = found.suspects if found else {}
    on_log = on_log_scale(state.setup, found)
    odd = {run: f"Run {run}: {why}" for run, why in doubtful_values(state, on_log).items()}
    lone = odd_replicates(state, found.shifts if found else (), on_log)
    kinds = {FAR_FROM_NEIGHBOURS: suspects, FAR_FROM_FELLOWS: lone, ODD_VALUE: odd}
    return {run: Doubt(kind, why) for kind, runs in kinds.items() for run, why in runs.items()}
