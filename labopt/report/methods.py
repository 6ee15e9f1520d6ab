"""The methods paragraph. It is read off the journal, so it states only what was really used."""

from collections import Counter
from collections.abc import Iterator

from labopt import __version__, tuning
from labopt.analysis.findings import Assessment
from labopt.analysis.means import evidence_of
from labopt.charts.shared.timeline import MOVE_NAMES
from labopt.record import events as ev
from labopt.record.fold import Journal
from labopt.record.state import RunRecord, State
from labopt.setup.parts import SearchOptions
from labopt.wording import counted, listed, number, rounded, runs_named, with_unit

_PAPER = "Anderson and Ferris (SIAM J. Optim. 11(3), 2001)"
_STRUCTURES = {"cross": "a cross of 2n + 1 points", "simplex": "a simplex of n + 1 points"}
_POOLED_START = f"{tuning.POOLED_START_SIGMA:g} times the replicate SD"
_SCALES = {
    "log": "on a log scale",
    "percent": "on a scale that is stretched near 0 and 100 %",
    "product": "on an inverse hyperbolic sine scale, with even scatter in its own units",
}
_ORIGINS = {
    "own": "added by hand",
    "confirmation": "added to confirm the best settings",
    "earlier": "taken from earlier data",
}


def methods(journal: Journal, found: Assessment | None) -> str:
    state, strategies = journal.state, list(_strategies(journal))
    sentences = [
        *["All results were simulated; no experiment was done."] * bool(state.practice),
        f"Runs were planned with labopt {__version__}, in random order within each round."
        if strategies
        else f"No run that labopt {__version__} planned has been done yet.",
        *strategies,
        *_lab_rules(state),
        *_counts(state),
        *_scatter(state, found),
        *_estimate(state, found),
    ]
    return " ".join(sentences)


def _strategies(journal: Journal) -> Iterator[str]:
    """Each with the options in force when it planned the runs that were then done."""
    state, options = journal.state, SearchOptions()
    used: dict[tuple[str, SearchOptions | None], list[RunRecord]] = {}
    for change in (1, *journal.undoable):
        for event in journal.changes[change - 1].events:
            if isinstance(event, ev.Created | ev.SetupChanged):
                options = SearchOptions(**event.setup.get("search", {}))
            elif isinstance(event, ev.RunAdded) and event.origin == "planned":
                run = state.runs[event.run]
                if (run.has_result or not run.is_set_aside) and not run.is_open:
                    strategy = state.stages[run.stage].opened.strategy
                    key = strategy, None if strategy == "guided" else options
                    used.setdefault(key, []).append(run)
    for (strategy, in_force), runs in used.items():
        chosen = f"{counted(len(runs), 'run')} {'was' if len(runs) == 1 else 'were'} chosen by"
        if in_force is None:
            yield f"{chosen} {_GUIDED}"
        elif strategy == "pooled":
            yield f"{chosen} {' '.join(_pooled_search(state, in_force, runs))}"
        else:
            yield f"{chosen} {_structure_search(in_force)}"
    if any(strategy == "pooled" for strategy, _ in used):
        yield from _pooled_moves(state)


_GUIDED = (
    "labopt's guided strategy: after a space-filling start, a Gaussian-process model of the "
    "results so far picked each round's runs as those expected to tell most about which "
    "settings are best."
)


def _direct_search(options: SearchOptions) -> str:
    shape = _STRUCTURES.get(options.structure, f"their structure {options.structure}")
    return (
        f"the direct search of {_PAPER}, on {shape}{', randomly perturbed' * options.perturb}; "
        "a point outside the bounds was run at the nearest allowed settings."
    )


def _sigma_rule(options: SearchOptions, of_what: str, usual_start: str) -> str:
    start = usual_start if options.start_sigma is None else number(options.start_sigma)
    return (
        f"The standard error required of {of_what} began at {start} and fell "
        f"{2 ** (1 + options.k2):.2f}-fold with each level"
    )


def _pooled_search(state: State, options: SearchOptions, runs: list[RunRecord]) -> Iterator[str]:
    stages = state.stages[runs[0].stage : runs[-1].stage + 1]
    if any(stage.opened.kind != "contenders" for stage in stages):
        yield f"labopt's pooled search, which follows {_direct_search(options)}"
        fixed = [f.name for f in state.setup.factors if f.choices or f.same_in_round]
        if fixed:
            yield f"The structure did not span {listed(fixed, 'or')}."
    else:
        yield (
            "labopt's pooled search. No factor could be stepped along, so there was no "
            "structure: the leading points were replicated instead."
        )
    judged = [stage.judged for stage in stages if stage.judged]
    pooled = sum(any(each.weight > 0 for each in judgement.contenders) for judgement in judged)
    if pooled:
        share = "" if pooled == len(judged) else f" in {pooled} of {len(judged)} comparisons"
        yield (
            f"Unlike in the paper, a point's value{share} pooled its own replicates with its "
            "neighbours' results, through a Gaussian process."
        )
    if pooled < len(judged):
        yield f"{'In the others, a' if pooled else 'A'} point's value was its own mean."
    rule = _sigma_rule(options, "a value", _POOLED_START)
    yield (
        f"{rule}, with at most {counted(options.max_replicates, 'replicate')} a point; clearly "
        "beaten points got no more."
    )
    purposes: Counter[str] = Counter(run.purpose for run in runs)
    if purposes["scout"]:
        yield f"Of these runs, {purposes['scout']} scouted for better settings."
    if purposes["check"]:
        yield f"{counted(purposes['check'], 'run')} repeated a result that was in doubt."


def _pooled_moves(state: State) -> Iterator[str]:
    made = [m for m in state.moves if state.stages[m.stage].opened.is_pooled and not m.abandoned]
    kinds: Counter[str] = Counter(move.made.kind for move in made)
    if moves := [counted(kinds[kind], name) for kind, name in MOVE_NAMES.items() if kinds[kind]]:
        yield f"The pooled search made {listed(moves)}."
    if kinds["leap"]:
        yield (
            "A leap is no part of the published method: the structure was rebuilt, at the same "
            "level, where settings had been found that beat all its points by a replicate SD."
        )


def _lab_rules(state: State) -> Iterator[str]:
    done = [run for run in state.data if run.origin == "planned"]
    if any(run.well for run in done):
        yield "Wells were assigned at random."
    shared = [
        factor.name
        for index, factor in enumerate(state.setup.factors)
        if factor.same_in_round
        and len({(run.round, run.point[index]) for run in done}) == len({run.round for run in done})
    ]
    if shared and done:
        yield f"The runs of a round shared their setting of {listed(shared)}."


def _structure_search(options: SearchOptions) -> str:
    search, rule = _direct_search(options), _sigma_rule(options, "a mean", "the replicate SD")
    if options.textbook:
        return (
            f"{search} {rule}. Textbook mode was on: replicates were not capped, no point was "
            "dropped early, and contractions followed the paper."
        )
    return (
        f"{search} {rule}, with at most {counted(options.max_replicates, 'replicate')} a point. "
        "Unlike in the paper, clearly beaten points got no more replicates, earlier results at "
        "a point were reused, and a contraction was centred on the pivot."
    )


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
    yield f"The analysis rests on {counted_runs}" + (
        f", leaving out {listed(left_out)}." if left_out else "."
    )
    if averaged := sum(bool(run.readings) for run in state.data):
        yield f"In {counted(averaged, 'run')}, several readings were averaged into one result."
    if undone := sum(move.abandoned for move in state.moves):
        yield f"After a correction the search went back, setting aside {counted(undone, 'move')}."


def _scatter(state: State, found: Assessment | None) -> Iterator[str]:
    """Not of a response on a log scale, where no one SD holds."""
    for index, response in enumerate(state.setup.responses):
        is_log = found is not None and found.scales[index : index + 1] == ("log",)
        if is_log or all(run.values[index] is None for run in state.data):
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
            prior = " and a weak default" * (scatter.dof > scatter.measured_dof)
            yield f"{sd} was pooled over the replicates ({freedom}){prior}."


def _estimate(state: State, found: Assessment | None) -> Iterator[str]:
    responses = state.setup.responses
    if sum(response.goal != "none" for response in responses) > 1:
        yield "The responses were joined into one desirability after Derringer and Suich."
    if limits := [f"{r.name} {r.limit}" for r in responses if r.has_limit]:
        yield f"The best settings were sought within the limits: {listed(limits)}."
    if found is None:
        return
    if found.basis == "model":
        yield (
            "A Gaussian process (Matérn kernel, averaged over plausible hyperparameters) was "
            "fitted to the counted runs at their as-run settings. The best settings, their "
            "estimate and its 95 % interval come from its posterior."
        )
        for response, scale in zip(responses, found.scales, strict=True):
            if scale in _SCALES:
                yield f"{response.name} was modelled {_SCALES[scale]}."
        if found.suspects:
            yield f"The model set aside {runs_named(sorted(found.suspects))}, as far from the rest."
        if found.shifts:
            yield f"It allowed for a shift of all results in round {listed(sorted(found.shifts))}."
    else:
        yield (
            "The best settings are the point with the best mean of replicates; no model was used "
            "for them. The 95 % interval is a t interval, widened for the number of close rivals."
        )
