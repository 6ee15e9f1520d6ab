"""The report's figures. Each is there only where it has something to tell."""

from collections.abc import Sequence

import numpy as np

from labopt.charts.checks.outside import LikenessView
from labopt.charts.checks.precision import without_scatter
from labopt.charts.checks.view import ChecksView
from labopt.charts.drawing.marks import Size
from labopt.charts.progress.view import ProgressView
from labopt.charts.response.contour import ContourView
from labopt.charts.response.profiler import ProfilerView
from labopt.charts.response.profiler_layout import has_room_for_all
from labopt.charts.response.trade_off import TradeOffView
from labopt.charts.shared import cuts
from labopt.charts.shared.subject import Subject, View
from labopt.charts.structure.framing import needs_zoom
from labopt.charts.structure.view import StructureView
from labopt.report.blocks import Block, Picture, Table, Text
from labopt.report.drawing import paper_lettering
from labopt.report.figures import on_paper

_LOW, _USUAL, _LARGE = Size(720, 340), Size(720, 420), Size(720, 760)
_PAGE_LINES, _LINE_LETTERS = 53, 115
_LINE, _LEAST_HEIGHT = 20, 270  # in a chart's pixels


class Illustrations:
    """No picture comes twice: the first page has its pick, and the sections get the rest."""

    def __init__(self, subject: Subject) -> None:
        self._subject, self._setup, self._shown = subject, subject.state.setup, set[View]()
        has_results = ~np.isnan(subject.results.values).all(axis=0)
        goals_first = sorted(enumerate(self._setup.responses), key=lambda r: r[1].goal == "none")
        self._responses = [
            index
            for index, response in goals_first
            if has_results[index] and (response.goal != "none" or response.has_limit)
        ]
        self._modelled = [n for n in self._responses if self._setup.responses[n].kind != "exact"]

    def of_the_conditions(self, beneath: Sequence[Block]) -> list[Picture]:
        """As high as the first page has room for."""
        if self._subject.assessment is None:
            return []
        room = (_PAGE_LINES - sum(map(_lines_of, beneath))) * _LINE
        height = min(max(room, _LEAST_HEIGHT), _USUAL.height)
        views = self._map() or self._profilers() or self._progress()
        return self._new(views, Size(_USUAL.width, height))

    def of_effects(self) -> list[Picture]:
        size = _LARGE if len(self._setup.factors) > 6 else _USUAL
        return [*self._new(self._profilers(), size), *self._new(self._trade_off(), _LOW)]

    def of_the_search(self) -> list[Picture]:
        pictures = self._new(self._progress(), _LOW)
        if any(not move.abandoned for move in self._subject.state.moves):
            pictures += self._new([StructureView(zoomed=needs_zoom(self._subject))], _USUAL)
        return pictures

    def of_the_model(self) -> list[Picture]:
        subject = self._subject
        if not subject.has_model:
            return []
        checks = [ChecksView(n) for n in self._modelled if not without_scatter(subject, n)]
        likenesses = [LikenessView(n) for n in range(len(subject.state.sources))]
        return [*self._new(checks[:1], _USUAL), *self._new(likenesses, _LOW)]

    def _new(self, views: Sequence[View], size: Size) -> list[Picture]:
        new = [view for view in views if view not in self._shown]
        self._shown.update(new)
        return [Picture(on_paper(view, self._subject, size)) for view in new]

    def _progress(self) -> list[View]:
        return [ProgressView(index) for index in self._modelled[:1]]

    def _map(self) -> list[View]:
        """Over the factors that matter most; ranges before choices, to show how far they may go."""
        found, factors, space = self._subject.assessment, self._setup.factors, self._setup.space
        has_plane = len(cuts.free_factors(space)) > 1
        if not (found and found.effects and self._modelled and has_plane):
            return []
        ranked = sorted(
            range(len(factors)), key=lambda n: (bool(factors[n].choices), -found.effects[n].size)
        )
        return [ContourView(self._modelled[0], cuts.usual_cut(space, ranked))]

    def _profilers(self) -> list[View]:
        """Where there is no room for a row of curves for each response, the first stands alone."""
        if not (self._subject.has_model and self._modelled):
            return []
        with paper_lettering():
            fits = has_room_for_all(self._setup, *_USUAL)
        return [ProfilerView(tuple(self._modelled if fits else self._modelled[:1]))]

    def _trade_off(self) -> list[View]:
        found = self._subject.assessment
        has_front = found is not None and len(found.options) > 1
        return [TradeOffView((self._responses[0], self._responses[1]))] if has_front else []


def _lines_of(block: Block) -> float:
    """Roughly, before any paper is chosen. A picture shrinks a little where this falls short."""
    if isinstance(block, Table):
        return 1.2 * (len(block.rows) + 1)
    words = block.words if isinstance(block, Text) else ""
    return 0.5 + sum(1 + len(line) // _LINE_LETTERS for line in words.splitlines())
