"""Checks what a caller asks of an experiment: its policies, seeds and settings. Each fault is a BadInputError."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import islice, product
from math import prod
from operator import index
from typing import Any

import numpy as np

from elves.errors import BadInputError
from elves.formats.python_data import document_of
from elves.formats.scenario.schema import SettingsSection
from elves.formats.validation import validate
from elves.research.compare.conditions import Variation
from elves.research.compare.policies import policy_named
from elves.runtime.policy_code import PolicyCode, is_code
from friday.policies.own import Own, OwnPolicy
from friday.policies.registry import policy_class

MOST_SEEDS = 100_000
MOST_VARIATIONS = 1000
MOST_WEEKS = 5000

GivenPolicy = str | OwnPolicy
"""A name, `FILE.py:NAME`, `MODULE:NAME`, a function or a class."""
GivenPolicies = GivenPolicy | Iterable[GivenPolicy] | Mapping[str, GivenPolicy]
Policies = dict[str, PolicyCode | None]
"""By name. Only a user's own has code."""


def read_policies(given: GivenPolicies) -> Policies:
    """The keys of a mapping name its policies. One that is given twice counts once."""
    if isinstance(given, Mapping):
        found = [_renamed(read_policy(each), name) for name, each in given.items()]
    elif isinstance(given, str) or callable(given) or not isinstance(given, Iterable):
        found = [read_policy(given)]
    else:
        found = [read_policy(each) for each in given]
    if not found:
        raise BadInputError("policies: there is none to run")
    policies: Policies = {}
    for name, code in found:
        if policies.setdefault(name, code) != code:
            remedy = "rename one, or from Python give each a name: policies={'early': one, 'late': other}"
            raise BadInputError(f"two policies are both named {name!r}, so their results would be mixed; {remedy}")
    return policies


def read_policy(given: Any) -> tuple[str, PolicyCode | None]:
    if isinstance(given, str) and not is_code(given):
        name = policy_named(given)
        if issubclass(policy_class(name), Own):  # An earlier call left it here, and no worker would know it.
            raise BadInputError(f"{name!r} is a policy of your own, so give its function or class, and not its name")
        return name, None
    code = PolicyCode.of(given)
    return code.name, code


def _renamed(policy: tuple[str, PolicyCode | None], name: object) -> tuple[str, PolicyCode | None]:
    usual, code = policy
    if not isinstance(name, str) or not name.strip():
        raise BadInputError(f"policies: a policy's name is text, not {name!r:.60}")
    if not code and name != usual:
        raise BadInputError(f"policies: {usual!r} is one of Friday's, and keeps its name")
    return name, code and code.named(name)


def whole_number(given: Any, what: str) -> int:
    """A plain `int`. The people's draws depend on how a seed is written, and NumPy writes its integers otherwise."""
    if not isinstance(given, bool | np.bool_):
        with suppress(TypeError):
            return int(index(given))
    raise BadInputError(f"{what} should be an integer, not {given!r:.60}")


def read_count(given: Any, what: str, most: int) -> int:
    count = whole_number(given, what)
    if not 1 <= count <= most:
        raise BadInputError(f"{what} should be from 1 to {most:,}, not {count}")
    return count


def read_seeds(given: Any, first: int) -> list[int]:
    """The seeds themselves, or a count of them from `first` on."""
    if not _is_a_list(given):
        return list(range(first, first + read_count(given, "seeds, if it is not a list of them,", MOST_SEEDS)))
    seeds = [whole_number(each, "a seed") for each in islice(given, MOST_SEEDS + 1)]
    if not 1 <= len(seeds) <= MOST_SEEDS:
        raise BadInputError(f"seeds should have from 1 to {MOST_SEEDS:,} seeds")
    [(commonest, count)] = Counter(seeds).most_common(1)
    if count > 1:
        raise BadInputError(f"seeds has {commonest} twice, which would make the intervals too narrow")
    return seeds


def read_settings(given: Any, what: str = "settings") -> Variation:
    """They are checked as a scenario's `settings` are."""
    if not isinstance(given, Mapping):
        raise BadInputError(f"{what} should be a dictionary of settings, not {given!r:.60}")
    document = document_of(what, given)
    for key in (key for key, value in given.items() if value is None):
        document.fault((str(key),), "it has no value")
    section = validate(SettingsSection, document.root.plain(), document)
    document.raise_faults()
    assert section
    return section.model_dump(exclude_unset=True)


def read_grid(given: Any, what: str = "vary") -> list[Variation]:
    """Every combination of the values. The last key changes fastest."""
    if not isinstance(given, Mapping):
        raise BadInputError(f"{what} should be a dictionary such as {{'wait_cost': [1, 4]}}, not {given!r:.60}")
    axes: dict[str, list[float]] = {}
    for key, values in given.items():
        listed = list(islice(values, MOST_VARIATIONS + 1)) if _is_a_list(values) else []
        if not listed:
            raise BadInputError(f"{what}: {key} should have a list of values, not {values!r:.60}")
        checked = [read_settings({key: each}, what) for each in listed]
        [name] = checked[0]
        if name in axes:
            raise BadInputError(f"{what}: {name} is given twice")
        axes[name] = list(dict.fromkeys(each[name] for each in checked))
    if prod(map(len, axes.values())) > MOST_VARIATIONS:
        raise BadInputError(f"{what}: the grid has more than the limit of {MOST_VARIATIONS:,} combinations")
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _is_a_list(given: object) -> bool:
    return np.iterable(given) and not isinstance(given, str | bytes | Mapping)
