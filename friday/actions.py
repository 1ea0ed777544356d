"""What a Friday can do about a decision. In the log, in messages and in journals, an action is its text: `delay 10`."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from pydantic_core import CoreSchema, core_schema


@dataclass(frozen=True, slots=True)
class Action:
    verb: str
    """The word by which constraints and the log name the action, such as `delay` or `order`."""
    minutes: float = 0
    """The length of a delay."""
    choice: str = ""
    """What any other verb applies to: `soup` in `order soup`."""
    text: str = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        detail = f"{self.minutes:g}" if self.is_delay else self.choice
        object.__setattr__(self, "text", f"{self.verb} {detail}" if detail else self.verb)

    def __str__(self) -> str:
        return self.text

    @property
    def is_delay(self) -> bool:
        return self.verb == "delay"

    @staticmethod
    def delay(minutes: float) -> "Action":
        return Action("delay", minutes=float(minutes))

    @staticmethod
    @lru_cache(maxsize=1024)
    def read(text: str) -> "Action":
        """The action with this text. Raises ValueError for a delay that has no sensible length."""
        verb, _, detail = text.partition(" ")
        if verb != "delay":
            return Action(verb, choice=detail)
        if not 0 <= float(detail) < LONGEST_DELAY:
            raise ValueError(f"a delay is from 0 to {LONGEST_DELAY:,} minutes")
        return Action.delay(float(detail))

    @classmethod
    def __get_pydantic_core_schema__(cls, _type: Any, _handler: Any) -> CoreSchema:
        from_text = core_schema.no_info_after_validator_function(cls.read, core_schema.str_schema())
        return core_schema.json_or_python_schema(
            json_schema=from_text,
            python_schema=core_schema.union_schema([core_schema.is_instance_schema(cls), from_text]),
            serialization=core_schema.to_string_ser_schema(when_used="always"),
        )


LONGEST_DELAY = 1_000_000

# Every decision has these two.
WAIT = Action("wait")
ASK = Action("ask")

# A meeting has these too, and `Action.delay`.
ATTENDING = Action("attending")
NOT_ATTENDING = Action("not_attending")
START_WITHOUT = Action("start_without")
CANCEL = Action("cancel")
