"""Which exhibits there are, and the page that shows them."""

import re
from base64 import b64encode
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from importlib.resources import files

from elves.errors import BadInputError
from elves.research.paper import constrained, deployment, entities, other_systems, predictions, surfaces, weights
from elves.research.paper.exhibit import Exhibit
from elves.research.paper.guessing import FACTOR
from elves.research.paper.headway import whole
from elves.research.paper.models import auction_guesses_in_words, guesses_in_words

Maker = Callable[[], Exhibit]

BATCHES: Sequence[Sequence[Maker]] = (
    (deployment.figure_7, deployment.figure_8, deployment.figure_9, deployment.table_4, deployment.table_6),
    (entities.figure_10,),
    (weights.figure_11, weights.figure_12, weights.figure_13, weights.figure_14),
    (constrained.figure_15,),
    (surfaces.figure_3, surfaces.figure_4, surfaces.figure_18),
    (other_systems.figure_16, other_systems.figure_17, predictions.table_5),
)
"""One process makes each batch, so those in it can share their work. The slowest come first."""


def batches_of(names: Sequence[str]) -> list[list[Maker]]:
    """The batches that make the named exhibits, or all exhibits if none is named. Raises BadInputError."""
    known = sorted((maker.__name__ for batch in BATCHES for maker in batch), key=_sort_key)
    wanted = {re.sub(r"^\s*(fig|tab)[a-z]*[\s._-]*", _spelt_out, name.lower().strip()): name for name in names}
    if unknown := [given for name, given in wanted.items() if name not in known]:
        raise BadInputError(f"--only: there is no {unknown[0][:40]!r}; there are {', '.join(known).replace('_', ' ')}")
    chosen = ([maker for maker in batch if not names or maker.__name__ in wanted] for batch in BATCHES)
    return [batch for batch in chosen if batch]


def make(batch: Iterable[Maker]) -> list[Exhibit]:
    return [whole(maker) for maker in batch]


def in_order(exhibits: Iterable[Exhibit]) -> list[Exhibit]:
    return sorted(exhibits, key=lambda each: _sort_key(each.name))


def page(exhibits: Sequence[Exhibit]) -> str:
    from jinja2 import Environment, StrictUndefined

    templates = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    templates.filters["base64"] = lambda data: b64encode(data).decode()
    template = templates.from_string((files(__package__) / "report.html").read_text(encoding="utf-8"))
    return template.render(
        exhibits=exhibits,
        tally=tally(exhibits),
        our_tally=tally(with_our_model(exhibits)),
        guesses=guesses_in_words(),
        auction_guesses=auction_guesses_in_words(),
        factor=FACTOR,
    )


def with_our_model(exhibits: Sequence[Exhibit]) -> list[Exhibit]:
    return [each.ours or each for each in exhibits]


def tally(exhibits: Sequence[Exhibit]) -> str:
    verdicts = Counter(each.verdict for each in exhibits)
    held = sum(each.held for each in exhibits)
    tested = sum(len(each.checks) for each in exhibits)
    counts = f"{verdicts['reproduced']} reproduced, {verdicts['partly']} partly, {verdicts['not']} not"
    return f"{counts}. Of the {tested} claims tested, {held} hold and {tested - held} do not."


def _sort_key(name: str) -> tuple[str, int]:
    kind, number = re.split("[ _]", name)
    return kind, int(number)


def _spelt_out(kind: re.Match[str]) -> str:
    return {"fig": "figure_", "tab": "table_"}[kind[1]]
