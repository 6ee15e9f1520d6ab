"""Reads documents back: as blocks, and as they fall on the pages."""

from functools import cache

from PySide6.QtGui import QTextDocument

from labopt.charts.drawing.marks import Size
from labopt.report.blocks import Table, Text
from labopt.report.contents import report
from labopt.report.pages import lay_out
from labopt.report.pdf import qt_application
from tests.charts import cases

A4 = Size(595, 842)


@cache
def report_of(name):
    return report(cases.campaign(name).journal)


def text_of(blocks):
    parts = []
    for block in blocks:
        parts += [block.words] if isinstance(block, Text) else []
        parts += [" | ".join(row) for row in block.rows] if isinstance(block, Table) else []
    return "\n".join(parts)


def pages_of(document):
    qt_application()
    return lay_out(document, Size(*A4[::-1]) if document.landscape else A4)


def words_on(page):
    """Each cell, and each line that was ended on purpose."""
    texts = [p.content.toPlainText() for p in page if isinstance(p.content, QTextDocument)]
    return [line.strip() for text in texts for line in text.splitlines() if line.strip()]
