"""The report's methods: how runs were chosen, what was counted, and what the estimates rest on."""

from collections import Counter
from collections.abc import Iterator

from labopt import __version__, tuning
from labopt.analysis.findings import Assessment
from labopt.analysis.means import evidence_of
from labopt.analysis.quoting import percent
from labopt.editing.learning import account
from labopt.record.fold import Journal
from labopt.record.state import State
from labopt.report.planning import planning
from labopt.wording import counted, listed, rounded, runs_named, with_unit

_SCALES = {
    "log": "on a log scale",
    "percent": "on a scale that is stretched near 0 and 100 %",
    "product": "on an inverse hyperbolic sine scale, with even scatter in its own units",
}
_KINDS = {
    "calculated": "from each run's observations",
    "exact": "exactly from the settings",
    "derived": "from the other responses",
}
_ORIGINS = {
    "own": "added by hand",
    "confirmation": "added to confirm the best settings or their ranges",
    "earlier": "taken from earlier data",
}


def methods(journal: Journal, found: Assessment | None) -> list[str]:
    """Its paragraphs."""
    state = journal.state
    simulated = ["All results were simulated; no experiment was done."] if state.practice else []
    paragraphs = (
        [*simulated, *planning(journal)],
        [*_counts(state), *_scatter(state, found)],
        [*_sources(state)],
        [*_aims(state), *(_findings(state, found) if found else ())],
    )
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _counts(state: State) -> Iterator[str]:
    runs = state.runs.values()
    origins: Counter[str] = Counter(run.origin for run in state.data)
    if others := [f"{origins[key]} {words}" for key, words in _ORIGINS.items() if origins[key]]:
        yield f"Other runs: {listed(others)}."
    if not state.data:
        yield "No result has been recorded yet."
        return
    statuses: Counter[str] = Counter(run.status for run in runs)
    left_out = [
        f"{statuses[key]} {key}" for key in ("excluded", "spoiled", "impossible") if statuses[key]
    ]
    counted_runs = f"{counted(len(state.data), 'run')} at {counted(len(state.replicates), 'point')}"
    leaving_out = f", leaving out {listed(left_out)}" if left_out else ""
    yield f"The analysis, by labopt {__version__}, rests on {counted_runs}{leaving_out}."
    if vouched := [run.id for run in state.data if run.vouched]:
        yield f"Doubted results were checked and kept in {runs_named(vouched)}."
    if averaged := sum(bool(run.readings) for run in state.data):
        yield f"In {counted(averaged, 'run')}, several readings were averaged into one result."
    if undone := sum(move.abandoned for move in state.moves):
        yield f"After a correction the search went back, setting aside {counted(undone, 'move')}."


def _sources(state: State) -> Iterator[str]:
    yield from (account(state.setup, source.copy) for source in state.sources)
    if state.sources:
        yield (
            "Those results informed the model, which learnt from this campaign's own how far to "
            "believe them. They are not among its runs, its replicates or its measured values."
        )


def _scatter(state: State, found: Assessment | None) -> Iterator[str]:
    """Only where one SD holds: not on a log scale, of a pass or fail, or of a formula's value."""
    scales = dict(enumerate(found.scales if found else ()))
    for index, response in enumerate(state.setup.responses):
        is_log = scales.get(index) == "log"
        has_one_sd = response.is_modelled and response.scale != "pass_fail" and not is_log
        if not has_one_sd or all(run.values[index] is None for run in state.data):
            continue
        scatter = evidence_of(state).scatter[index]
        value = with_unit(rounded(scatter.sd, scatter.sd), response.unit)
        sd = f"The replicate SD of {response.name}, {value},"
        freedom = f"{counted(scatter.measured_dof, 'degree')} of freedom"
        if not scatter.measured_dof:
            yield f"{sd} was {'stated' if response.replicate_sd else 'guessed'}, not measured."
        elif response.replicate_sd:
            stated = response.show(response.replicate_sd)
            yield f"{sd} was pooled over the replicates ({freedom}) and the expected {stated}."
        else:
            prior = " and a weak default" if scatter.dof > scatter.measured_dof else ""
            yield f"{sd} was pooled over the replicates ({freedom}){prior}."


def _aims(state: State) -> Iterator[str]:
    responses = state.setup.responses
    for kind, how in _KINDS.items():
        if names := [response.name for response in responses if response.kind == kind]:
            yield f"{listed(names)} {'was' if len(names) == 1 else 'were'} calculated {how}."
    if sum(response.goal != "none" for response in responses) > 1:
        yield "The responses were joined into one desirability after Derringer and Suich."
    if limits := [f"{r.name} {r.limit}" for r in responses if r.has_limit]:
        yield f"The best settings were sought within the limits: {listed(limits)}."
    if any(factor.tolerance for factor in state.setup.factors):
        yield "Settings were judged throughout their tolerances."


def _findings(state: State, found: Assessment) -> Iterator[str]:
    if found.basis == "model":
        yield from _model(state, found)
        yield from _checks(state, found)
    else:
        yield (
            "The best settings are the point with the best mean of replicates; no model was used "
            "for them. The 95 % interval is a t interval, widened for the number of close rivals."
        )
    yield from _handing_on(state, found)


def _model(state: State, found: Assessment) -> Iterator[str]:
    responses = state.setup.responses
    yield (
        "A Gaussian process (Matérn kernel, averaged over plausible hyperparameters) was "
        "fitted to the counted runs at their as-run settings. The best settings, their "
        "estimate and its 95 % interval come from its posterior."
    )
    for response, scale in zip(responses, found.scales, strict=True):
        if scale in _SCALES:
            yield f"{response.name} was modelled {_SCALES[scale]}."
    for response in responses:
        if response.scale == "pass_fail":
            yield f"The estimate of {response.name} is the chance of a pass."
    if allowed := [each.name for each in state.setup.observations if each.allow_for]:
        yield f"The model allowed for {listed(allowed)}, and compared settings at usual values."
    if found.suspects:
        yield f"The model set aside {runs_named(sorted(found.suspects))}, as far from the rest."
    if found.shifts:
        yield f"It allowed for a shift of all results in round {listed(sorted(found.shifts))}."


def _checks(state: State, found: Assessment) -> Iterator[str]:
    scores = []
    for response, each in zip(state.setup.responses, found.left_out, strict=True):
        if each.runs:
            scores.append(f"{each.count_inside} of {len(each.runs)} results of {response.name}")
    if scores:
        yield f"Each predicted from all the others, {listed(scores)} fell in their 95 % intervals."


def _handing_on(state: State, found: Assessment) -> Iterator[str]:
    if found.ranges:
        yield (
            "The operating ranges are a box around the best settings, widened for as long as the "
            f"limits held throughout it in {percent(tuning.RANGES_CHANCE)} of posterior draws."
        )
        for index, kept in found.ranges.limits.items():
            if not state.setup.responses[index].has_limit:
                yield f"{kept.name} had no limit, so labopt chose {kept.limit} for the ranges."
    if found.options:
        yield "The options are spread along the predicted Pareto front."
