"""The words around a scene: its title, what is moving, and a legend of the marks on show."""

from collections.abc import Iterable, Sequence
from typing import Literal

from labopt.charts.drawing import styles, text
from labopt.charts.drawing.marks import Labels, Size, xy
from labopt.charts.drawing.palette import Role
from labopt.charts.shared.layout import Layout
from labopt.charts.shared.legend import Key
from labopt.charts.shared.subject import Subject
from labopt.charts.shared.timeline import Step
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.standings import not_run
from labopt.wording import rounded, with_unit

Form = Literal["line", "plane", "grid", "matrix", "parallel"]
_ACTION = 12.0  # pixels above the plot


def layout_for(
    cast: Cast, size: Size, form: Form, behind: Sequence[Key], *, is_preview: bool
) -> Layout:
    """With room for the longest legend and sentence, so that the axes hold still in playback.

    `behind` explains the backdrop.
    """
    subject, step = cast.subject, cast.scene.step
    has_gauges = form in ("line", "plane") and bool(subject.state.data)
    keys = [
        *_keys(subject, step, form),
        Key("σ reached", styles.SIGMA_MET, has_gauges and bool(cast.standings.needs)),
    ]
    anything = [Key("σ reached", styles.SIGMA_MET, has_gauges), *behind]
    longest = max((each.sentence for each in subject.steps), key=len)
    needs_third_line = text.width(longest, text.SMALL) > 1.8 * size.width
    layout = Layout(
        size,
        "" if is_preview else _title(cast),
        "" if is_preview else step.sentence,
        [*keys, *behind],
        scale=cast.scale if subject.state.data else None,
        simulated=subject.simulated,
        caption_lines=3 if needs_third_line else 2,
        other_keys=[[*_keys(subject, each, form), *anything] for each in _looks(subject.steps)],
    )
    if any(each.before and each.kind != "now" for each in subject.steps):
        area, layout.area = layout.area, layout.area.inset(0, _ACTION, 0, 0)
        at = xy(area.left + area.width / 2, area.top + 2)
        colour: Role = "scout" if step.kind == "leap" else "accent"
        layout.write(Labels(at, [cast.scene.action], colour, 13, bold=True))
    return layout


def _title(cast: Cast) -> str:
    step, state, sigma = cast.scene.step, cast.subject.state, cast.subject.stage.sigma_required
    title = f"{step.title} · level {step.level}" if step.has_level else step.title
    if not sigma or step.kind != "now" or state.ended:
        return title
    unit = state.setup.responses[state.setup.sigma_response].unit
    return f"{title} · σ ≤ {with_unit(rounded(sigma, sigma), unit)}"


def _looks(steps: Sequence[Step]) -> Iterable[Step]:
    """The last step of each look, which has its longest legend."""
    return {(s.kind, s.stage.kind, s.abandoned, not s.scouts): s for s in steps}.values()


def _keys(subject: Subject, step: Step, form: Form) -> list[Key]:
    state, is_now, compared = subject.state, step.kind == "now", step.compared
    on_stage = compared.union(step.scouts, step.running)
    measured, unrun = subject.results.measured_by(step.last_run), not_run(subject, step)
    has_paths = form not in ("grid", "parallel")
    members = "Structure"
    if not step.has_structure:
        members = "Contender" if step.method.asks_sigma else "This round"
    pivot = "Pivot" if step.has_level else "Best guess"
    trial = styles.OPEN_TRIAL if measured.isdisjoint(step.trial) else styles.TRIAL
    scout = styles.OPEN_SCOUT if measured.isdisjoint(step.scouts) else styles.SCOUT
    is_awaited = not measured.union(unrun, state.impossible).issuperset(step.after)
    has_unrun = not unrun.isdisjoint([*step.after, *step.trial, *step.rejected])
    has_leaps = has_paths and form != "line" and bool(step.leaps)
    has_steps = has_paths and len(step.path) > 1 + len(step.leaps)
    return [
        Key(pivot if state.data else "Start", styles.PIVOT),
        Key(members, styles.MEMBER, when=not measured.isdisjoint(step.after)),
        Key("No result yet", styles.AWAITED, when=is_awaited),
        Key("Trial", trial, when=not unrun.issuperset(step.trial)),
        Key("Rejected", styles.REJECTED, when=not unrun.issuperset(step.rejected)),
        Key("Not run", styles.NOT_RUN, when=has_unrun),
        Key("Also in this round", styles.OTHER, when=not compared.issuperset(step.running)),
        Key("Scout", scout, when=bool(step.scouts)),
        Key("Earlier", styles.PAST, when=form != "grid" and not on_stage.issuperset(measured)),
        Key("Path (dashed: a leap)" if has_leaps else "Path", styles.PATH, when=has_steps),
        Key("Leap", styles.LEAP, when=has_leaps and not has_steps),
        Key("Misses a limit", styles.MISSES, when=bool(subject.results.missing_a_limit & measured)),
        Key("Impossible", styles.IMPOSSIBLE, when=bool(state.impossible)),
        Key("Best so far", styles.BEST, when=is_now and subject.assessment is not None),
    ]
