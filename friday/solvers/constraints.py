"""The constraint language (section 4.4 of the paper): `forbid action = delay and minutes_to_start > 10`."""

import operator
import re
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, lru_cache, reduce
from itertools import pairwise
from math import inf, isfinite
from typing import Any, Literal, NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import ArrayLike

from friday.solvers.staged.mdp import Bools

ACTION = "action"
MOST_CHARACTERS = 500

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": lambda left, right: (left < right) | (left > right),  # False for NaN, a feature that a state lacks.
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SPELLINGS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_TOKEN = re.compile(r""""[^"]*"|'[^']*'|[=!<>≠≤≥]+|[^\s=!<>≠≤≥]+(?:\s+(?i:[ap]m)\b)?""")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_CLOCK = re.compile(r"([0-9]{1,2})(?::([0-5][0-9]))?\s*([ap]m)?", re.IGNORECASE)
_FLAGS = {"no": 0, "false": 0, "0": 0, "yes": 1, "true": 1, "1": 1}


def normalise(text: str) -> str:
    return re.sub(r"[\s-]+", "_", text.strip().casefold())


def as_number(text: str) -> float | None:
    return float(text) if _NUMBER.fullmatch(text) and isfinite(float(text)) else None


def as_time(text: str) -> float | None:
    """`12:00` or `1:30 pm`, in minutes since midnight."""
    found = _CLOCK.fullmatch(text)
    if not found or not (found[2] or found[3]):
        return None
    hour = int(found[1])
    minute = int(found[2] or 0)
    if am_or_pm := found[3]:
        if not 1 <= hour <= 12:
            return None
        hour %= 12
        if am_or_pm.lower() == "pm":
            hour += 12
    minutes = 60 * hour + minute
    return minutes if minutes <= 1440 else None


def as_flag(text: str) -> float | None:
    return _FLAGS.get(normalise(text))


def code_of(name: str) -> float:
    """The value of a feature of the kind `name`, whose words are not known in advance."""
    return crc32(normalise(name).encode(errors="replace"))


@dataclass(frozen=True)
class Feature:
    """A property of states or actions that a constraint can test. Values are numbers: for a word, its index."""

    kind: Literal["number", "time", "flag", "words", "ranks", "name"] = "number"
    words: tuple[str, ...] = ()
    of_actions: bool = False
    covers: tuple[tuple[str, str], ...] = ()
    """Pairs (wide, narrow) of words. A constraint that names the wide word also matches the narrow one."""
    bounds: tuple[float, float] = (-inf, inf)
    """The least and the most that a number can be."""
    is_whole: bool = False

    def meaning(self, name: str, text: str) -> Sequence[float]:
        """The values that a text stands for. A first word matches as a prefix: `delay` also matches `delay 15`."""
        if self.kind in ("words", "ranks"):
            wanted = {normalise(text), *(narrow for wide, narrow in self.covers if wide == normalise(text))}
            codes = [
                code
                for code, word in enumerate(self.words)
                if wanted & {normalise(word), normalise(word.partition(" ")[0])}
            ]
            if not codes:
                raise ValueError(f"unknown {name} {text!r}{hint(text, self.words)}")
            return codes
        read, example = {
            "number": (as_number, "a number"),
            "time": (as_time, "a time such as 12:00"),
            "flag": (as_flag, "yes or no"),
            "name": (code_of, "a name"),
        }[self.kind]
        if (value := read(text)) is None:
            raise ValueError(f"{name} is {example}, not {text!r}")
        return [value]

    def candidates(self, named: Sequence[float]) -> list[float]:
        """Sample values for testing conditions: each `named` value, one on each side, and one between each pair."""
        if self.kind == "name":
            return [*named, -1]
        if self.kind not in ("number", "time"):
            return list(range(len(self.words) or 2))
        low, high = (0, 1439) if self.kind == "time" else self.bounds
        marks = sorted({*named, *filter(isfinite, (low, high))})
        values = [mark + step for mark in marks for step in (-1, 0, 1)] + [(a + b) / 2 for a, b in pairwise(marks)]
        if self.is_whole or self.kind == "time":
            values = [round(value) for value in values]
        return [value for value in values if low <= value <= high]

    def spell(self, value: float) -> str | float | bool:
        """A value as it would be written in a constraint or a file."""
        if self.kind == "time":
            return f"{int(value) // 60:02}:{int(value) % 60:02}"
        if self.kind == "number":
            return int(value) if value == int(value) else float(value)
        return bool(value) if self.kind == "flag" else self.words[int(value)]


Vocabulary = Mapping[str, Feature]
Facts = Mapping[str, ArrayLike]
"""Each feature's values, in arrays that broadcast together."""


class Condition(NamedTuple):
    feature: str
    operator: str
    value: str

    def holds(self, vocabulary: Vocabulary, facts: Facts) -> Bools:
        test = _OPERATORS[self.operator]
        actual = np.asarray(facts[self.feature])
        tests = [test(actual, value) for value in _meaning(vocabulary[self.feature], self.feature, self.value)]
        return np.asarray(reduce(operator.and_ if self.operator == "!=" else operator.or_, tests))


_meaning = lru_cache(maxsize=1024)(Feature.meaning)


@dataclass(frozen=True)
class Constraint:
    text: str
    """The constraint as the user typed it."""
    forbids: bool
    comparisons: tuple[Condition, ...]

    @cached_property
    def features(self) -> frozenset[str]:
        return frozenset(each.feature for each in self.comparisons)

    @property
    def on_actions(self) -> bool:
        return ACTION in self.features

    @cached_property
    def hands_over(self) -> bool:
        """Whether this has the form `forbid action != ask`, by which a user says "leave it to me".

        Waiting for the answer, or acting on it, does not break such a constraint.
        """
        parts = {(part.feature, part.operator, normalise(part.value)) for part in self.comparisons}
        return self.forbids and (ACTION, "!=", "ask") in parts

    def check(self, vocabulary: Vocabulary) -> "Constraint":
        """Raises ValueError unless the constraint's features, operators and values suit this vocabulary."""
        for name, sign, value in self.comparisons:
            if name not in vocabulary:
                raise ValueError(f"unknown feature {name!r}{hint(name, vocabulary)}")
            _meaning(vocabulary[name], name, value)
            if vocabulary[name].kind in ("words", "flag", "name") and sign not in ("=", "!="):
                raise ValueError(f"{name} has no order, so it takes = or !=, not {sign}")
            if vocabulary[name].of_actions and not self.on_actions:
                raise ValueError(f"{name} describes an action, so the constraint must name one")
        return self

    def fits(self, vocabulary: Vocabulary) -> bool:
        with suppress(ValueError):
            return bool(self.check(vocabulary))
        return False

    def can_match(self, vocabulary: Vocabulary, fixed: Facts) -> bool:
        """Whether the constraint could ever match. `delays > 2 and delays < 1`, for example, could not."""
        for name in self.features:
            parts = [each for each in self.comparisons if each.feature == name]
            named = [value for each in parts for value in vocabulary[name].meaning(name, each.value)]
            facts = {name: fixed.get(name, vocabulary[name].candidates(named))}
            if not np.all([each.holds(vocabulary, facts) for each in parts], axis=0).any():
                return False
        return True

    def matches(self, vocabulary: Vocabulary, facts: Facts) -> Bools:
        found = np.array(True)
        for comparison in self.comparisons:
            holds = comparison.holds(vocabulary, facts)
            if holds.ndim:
                found = found & holds
            elif not holds:
                return holds
        return found

    def about(self, features: Container[str]) -> "Constraint":
        """The constraint with only its conditions on these features."""
        return Constraint(self.text, self.forbids, tuple(each for each in self.comparisons if each.feature in features))


@lru_cache(maxsize=256)
def parse(text: str) -> Constraint:
    """Read a constraint. Raises ValueError with the column and the cause of a fault."""
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"a constraint has at most {MOST_CHARACTERS} characters")
    tokens = _TOKEN.finditer(text)

    def take(wanted: str, fits: Callable[[str], object], last: bool = False) -> str:
        token = next(tokens, None)
        if token and fits(token[0]):
            return token[0]
        if last and not token:
            return ""
        column = token.start() if token else len(text)
        found = repr(token[0][:40]) if token else "the end"
        advice = "; for 'or', write two constraints" if found.lower() == "'or'" else ""
        raise ValueError(f"column {column + 1}: expected {wanted}, not {found}{advice}")

    verb = take("'forbid' or 'require'", lambda token: token.lower() in ("forbid", "require"))
    comparisons: list[Condition] = []
    while not comparisons or take("'and'", lambda token: token.lower() == "and", last=True):
        feature = take("a feature", lambda token: re.match(r"""\w|(["']).+\1$""", token))
        sign = take(f"one of {' '.join(_OPERATORS)}", lambda token: token in _OPERATORS or token in _SPELLINGS)
        value = take("a value", lambda token: re.match(r"""[\w+.-]|(["']).+\1$""", token))
        comparisons.append(Condition(normalise(feature.strip("\"'")), _SPELLINGS.get(sign, sign), value.strip("\"'")))
    return Constraint(text, verb.lower() == "forbid", tuple(comparisons))


def in_force(texts: Iterable[str], vocabulary: Vocabulary, fixed: Facts) -> tuple[Constraint, ...]:
    """The constraints that apply to one decision: they fit its vocabulary and the facts that are `fixed` in it."""

    def agrees_with_fixed(constraint: Constraint) -> bool:
        return all(part.holds(vocabulary, fixed) for part in constraint.comparisons if part.feature in fixed)

    return tuple(each for each in map(parse, texts) if each.fits(vocabulary) and agrees_with_fixed(each))


def by_rank(constraints: Iterable[Constraint]) -> list[Constraint]:
    """Sort constraints by priority: `forbid` before `require`, and otherwise in the order given."""
    return sorted(dict.fromkeys(constraints), key=lambda constraint: not constraint.forbids)


def smallest_conflict(
    loser: Constraint, rivals: list[Constraint], loses: Callable[[list[Constraint]], bool]
) -> list[Constraint]:
    """A minimal set of `rivals` that conflicts with `loser`, followed by `loser`. `loses` tests for a conflict.

    Rivals are dropped in halves, the later first, so a conflict of a few among many takes few tests.
    """
    suspects = [rivals] if rivals else []
    while suspects:
        some = suspects.pop()
        rest = [each for each in rivals if each not in some]
        if loses([*rest, loser]):
            rivals = rest
        elif len(some) > 1:
            suspects += [some[: len(some) // 2], some[len(some) // 2 :]]
    return [*rivals, loser]


def hint(text: str, known: Iterable[str]) -> str:
    """The end of an error message about an unknown name: the closest known name, or else a list of them."""
    names = list(known)
    close = get_close_matches(normalise(text)[:100], names, n=1)
    if close:
        return f"; did you mean {close[0]!r}?"
    listed = ", ".join(names[:12]) or "none"
    if len(names) > 12:
        listed += ", …"
    return f"; there are {listed}"
