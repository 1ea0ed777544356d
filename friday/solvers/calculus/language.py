"""The strategy language. `H(3)DG(4.5)A` gives H control for 3, buys time, gives G 4.5, and then decides alone."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

from friday.solvers.calculus.problem import ALONE, DELAY, NAME

MOST_STEPS = 1_000
MOST_CHARACTERS = 20_000
LONGEST = 1e50
ANYONE = "e"
"""In a shape such as `eDeA`, whichever entity does best."""

_TIME = re.compile(r"\s*\(\s*([^()]*?)\s*\)")
_NUMBER = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORD = re.compile(r"[^\W\d](?:[^\WA-Z]|-)*")


class Step(NamedTuple):
    """One step of a `Strategy`: an entity has control for `time`, a D buys time, or the agent, A, decides."""

    who: str
    """An entity, A or D."""
    time: float | None = None
    """How long an entity keeps control. None is for ever in the last step, and the best time in any other."""

    def __str__(self) -> str:
        if self.time is None:
            return self.who
        time = float(self.time) + 0  # Adding 0 turns -0.0 into 0.0.
        return f"{self.who}({repr(time).removesuffix('.0')})"


@dataclass(frozen=True)
class Strategy:
    """A transfer-of-control strategy: the steps to take, in order, until someone decides.

    `Strategy.parse` reads one from text such as `H(3)DG(4.5)A`, and `str` writes it back.
    """

    steps: tuple[Step, ...]

    def __str__(self) -> str:
        separator = " " if any(len(step.who) > 1 for step in self.steps) else ""
        return separator.join(map(str, self.steps))

    @property
    def untimed(self) -> list[int]:
        """The indices of the steps whose times are left to be chosen."""
        return [number for number, (who, time) in enumerate(self.steps[:-1]) if who != DELAY and time is None]

    @classmethod
    def parse(cls, text: str, entities: Collection[str] | None = None) -> "Strategy":
        """Read a strategy. Raises ValueError with the column and the cause of a fault.

        Given `entities`, their names are known in any letter case. Otherwise a capital or a space begins each.
        """
        if len(text) > MOST_CHARACTERS:
            raise ValueError(f"a strategy has at most {MOST_CHARACTERS:,} characters")
        found = list(_steps(text, entities))
        if not found:
            raise _fault(0, "the strategy is empty; try A, or H(5)A")
        if len(found) > MOST_STEPS:
            raise _fault(found[MOST_STEPS][0], f"past the limit of {MOST_STEPS:,} steps")
        for (_, step), (following, _) in pairwise(found):
            if step.who == ALONE:
                raise _fault(following, "nothing can follow A, which makes the decision")
        _, last = found[-1]
        if last.who == DELAY or last.time is not None:
            raise _fault(len(text.rstrip()), "nobody has control at the end; finish with A, or an entity with no time")
        return cls(tuple(step for _, step in found))


def _steps(text: str, entities: Collection[str] | None) -> Iterator[tuple[int, Step]]:
    """Each step in the text, with the index at which it begins."""
    at = _skip_spaces(text, 0)
    while at < len(text):
        who = _name(text, at, entities)
        end = at + len(who)
        time = None
        if bracket := _TIME.match(text, end):
            if who in (ALONE, DELAY):
                raise _fault(end, f"{who} takes no time")
            if not _NUMBER.fullmatch(bracket[1]) or float(bracket[1]) > LONGEST:
                raise _fault(bracket.start(1), f"a time is a number from 0 to {LONGEST:g}, not {bracket[1][:20]!r}")
            end = bracket.end()
            time = float(bracket[1])
        yield at, Step(who, time)
        at = _skip_spaces(text, end)


def _skip_spaces(text: str, at: int) -> int:
    return len(text) - len(text[at:].lstrip())


def _name(text: str, at: int, entities: Collection[str] | None) -> str:
    """The longest name that fits, so that with an entity called Dana, `Dana` is not a D and then ana."""
    word = NAME.match(text, at)
    if not word:
        if text[at] == "(" and ")" not in text[at:]:
            raise _fault(at, "this bracket is never closed")
        raise _fault(at, f"expected an entity, A or D, not {text[at]!r}")
    if entities is None:
        return (_WORD.match(text, at) or word)[0]
    known = [*entities, ALONE, DELAY, ANYONE]
    fits = [name for name in known if text[at : at + len(name)].lower() == name.lower()]

    def preference(name: str) -> tuple[int, bool, bool]:
        is_wildcard = name == ANYONE and name not in entities
        same_case = text.startswith(name, at)
        return len(name), not is_wildcard, same_case

    best = max(fits, key=preference, default="")
    rest = word[0][len(best) :].lower()
    if best and (not rest or any(rest.startswith(name.lower()) for name in known)):
        return best
    if best and len(best) == 1 and word[0][1].isupper():
        return best  # The fault is in the next name.
    unknown = word[0] if any(len(name) > 1 for name in entities) else (_WORD.match(text, at) or word)[0]
    close = get_close_matches(unknown, list(entities), n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"the entities are {', '.join(entities) or 'none'}"
    raise _fault(at, f"unknown entity {unknown!r}; {hint}")


def _fault(at: int, cause: str) -> ValueError:
    return ValueError(f"column {at + 1}: {cause}")
