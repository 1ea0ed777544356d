"""The fields that several events share.

A closed type cannot be extended, and mypy lets only a closed type be unpacked into a line. So each group of fields is
an open class for the lines to inherit, with a closed subclass if writers build that group separately.
"""

from typing import Annotated, NotRequired

from typing_extensions import TypedDict

from team.vocabulary import Ending

Time = Annotated[str, "time"]
"""ISO 8601, with an offset. The clock puts each field of this type into the log's time zone."""


class Timed(TypedDict):
    time: NotRequired[Time]
    """ISO 8601, with an offset. Every line in a log has it. An agent leaves it out, and the agent's runner adds it."""
    occurred: NotRequired[Time]
    """The line's own time, if it reached the log after a later line and had to take that line's `time`."""


class HasAgent(TypedDict):
    agent: str
    """The person whose Friday or device wrote the line."""


class HasSubject(TypedDict):
    subject: str
    """The id of a meeting, an auction, a lunch or a job."""
    title: str


class About(HasSubject, closed=True):
    """The fields that tie a line to an activity."""


class AgentAbout(HasAgent, HasSubject, closed=True):
    """The fields that tie a line to a person and an activity."""


class MessageCounts(TypedDict, closed=True):
    sent: int
    """How many updates the keeper sent."""
    to_tell_all: int
    """How many it would have taken to tell every member everything."""


class HasUnbooked(TypedDict):
    unbooked: NotRequired[bool]
    """True if only this booking has ended. The calendar may book the same activity again."""


class HasEnding(TypedDict):
    ending: Ending
    why: NotRequired[str]
    """Why the activity was not achieved."""
    messages: MessageCounts


class Ended(HasEnding, closed=True):
    """The part of an outcome that is the same for every kind of activity."""
