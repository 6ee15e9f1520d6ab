"""What the report says, in order: the outcome first."""

from datetime import date

import numpy as np

from labopt.analysis.best import assess
from labopt.analysis.warnings import caveats
from labopt.charts.checks.precision import PrecisionView
from labopt.charts.drawing.marks import Size
from labopt.charts.progress.view import ProgressView
from labopt.charts.response.contour import ContourView
from labopt.charts.response.slices import SlicesView
from labopt.charts.response.trade_off import TradeOffView
from labopt.charts.shared.dots import estimates
from labopt.charts.shared.modelled import Pair, Slices
from labopt.charts.shared.subject import Subject, View
from labopt.charts.structure.view import StructureView
from labopt.record.fold import Journal
from labopt.report import listings
from labopt.report.blocks import (
    HEADING,
    OUTCOME,
    WARNING,
    Block,
    Column,
    Document,
    Picture,
    Style,
    Table,
    Text,
    footer,
    opening,
)
from labopt.report.methods import methods
from labopt.strategies.sentences import capped_precision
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
        "Best settings": _outcome(subject),
        "Setup": listings.setup_blocks(state.setup),
        "Figures": _figures(subject),
        "Moves": listings.move_blocks(state),
        "Every run": listings.run_blocks(state),
        "Corrections and exclusions": listings.amendment_blocks(journal),
        "Methods": [Text(methods(journal, subject.assessment))],
    }
    blocks = opening(state, subtitle)
    for heading, contents in sections.items():
        blocks += [Text(heading, HEADING), *contents]
    return Document(f"{state.setup.name}: report", footer(state, "labopt report"), blocks)


def _outcome(subject: Subject) -> list[Block]:
    state, found = subject.state, subject.assessment
    if found is None:
        return [Text("Nothing is best yet: there is no complete result at allowed settings.")]
    settings = [
        [factor.name, factor.show(value), listings.range_of(factor)]
        for factor, value in zip(state.setup.factors, found.point, strict=True)
    ]
    columns = [Column("Factor"), Column("Best setting"), Column("Range allowed")]
    return [
        Text("\n".join(estimates(state.setup, found)), OUTCOME),
        *(Text(sentence, WARNING) for sentence in caveats(state)),
        Table(columns, settings, Style(10)),
        Text(found.basis_note, Style(9.5, above=9)),
        *(Text(sentence) for sentence in (*found.advice, capped_precision(state)) if sentence),
    ]


def _figures(subject: Subject) -> list[Block]:
    setup = subject.state.setup
    count, responses = len(setup.factors), range(len(setup.responses))
    pair, crowded = _telling_pair(subject), _LARGE if count > 6 else _HALF_PAGE
    views: list[tuple[View, Size]] = [(StructureView(pair=pair), _HALF_PAGE)]
    if count > 2:
        views.append((StructureView(mode="matrix" if count <= 6 else "parallel"), crowded))
    if subject.state.data:
        views = [(ProgressView(response), _HALF_PAGE) for response in responses] + views
        views += [(SlicesView(response), crowded) for response in responses]
        views += [(ContourView(0, pair), _HALF_PAGE)] * (count > 1 and subject.has_model)
        views += [(TradeOffView((0, other)), _HALF_PAGE) for other in responses[1:]]
        views.append((PrecisionView(every_point=True), _HALF_PAGE))
    return [
        Picture(view.chart(subject, size), f"Figure {number}")
        for number, (view, size) in enumerate(views, start=1)
    ]


def _telling_pair(subject: Subject) -> Pair:
    """The two factors along which the model changes most; without a model, the first two."""
    curves = subject.ask(Slices(None))
    if not curves or len(curves) < 2:
        return 0, 1
    first, second = sorted(np.argsort([np.ptp(curve.values) for curve in curves])[-2:].tolist())
    return first, second
