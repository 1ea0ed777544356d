"""The rivals' settings in each world, as an earlier `friday compare --json` printed them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel, TypeAdapter

from elves.errors import BadInputError
from elves.formats.scenario.model import Scenario
from elves.research.compare.policies import RULE, TUNED, TUNED_RULE, Setting
from friday.messages import PolicyChoice
from friday.policies.rule import rule_setting
from friday.policies.timeouts import TimeoutSetting


class _World(BaseModel):
    scenario: str
    rule: dict[str, Any] | None = None
    tuned_rule: dict[str, Any] | None = None
    tuned: TimeoutSetting | None = None

    def by_policy(self) -> dict[str, Setting]:
        """Raises ValueError if a figure is out of range, and TypeError if one is missing."""
        settings: dict[str, Setting] = {}
        for name, figures in ((RULE, self.rule), (TUNED_RULE, self.tuned_rule)):
            if figures is not None:
                settings[name] = rule_setting(PolicyChoice(**figures).model_dump(exclude_unset=True))
        if self.tuned:
            PolicyChoice(**self.tuned._asdict())
            settings[TUNED] = self.tuned
        return settings


class _Suite(BaseModel):
    worlds: list[_World]


def known_settings(path: Path | None, worlds: Sequence[Scenario]) -> list[dict[str, Setting]]:
    """For each world, its settings by policy. With no file there are none. Raises BadInputError."""
    if path is None:
        return [{} for _ in worlds]
    try:
        result: _Suite | _World = TypeAdapter(_Suite | _World).validate_json(path.read_bytes())
        found = {
            each.scenario: each.by_policy() for each in (result.worlds if isinstance(result, _Suite) else [result])
        }
    except OSError as error:
        raise BadInputError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, TypeError):
        raise BadInputError(f"{path}: --settings-from takes what `friday compare --json` printed") from None
    if missing := [each.name for each in worlds if each.name not in found]:
        raise BadInputError(f"{path}: it has no settings for {', '.join(missing)}")
    return [dict(found[each.name]) for each in worlds]
