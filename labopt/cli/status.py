"""Where a campaign stands, for a person and for a script."""

from typing import Any

from labopt.analysis.warnings import caveats
from labopt.campaign import Campaign
from labopt.errors import InputError
from labopt.record.public import Best
from labopt.record.state import State
from labopt.strategies.sentences import capped_precision
from labopt.wording import counted, outcome, runs_named


def as_lines(campaign: Campaign) -> list[str]:
    state, setup, best = campaign.state, campaign.setup, _best(campaign)
    lines = [
        f"{setup.name}{' (simulated)' if state.practice else ''}: round {state.round}, "
        f"level {state.stage.level}, {counted(len(state.data), 'run')} with results; "
        f"{state.spent:,} of the budget's {setup.budget:,} handed out.",
        state.sentence,
        *filter(None, [capped_precision(state)]),
        "",
    ]
    warnings = warning_lines(state)
    if best is None:
        lines += ["Nothing is best yet: there is no result at allowed settings.", *warnings]
    else:
        lines.append("Best so far:")
        for response in setup.responses:
            estimate, interval = best.estimates[response.name], best.intervals[response.name]
            lines.append(f"  {response.name}: {outcome(estimate, interval, response.unit)}")
        if best.desirability is not None:
            lines.append(f"  Overall desirability: {best.desirability:.2f} of 1")
        lines.append("At these settings:")
        lines += [f"  {f.name}: {f.show(best.settings[f.name])}" for f in setup.factors]
        lines += [*warnings, "", *best.advice]
    return [*lines, "", what_next(campaign)]


def as_data(campaign: Campaign) -> dict[str, Any]:
    state, best = campaign.state, _best(campaign)
    keys = ("settings", "estimate", "interval", "estimates", "intervals", "desirability", "basis")
    return {
        "name": state.setup.name,
        "strategy": state.setup.strategy,
        "round": state.round,
        "level": state.stage.level,
        "budget": state.setup.budget,
        "spent": state.spent,
        "results": len(state.data),
        "pending": [run.id for run in state.pending],
        "finished": campaign.finished,
        "message": state.sentence,
        "best": best and {key: getattr(best, key) for key in (*keys, "advice")},
        "warnings": caveats(state),
    }


def warning_lines(state: State) -> list[str]:
    return [f"Warning: {caveat}" for caveat in caveats(state)]


def what_next(campaign: Campaign) -> str:
    state = campaign.state
    if state.pending:
        return f"Open: {runs_named([run.id for run in state.pending])}. See “labopt plan”."
    if not state.ended:
        return "No run is open. “labopt step” plans the next round."
    way_on = "“labopt restart”" if state.budget_left else "“labopt budget”"
    return f"The search has ended. To go on, use {way_on}."


def _best(campaign: Campaign) -> Best | None:
    try:
        return campaign.best()
    except InputError:
        return None
