"""What the report says, in order: first a page that stands alone, then the evidence for it."""

from collections.abc import Mapping
from datetime import date

from labopt.analysis.best import assess
from labopt.analysis.findings import Interval
from labopt.analysis.ranges import with_ranges
from labopt.charts.shared.subject import Subject
from labopt.record.fold import Journal
from labopt.report import listings
from labopt.report.blocks import HEADING, Block, Document, Text, footer, opening
from labopt.report.effects import effect_blocks
from labopt.report.illustrations import Illustrations
from labopt.report.methods import methods
from labopt.report.outcome import outcome_blocks
from labopt.report.setup_tables import setup_blocks
from labopt.wording import counted


def report(journal: Journal, wanted: Mapping[int, Interval] | None = None) -> Document:
    """`wanted` are the ends to which the chemist has pulled some operating ranges."""
    state, found = journal.state, assess(journal.state)
    found = found and with_ranges(found, wanted)
    pictures = Illustrations(Subject(state, found))
    is_over = state.ended or (found and found.verdict == "stop")
    standing = "finished" if is_over and not state.pending else "still under way"
    subtitle = (
        f"Report of {date.today().isoformat()} · begun {journal.changes[0].time[:10]} · "
        f"{counted(len(state.data), 'result')} in {counted(state.round, 'round')} · {standing}"
    )
    blocks = [*opening(state, subtitle), *outcome_blocks(state, found)]
    blocks += pictures.of_the_conditions(beneath=blocks)
    sections: dict[str, list[Block]] = {
        "What matters": [*effect_blocks(state.setup, found), *pictures.of_effects()],
        "How the search went": [*pictures.of_the_search(), *listings.move_blocks(state)],
        "Setup": setup_blocks(state),
        "Methods": [*map(Text, methods(journal, found)), *pictures.of_the_model()],
        "Every run": listings.run_blocks(state, found),
        "Corrections and exclusions": listings.amendment_blocks(journal),
    }
    for heading, contents in sections.items():
        if contents:
            blocks += [Text(heading, HEADING), *contents]
    return Document(f"{state.setup.name}: report", footer(state, "labopt report"), blocks)
