"""The methods paragraph. It is read off the journal, so it states only what was really used."""

from collections import Counter
from collections.abc import Iterator

from labopt import __version__
from labopt.analysis.findings import Assessment
from labopt.analysis.means import evidence_of
from labopt.record import events as ev
from labopt.record.fold import Journal
from labopt.record.state import State
from labopt.setup.parts import SearchOptions
from labopt.wording import counted, listed, number, rounded, with_unit

_PAPER = "Anderson and Ferris (SIAM J. Optim. 11(3), 2001)"
_STRUCTURES = {"cross": "a cross of 2n + 1 points", "simplex": "a simplex of n + 1 points"}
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
        *_counts(state),
        *_scatter(state),
        *_estimate(state, found),
    ]
    return " ".join(sentences)


def _strategies(journal: Journal) -> Iterator[str]:
    """Each with the options in force when it planned the runs that were then done."""
    state, options = journal.state, SearchOptions()
    used: Counter[SearchOptions | None] = Counter()
    for change in (1, *journal.undoable):
        for event in journal.changes[change - 1].events:
            if isinstance(event, ev.Created | ev.SetupChanged):
                options = SearchOptions(**event.setup.get("search", {}))
            elif isinstance(event, ev.RunAdded) and event.origin == "planned":
                run = state.runs[event.run]
                if (run.has_result or not run.is_set_aside) and not run.is_open:
                    used[None if state.stages[run.stage].opened.kind == "guided" else options] += 1
    for each, count in used.items():
        runs = f"{counted(count, 'run')} {'was' if count == 1 else 'were'} chosen by"
        yield f"{runs} {_structure_search(each) if each else _GUIDED}"


_GUIDED = (
    "labopt's guided strategy: after a space-filling start, a Gaussian-process model of the "
    "results so far picked each round's runs as those expected to tell most about which "
    "settings are best."
)


def _structure_search(options: SearchOptions) -> str:
    shape = _STRUCTURES.get(options.structure, f"their structure {options.structure}")
    search = (
        f"the direct search of {_PAPER}, on {shape}{', randomly perturbed' * options.perturb}; "
        "a point outside the limits was run at the nearest allowed settings."
    )
    start = "the replicate SD" if options.start_sigma is None else number(options.start_sigma)
    rule = (
        f"The standard error required of a mean began at {start} and fell "
        f"{2 ** (1 + options.k2):.2f}-fold with each halving of the step"
    )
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
    if undone := sum(move.abandoned for move in state.moves):
        yield f"After a correction the search went back, setting aside {counted(undone, 'move')}."


def _scatter(state: State) -> Iterator[str]:
    if not state.data:
        return
    for response, scatter in zip(state.setup.responses, evidence_of(state).scatter, strict=True):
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
    if len(state.setup.responses) > 1:
        yield "The responses were joined into one desirability after Derringer and Suich."
    if found is None:
        return
    if found.basis == "model":
        yield (
            "A Gaussian process (Matérn 5/2 kernel, with the replicate SD as the prior for its "
            "noise) was fitted to all counted runs at their as-run settings. The best settings, "
            "their estimate and its 95 % interval come from its posterior, shifted and widened to "
            "allow for their having been selected as the best."
        )
    else:
        yield (
            "The best settings are the point with the best mean of replicates; no model was used "
            "for them. The 95 % interval is a t interval, widened for the number of close rivals."
        )
