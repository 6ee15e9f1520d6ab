"""How much this reaction behaves like each one that it learns from, so far."""

from dataclasses import dataclass

from labopt.analysis.modelling.model import Model
from labopt.search.structures import Array
from labopt.stats.transfer import CORRELATIONS

_CLOSE = 0.75  # a correlation
_LIKELY = 0.8


@dataclass(frozen=True, eq=False)
class Likeness:
    """Of one response: this campaign's results, each beside what the source alone predicts."""

    source: str
    response: int
    sentence: str
    runs: tuple[int, ...]
    predicted: Array
    measured: Array


def likenesses(model: Model) -> tuple[Likeness, ...]:
    """For each source, by the first response that both have."""
    found = []
    for source in model.sources:
        shared = [
            part for part in (*model.judged, *model.learnt.values()) if part.index in source.learnt
        ]
        for part in shared[:1]:
            chances = part.likenesses[source.learnt[part.index]]
            name, runs = source.source.name, tuple(part.data.runs.tolist())
            predicted = source.predict(part.data.settings)[:, part.index]
            sentence = _sentence(name, chances)
            found.append(Likeness(name, part.index, sentence, runs, predicted, part.values))
    return tuple(found)


def _sentence(name: str, chances: Array) -> str:
    """`chances` are those of each of the correlations."""
    if chances[CORRELATIONS >= _CLOSE].sum() > _LIKELY:
        return f"So far this reaction behaves much like {name}."
    if chances[CORRELATIONS <= 0].sum() > _LIKELY:
        return f"So far this reaction behaves unlike {name}, whose best settings are ignored."
    if chances[CORRELATIONS > 0].sum() > _LIKELY + (1 - _LIKELY) / 2:
        return f"So far this reaction behaves somewhat like {name}."
    if chances[CORRELATIONS >= _CLOSE].sum() < 1 - _LIKELY:
        return f"So far this reaction behaves little like {name}, so less is borrowed."
    return f"It is too early to tell whether this reaction behaves like {name}."
