"""The keys of a group file, version 1. docs/groups.md describes each."""

import re
from datetime import time
from importlib.util import find_spec
from typing import Annotated, Any, Literal, Self

import apprise
from apprise.utils.parse import parse_urls
from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, SecretStr, model_validator

from broker.address import BrokerAddress
from elves.calendars.address import CalendarAddress, CalendarAddresses
from elves.formats.names import fold
from elves.formats.scenario.schema import (
    IN_MINUTES,
    Addresses,
    AuthoritySection,
    Constraints,
    Menu,
    Name,
    Reference,
    References,
    SettingsSection,
    Span,
    TasteSection,
    TypedZone,
    Weekdays,
)
from elves.formats.secret import Secret, Secrets
from elves.formats.spelling.quiet_hours import TypedQuietHours
from elves.formats.spelling.spans import SECOND, span_in
from elves.formats.spelling.times import read_time_of_day
from elves.formats.validation import Keyword, Section, Version, distinct_keys
from elves.group.gates import Callers, Kinds, WebhookSection
from elves.notify.mail import MailServer

MOST_PEOPLE = 100

RegionPlace = Literal["room", "office", "department", "away", "out_of_town"]


def _reachable(given: list[SecretStr]) -> list[SecretStr]:
    """Check the URLs, and split any text that holds several, so that each is tried and retried on its own."""
    urls = [url for each in given for url in parse_urls(each.get_secret_value()) or [""]]  # type: ignore[no-untyped-call]
    if not all(apprise.Apprise().add(url) for url in urls):
        raise ValueError("this is not a URL that Apprise knows, such as ntfys://TOPIC or mailtos://USER:PASSWORD@HOST")
    return list(map(SecretStr, urls))


def _broker(url: SecretStr) -> SecretStr:
    BrokerAddress.parse(url.get_secret_value())
    return url


def _caldav(url: SecretStr) -> SecretStr:
    if not re.match(r"(?i)https?://[^/\s]", url.get_secret_value()):
        raise ValueError("should be the http or https address of one CalDAV calendar")
    if not find_spec("caldav"):
        raise ValueError("writing to a calendar needs a library: pip install 'friday-elves[caldav]'")
    return url


def _smtp(url: SecretStr) -> SecretStr:
    MailServer.parse(url.get_secret_value())
    return url


def _listening(text: object) -> BrokerAddress:
    try:
        return BrokerAddress.parse(f"127.0.0.1:{text}" if str(text).isdigit() else str(text))
    except ValueError:
        raise ValueError("should be HOST:PORT, such as 0.0.0.0:1883") from None


def _topic(text: str) -> str:
    text = text.strip().strip("/")
    if not re.fullmatch(r"[^#+\0]{1,200}", text):
        raise ValueError("should be one device's topic, with no + or #")
    return text


def _regions(given: Any) -> Any:
    return {fold(name): place for name, place in given.items()} if isinstance(given, dict) else given


Contacts = Annotated[Secrets, AfterValidator(_reachable), Field(max_length=10)]
Broker = Annotated[Secret, AfterValidator(_broker)]
Topic = Annotated[str, AfterValidator(_topic)]
Regions = Annotated[
    dict[Reference, Keyword[RegionPlace]], BeforeValidator(_regions), distinct_keys(fold), Field(max_length=100)
]


class MemberLunchSection(TasteSection):
    order_to: Contacts


class WriteBackSection(Section):
    url: Annotated[Secret, AfterValidator(_caldav)]
    username: Secret | None = None
    password: Secret | None = None
    cancellations: bool = False

    @property
    def address(self) -> CalendarAddress:
        username, password = (each.get_secret_value() if each else "" for each in (self.username, self.password))
        login = (username, password) if username or password else None
        return CalendarAddress(self.url.get_secret_value(), path=None, login=login, user_agent=None)


class MailSection(Section):
    server: Annotated[Secret, AfterValidator(_smtp)]
    sender: Addresses = Field(alias="from", min_length=1, max_length=1)


class MemberSection(AuthoritySection):
    name: Annotated[str, Field(min_length=1, max_length=80)] | None = None
    timezone: TypedZone | None = None
    quiet_hours: TypedQuietHours = None
    digest: bool | None = None
    remote: bool = False
    write_back: WriteBackSection | None = None
    in_call: Topic | None = None
    email: Addresses = []
    calendar: CalendarAddresses = []
    unlisted: bool = False
    notify: Contacts = []
    shadow: bool = True
    owntracks: Topic | None = None
    home_assistant: Topic | None = None
    regions: Regions = {}
    settings: SettingsSection = SettingsSection()
    constraints: Constraints = []
    lunch: MemberLunchSection | None = None

    @property
    def is_only_for_approvals(self) -> bool:
        return not (self.email or self.calendar or self.lunch)


class WebSection(Section):
    listen: str = "127.0.0.1:8765"
    url: str | None = None


class LocationsSection(Section):
    broker: Broker | None = None
    listen: Annotated[BrokerAddress, PlainValidator(_listening)] | None = None
    certificate: str | None = None
    key: str | None = None
    regions: Regions = {}
    stale_after: Annotated[Span, Field(ge=1)] = 120
    settle_seconds: Annotated[int, BeforeValidator(span_in(SECOND))] = Field(default=45, ge=0, le=600)

    @model_validator(mode="after")
    def _one_broker(self) -> Self:
        if self.broker and self.listen:
            raise ValueError("give either 'broker', to use yours, or 'listen', for Friday to run one")
        if (self.certificate or self.key) and not (self.certificate and self.key and self.listen):
            raise ValueError("TLS for the phones takes all of 'listen', 'certificate' and 'key'")
        return self


class GroupLunchSection(Section):
    cutoff: Annotated[time, PlainValidator(read_time_of_day)]
    days: Weekdays = [0, 1, 2, 3, 4]
    menu: Menu = Field(min_length=1, max_length=100)


class GroupAuctionSection(Section):
    meeting: Reference
    role: Keyword[Name] = "presenter"
    leader: Reference
    bidders: References = Field(min_length=1)
    notice: Annotated[Span, Field(ge=1, le=14 * 1440)] = 7 * 1440


class GroupFile(Section):
    version: Version = 1
    name: Reference | None = None
    timezone: TypedZone = "UTC"
    people: dict[Name, MemberSection] = Field(min_length=1, max_length=MOST_PEOPLE)
    web: WebSection = WebSection()
    broker: Broker | None = None
    ca_file: str | None = None
    mail: MailSection | None = None
    refresh_minutes: Annotated[float, IN_MINUTES] = Field(default=5, ge=0.01, le=1440)
    locations: LocationsSection = LocationsSection()
    settings: SettingsSection = SettingsSection()
    lunch: GroupLunchSection | None = None
    auctions: list[GroupAuctionSection] = Field(default=[], max_length=20)
    kinds: Kinds = {}
    callers: Callers = {}
    webhook: WebhookSection | None = None

    def webhook_of(self, caller: str | None) -> WebhookSection | None:
        """The webhook for a caller's requests: its own, or else the file's."""
        section = self.callers.get(caller or "")
        return section.webhook if section and section.webhook else self.webhook

    @model_validator(mode="before")
    @classmethod
    def _is_not_a_scenario(cls, given: Any) -> Any:
        if isinstance(given, dict) and "meetings" in given:
            raise ValueError("this is a scenario, for `friday run`; `friday init` writes a group file")
        return given

    @model_validator(mode="after")
    def _has_a_zone_if_it_needs_one(self) -> Self:
        is_local = any(each.calendar or (each.quiet_hours and not each.timezone) for each in self.people.values())
        if (is_local or self.lunch) and "timezone" not in self.model_fields_set:
            raise ValueError("'timezone' is missing, such as Europe/Lisbon; calendars, quiet hours and lunch need one")
        return self
