"""What is asked, of whom, and what is at stake. Every caller's arguments are checked here."""

import secrets
from collections.abc import Iterable, Sequence
from datetime import timedelta
from numbers import Real
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from elves.approvals.rules.actions import canonical, read_action
from elves.approvals.rules.origin import MCP
from elves.errors import BadInputError, suggestion
from elves.formats.names import fold
from elves.formats.spelling.spans import DAY, HOUR, MINUTE, read_seconds

USUAL_OPTIONS = "approve", "deny"
MOST_CHARACTERS = {
    "the question": 3000,
    "a key": 200,
    "an option": 80,
    "a person's id": 254,
    "a kind": 200,
    "the reason": 1000,
}
MOST_OPTIONS = 10
MOST_PEOPLE = 20
LONGEST = 30 * DAY
LARGEST_COST = 1e12


class Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


class Stakes(Stored):
    """Costs are in any one unit, such as euros."""

    confidence: float
    """The chance that the proposal is right."""
    cost_if_wrong: float
    cost_per_hour: float


class Terms(Stored):
    key: str
    question: str
    options: tuple[str, ...]
    to: tuple[str, ...]
    within: float
    """Seconds."""
    proposal: str | None
    stakes: Stakes | None
    fallback: str | None
    """The option that Friday may choose if nobody answers."""
    caller: str | None = None
    """Whose key this is. None is for the agent token, and for anyone who uses the store directly."""
    kind: str | None = None
    action: str | None = None
    """What the caller would do, as JSON. `Request.action` has it after any edits."""
    approvers: int = 1
    on_behalf_of: str | None = None
    """The person who may not answer, since it is their own request. This is only the caller's word."""
    stated_confidence: float | None = None
    """The caller's confidence under a kind. It is kept apart from the stakes, which are the owner's."""
    autonomy: Literal["never", "earned"] = "never"

    @property
    def token_holder(self) -> str | None:
        """The caller, if it is one of the group file's, whose keys are hidden from every other token."""
        return None if self.caller == MCP else self.caller

    @property
    def eligible(self) -> tuple[str, ...]:
        """The people who may answer."""
        return tuple(who for who in self.to if fold(who) != fold(self.on_behalf_of or ""))

    @property
    def silence_can_approve(self) -> bool:
        return self.choice_on_silence == self.options[0]

    @property
    def choice_on_silence(self) -> str | None:
        """The fallback, unless that would let silence stand in for one of several approvers."""
        return None if self.approvers > 1 and self.fallback == self.options[0] else self.fallback

    def difference_from(self, first: "Terms") -> str | None:
        """How these terms differ from the `first` with the same key, such as "other options", or None if they match.

        The first request's `within` and stakes stay in force, so they count only if they are looser than these.
        """
        comparisons = {
            "another caller": (self.token_holder, first.token_holder),
            "another kind": (self.kind, first.kind),
            "another action": (canonical(self.action), canonical(first.action)),
            "another number of approvers": (self.approvers, first.approvers),
            "another person on whose behalf it is": (fold(self.on_behalf_of or ""), fold(first.on_behalf_of or "")),
            "another question": (self.question, first.question),
            "other options": (self.options, first.options),
            "other people": (set(map(fold, self.to)), set(map(fold, first.to))),
            "another proposal": (self.proposal, first.proposal),
            "another rule for silence": (self.fallback, first.fallback),
        }
        difference = next((name for name, (ours, theirs) in comparisons.items() if ours != theirs), None)
        return difference or first.looseness_beside(self)

    def looseness_beside(self, other: "Terms") -> str | None:
        """How these terms could let Friday decide on silence sooner than the `other`, or None if they could not."""
        if self.fallback is None:
            return None
        if self.within < other.within:
            return "less time to answer"
        if not self.stakes:  # Friday waits until the deadline.
            return None
        if not other.stakes:
            return "stakes that may shorten the wait"
        gain_in_confidence = self.stakes.confidence - other.stakes.confidence
        is_surer = gain_in_confidence > 0 if self.fallback == self.proposal else gain_in_confidence < 0
        is_cheaper = self.stakes.cost_if_wrong < other.stakes.cost_if_wrong
        is_more_urgent = self.stakes.cost_per_hour > other.stakes.cost_per_hour
        return "stakes that may shorten the wait" if is_surer or is_cheaper or is_more_urgent else None


def read_terms(
    question: str,
    *,
    to: str | Sequence[str],
    within: str | timedelta,
    key: str | None = None,
    options: Sequence[str] = USUAL_OPTIONS,
    proposal: str | None = None,
    confidence: float | None = None,
    cost_if_wrong: float | None = None,
    cost_per_hour: float | None = None,
    on_silence: str = "fail",
    action: Any = None,
    approvers: int = 1,
    on_behalf_of: str | None = None,
) -> Terms:
    """`action` is JSON data, as a Python value. Raises BadInputError."""
    if isinstance(approvers, bool) or not isinstance(approvers, int) or not 1 <= approvers <= MOST_PEOPLE:
        raise BadInputError(f"the number of approvers should be from 1 to {MOST_PEOPLE}, not {approvers!r}")
    options = _distinct("an option", options, 2, MOST_OPTIONS, "options")
    proposal = None if proposal is None else option_among(options, proposal, "the proposal")
    stakes = read_stakes(confidence, cost_if_wrong, cost_per_hour)
    if stakes and proposal is None:
        raise BadInputError("the stakes need a proposal, which is the option that the confidence is in")
    return Terms(
        key=secrets.token_hex(6) if key is None else read_line("a key", key),
        question=_read_text("the question", question),
        options=options,
        to=_distinct("a person's id", to, 1, MOST_PEOPLE, "people to ask"),
        within=read_span("within", within),
        proposal=proposal,
        stakes=stakes,
        fallback=_fallback(on_silence, options, proposal),
        action=None if action is None else read_action(action),
        approvers=approvers,
        on_behalf_of=None if on_behalf_of is None else read_line("a person's id", on_behalf_of),
    )


def read_reason(given: str | None) -> str | None:
    """A reason that is left blank, as on a form, is no reason."""
    is_blank = given is None or (isinstance(given, str) and not given.strip())
    return None if is_blank else _read_text("the reason", given or "")


def read_stakes(confidence: float | None, cost_if_wrong: float | None, cost_per_hour: float | None) -> Stakes | None:
    given = {"confidence": confidence, "cost_if_wrong": cost_if_wrong, "cost_per_hour": cost_per_hour}
    numbers = {name: read_number(name, value) for name, value in given.items() if value is not None}
    if numbers and (missing := [name.replace("_", " ") for name in given if name not in numbers]):
        raise BadInputError(f"the stakes are incomplete: give the {' and the '.join(missing)} too")
    return Stakes(**numbers) if numbers else None


def read_span(name: str, given: str | timedelta, shortest: float = 1) -> float:
    """Read a duration such as `30 min`, and return it in seconds. Raises BadInputError."""
    written = str(given).strip()[:100]
    if not isinstance(given, timedelta) and written.replace(".", "", 1).isdecimal():
        raise BadInputError(f"{name}: {written} has no unit; write {written} s, {written} min or {written} h")
    try:
        seconds = given.total_seconds() if isinstance(given, timedelta) else float(read_seconds(written))
    except ValueError as error:
        raise BadInputError(f"{name}: {error}") from None
    if not shortest <= seconds <= LONGEST:
        raise BadInputError(f"{name}: should be from {shortest:g} s to {LONGEST // DAY} days, not {written}")
    return seconds


def span(seconds: float) -> str:
    if seconds < 99.5:
        return f"{seconds:.2g} s"
    if seconds < 90 * MINUTE:
        return f"{seconds / MINUTE:.0f} min"
    return f"{seconds / HOUR:.2g} h" if seconds < 2 * DAY else f"{seconds / DAY:.2g} days"


def option_among(options: Sequence[str], given: str, role: str) -> str:
    for option in options:
        if isinstance(given, str) and fold(option) == fold(given):
            return option
    hint = suggestion(str(given), options) or f"; the options are {', '.join(map(repr, options))}"
    raise BadInputError(f"{role}: unknown option {str(given)[:80]!r}{hint}")


def read_line(name: str, given: str) -> str:
    text = _read_text(name, given)
    if len(text.splitlines()) > 1 or any(character < " " for character in text):
        raise BadInputError(f"{name} should be one line with no control characters, not {text!r}")
    return text


def _read_text(name: str, given: str) -> str:
    if not isinstance(given, str) or not given.strip():
        raise BadInputError(f"{name} should be text, and not empty")
    if len(given) > MOST_CHARACTERS[name]:
        raise BadInputError(f"{name} has {len(given):,} characters, and the limit is {MOST_CHARACTERS[name]:,}")
    try:
        given.encode()
    except UnicodeError:
        raise BadInputError(f"{name} is not valid Unicode") from None
    return given.strip().replace("\r\n", "\n")


def read_number(name: str, value: object) -> float:
    most = 1 if name == "confidence" else LARGEST_COST
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= most:
        raise BadInputError(f"the {name.replace('_', ' ')} should be a number from 0 to {most:g}, not {value!r}")
    return float(value)


def _distinct(name: str, given: str | Iterable[str], least: int, most: int, plural: str) -> tuple[str, ...]:
    items = [given] if isinstance(given, str) else list(given)
    if not least <= len(items) <= most:
        raise BadInputError(f"there should be from {least} to {most} {plural}, not {len(items)}")
    found: dict[str, str] = {}
    for text in (read_line(name, item) for item in items):
        if fold(text) in found:
            raise BadInputError(f"{text!r} is given twice among the {plural}")
        found[fold(text)] = text
    return tuple(found.values())


def _fallback(on_silence: str, options: Sequence[str], proposal: str | None) -> str | None:
    word = fold(str(on_silence))
    if word == "fail":
        return None
    if word != "proposal":
        return option_among(options, on_silence, "on silence, which is 'fail', 'proposal' or an option")
    if proposal is None:
        raise BadInputError("on silence: 'proposal' needs a proposal")
    return proposal
