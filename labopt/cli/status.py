"""Where a campaign stands, for a person and for a script."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from labopt.analysis import quoting
from labopt.analysis.best import assess
from labopt.answers import best_view
from labopt.campaign import Campaign
from labopt.record.public import Measured, Outlook, Prediction
from labopt.setup.definition import Setup
from labopt.strategies.sentences import capped_precision
from labopt.wording import counted, listed, runs_named

_VERDICTS = {"continue": "Go on", "confirm": "Confirm", "stop": "You can stop"}


def as_lines(campaign: Campaign) -> list[str]:
    state, setup, found = campaign.state, campaign.setup, assess(campaign.state)
    lines = [
        f"{setup.name}{' (simulated)' if state.practice else ''}: round {state.round}, "
        f"level {state.stage.level}, {counted(len(state.data), 'run')} with results; "
        f"{state.spent:,} of the budget's {setup.budget:,} handed out.",
        state.sentence,
        *filter(None, [capped_precision(state)]),
        *(f"Learning from {counted(len(s.runs), 'result')} of {s.name}." for s in state.sources),
        "",
    ]
    warnings = warning_lines(campaign.warnings)
    if found is None:
        lines += ["Nothing is best yet: there is no result at allowed settings.", *warnings]
    else:
        best = best_view(setup, found)
        lines += ["Best so far:", *_response_lines(setup, best)]
        if best.worst_case is not None:
            lines.append(f"  {quoting.worst_case(setup, found)}")
        is_measured = all(r.name in best.estimates for r in setup.responses if r.has_limit)
        if best.chance is not None and is_measured:
            lines.append(f"  Chance of meeting every limit: {quoting.percent(best.chance)}")
        verdict = ": ".join(filter(None, [_VERDICTS[found.verdict], found.reason]))
        lines += [*_setting_lines(setup, best), _measured_line(setup, best.measured)]
        lines += [f"{verdict.removesuffix('.')}.", *warnings, "", *best.advice]
    return [*lines, "", what_next(campaign)]


def prediction_lines(setup: Setup, prediction: Prediction) -> list[str]:
    lines = ["Predicted:", *_response_lines(setup, prediction), *_setting_lines(setup, prediction)]
    return [*lines, prediction.note] if prediction.note else lines


def _response_lines(setup: Setup, answer: Outlook) -> Iterator[str]:
    for response in setup.responses:
        name, told = response.name, "too few results"
        if name in answer.estimates:
            told = quoting.result(response, answer.estimates[name], answer.intervals[name])
        yield f"  {name}: {told}" + (f"; must be {response.limit}" if response.has_limit else "")


def _setting_lines(setup: Setup, answer: Outlook) -> list[str]:
    settings = (f"  {f.name}: {f.show(answer.settings[f.name])}" for f in setup.factors)
    return ["At these settings:", *settings]


def _measured_line(setup: Setup, measured: Measured | None) -> str:
    if measured is None:
        has_limit = any(response.has_limit for response in setup.responses)
        lacking = "met every limit" if has_limit else "a result for every goal"
        return f"Best measured: no allowed point has {lacking} yet."
    known = [response for response in setup.responses if response.name in measured.values]
    means = listed(f"{r.name} {r.show(float(f'{measured.values[r.name]:.5g}'))}" for r in known)
    source = "the mean of" if len(measured.runs) > 1 else "in"
    settings = setup.space.describe(tuple(measured.settings.values()))
    where = f"{source} {runs_named(measured.runs)}, at {settings}"
    return f"Best measured{' compromise' * (len(quoting.goals(setup)) > 1)}: {means}, {where}."


def as_data(campaign: Campaign) -> dict[str, Any]:
    state, found = campaign.state, assess(campaign.state)
    best = asdict(best_view(state.setup, found)) if found else None
    if best and math.isnan(best["estimate"]):  # JSON has no NaN
        best |= {"estimate": None, "interval": None}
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
        "best": best,
        "warnings": campaign.warnings,
        "sources": [{"name": each.name, "results": len(each.runs)} for each in state.sources],
    }


def warning_lines(warnings: Iterable[str]) -> list[str]:
    return [f"Warning: {warning}" for warning in warnings]


def what_next(campaign: Campaign) -> str:
    state = campaign.state
    if state.pending:
        return f"Open: {runs_named([run.id for run in state.pending])}. See “labopt plan”."
    if not state.ended:
        return "No run is open. “labopt step” plans the next round."
    way_on = "“labopt restart”" if state.budget_left else "“labopt budget”"
    return f"The search has ended. To go on, use {way_on}."
