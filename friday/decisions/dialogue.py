"""What a decision declares about talking to its person: the answers, how long a question lasts, and Friday's words.

The phone's buttons, the form behind a link, the page and the simulated people all draw on this. None of them knows one
decision from another.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, ClassVar, Literal

from friday.actions import Action
from team.activity import Activity
from team.events.decisions import DecisionLine


@dataclass(frozen=True)
class Answer:
    """One thing that a person can say, such as `Answer("No lunch", "skip")`."""

    label: str
    """Its words on the page and the form. With "", it is only a button on the phone."""
    says: str
    """One of the decision's `replies`."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """Any other fields of the `UserReply`, such as `choice`."""
    button: str = ""
    """Shorter words, if it is also one of the three buttons on a phone's notification."""
    hint: str = ""
    """Shown in small print after the label, as a dish's price is."""
    minutes: tuple[int, ...] = ()
    """If it needs a number of minutes, those to choose from. The label then ends where the number would follow."""
    confirm: str = ""
    """For a grave answer, what the page asks before it is sent. The form cannot ask, and so leaves it out."""
    means: Literal["yes", "no"] | None = None
    """Whether it takes up what was offered, or turns it down. A simulated person chooses by this."""
    undoes: bool = False
    """Whether it takes something back. News of what can be undone has only such buttons."""

    @property
    def fields(self) -> dict[str, Any]:
        """The fields of the reply, but for its subject and any minutes."""
        return {"says": self.says, **self.details}


@dataclass(frozen=True)
class Occasion:
    """The circumstances in which a person answers, as far as they change what the person can say."""

    choices: tuple[str, ...] = ()
    """Those that came with the question, best first. With no question, everything on the menu."""
    is_asked: bool = True
    alternatives: tuple[str, ...] = ()
    """With no question: the choices that suit the person, best first, without the one that Friday has made."""
    prices: Mapping[str, float] = field(default_factory=dict)
    is_due: bool = False
    """Whether the activity's start has come."""
    may_move: bool = False
    """Whether the person may delay the activity, or ask for that."""
    may_cancel: bool = False
    is_called_off: bool = False
    """Whether the activity has been called off, but could still be put back."""
    undoable: tuple[str, ...] = ()
    """For an organizer: the replies that would undo what others have done."""
    can_undo: bool = False
    """Whether something has been done or said for them that they could take back."""
    may_bid: bool = True
    holds_role: bool = False
    name: Callable[[str], str] = str
    """What to call a person, given their id."""


class Dialogue(ABC):
    replies: ClassVar[tuple[str, ...]]
    """Everything that a person can say about this decision. No other decision may take the same reply."""
    raised_by: ClassVar[type[Activity]]
    lifetime: ClassVar[timedelta]
    """How long a question is worth delivering, and how long its link works."""
    takes_unasked_answers: ClassVar[bool] = False
    """Whether the page offers its answers to every member of the activity, with no question."""
    if_unseen: ClassVar[str] = ""
    """What Friday does with no answer when it cannot see the person, in words that follow "Friday will"."""

    @classmethod
    @abstractmethod
    def answers(cls, occasion: Occasion) -> list[Answer]:
        """What the person is offered, in the order in which it is shown."""

    @classmethod
    def background(cls, occasion: Occasion) -> str:
        """What the person should know before they answer, as it is at this moment."""
        return ""

    @classmethod
    def will_do(cls, action: Action) -> str:
        """An action that Friday plans to take alone, in words that follow "Friday will"."""
        return str(action).replace("_", " ")

    @classmethod
    def has_done(cls, decision: DecisionLine, clock: Callable[[str], str]) -> str:
        """A decision that Friday has logged, in words that can follow both "Friday" and "Friday would have".

        It is "" for what is not worth telling. `clock` puts a time into the reader's time zone.
        """
        return f"decided to {cls.will_do(Action(decision['action']))}"

    @classmethod
    def lasts_days(cls) -> bool:
        """Such a question can wait for the morning, and says nothing of what Friday plans to do days later."""
        return cls.lifetime >= timedelta(days=1)

    @classmethod
    def activity_kind(cls) -> str:
        """`meeting`, `auction` or `lunch`."""
        return str(cls.raised_by.model_fields["kind"].default)
