"""Bringing all that a campaign holds to the shape of a changed setup."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache

from labopt.record import sources
from labopt.record.calculating import completed
from labopt.record.events import MoveMade, SetupChanged
from labopt.record.state import RunRecord, Stage, State
from labopt.setup.definition import Setup, read_setup
from labopt.setup.parts import Factor, Point, Value
from labopt.setup.recipe import Recipe


class Reshaping:
    """What one change of the setup does to a point: it renames choices, and adds factors."""

    def __init__(self, event: SetupChanged) -> None:
        names = [factor["name"] for factor in event.setup["factor"]]
        self._added = tuple(event.so_far[name] for name in names if name in event.so_far)
        kept = names[: len(names) - len(self._added)]
        self._renamed = [event.renamed_choices.get(name, {}) for name in kept]
        self._reagents = event.renamed_reagents

    def point(self, point: Point) -> Point:
        """An empty point stays empty."""
        return point and (*_renamed(point, self._renamed), *self._added)

    def points(self, points: Iterable[Point]) -> tuple[Point, ...]:
        return tuple(map(self.point, points))

    def recipe(self, recipe: Recipe) -> Recipe:
        """Its formulas and its factors keep their old names, which only they see."""
        taken = {reagent.name for reagent in recipe.reagents} - self._reagents.keys()
        names = {old: new for old, new in self._reagents.items() if new not in taken}
        reagents = (replace(r, name=names.get(r.name, r.name)) for r in recipe.reagents)
        return Recipe(tuple(reagents), tuple(map(_factor, recipe.factors, self._renamed)))

    def reversed(self, point: Point) -> Point:
        """As it was before the change; empty if the earlier setup cannot express it."""
        kept = len(self._renamed)
        if not point or point[kept:] != self._added:
            return ()
        back = [{new: old for old, new in names.items()} for names in self._renamed]
        return _renamed(point[:kept], back)


def with_setup(state: State, event: SetupChanged) -> State:
    old, new = state.setup, read_setup(event.setup, is_stored=True)
    names, shape = _new_names(old, new), Reshaping(event)
    if event.so_far or event.renamed_choices:
        state = _reshaped(state, shape)
    runs = list(
        state.runs.values() if old.recipe == new.recipe else _with_recipes(state, new, shape)
    )
    if (old.factors, old.responses, old.observations) != (
        new.factors,
        new.responses,
        new.observations,
    ):
        runs = completed(new, [_refitted(run, old, new) for run in runs])
    if event.outdates_plan:
        runs = [run.but(is_outdated=True) if run.is_open else run for run in runs]
    copies = (sources.renamed(each.copy, names, event.renamed_choices) for each in state.sources)
    choices = {names.get(name, name): former for name, former in state.former_choices.items()}
    for name, renamed in event.renamed_choices.items():
        choices[name] = _followed(choices.get(name, {}), renamed)
    so_far = {}
    for was, value in state.so_far.items():
        name = names.get(was, was)
        (so_far[name],) = _renamed((value,), [event.renamed_choices.get(name, {})])
    return replace(
        state,
        setup=new,
        ended=None,
        runs={run.id: run for run in runs},
        former_names=_followed(state.former_names, names),
        former_choices=choices,
        former_reagents=_followed(state.former_reagents, event.renamed_reagents),
        so_far=so_far | event.so_far,
        sources=tuple(sources.Source.of(copy, new) for copy in copies),
    )


def _reshaped(state: State, shape: Reshaping) -> State:
    """A stage's memory stays as it is: a strategy rebuilds what no longer fits."""
    return replace(
        state,
        runs={run.id: _run(run, shape) for run in state.runs.values()},
        stages=tuple(_stage(stage, shape) for stage in state.stages),
        moves=tuple(replace(move, made=_move(move.made, shape)) for move in state.moves),
        undone_runs={run: shape.point(point) for run, point in state.undone_runs.items()},
    )


def _renamed(point: Point, renamed: Iterable[Mapping[str, str]]) -> tuple[Value, ...]:
    pairs = zip(point, renamed, strict=True)
    return tuple(
        names.get(value, value) if isinstance(value, str) else value for value, names in pairs
    )


def _new_names(old: Setup, new: Setup) -> dict[str, str]:
    factors = zip(old.factors, new.factors, strict=False)
    responses = zip(old.responses, new.responses, strict=False)
    observations = zip(old.observations, new.observations, strict=False)
    pairs = (*factors, *responses, *observations)
    return {was.name: now.name for was, now in pairs if was.name != now.name}


def _factor(factor: Factor, names: Mapping[str, str]) -> Factor:
    properties = {names.get(choice, choice): own for choice, own in factor.properties.items()}
    return replace(factor, properties=properties)


def _followed(former: Mapping[str, str], renamed: Mapping[str, str]) -> dict[str, str]:
    """Each former name with the newest one. A name that is taken up again is former no more."""
    newest = {old: renamed.get(name, name) for old, name in former.items()} | dict(renamed)
    return {old: name for old, name in newest.items() if old != name}


def _run(run: RunRecord, shape: Reshaping) -> RunRecord:
    return replace(run, point=shape.point(run.point), as_run=run.as_run and shape.point(run.as_run))


def _with_recipes(state: State, new: Setup, shape: Reshaping) -> Iterator[RunRecord]:
    """A run that has been made keeps its recipe. The others take the new one."""
    reshaped = cache(shape.recipe)  # so that runs go on sharing theirs
    current = reshaped(state.setup.recipe)
    for run in state.runs.values():
        former = tuple(map(reshaped, run.former_recipes))
        if run.recipe or not run.is_untouched:
            yield run.but(
                recipe=reshaped(run.recipe) if run.recipe else current, former_recipes=former
            )
        elif current.amounts(run.point) != new.recipe.amounts(run.point):
            yield run.but(former_recipes=(*former, current))
        else:
            yield run.but(former_recipes=former)


def _refitted(run: RunRecord, old: Setup, new: Setup) -> RunRecord:
    """With room for new responses and observations. No closed run is opened for them."""
    added = range(len(old.responses), len(new.responses))
    more = len(new.observations) - len(old.observations)
    pairs = enumerate(zip(old.responses, new.responses, strict=False))
    typed_now = [at for at, (was, now) in pairs if was.formula and not now.formula]
    needed_now = [at for at in new.needed_observations if at not in old.needed_observations]
    entered = list(run.entered)
    for at in typed_now if run.has_result else ():
        # What the formula gave stays, unless it only hid what had been measured.
        if entered[at] is None or old.responses[at].kind == "calculated":
            entered[at] = run.values[at]
    return run.but(
        entered=(*entered, *(None for _ in added)),
        typed=run.typed + ("",) * len(added),
        observations=run.observations + (None,) * more,
        observations_typed=run.observations_typed + ("",) * more,
        excused=run.excused if run.is_open else (*run.excused, *typed_now, *added),
        not_observed=run.not_observed if run.is_open else (*run.not_observed, *needed_now),
    )


def _stage(stage: Stage, shape: Reshaping) -> Stage:
    opened, judged = stage.opened, stage.judged
    opened = replace(
        opened,
        pivot=shape.point(opened.pivot),
        structure=shape.points(opened.structure),
        trial=shape.points(opened.trial),
    )
    if judged:
        contenders = (replace(each, point=shape.point(each.point)) for each in judged.contenders)
        judged = replace(judged, contenders=tuple(contenders))
    return replace(stage, opened=opened, judged=judged)


def _move(move: MoveMade, shape: Reshaping) -> MoveMade:
    return replace(
        move,
        pivot_before=shape.point(move.pivot_before),
        pivot_after=shape.point(move.pivot_after),
        before=shape.points(move.before),
        after=shape.points(move.after),
        rejected=shape.points(move.rejected),
    )
