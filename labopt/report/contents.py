"""What the report says, in order: the outcome first."""

from datetime import date

import numpy as np

from labopt.analysis.best import assess
from labopt.charts.checks.precision import PrecisionView
from labopt.charts.checks.view import ChecksView
from labopt.charts.drawing.marks import Size
from labopt.charts.progress.view import ProgressView
from labopt.charts.response.contour import ContourView
from labopt.charts.response.profiler import ProfilerView
from labopt.charts.response.profiler_layout import has_room_for_all
from labopt.charts.response.trade_off import TradeOffView
from labopt.charts.shared import cuts
from labopt.charts.shared.subject import Subject, View
from labopt.charts.structure.framing import is_crowded, moved_most
from labopt.charts.structure.view import StructureView
from labopt.record.fold import Journal
from labopt.report import listings
from labopt.report.blocks import (
    HEADING,
    Block,
    Document,
    Picture,
    Text,
    footer,
    opening,
)
from labopt.report.drawing import paper_lettering
from labopt.report.figures import on_paper
from labopt.report.methods import methods
from labopt.report.outcome import best_blocks, effect_blocks
from labopt.report.setup_tables import setup_blocks
from labopt.wording import counted

_HALF_PAGE, _LARGE = Size(720, 468), Size(720, 760)


def report(journal: Journal) -> Document:
    state = journal.state
    subject = Subject(state, assess(state))
    standing = "finished" if state.ended and not state.pending else "still under way"
    subtitle = (
        f"Report of {date.today().isoformat()} · begun {journal.changes[0].time[:10]} · "
        f"{counted(len(state.data), 'result')} in {counted(state.round, 'round')} · {standing}"
    )
    sections: dict[str, list[Block]] = {
        "Best settings": best_blocks(state, subject.assessment),
        "What matters": effect_blocks(state.setup, subject.assessment),
        "Setup": setup_blocks(state),
        "Figures": _figures(subject),
        "Moves": listings.move_blocks(state),
        "Every run": listings.run_blocks(state, subject.assessment),
        "Corrections and exclusions": listings.amendment_blocks(journal),
        "Methods": [Text(methods(journal, subject.assessment))],
    }
    blocks = opening(state, subtitle)
    for heading, contents in sections.items():
        blocks += [Text(heading, HEADING), *contents] if contents else []
    return Document(f"{state.setup.name}: report", footer(state, "labopt report"), blocks)


def _figures(subject: Subject) -> list[Block]:
    setup = subject.state.setup
    count, crowded = (
        len(cuts.free_factors(setup.space)),
        _LARGE if setup.factors[6:] else _HALF_PAGE,
    )
    responses = [
        n for n, values in enumerate(subject.results.values.T) if not np.isnan(values).all()
    ]
    responses.sort(key=lambda n: setup.responses[n].goal == "none")  # what is optimised leads
    views: list[tuple[View, Size]] = [(ProgressView(n), _HALF_PAGE) for n in responses]
    views.append((StructureView(), _HALF_PAGE))
    if is_crowded(subject) and len(moved_most(subject)) < 3:
        views.append((StructureView(zoomed=True), _HALF_PAGE))
    if count > 2 and not setup.space.choice_counts.all():
        views.append((StructureView(mode="matrix" if count <= 6 else "parallel"), crowded))
    if responses:
        with paper_lettering():
            fits = has_room_for_all(setup, *_HALF_PAGE)
        if fits:
            views.append((ProfilerView(tuple(responses)), _HALF_PAGE))
        else:
            views += [(ProfilerView((n,)), crowded) for n in responses]
        cut = cuts.usual_cut(setup.space, _by_effect(subject))
        views += [(ContourView(responses[0], cut), _HALF_PAGE)] * (count > 1 and subject.has_model)
        views += [(TradeOffView((responses[0], other)), _HALF_PAGE) for other in responses[1:]]
        judged = subject.results.evidence.objective.judged
        views += [(ChecksView(n), _HALF_PAGE) for n in responses if n in judged]
        if subject.state.stage.strategy != "guided":
            views.append((PrecisionView(responses[0], every_point=True), _HALF_PAGE))
    return [Picture(on_paper(view, subject, size)) for view, size in views]


def _by_effect(subject: Subject) -> list[int]:
    """The factors, those that matter most first."""
    sizes = [effect.size for effect in subject.assessment.effects] if subject.assessment else []
    order = range(len(subject.state.setup.factors))
    return sorted(order, key=lambda index: -sizes[index] if sizes else 0)
