"""Changing the setup of a campaign that is under way."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from labopt.editing.barred_runs import barred
from labopt.editing.entries import Entry, enter, setting_from
from labopt.editing.setup_merging import Draft, drafted, read_draft, refusal
from labopt.errors import InputError
from labopt.record import events as ev
from labopt.record.fold import preview
from labopt.record.state import State
from labopt.setup.calculations import inputs
from labopt.setup.definition import Setup, read_setup
from labopt.setup.fields import name_key
from labopt.setup.parts import Quantity, Value
from labopt.strategies import rounds
from labopt.wording import cell, counted, number, quoted, runs_named

_FIXED_SEARCH_KEYS = ("structure", "perturb", "textbook")


def revise(state: State, changes: Mapping[str, Any]) -> list[ev.Event]:
    """The events that replace some of the setup's keys; none if that changes nothing."""
    draft = drafted(state.setup, changes)
    new = read_draft(state.setup, draft)
    _refuse_what_rewrites_history(state.setup, new, draft)
    _refuse_names_of_others(state, new, draft)
    _refuse_what_misreads_results(state, new)
    old = read_setup(draft.renamed(state.setup.to_dict()), is_stored=True)
    so_far = _so_far(new, draft)
    joined = [(f"{name}: so far", "", cell(value)) for name, value in so_far.items()]
    differences = (*_renamings(draft), *_differences(old, new), *joined)
    if not differences:
        return []
    choices = {draft.names.get(name, name): renamed for name, renamed in draft.choices.items()}
    outdates = _plans_differ(old, new)
    changed = ev.SetupChanged(new.to_dict(), differences, so_far, choices, outdates, draft.reagents)
    after = preview(state, [changed])
    return [changed, *_observed_so_far(after, draft), *_beyond_budget(after, old.budget)]


def _observed_so_far(state: State, draft: Draft) -> list[ev.Event]:
    """A new observation's value in the runs that have results, if it was the same in all."""
    observations = state.setup.observations
    values = {observations[at].name: given for at, given in draft.observed_so_far.items()}
    made = [run for run in state.runs.values() if run.has_result and values]
    events = enter(state, [Entry(run.id, values) for run in made])
    return [event for event in events if isinstance(event, ev.ObservationRecorded)]


def _beyond_budget(state: State, old_budget: int) -> list[ev.Event]:
    budget = state.setup.budget
    untouched = [run for run in state.pending if run.origin == "planned" and not run.has_result]
    made, going_anyway = state.spent - len(untouched), {run.id for run in barred(state)}
    if budget < min(made, old_budget):
        raise InputError(f"The budget cannot be {budget}: it has paid for {counted(made, 'run')}.")
    surplus = [run for run in untouched if run.id not in going_anyway][max(budget - made, 0) :]
    return rounds.set_aside(surplus, "withdrawn", "Beyond the lowered budget")


def _so_far(new: Setup, draft: Draft) -> dict[str, Value]:
    """Like any setting that was really run, these need not be within the bounds."""
    settings = {}
    for index, given in draft.so_far.items():
        factor = new.factors[index]
        try:
            settings[factor.name] = setting_from(factor, new.space.grids[index], given)
        except InputError as error:
            reason = f"so_far does not fit: {str(error).removesuffix('.')}"
            raise refusal("factor", index, factor.name, "so_far", reason) from error
    return settings


def _pairs(old: Setup, new: Setup) -> Iterator[tuple[str, int, Quantity | None, Quantity]]:
    """Each quantity: its kind and index, what it was if anything, and what it is."""
    kinds: dict[str, tuple[Sequence[Quantity], Sequence[Quantity]]] = {
        "factor": (old.factors, new.factors),
        "response": (old.responses, new.responses),
        "observation": (old.observations, new.observations),
    }
    for kind, (before, after) in kinds.items():
        for index, now in enumerate(after):
            yield kind, index, before[index] if index < len(before) else None, now


def _refuse_what_rewrites_history(old: Setup, new: Setup, draft: Draft) -> None:
    if len(new.observations) < len(old.observations):
        raise InputError("Observations cannot be removed, because runs may rest on them.")
    for kind, index, was, now in _pairs(old, new):
        if was and was.unit != now.unit:
            reason = "its unit cannot be changed, because the runs so far are given in it"
            raise refusal(kind, index, was.name, "unit", reason)
    for index, (before, after) in enumerate(zip(old.factors, new.factors, strict=False)):
        renamed = draft.choices.get(before.name, {})
        kept = {renamed.get(choice, choice) for choice in before.choices}
        if bool(before.choices) != bool(after.choices):
            reason = "numbers cannot be changed into choices, nor choices into numbers"
            raise refusal("factor", index, before.name, "choices", reason)
        if len(kept & set(after.choices)) < len(before.choices):
            reason = "choices can be added, renamed or retired, but runs rest on those it has"
            raise refusal("factor", index, before.name, "choices", reason)
    for index, (noted, now) in enumerate(zip(old.observations, new.observations, strict=False)):
        if noted.text != now.text:
            reason = "numbers cannot be changed into labels, nor labels into numbers"
            raise refusal("observation", index, noted.name, "text", reason)
    for key in _FIXED_SEARCH_KEYS:
        # The pooled search begins afresh, and has no use for the textbook's rules.
        is_free = key == "textbook" and new.strategy == "pooled"
        if getattr(old.search, key) != getattr(new.search, key) and not is_free:
            raise InputError(f"Search: {key} cannot be changed once a campaign has begun.")


def _refuse_what_misreads_results(state: State, new: Setup) -> None:
    for index, response in enumerate(new.responses[: len(state.setup.responses)]):
        others = [run.id for run in state.runs.values() if run.values[index] not in (None, 0, 1)]
        if response.scale == "pass_fail" and others:
            reason = f"it cannot be pass or fail: see the results of {runs_named(others)}"
            raise refusal("response", index, response.name, "scale", reason)


def _refuse_names_of_others(state: State, new: Setup, draft: Draft) -> None:
    """A name never passes from one thing to another: a plan from before would be misread."""
    old = state.setup
    names = [part.name for part in (*old.factors, *old.responses, *old.observations)]
    owners = _owners(names, state.former_names)
    for kind, index, was, now in _pairs(old, new):
        if (owner := owners.get(name_key(now.name))) not in (None, was and was.name):
            raise refusal(kind, index, now.name, "name", _taken(now.name, owner))
    for index, (before, after) in enumerate(zip(old.factors, new.factors, strict=False)):
        owners = _owners(before.choices, state.former_choices.get(before.name, {}))
        renamed = draft.choices.get(before.name, {})
        for choice in after.choices:
            owner = owners.get(name_key(choice))
            if owner is not None and renamed.get(owner, owner) != choice:
                raise refusal("factor", index, after.name, "choices", _taken(choice, owner))


def _owners(names: Sequence[str], former: Mapping[str, str]) -> dict[str, str]:
    owners = {**former, **{name: name for name in names}}
    return {name_key(name): owner for name, owner in owners.items()}


def _taken(name: str, owner: object) -> str:
    meaning = "something else" if owner == name else quoted(owner)
    return f"in earlier plans, {quoted(name)} stands for {meaning}. Choose another name"


def _plans_differ(old: Setup, new: Setup) -> bool:
    """A title, the budget and what is merely recorded have no say in which runs are planned."""

    def what_counts(setup: Setup) -> Setup:
        counting = tuple(r for r in setup.responses if r.goal != "none" or r.has_limit)
        formulas = [r.formula for r in counting] + [c.formula for c in setup.constraints]
        named = {name for text in formulas if text for name in inputs(text, setup.responses)}
        factors = tuple(
            replace(f, start=None, properties=f.properties if f.name in named else {})
            for f in setup.factors
        )
        bare = replace(setup, name="", budget=0, observations=(), reagents=())
        return replace(bare, factors=factors, responses=counting)

    return what_counts(old) != what_counts(new)


def _renamings(draft: Draft) -> list[tuple[str, str, str]]:
    names = (*draft.names.items(), *draft.reagents.items())
    renamings = [(f"{new}: name", old, new) for old, new in names]
    for name, renamed in draft.choices.items():
        renamings += [(f"{draft.names.get(name, name)}: choice", *pair) for pair in renamed.items()]
    return [(what, old, new) for what, old, new in renamings if old != new]


def _differences(old: Setup, new: Setup) -> Iterator[tuple[str, str, str]]:
    before, after = _flattened(old), _flattened(new)
    for what in before | after:
        if before.get(what) != after.get(what):
            yield what, _shown(before.get(what)), _shown(after.get(what))


def _flattened(setup: Setup) -> dict[str, Any]:
    data = setup.to_dict()
    flat = {key: value for key, value in data.items() if not isinstance(value, list | dict)}
    flat["plate"] = setup.plate and " × ".join(map(str, setup.plate))
    flat = {f"Setup: {key}": value for key, value in (flat | data["search"]).items()}
    for part in (*data["factor"], *data["response"], *data.get("observation", ())):
        for choice, own in part.pop("properties", {}).items():
            flat |= {f"{part['name']}, {choice}: {key}": value for key, value in own.items()}
        flat |= {f"{part['name']}: {key}": value for key, value in part.items()}
    for reagent in setup.reagents:
        flat |= {f"Reagent {reagent.name}: {key}": value for key, value in reagent.given.items()}
    for kind, rules in (("Constraint", setup.constraints), ("Forbidden", setup.forbidden)):
        flat |= {f"{kind} {place}": str(rule) for place, rule in enumerate(rules, start=1)}
    return flat


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return "" if value is None else number(value) if isinstance(value, float) else str(value)
