"""Reads a person's `calendar` key in a group file: a URL, a path, a section with a login, or a list of those."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import unquote

from pydantic import AfterValidator, BeforeValidator, Field, GetPydanticSchema, ValidationInfo

from elves.formats.document import encoding_of, keyword
from elves.formats.secret import Secret, reveal
from elves.formats.spelling.addresses import read_path, several_calendars
from elves.formats.validation import Section


@dataclass(frozen=True)
class CalendarAddress:
    text: str = field(repr=False)
    path: Path | None = field(repr=False)
    """None for a URL."""
    login: tuple[str, str] | None = field(repr=False)
    user_agent: str | None


class CalendarSection(Section):
    url: Secret
    username: Secret | None = None
    password: Secret | None = None
    user_agent: str | None = Field(default=None, pattern=r"^[!-~]([ -~]{0,298}[!-~])?$")


def _sections(given: Any, info: ValidationInfo) -> Any:
    """Turn each item into a section, so that `calendar: URL` becomes `{url: URL}`. One text may hold several URLs."""
    sections = []
    for item in given if isinstance(given, list) else [given]:
        keys = {keyword(key): value for key, value in item.items()} if isinstance(item, dict) else {}
        if keys.keys() & CalendarSection.model_fields.keys():
            sections.append(item)
        elif keys.keys() == {"file"} and _is_a_calendar(str(keys["file"]), info.context or Path()):
            sections.append({"url": keys["file"]})
        else:
            sections += [{"url": each} for each in several_calendars(reveal(item, info).get_secret_value())]
    return sections


def _is_a_calendar(name: str, folder: Path) -> bool:
    """Whether this file is itself a calendar.

    `{file: …}` is meant to name a file that holds a secret address, but people also write `{file: ana.ics}`.
    """
    try:
        with read_path(name, folder).open("rb") as file:
            beginning = file.read(1000)
    except OSError:
        return name.lower().endswith(".ics")
    return beginning.decode(encoding_of(beginning), "replace").lstrip().upper().startswith("BEGIN:VCALENDAR")


def _address(section: CalendarSection, info: ValidationInfo) -> CalendarAddress:
    text = section.url.get_secret_value()
    login = None
    if section.username and section.password:
        login = section.username.get_secret_value(), section.password.get_secret_value()
    elif section.username or section.password:
        raise ValueError("a calendar's login needs both 'username' and 'password'")
    path: Path | None
    if file := re.fullmatch(r"(?i)file://(?:localhost)?(/.*)", text):
        path = Path(unquote(file[1]))
    else:
        path = None if "://" in text else read_path(text, info.context or Path())
    return CalendarAddress(text, path, login, section.user_agent)


def _addresses(sections: list[CalendarSection], info: ValidationInfo) -> list[CalendarAddress]:
    return [_address(each, info) for each in sections]


CalendarAddresses = Annotated[
    list[CalendarAddress],
    GetPydanticSchema(lambda _, handler: handler(Annotated[list[CalendarSection], Field(max_length=10)])),
    BeforeValidator(_sections),
    AfterValidator(_addresses),
]
