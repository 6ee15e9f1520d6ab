"""Reads documents back: as blocks, and as they fall on the pages."""

from functools import cache
from itertools import takewhile

from PySide6.QtGui import QTextDocument

from labopt.charts.drawing.marks import Size
from labopt.report.blocks import HEADING, Table, Text
from labopt.report.contents import report
from labopt.report.pages import lay_out
from labopt.report.pdf import qt_application
from tests.charts import cases
from tests.report import suzuki

A4 = Size(595, 842)


@cache
def report_of(name):
    if name == "twenty":  # one round is as wide as five
        return report(cases.play(cases.new(name), 1).journal)
    return report((suzuki.played() if name == "suzuki" else cases.campaign(name)).journal)


def section(name, heading):
    blocks = report_of(name).blocks
    after = blocks[blocks.index(Text(heading, HEADING)) + 1 :]
    return list(takewhile(lambda b: not (isinstance(b, Text) and b.style == HEADING), after))


def tables_in(blocks):
    return [block for block in blocks if isinstance(block, Table)]


def remarks_on(listing, run):
    def is_about(spans):
        ends = (list(map(int, span.split(" to "))) for span in spans.split(", "))
        return any(each[0] <= run <= each[-1] for each in ends)

    rows = (row for table in tables_in(listing)[1:] for row in table.rows)
    return [
        remark for spans, remark in rows if is_about(spans) and not remark.startswith("Purpose")
    ]


def text_of(blocks):
    parts = []
    for block in blocks:
        if isinstance(block, Text):
            parts.append(block.words)
        elif isinstance(block, Table):
            parts += [" | ".join(row) for row in block.rows]
    return "\n".join(parts)


def pages_of(document):
    qt_application()
    return lay_out(document, Size(*A4[::-1]) if document.landscape else A4)


def words_on(page):
    """Each cell, and each line that was ended on purpose."""
    texts = [p.content.toPlainText() for p in page if isinstance(p.content, QTextDocument)]
    return [line.strip() for text in texts for line in text.splitlines() if line.strip()]
