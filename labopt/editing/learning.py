"""Learning from another campaign: copying its results in, and saying what matched."""

from collections.abc import Iterator, Sequence

from labopt.errors import InputError
from labopt.record import events as ev
from labopt.record.fold import preview
from labopt.record.sources import Source, column_for, is_convertible, kind_of, renamed
from labopt.record.state import State
from labopt.setup import units
from labopt.setup.definition import Setup
from labopt.setup.fields import name_key
from labopt.setup.parts import Factor, Response
from labopt.strategies import rounds
from labopt.strategies.scouts.from_sources import teachers
from labopt.wording import counted, listed, quoted

_KINDS = {"numbers": "a number", "choices": "a choice", "pass_fail": "pass or fail"}


def learn(state: State, other: State, file: str) -> list[ev.Event]:
    """None if nothing is new. A later copy of one campaign takes the place of the earlier."""
    copy = copy_of(state, other, file)
    new = Source.of(copy, state.setup)
    old = next((each for each in state.sources if each.campaign_id == copy.campaign_id), None)
    if old and (old.settings, old.values) == (new.settings, new.values):
        return []
    after = preview(state, [copy])
    return [copy, *(_first_round_again(after) if _teaches(after, copy) else ())]


def copy_of(state: State, other: State, file: str) -> ev.LearntFrom:
    """Its valid results, under our names. Refuses what cannot be learnt from."""
    name, runs = quoted(other.setup.name), other.data
    if other.campaign_id == state.campaign_id:
        raise InputError(f"{name} is this very campaign, or a copy of it.")
    if other.practice and not state.practice:
        raise InputError(f"The results of {name} are simulated, so real work cannot rest on them.")
    if not runs:
        raise InputError(f"{name} has no results yet, so there is nothing to learn from it.")
    factors = tuple(
        ev.Column(factor.name, factor.unit, kind_of(factor), tuple(run.actual[at] for run in runs))
        for at, factor in enumerate(other.setup.factors)
    )
    responses = tuple(
        ev.Column(each.name, each.unit, kind_of(each), tuple(run.values[at] for run in runs))
        for at, each in enumerate(other.setup.responses)
        if each.kind != "exact" and any(run.values[at] is not None for run in runs)
    )
    ids = tuple(run.id for run in runs)
    copy = ev.LearntFrom(
        _own_name(state, other, file), other.campaign_id, file, ids, factors, responses
    )
    copy = renamed(copy, state.former_names, state.former_choices)
    _refuse_what_does_not_match(state.setup, copy)
    return copy


def outcome(state: State, other: State, events: Sequence[ev.Event]) -> str:
    """What to tell the chemist, once the events of `learn` are stored."""
    copy = next(each.copy for each in state.sources if each.campaign_id == other.campaign_id)
    if not events:
        return f"Nothing is new. {account(state.setup, copy)}"
    replanned = " The first round is planned again, so use the new plan." if events[1:] else ""
    said = account(state.setup, copy) + replanned
    if not _teaches(state, copy):
        said += " Its results are too few, or too alike, to guide the search yet."
    return said


def account(setup: Setup, copy: ev.LearntFrom) -> str:
    """What was matched, and what was not."""
    pairs = list(_pairs(setup, copy))
    matched = [_match(ours, column) for ours, column in pairs if column]
    ours_alone = [ours.name for ours, column in pairs if column is None]
    used = [column for _, column in pairs]
    theirs_alone = [each.name for each in (*copy.factors, *copy.responses) if each not in used]
    results = counted(len(copy.runs), "result")
    sentences = [f"Learning from {results} of {quoted(copy.name)}.", f"Matched: {_all(matched)}."]
    if ours_alone:
        sentences.append(f"Unknown there: {_all(ours_alone)}.")
    if theirs_alone:
        sentences.append(f"Only there, and left out: {_all(theirs_alone)}.")
    sentences += _of_other_kinds(setup, copy)
    for ours, column in pairs:
        if column and isinstance(ours, Factor) and ours.choices:
            sentences += _unmatched_choices(ours, _choices_tried(setup, copy, ours))
    return " ".join(sentences)


def _teaches(state: State, copy: ev.LearntFrom) -> bool:
    return any(each.source.campaign_id == copy.campaign_id for each in teachers(state))


def _own_name(state: State, other: State, file: str) -> str:
    """Two sources of one name could not be told apart in what is said of them."""
    name = other.setup.name
    is_taken = any(s.name == name and s.campaign_id != other.campaign_id for s in state.sources)
    return f"{name} ({file or other.campaign_id})" if is_taken else name


def _first_round_again(state: State) -> list[ev.Event]:
    """Only while nothing has been run, and only if it then comes out differently."""
    runs = [run for run in state.runs.values() if run.origin != "earlier"]
    waiting = [run.point for run in state.pending if run.origin == "planned"]
    if not waiting or not all(run.is_untouched or run.status == "withdrawn" for run in runs):
        return []
    events = rounds.replan(state)
    planned = [event.point for event in events if isinstance(event, ev.RunAdded)]
    return events if planned and set(planned) != set(waiting) else []


def _pairs(
    setup: Setup, copy: ev.LearntFrom
) -> Iterator[tuple[Factor | Response, ev.Column | None]]:
    yield from ((factor, column_for(factor, copy.factors)) for factor in setup.factors)
    yield from ((r, column_for(r, copy.responses)) for r in setup.responses if r.is_modelled)


def _refuse_what_does_not_match(setup: Setup, copy: ev.LearntFrom) -> None:
    name = quoted(copy.name)
    pairs = [(ours, column) for ours, column in _pairs(setup, copy) if column]
    for ours, column in pairs:
        if not is_convertible(column, ours.unit):
            raise InputError(
                f"{ours.name} is in {ours.unit} here and in {column.unit} in {name}, and one "
                "cannot be converted into the other. If they are different things, rename one."
            )
    factors = [ours for ours, _ in pairs if isinstance(ours, Factor)]
    has_factor = any(
        not factor.choices or set(factor.choices) & set(_choices_tried(setup, copy, factor))
        for factor in factors
    )
    has_response = len(pairs) > len(factors)
    if not (has_factor and has_response):
        kind, theirs = ("response", copy.responses) if has_factor else ("factor", copy.factors)
        sentences = (
            f"{name} has no {'choice' if factors and not has_factor else kind} in common with "
            f"this campaign, so there is nothing to learn from it. They are matched by name, "
            f"and its {kind}s are {_all([column.name for column in theirs])}.",
            *_of_other_kinds(setup, copy),
        )
        raise InputError(" ".join(sentences))


def _of_other_kinds(setup: Setup, copy: ev.LearntFrom) -> Iterator[str]:
    for parts, columns in ((setup.factors, copy.factors), (setup.responses, copy.responses)):
        kinds = {name_key(column.name): column.kind for column in columns}
        for part in parts:
            if (kind := kinds.get(name_key(part.name), kind_of(part))) != kind_of(part):
                yield f"{part.name} is {_KINDS[kind_of(part)]} here, but {_KINDS[kind]} there."


def _choices_tried(setup: Setup, copy: ev.LearntFrom, factor: Factor) -> list[str]:
    index = setup.factors.index(factor)
    return list(dict.fromkeys(str(row[index]) for row in Source.of(copy, setup).settings))


def _unmatched_choices(factor: Factor, tried: Sequence[str]) -> Iterator[str]:
    if untried := [choice for choice in factor.choices if choice not in tried]:
        yield f"{factor.name} not tried there: {listed(untried)}."
    if foreign := [choice for choice in tried if choice not in factor.choices]:
        yield f"{factor.name} only there: {listed(foreign)}."


def _match(ours: Factor | Response, column: ev.Column) -> str:
    if column.kind != "numbers" or units.same_unit(column.unit, ours.unit):
        return ours.name
    if column.unit and ours.unit:
        return f"{ours.name} (converted from {column.unit} to {ours.unit})"
    return f"{ours.name} (taken to be in {column.unit or ours.unit} in both)"


def _all(names: Sequence[str]) -> str:
    return listed(names, most=len(names))
