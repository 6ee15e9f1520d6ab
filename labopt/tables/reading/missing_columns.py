"""Whether a table has the columns that it needs, and whether any that matter are passed over."""

from collections.abc import Container, Sequence

from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.parts import Quantity
from labopt.tables import own_columns as own
from labopt.tables.reading.header import matching
from labopt.tables.reading.header.layout import Layout
from labopt.tables.reading.questions import Review
from labopt.tables.reading.wells import ask_which_read
from labopt.tables.values import is_numeric
from labopt.wording import listed, quoted


def check_columns(review: Review, state: State, planned: bool) -> None:
    layout, setup, pairing = review.layout, state.setup, review.answers.pairing
    if layout.sheet.problem:
        review.ask(("table", "sheet"), f"Sheet {quoted(layout.sheet.name)}: {layout.sheet.problem}")
        return
    for name, columns in layout.rivals.items():
        if planned or name != own.RUN:
            titles = [f"{quoted(layout.title(c.index))} (#{c.index + 1})" for c in columns]
            review.ask(("column", name), f"The columns {listed(titles)} could each be {name}.")
    absent = [name for name in pairing if pairing[name] and name not in layout.columns]
    needed = [factor.name for factor in setup.factors]
    if planned:
        needed = [] if layout.names_runs else [own.RUN]
    elif state.campaign_id in tags_in(layout, setup):
        needed = [name for name in needed if name not in state.so_far]
    results = own.entries(setup) if planned else own.awaited(setup)
    calculated = [response for response in setup.responses if response.kind == "calculated"]
    has_results = any(part.name in layout.columns for part in (*results, *calculated))
    has_status = own.own_heading(setup, own.STATUS) in layout.columns
    is_about_runs = planned and (has_status or layout.amounts) and not spare_columns(layout)
    if not (has_results or is_about_runs):
        needed += [part.name for part in own.awaited(setup)]
    missing = [n for n in dict.fromkeys(absent + needed) if n not in layout.columns | layout.rivals]
    predicted = listed(quoted(layout.title(at)) for at in layout.predictions)
    predicted = predicted and f"Predictions are no results, so labopt passes over {predicted}."
    if missing and layout.sheet.reads:
        ask_which_read(review, missing)
    elif missing:
        asked = [f"{n} ({listed(map(quoted, pairing[n]))})" if n in absent else n for n in missing]
        titles = [quoted(title) for title in layout.headings if title]
        cause = f"There is no header to say which column holds {listed(asked, most=30)}."
        if layout.header_row and titles:
            header = f"{layout.sheet.opening([layout.header_row])} has {listed(titles, most=30)}."
            cause = f"No column was found for {listed(asked, most=30)}. {header}"
        if predicted:
            cause += f" {predicted}"
        review.ask(("column", missing[0]), cause)
    elif predicted:
        review.notice(predicted)
    if not review.questions:
        _warn_of_unpaired(review, state)
    owners: dict[int, str] = {}
    for name, columns in layout.columns.items():
        for column in columns:
            if column.index in owners:
                uses = f"for {owners[column.index]} and for {name}"
                cause = f"The column {quoted(layout.title(column.index))} is chosen twice, {uses}."
                review.ask(("column", name), cause)
            owners[column.index] = name


def _warn_of_unpaired(review: Review, state: State) -> None:
    layout, setup = review.layout, state.setup
    spare = [quoted(layout.title(index)) for index in spare_columns(layout)]
    unused = f" The numbers in {listed(spare)} are not used." if spare else ""
    awaited = own.awaited(setup)
    factors, responses = (unpaired(layout, parts) for parts in (setup.factors, awaited))
    if responses and (spare or len(responses) < len(awaited)):
        review.cautions.append(f"No column was found for {listed(responses)}.{unused}")
    if factors and spare and not layout.sheet.reads:
        lacking = f"No column was found for {listed(factors)}"
        review.cautions.append(f"{lacking}, so the planned settings stand.{unused}")
    elif not responses:
        review.cautions += _lookalikes(layout, setup, review.answers.pairing)


def _lookalikes(layout: Layout, setup: Setup, chosen: Container[str]) -> list[str]:
    """Unused columns of numbers that may be further results, or settings as they were run."""
    results = {c.index for part in own.awaited(setup) for c in layout.columns[part.name]}
    parts = [part for part in (*setup.factors, *own.reported(setup)) if part.name not in chosen]
    titles = []
    for at in (at for at in layout.unused if at not in layout.predictions):
        title = layout.headings[at]
        is_beside = at - 1 in results and (not title or matching.is_number_label(title))
        is_named = not title.startswith(own.PREFIXES) and any(
            matching.mentions(title, part) for part in parts
        )
        if (is_beside or is_named) and any(
            is_numeric(layout.sheet.cell(r, at)) for r in layout.body
        ):
            titles.append(quoted(layout.title(at)))
            results |= {at} if is_beside else set()
    advice = "If they are replicates, or settings as run, choose those columns."
    return [f"The numbers in {listed(titles)} are not used. {advice}"] if titles else []


def tags_in(layout: Layout, setup: Setup) -> set[str]:
    """The ids of the campaigns that exported these rows."""
    heading = own.own_heading(setup, own.CAMPAIGN)
    return {tag for row in layout.body if (tag := own.tagged_id(layout.text(row, heading)))}


def unpaired(layout: Layout, parts: Sequence[Quantity]) -> list[str]:
    return [part.name for part in parts if part.name not in layout.columns]


def spare_columns(layout: Layout) -> list[int]:
    """Those that are not used, and have a number near their top."""
    top = layout.body[:3]
    return [at for at in layout.unused if any(is_numeric(layout.sheet.cell(r, at)) for r in top)]
