"""How the runs were chosen, for the methods. Read off the journal: only what was really used."""

from collections import Counter
from collections.abc import Iterator, Sequence

from labopt.charts.shared.timeline import MOVE_NAMES
from labopt.record import events as ev
from labopt.record.fold import Journal
from labopt.record.state import RunRecord, State
from labopt.setup.parts import SearchOptions
from labopt.strategies.stage_description import Method, StageDescription, describe, method_of
from labopt.wording import counted, listed, number

_PAPER = "Anderson and Ferris (SIAM J. Optim. 11(3), 2001)"
_STRUCTURES = {"cross": "a cross of 2n + 1 points", "simplex": "a simplex of n + 1 points"}
_BY_THE_MODEL = (
    "after a space-filling start, a Gaussian-process model of the results so far picked each "
    "round's runs as those expected to tell most about which settings are best."
)
_MOST_UNRUN = 4  # points that are named by their settings


def planning(journal: Journal) -> Iterator[str]:
    state, used = journal.state, _methods_used(journal)
    if not used:
        yield "No run that labopt planned has been done yet."
        return
    yield "Runs were planned with labopt, in random order within each round."
    for (method, options), runs in used.items():
        chosen = f"{counted(len(runs), 'run')} {'was' if len(runs) == 1 else 'were'} chosen by"
        if not method.asks_sigma:
            yield f"{chosen} {method.name}: {_BY_THE_MODEL}"
        elif not method.has_scouts:
            yield f"{chosen} {_direct_search(options)} {_replication(options)}"
        else:
            yield f"{chosen} {method.name}. {' '.join(_pooled(state, method, options, runs))}"
    stages = [describe(state, n) for n, stage in enumerate(state.stages) if not stage.abandoned]
    yield from _comparisons(state, [s for s in stages if _is_pooled_structure(s.method)])
    if short := {need.point for need in describe(state).needs if need.standing == "capped"}:
        points = counted(len(short), "point")
        yield f"At the last level, the cap on replicates kept {points} short of the required error."
    yield from _lab_rules(state)


def _methods_used(journal: Journal) -> dict[tuple[Method, SearchOptions], list[RunRecord]]:
    """Each with the options in force when it planned the runs that were then done."""
    state, options = journal.state, SearchOptions()
    used: dict[tuple[Method, SearchOptions], list[RunRecord]] = {}
    for change in (1, *journal.undoable):
        for event in journal.changes[change - 1].events:
            if isinstance(event, ev.Created | ev.SetupChanged):
                options = SearchOptions(**event.setup.get("search", {}))
            elif isinstance(event, ev.RunAdded) and event.origin == "planned":
                run = state.runs[event.run]
                if (run.has_result or not run.is_set_aside) and not run.is_open:
                    method = method_of(state.stages[run.stage].opened)
                    key = method, options if method.asks_sigma else SearchOptions()
                    used.setdefault(key, []).append(run)
    return used


def _is_pooled_structure(method: Method) -> bool:
    return method.has_structure and method.has_scouts


def _direct_search(options: SearchOptions) -> str:
    shape = _STRUCTURES.get(options.structure, f"their structure {options.structure}")
    if options.perturb:
        shape += ", randomly perturbed"
    return (
        f"the direct search of {_PAPER}, on {shape}; "
        "a point outside the bounds was run at the nearest allowed settings."
    )


def _fall(options: SearchOptions) -> str:
    fall = f"fell {2 ** (1 + options.k2):.2f}-fold with each level"
    if options.textbook:
        return f"{fall}."
    return f"{fall}, with at most {counted(options.max_replicates, 'replicate')} a point."


def _replication(options: SearchOptions) -> str:
    start = "the replicate SD" if options.start_sigma is None else number(options.start_sigma)
    rule = f"The standard error required of a mean began at {start} and {_fall(options)}"
    if options.textbook:
        return (
            f"{rule} Textbook mode was on: replicates were not capped, no point was dropped "
            "early, and contractions followed the paper."
        )
    return (
        f"{rule} Unlike in the paper, clearly beaten points got no more replicates, earlier "
        "results at a point were reused, and a contraction was centred on the pivot."
    )


def _pooled(
    state: State, method: Method, options: SearchOptions, runs: list[RunRecord]
) -> Iterator[str]:
    if method.has_structure:
        yield f"It follows {_direct_search(options)}"
        if fixed := [f.name for f in state.setup.factors if f.choices or f.same_in_round]:
            yield f"The structure did not span {listed(fixed, 'or')}."
    else:
        yield "No factor could be stepped along, so there was no structure: leaders were rerun."
    yield f"The standard error required of a point {_fall(options)}"
    yield "Clearly beaten points got no more."
    purposes = Counter(run.purpose for run in runs)
    if purposes["scout"]:
        yield (
            f"Of these runs, {purposes['scout']} scouted for better settings: at first spread over "
            "the ranges, later where a Gaussian-process model expected to learn most."
        )
    if purposes["check"]:
        yield f"{counted(purposes['check'], 'run')} repeated a result that was in doubt."


def _comparisons(state: State, stages: Sequence[StageDescription]) -> Iterator[str]:
    """What the pooled search's moves rest on."""
    judged = [s for s in stages if s.needs and s.opened is not state.stage]
    measured = [stage for stage in judged if not stage.stored_predictions]
    if predicted := len(judged) - len(measured):
        yield (
            f"Unlike in the paper, {counted(predicted, 'comparison')} that labopt 1.1 made rested "
            "on predictions from the neighbours' results, even for points that were not run."
        )
    if measured:
        needs = [need for stage in measured for need in stage.needs]
        yield (
            f"In {counted(len(measured), 'comparison')}, each point's value was the measured mean "
            "of its own replicates."
        )
        if unrun := sum(need.standing == "not_run" for need in needs):
            yield (
                f"Unlike in the paper, only the pivot and the rivals that the model picked were "
                f"run: {unrun} of the {len(needs)} points in them were not run, and could not win."
            )
    last_needs = stages[-1].needs if stages and stages[-1].opened is state.stage else []
    if left := [need.point for need in last_needs if not need.summary.count]:
        named = listed(
            (f"({state.setup.space.describe(point)})" for point in left), most=_MOST_UNRUN
        )
        yield f"Of the last structure, these points were not run: {named}."
    yield from _moves(state)


def _moves(state: State) -> Iterator[str]:
    kinds = Counter[str](
        move.made.kind
        for move in state.moves
        if _is_pooled_structure(method_of(state.stages[move.stage].opened)) and not move.abandoned
    )
    if moves := [counted(kinds[kind], name) for kind, name in MOVE_NAMES.items() if kinds[kind]]:
        yield f"The pooled search made {listed(moves)}."
    if kinds["leap"]:
        yield (
            "A leap is no part of the published method: the structure was rebuilt, at the same "
            "level, at settings that were expected to beat it by a replicate SD."
        )


def _lab_rules(state: State) -> Iterator[str]:
    done = [run for run in state.data if run.origin == "planned"]
    if any(run.well for run in done):
        yield "Wells were assigned at random."
    rounds, shared = {run.round for run in done}, []
    for index, factor in enumerate(state.setup.factors):
        settings = {(run.round, run.point[index]) for run in done}
        if factor.same_in_round and len(settings) == len(rounds):
            shared.append(factor.name)
    if shared and done:
        yield f"The runs of a round shared their setting of {listed(shared)}."
