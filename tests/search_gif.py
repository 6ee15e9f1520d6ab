"""Makes docs/images/search.gif: the pooled search at work on the two-factor practice reaction.

    python -m tests.search_gif

It takes the first seed whose search both reflects and contracts, so that the picture shows both.
"""

from pathlib import Path

from labopt.analysis.best import assess
from labopt.charts.shared.subject import Subject
from labopt.charts.structure.view import StructureView
from labopt.practice import simulation
from labopt.practice.reactions import REACTIONS
from labopt.report.figures import write_animation

PATH = Path(__file__).parent.parent / "docs" / "images" / "search.gif"
REACTION = REACTIONS["hydrolysis"]
SEEDS, MOST_MOVES, DPI, MOST_BYTES = 30, 6, 88, 1_000_000


def played(seed):
    campaign = simulation.start(REACTION, "pooled", seed)
    while not campaign.finished:
        simulation.fill_round(campaign)
        campaign.step()
    return campaign.state


def kinds_of(state):
    return [move.made.kind for move in state.moves]


def shows_both(state):
    return {"reflect", "contract"} <= set(kinds_of(state)) and len(state.moves) <= MOST_MOVES


def main():
    state = next(filter(shows_both, map(played, range(SEEDS))), None)
    if state is None:
        print(f"None of {SEEDS} seeds both reflects and contracts, so the first is shown.")
        state = played(0)
    subject = Subject(state, assess(state), simulation.truth_of(state.setup, REACTION))
    write_animation(StructureView(zoomed=True), subject, PATH, lambda _: None, DPI)
    size = PATH.stat().st_size
    print(f"Seed {state.setup.seed}: {', '.join(kinds_of(state))}; {size:,} bytes.")
    if size > MOST_BYTES:
        raise SystemExit("That is too large for the README's first screen.")


if __name__ == "__main__":
    main()
