"""Checks of a person's section that scenarios and group files share: what is allowed, but cannot do what was meant."""

from collections.abc import Iterable, Iterator, Mapping

from elves.errors import suggestion
from elves.formats.document import Document, Where
from elves.formats.scenario.schema import DishSection
from friday.decisions.registry import can_ever_hold
from friday.messages import Taste


def notes_on_constraints(who: str, constraints: Iterable[str]) -> Iterator[str]:
    for text in constraints:
        if not can_ever_hold(text):
            yield f"{who}'s rule '{text}' can never apply: nothing matches all of its parts (for 'or', write two rules)"


def check_avoided(
    document: Document, who: str, where: Where, avoided: Iterable[str], menu: Mapping[str, DishSection]
) -> Iterator[str]:
    """Friday avoids only what a dish lists in the very same words. Records the faults, and yields the notes."""
    ingredients = {each for dish in menu.values() for each in dish.contains}
    is_a_list = isinstance(document.node_at(where).value, list)
    for name in sorted(set(avoided)):
        spelt = name.replace("_", " ")
        covered = {each for each in ingredients if Taste(avoids=(name,)).rules_out([each])}
        like_it = sorted(each.replace("_", " ") for each in ingredients - covered if _share_a_word(name, each))
        if not covered and (slip := suggestion(name, ingredients, cutoff=0.8)):
            document.fault(where, f"no dish contains {spelt!r}{slip}")
        elif not covered and not is_a_list and ingredients & set(name.split("_")):
            document.fault(where, f"{spelt!r} could be one ingredient or several; write [{spelt}], or use commas")
        elif like_it:
            yield f"{who} avoids {spelt!r}, which does not rule out {like_it[0]!r}; list that too if it should"
        elif menu and not covered:
            yield f"{who} avoids {spelt!r}, which no dish on the menu is said to contain"


def _share_a_word(one: str, other: str) -> bool:
    """As `nuts` and `peanuts` do, or `peanut` and `roasted_peanuts`."""
    ours, theirs = ([word.removesuffix("s") for word in each.split("_") if len(word) > 2] for each in (one, other))
    return any(mine.endswith(word) or word.endswith(mine) for mine in ours for word in theirs)
