"""The `kinds` and `callers` of a group file, by which its owner sets the terms of approvals. See docs/gates.md."""

import base64
import re
from contextlib import suppress
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, model_validator

from elves.errors import suggestion
from elves.formats.document import Document
from elves.formats.names import fold
from elves.formats.scenario.schema import Name, References
from elves.formats.secret import Secret
from elves.formats.spelling.lists import by_commas, listed_by, names_in
from elves.formats.spelling.spans import DAY, read_seconds
from elves.formats.validation import Keyword, Section, distinct_keys


def _seconds(given: object) -> float:
    seconds = read_seconds(str(given)[:100])
    if not 1 <= seconds <= 30 * DAY:
        raise ValueError("should be from 1 s to 30 days")
    return float(seconds)


def _caller_name(name: str) -> str:
    if fold(name) == "mcp":
        raise ValueError("'mcp' begins the keys of `friday mcp`, so no caller may have that name")
    if not re.fullmatch(r"\w[\w.@-]*", name):
        raise ValueError("a caller's name has only letters, digits and the signs _ . @ -")
    return name


def _http_url(url: SecretStr) -> SecretStr:
    if not re.fullmatch(r"(?i)https?://[^/\s]\S*", url.get_secret_value()):
        raise ValueError("should be an http or https URL")
    return url


Names = Annotated[list[Name], BeforeValidator(listed_by(by_commas))]
Option = Annotated[str, Field(min_length=1, max_length=80, pattern=r"^[^\x00-\x1f]*$"), AfterValidator(str.strip)]
Cost = Annotated[float, Field(ge=0, le=1e12)]


class KindSection(Section):
    to: References = Field(min_length=1, max_length=20)
    within: Annotated[float, BeforeValidator(_seconds)]
    """Seconds."""
    approvers: int = Field(default=1, ge=1, le=20)
    options: list[Option] = Field(default=["approve", "deny"], min_length=2, max_length=10)
    proposal: Option | None = None
    on_silence: Option = "fail"
    confidence: float = Field(default=0.5, ge=0, le=1)
    cost_if_wrong: Cost | None = None
    cost_per_hour: Cost | None = None
    autonomy: Keyword[Literal["never", "earned"]] = "never"

    @property
    def usual_proposal(self) -> str | None:
        """The proposal if the caller gives none. Where the terms need one, it is the first option."""
        needs_one = fold(self.on_silence) == "proposal" or self.cost_if_wrong is not None
        return self.proposal or (self.options[0] if needs_one else None)

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        options = list(map(fold, self.options))
        if len(set(options)) < len(options):
            raise ValueError("an option is given twice")
        if self.proposal is not None and fold(self.proposal) not in options:
            raise ValueError(f"the proposal should be one of the options, which are {', '.join(self.options)}")
        if fold(self.on_silence) not in ("fail", "proposal", *options):
            raise ValueError(f"'on_silence' should be fail, proposal, or one of {', '.join(self.options)}")
        if (self.cost_if_wrong is None) != (self.cost_per_hour is None):
            raise ValueError("give both 'cost_if_wrong' and 'cost_per_hour', or neither")
        if self.autonomy == "earned" and (fold(self.on_silence) != "proposal" or self.approvers > 1):
            raise ValueError("'autonomy: earned' needs 'on_silence: proposal' and one approver")
        if self.autonomy == "earned" and self.cost_if_wrong is None:
            raise ValueError("'autonomy: earned' needs 'cost_if_wrong' and 'cost_per_hour', to tell when it pays")
        return self


class WebhookSection(Section):
    url: Annotated[Secret, AfterValidator(_http_url)]
    secret: Secret

    @property
    def key(self) -> bytes:
        """What signs a call. Standard Webhooks writes a secret as `whsec_` and base 64. Other text is used as it is."""
        text = self.secret.get_secret_value()
        return base64.b64decode(text.removeprefix("whsec_") + "==") if text.startswith("whsec_") else text.encode()

    @model_validator(mode="after")
    def _has_a_good_secret(self) -> Self:
        with suppress(ValueError):
            if len(self.key) >= 16:
                return self
        raise ValueError("the secret should have at least 16 characters, or be whsec_ and 16 bytes or more in base 64")


class CallerSection(Section):
    kinds: Names = Field(min_length=1, max_length=200)
    per_minute: int | None = Field(default=None, ge=1, le=10_000)
    """How many requests the caller may open in a minute. This replaces the usual limit for each person."""
    webhook: WebhookSection | None = None


Kinds = Annotated[dict[Name, KindSection], distinct_keys(fold), Field(max_length=200)]
Callers = Annotated[
    dict[Annotated[Name, AfterValidator(_caller_name)], CallerSection], distinct_keys(fold), Field(max_length=200)
]


def check_gates(document: Document, kinds: Kinds, callers: Callers, ids: dict[str, str]) -> None:
    """Note faults in the document, and put ids in each kind's `to`. `ids` gives the person for each folded name."""
    for name, kind in kinds.items():
        names = [each for text in kind.to for each in names_in(text, lambda each: fold(each) in ids)]
        unknown = [each for each in names if fold(each) not in ids]
        for each in unknown:
            document.fault(("kinds", name, "to"), f"unknown person {each[:80]!r}{suggestion(each, ids.values())}")
        kind.to[:] = dict.fromkeys(ids[fold(each)] for each in names if fold(each) in ids)
        if not unknown and len(kind.to) < kind.approvers:
            cause = f"{kind.approvers} different people must approve, and 'to' has only {len(kind.to)}"
            document.fault(("kinds", name, "approvers"), cause)
    for name, caller in callers.items():
        for each in caller.kinds:
            if fold(each) not in map(fold, kinds):
                document.fault(("callers", name, "kinds"), f"unknown kind {each!r}{suggestion(each, kinds)}")
