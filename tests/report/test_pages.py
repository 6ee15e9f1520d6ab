"""How blocks fall on the pages."""

import pytest

from labopt.report.blocks import HEADING, Column, Document, Table, Text
from tests.report.reading import pages_of, words_on


def words_by_page(*blocks):
    return [words_on(page) for page in pages_of(Document("", "", blocks))]


def test_a_long_wide_table_repeats_its_heads_and_its_first_column():
    columns = [Column("Run"), *(Column(f"Factor{n}", is_number=True) for n in range(30))]
    rows = [[f"r{row}", *(f"{row}.{n:02}" for n in range(30))] for row in range(100)]
    pages = list(map(set, words_by_page(Table(columns, rows))))
    for name, *cells in rows:
        for column, cell in zip(columns[1:], cells, strict=True):
            (page,) = [page for page in pages if cell in page]
            assert {name, column.heading} <= page


def test_remarks_that_do_not_fit_beside_the_runs_have_no_empty_rows():
    columns = [Column("Run"), Column("Wide", least=400), Column("Remarks", is_prose=True)]
    remark = "The pump was leaking all that afternoon"
    rows = [[str(run), "1", remark * (run == 10)] for run in range(20)]
    (page,) = words_by_page(Table(columns, rows, row_height=20))
    assert page[page.index("Continued: Remarks") + 1 :] == ["Run", "Remarks", "10", remark]


@pytest.mark.parametrize("lines", range(34, 42))
def test_a_heading_stays_with_its_table_and_no_row_is_broken(lines):
    rows = [[f"r{n}", f"first{n}\nsecond{n}"] for n in range(6)]
    table = Table([Column("Run"), Column("Note")], rows)
    pages = words_by_page(*[Text("Filler")] * lines, Text("Runs", HEADING), table)
    for page in pages:
        assert ("Runs" in page) == ("r0" in page) == ("r1" in page)
        assert all((f"first{n}" in page) == (f"second{n}" in page) for n in range(6))


def test_markup_in_users_text_is_printed_not_obeyed():
    odd = '<img src="a.png"> &amp; </td></table><h1>x'
    assert words_by_page(Text(odd), Table([Column(odd)], [[odd]])) == [[odd] * 3]


@pytest.mark.parametrize("count", range(8, 26))
def test_no_part_of_a_wide_table_is_nearly_empty(count):
    columns = [Column("Run"), *(Column(f"Factor{n}", is_number=True) for n in range(count))]
    (page,) = pages_of(Document("", "", [Table(columns, [["1"] * len(columns)])]))
    tables = [words_on([piece]) for piece in page]
    widths = [words.count("1") for words in tables if words[0] == "Run"]
    assert min(widths) >= max(widths) / 2
    assert len(widths) == 1 or count > 10
