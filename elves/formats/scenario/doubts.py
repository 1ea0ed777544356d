"""Checks of a person's section that scenarios and group files share: what is allowed, but cannot do what was meant."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches

from elves.formats.document import Document, Where
from elves.formats.scenario.schema import DishSection
from friday.decisions.registry import can_ever_hold
from friday.messages import Taste


def notes_on_constraints(who: str, constraints: Iterable[str]) -> Iterator[str]:
    for text in constraints:
        if not can_ever_hold(text):
            yield f"{who}'s rule '{text}' can never apply: nothing matches all of its parts (for 'or', write two rules)"


def avoided_on(menu: Mapping[str, DishSection], avoided: Sequence[str]) -> tuple[str, ...]:
    """What a person avoids, and each ingredient on the menu that may be the same thing, misspelt by either."""
    return tuple(dict.fromkeys([*avoided, *(each for name in avoided for each in _near_misses(name, menu))]))


def check_avoided(
    document: Document, who: str, where: Where, avoided: Iterable[str], menu: Mapping[str, DishSection]
) -> Iterator[str]:
    """Records the faults, and yields the notes."""
    ingredients = {each for dish in menu.values() for each in dish.contains}
    is_a_list = isinstance(document.node_at(where).value, list)
    for name in sorted(set(avoided)):
        spelt = _spelt(name)
        near_misses = _near_misses(name, menu)
        covered = {each for each in ingredients if Taste(avoids=(name, *near_misses)).rules_out([each])}
        like_it = sorted(_spelt(each) for each in ingredients - covered if _share_a_word(name, each))
        for each in near_misses:
            yield f"{who} avoids {spelt!r}; Friday avoids {_spelt(each)!r} too, in case one of the two is misspelt"
        if not covered and not is_a_list and ingredients & set(name.split("_")):
            document.fault(where, f"{spelt!r} could be one ingredient or several; write [{spelt}], or use commas")
        elif like_it:
            yield f"{who} avoids {spelt!r}, which does not rule out {like_it[0]!r}; list that too if it should"
        elif menu and not covered:
            yield f"{who} avoids {spelt!r}, which no dish on the menu is said to contain"


def _near_misses(name: str, menu: Mapping[str, DishSection]) -> list[str]:
    """A slip of the fingers seldom changes the first letter, so `custard` is no near miss of `mustard`."""
    ingredients = {each for dish in menu.values() for each in dish.contains}
    words = ingredients | {word for each in ingredients for word in each.split("_")}
    others = sorted(each for each in words if each[:1] == name[:1] and not Taste(avoids=(name,)).rules_out([each]))
    return get_close_matches(name, others, cutoff=0.8)


def _spelt(name: str) -> str:
    return name.replace("_", " ")


def _share_a_word(one: str, other: str) -> bool:
    """As `nuts` and `peanuts` do, or `peanut` and `roasted_peanuts`."""
    ours, theirs = ([word.removesuffix("s") for word in each.split("_") if len(word) > 2] for each in (one, other))
    return any(mine.endswith(word) or word.endswith(mine) for mine in ours for word in theirs)
