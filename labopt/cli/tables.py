"""`record`, `add` and `new --from`: the commands that read a table."""

from argparse import Namespace

from labopt.analysis.troubles.warnings import conflicts
from labopt.campaign import Campaign
from labopt.cli import console, status, table_flags
from labopt.cli.table_flags import MOST_LINES
from labopt.errors import InputError
from labopt.setup.definition import Setup
from labopt.setup.parts import MAX_CHOICES, MAX_NAME, Factor, Response
from labopt.strategies.stage_description import method_of
from labopt.tables.formats import loading
from labopt.tables.merging import importing
from labopt.tables.reading.header.layout import wanted_in
from labopt.tables.reading.questions import REPEATS, YES, Answers, Question
from labopt.tables.starting import founding, roles
from labopt.tables.starting.survey import survey
from labopt.wording import counted, first_lines, listed, number, quoted

_GOALS = {"maximize": "to be maximised", "minimize": "to be minimised", "none": "only recorded"}


def bring_in(campaign: Campaign, arguments: Namespace) -> None:
    answers = table_flags.answers_from(campaign.state, arguments)
    book = loading.load(arguments.table, campaign.setup, arguments.encoding)
    campaign.refresh()
    proposal = importing.propose(campaign.state, book, answers)
    table_flags.refuse_if_open(proposal, f"Nothing was stored from {arguments.table}.")
    earlier_warnings = set(conflicts(campaign.state))
    sentence = importing.store(
        campaign, proposal, f"Import {arguments.table.name}", replan=_is_blind(proposal)
    )
    news = [warning for warning in conflicts(campaign.state) if warning not in earlier_warnings]
    console.say(
        sentence, *_pairs(proposal), *_remarks(proposal, news), *_what_next(campaign, proposal)
    )


def new_campaign(arguments: Namespace) -> None:
    book = loading.load(arguments.table, None, arguments.encoding)
    refusal = f"No campaign was made from {arguments.table}."
    wanted, unwanted, factors = (
        [table_flags.decoded(name) for name in names]
        for names in (arguments.response, arguments.minimize, arguments.factor)
    )
    try:
        table = survey(book, table_flags.sheet_and_rows(arguments), [*wanted, *unwanted, *factors])
        if table.other_sheets:
            sheets = listed(map(quoted, (table.sheet.name, *table.other_sheets)))
            raise InputError(f"The sheets {sheets} each hold a table. Use --sheet NAME.")
        uses = roles.uses_for(table, wanted, unwanted, factors)
        _refuse_if_doubtful(uses)
        answers = table_flags.answers_from(founding.blank_state(uses), arguments)
        proposal = founding.propose(book, table, uses, answers)
    except InputError as error:
        raise InputError(f"{refusal} {error}") from error
    table_flags.refuse_if_open(proposal, refusal)
    campaign = founding.found(proposal, arguments.file, arguments.file.stem.strip()[:MAX_NAME])
    runs = counted(proposal.outcome.counts["added"], "run")
    console.say(
        f"Made {arguments.file} from the {runs} of {arguments.table}.",
        *_setup_lines(campaign.setup),
        *_other_columns(uses),
        *_remarks(proposal, []),
        "",
        *status.as_lines(campaign),
    )


def _refuse_if_doubtful(uses: list[roles.Use]) -> None:
    if doubts := [founding.doubt_about(use) for use in uses if use.is_doubtful]:
        columns = [use.first for use in uses if use.role in roles.FACTOR_ROLES]
        sure = [f'--factor "{each.title}"' for each in columns]
        remedy = f"Name every column that was set. If these were measured: {' '.join(sure)}"
        raise InputError("\n".join(["", *doubts, remedy]))


def _setup_lines(setup: Setup) -> list[str]:
    def values(factor: Factor) -> str:
        if factor.choices:
            return listed(factor.choices, "or", MAX_CHOICES)
        span = f"{number(factor.low)} to {number(factor.high)}"
        scale = ", on a log scale" if factor.scale == "log" else ""
        return f"{span}, in steps of {number(factor.resolution)}{scale}"

    def aim(response: Response) -> str:
        return "the chance of a yes, " * (response.scale == "pass_fail") + _GOALS[response.goal]

    return [
        *(f"Factor {factor.heading}: {values(factor)}." for factor in setup.factors),
        *(f"Constraint: {constraint}." for constraint in setup.constraints),
        *(f"Response {each.heading}: {aim(each)}." for each in setup.responses),
    ]


def _other_columns(uses: list[roles.Use]) -> list[str]:
    headings: dict[tuple[str, str], list[str]] = {}
    for use in (use for use in uses if use.reason):
        fate = "Kept with each run" if use.role else "Left out"
        headings.setdefault((fate, use.reason), []).append(quoted(use.headings))
    return [
        f"{fate}, as {'each' if each[1:] else 'it'} {reason}: {listed(each, most=MOST_LINES)}."
        for (fate, reason), each in sorted(headings.items())
    ]


def _remarks(proposal: importing.Proposal, more_warnings: list[str]) -> list[str]:
    review = proposal.review
    questions = review.questions.values()
    accepted = [f"{detail}." for q in questions if q.answer == YES for detail in q.details]
    accepted += [q.text for q in questions if _was_assumed(q, review.answers)]
    warnings = [f"Warning: {warning}" for warning in (*review.warnings, *more_warnings)]
    groups = accepted, review.notices, warnings
    return [line for lines in groups for line in first_lines(lines, MOST_LINES)]


def _was_assumed(question: Question, answers: Answers) -> bool:
    """The window shows such an answer, where it can be changed."""
    is_given = {question.key, ("value", question.key[1])} & answers.given.keys()
    return question.key[0] in ("side by side", "status", "plate") and not is_given


def _is_blind(proposal: importing.Proposal) -> bool:
    """Whether the open round is the model's, yet was planned without the data that now comes."""
    state = proposal.state
    return (
        method_of(state.setup).has_scouts
        and _brings_earlier_data(proposal)
        and all(run.origin == "planned" for run in state.pending)
    )


def _brings_earlier_data(proposal: importing.Proposal) -> bool:
    counts = proposal.outcome.counts
    return bool(counts["added"] or (counts["recorded"] and not proposal.planned))


def _what_next(campaign: Campaign, proposal: importing.Proposal) -> list[str]:
    state = campaign.state
    if state.round > proposal.state.round:
        replanned = "The first round is withdrawn, and planned again with these runs in view."
        return [replanned, status.what_next(campaign)]
    if REPEATS in proposal.review.questions and not proposal.outcome.entries:
        return ["If these are real repeats with the very same results, add --repeats."]
    if proposal.planned:
        return [status.what_next(campaign)]
    if _brings_earlier_data(proposal) and all(run.origin == "earlier" for run in state.data):
        return ["To begin the search at the best of these runs, use “labopt restart”."]
    return []


def _pairs(proposal: importing.Proposal) -> list[str]:
    """The columns that were taken for a name that their heading does not simply repeat."""
    layout = proposal.review.layout
    lines = []
    for part in wanted_in(proposal.state):
        titles = [layout.title(column.index) for column in layout.columns.get(part.name, ())]
        if titles and titles not in ([part.heading], [part.name]):
            lines.append(f"{part.heading} was read from {listed(map(quoted, titles))}.")
    return lines
