"""The rivals' settings in each world, as an earlier `friday compare --json` printed them."""

from collections.abc import Sequence
from pathlib import Path

from pydantic import BaseModel, TypeAdapter

from elves.errors import BadInputError
from elves.formats.scenario.model import Scenario
from elves.research.compare.policies import RULE, TUNED, TUNED_RULE, Setting
from friday.messages import PolicyChoice
from friday.policies.rule import RuleSetting
from friday.policies.timeouts import TimeoutSetting


class _World(BaseModel):
    scenario: str
    rule: RuleSetting | None = None
    tuned_rule: RuleSetting | None = None
    tuned: TimeoutSetting | None = None

    def by_policy(self) -> dict[str, Setting]:
        """Raises ValueError if a figure is out of range."""
        given: dict[str, Setting | None] = {RULE: self.rule, TUNED_RULE: self.tuned_rule, TUNED: self.tuned}
        settings = {name: each for name, each in given.items() if each}
        for each in settings.values():
            PolicyChoice(**each._asdict())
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
    except ValueError:
        raise BadInputError(f"{path}: --settings-from takes what `friday compare --json` printed") from None
    if missing := [each.name for each in worlds if each.name not in found]:
        raise BadInputError(f"{path}: it has no settings for {', '.join(missing)}")
    return [dict(found[each.name]) for each in worlds]
