"""Which of the engine's points the pooled search runs against the pivot. The model picks them."""

from labopt import tuning
from labopt.analysis.modelling.hazards import TO_TRY
from labopt.analysis.modelling.model import Model
from labopt.record.state import State
from labopt.setup.parts import Point
from labopt.strategies import levels
from labopt.strategies.stages.point_values import leaders, open_needs

_USUAL_RIVALS = 2
_ROOM_FOR_MORE = 0.25  # of a round


def rivals_to_add(state: State, model: Model) -> list[Point]:
    """The most hopeful points that have no run, until the open stage has its rivals.

    One is enough if the next is predicted to lose clearly. A large round has room for more.
    """
    own = leaders(state)
    others = [n for n in open_needs(state) if n.point not in own and n.standing != "impossible"]
    rivals = [n.point for n in others if n.is_run]
    unrun = [n.point for n in others if n.standing == "not_run"]
    if not (rivals or unrun):
        unrun = [need.point for need in others]  # all were skipped, and must be asked for again
    if len(rivals) >= _USUAL_RIVALS or not unrun:
        return []

    rows = model.space.rows([*unrun, *own])
    posterior, is_safe = model.joint_posterior(rows), model.hazards.risk(rows) < TO_TRY
    upper_bounds = posterior.upper_bounds(tuning.BEATEN_BY)
    ranked = sorted(range(len(unrun)), key=lambda at: -upper_bounds[at])
    ranked = [at for at in ranked if is_safe[at]]
    favourite = len(unrun) + int(posterior.scores[len(unrun) :].argmax())
    gaps = posterior.standardised_gaps(favourite)
    if rivals:
        # A late rival costs a round, so it must be predicted to win.
        picks = [at for at in ranked if gaps[at] < 0][: _USUAL_RIVALS - len(rivals)]
    elif (room := _room_for_rivals(state)) > _USUAL_RIVALS:
        picks = ranked[:room]
    else:
        picks = ranked[:1] + [at for at in ranked[1:_USUAL_RIVALS] if gaps[at] <= tuning.BEATEN_BY]
    return [unrun[at] for at in picks]


def _room_for_rivals(state: State) -> int:
    replicates = levels.precision(state, state.stage.sigma_level).replicates
    return int(_ROOM_FOR_MORE * state.setup.runs_per_round) // replicates
