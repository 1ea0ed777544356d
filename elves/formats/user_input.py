"""What someone does on the page. It has one shape in a request, on the broker, in the log and in a scenario."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from elves.formats.validation import Keyword, Section
from friday.messages import Located, Location, Says, UserReply
from team.agent import stored_as

_VERBS = "plays", "shadow", "goes", "says", "constraints", "joins", "waits_for"


class UserInput(Section):
    plays: bool | None = None
    """True takes a simulated person's place, and False gives it back. Moving or speaking also takes their place."""
    shadow: bool | None = None
    """Turns shadow mode on or off. Only a real person has one."""
    goes: Keyword[Location] | None = None
    """Where they go."""
    says: Keyword[Says] | None = None
    """What they tell their Friday."""
    constraints: list[str] | None = None
    joins: bool | None = None
    """A real person has gone into a meeting's call."""
    waits_for: str | None = Field(default=None, max_length=200)
    """Says that a meeting is waiting for this teammate."""

    about: str | None = Field(default=None, max_length=200)
    """The id of a meeting, an auction or a lunch."""
    minutes: float = Field(default=0, ge=0, le=1440)
    """For `delay`, its length. For `arriving`, how long from now."""
    late: float | None = Field(default=None, ge=0, le=1440)
    """For `arriving`, in place of `minutes`: how long after the start."""
    willing: bool = False
    """For `bid`: whether they would take the role."""
    capable: bool | None = None
    """For `bid`: whether they have the skills."""
    choice: str | None = Field(default=None, max_length=200)
    """Whom to `assign`, or what to `order`."""

    @model_validator(mode="after")
    def _has_one_verb(self) -> Self:
        if sum(getattr(self, verb) is not None for verb in _VERBS) != 1:
            raise ValueError(f"give exactly one of {', '.join(_VERBS)}")
        if (self.says or self.joins or self.waits_for) and not self.about:
            raise ValueError("'says', 'joins' and 'waits_for' need 'about'")
        if self.says == "delay" and not self.minutes:
            raise ValueError("a delay needs its 'minutes'")
        if self.late is not None and (self.says != "arriving" or self.minutes):
            raise ValueError("'late' goes with 'says: arriving', in place of 'minutes'")
        if self.says in ("assign", "order") and not (self.choice or "").strip():
            raise ValueError(f"'says: {self.says}' needs a 'choice'")
        return self

    @property
    def located(self) -> Located | None:
        if not self.goes:
            return None
        return Located(location=self.goes, subject=self.about if self.goes == "room" else None)

    @property
    def reply(self) -> UserReply | None:
        if not self.says:
            return None
        details = self.model_dump(include={"minutes", "late", "willing", "capable", "choice"})
        return UserReply(subject=self.about or "", says=self.says, **details)

    @property
    def given(self) -> dict[str, Any]:
        """The fields that differ from their defaults, as JSON data."""
        return self.model_dump(mode="json", include={*UserInput.model_fields}, exclude_defaults=True)


@dataclass(frozen=True)
class TimedInput:
    at: datetime
    user_input: Annotated[UserInput, stored_as("deed")]
