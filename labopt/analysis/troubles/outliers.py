"""Results that their neighbours contradict. Those far from their replicates: see `Evidence`."""

import numpy as np

from labopt import tuning
from labopt.analysis.findings import LeftOut
from labopt.analysis.modelling.model import Model
from labopt.analysis.modelling.peak import best_point
from labopt.analysis.modelling.response_model import ResponseModel
from labopt.analysis.troubles import erratic
from labopt.wording import listed, rounded, with_unit


def suspects(model: Model) -> dict[int, str]:
    """By run, a sentence for each result that the model has set aside."""
    found = {run: f"Run {run}: {dead_rounds(model)}" for run in model.dead_runs}
    for part in model.learnt.values():
        response = part.response
        for at, expected in part.fit.suspects.items():
            run, value = int(part.data.runs[at]), float(part.values[at])
            about = with_unit(
                rounded(expected, min(abs(value - expected), abs(expected))), response.unit
            )
            found[run] = (
                f"Run {run}: {response.name} {response.show(value)} is far from what the runs "
                f"around it suggest (about {about}), so the model leaves it out. Check it for a "
                "typo. If it is right, repeat the run: a repeat that agrees makes it count."
            )
    return dict(sorted(found.items()))


def dead_rounds(model: Model) -> str:
    """One sentence for all; empty if there is none."""
    if not model.dead_rounds:
        return ""
    rounds = f"Round{'s' * (len(model.dead_rounds) > 1)} {listed(model.dead_rounds)}"
    return (
        f"{rounds} gave next to nothing, even at settings that work in other rounds. Was a "
        "catalyst or a reagent dead? The model leaves those runs out. If so, mark them as spoiled, "
        "so that the means of replicates do too."
    )


def runs_to_check(model: Model) -> list[int]:
    """The suspects that would change the answer if they were right, and are not yet outvoted.

    One repeat outvotes a suspect, unless the suspect would be the best: that takes two. A lone
    run from an erratic region is repeated if it would be the best.
    """
    state, space, best = model.state, model.space, best_point(model)
    lucky = erratic.lone_leaders(model)
    if best is None or not (model.suspects or lucky):
        return []
    row = space.rows([best])
    top = model.scores(row)[0]
    bar = top - tuning.CHECKED_WITHIN * model.worth_having(row[0])
    worth_it = []
    doubted = sorted({*model.suspects, *lucky} - set(model.dead_runs))
    for run in (state.runs[each] for each in doubted):
        if run.actual in state.impossible or not space.allows(run.actual):
            continue
        rows = space.rows([run.actual])
        (expected,) = model.in_lab_units(rows, model.predict(rows)[0])
        given = np.array(run.values, dtype=float)
        scores = model.objective.score([expected, np.where(np.isnan(given), expected, given)])
        would_win = scores[1] > top and run.id not in model.absurd
        repeats = len(state.replicates[run.replicate_of]) - 1
        is_due = would_win if run.id in lucky else scores.max() > bar
        if is_due and repeats < (2 if would_win else 1):
            worth_it.append(run.id)
    return worth_it


def left_out(part: ResponseModel | None) -> LeftOut:
    """Each run as the others predict it, in its own round."""
    if part is None or part.response.scale == "pass_fail":
        return LeftOut((), *np.empty((4, 0)))
    fit, process, scale = part.fit, part.process, part.scale
    means, sds = process.predict(fit.results.coded)
    means -= fit.corrections(fit.results.rounds)
    sds = np.hypot(
        sds, process.run_sd * scale.noise_growth(means) * fit.noise_factors(fit.results.coded)
    )
    misses, sds[fit.kept] = process.leave_one_out
    means[fit.kept] = scale.forward(part.values[fit.kept]) - misses
    reach = part.half_width * sds
    low, predicted, high = part.ends.hold(*scale.back([means - reach, means, means + reach]))
    return LeftOut(tuple(part.data.runs.tolist()), part.values, predicted, low, high)
