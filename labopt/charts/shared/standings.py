"""What the search takes each point's value to be, how surely, and how surely it has to."""

from collections.abc import Iterator
from dataclasses import dataclass

from labopt.charts.shared.subject import Subject
from labopt.charts.shared.timeline import Step
from labopt.record.state import Stage
from labopt.setup.parts import Point, Response
from labopt.strategies.point_needs import Need, stage_needs
from labopt.wording import rounded, with_unit


@dataclass(frozen=True)
class Standing:
    """Of the first response. A number that is not known is NaN."""

    value: float
    sigma: float
    required: float
    is_pooled: bool  # with the neighbours' results; otherwise the value is the point's own mean
    is_open: bool = False  # more replicates are to come

    @property
    def progress(self) -> float:
        """Towards the σ required, from 0 to 1."""
        return min(self.required / self.sigma, 1.0) if self.sigma > 0 else 0.0

    @property
    def is_met(self) -> bool:
        return self.sigma <= self.required * (1 + 1e-9)

    def lines(self, response: Response) -> list[str]:
        """For hovering."""

        def shown(value: float, error: float) -> str:
            return with_unit(rounded(value, error), response.unit)

        required = shown(self.required, self.required)
        if not 0 < self.sigma < float("inf"):
            return [f"σ required: {required}"]
        pooled = f"Pooled with its neighbours: {shown(self.value, self.sigma)}"
        sigmas = f"σ reached: {shown(self.sigma, self.sigma)}; required: {required}"
        return [pooled, sigmas] if self.is_pooled else [sigmas]


@dataclass(frozen=True)
class PooledNeeds:
    def answer(self, subject: Subject) -> tuple[int, list[Need]]:
        """With the stage that they are for, since the window may have gone on by then."""
        return subject.state.open_stage, stage_needs(subject.state, subject.assessment)


def standings(subject: Subject, step: Step) -> dict[Point, Standing]:
    """As each point was last judged by that step; those being measured, as they are now."""
    state = subject.state
    found: dict[Point, Standing] = {}
    for stage in state.stages[: step.last_stage + 1]:
        if stage.abandoned <= step.abandoned:
            found.update(_as_judged(stage))
    if step.kind == "now":
        for need in _needs(subject):
            if need.sigma_required is not None:
                is_open = need.standing == "measuring" and not state.ended
                found[need.point] = Standing(
                    need.value, need.sigma, need.sigma_required, need.is_pooled, is_open
                )
    return found


def _as_judged(stage: Stage) -> Iterator[tuple[Point, Standing]]:
    judged = stage.judged
    if judged is None or not judged.sigma_required:
        return
    known = {
        c.point: (c.value, c.sigma, c.weight)
        for c in judged.contenders
        if c.value is not None and c.sigma
    }
    # The σ that is stored is the first trial point's. Where scatter varies with the value, the
    # others' go with the SD of one run there.
    run_sds = {point: sigma * weight**0.5 for point, (_, sigma, weight) in known.items()}
    first = run_sds.get(stage.opened.trial[0])
    for point, (value, sigma, weight) in known.items():
        required = judged.sigma_required * (run_sds[point] / first if first else 1)
        yield point, Standing(value, sigma, required, is_pooled=weight > 0)


def _needs(subject: Subject) -> list[Need]:
    state = subject.state
    pooled = subject.ask(PooledNeeds()) if state.stage.is_pooled and subject.has_model else None
    return pooled[1] if pooled and pooled[0] == state.open_stage else subject.own_needs
