"""Finds the link to a video call in an event, and whether it also has a room. The text itself is discarded."""

import re
from urllib.parse import unquote

MOST_CHARACTERS = 2000
PROPERTY = "CONFERENCE"
HAS_ROOM = "X-FRIDAY-HAS-ROOM"
"""In Friday's copy of a calendar, this stands for a LOCATION that names a room."""

_NAMED_FOR_IT = PROPERTY, "X-GOOGLE-CONFERENCE", "X-MICROSOFT-SKYPETEAMSMEETINGURL"
SOURCES = (*_NAMED_FOR_IT, "LOCATION", "URL", "DESCRIPTION")
"""The properties that may hold a link, the most reliable first."""

_LINK = re.compile(r"https?://[!#-&*-;=?-\[\]_a-z~()']+", re.IGNORECASE)
_SERVICE = re.compile(
    r"https://(?:meet\.google\.com/\w"
    r"|(?:[\w-]+\.)*zoom(?:\.us|\.com|gov\.com)/(?:j|w|s|my|wc)/\w"
    r"|teams\.(?:microsoft\.com|microsoft\.us|live\.com|cloud\.microsoft)/(?:l/meetup-join|meet)/"
    r"|(?:[\w-]+\.)+webex\.com/(?:(?:meet|join)/\w|[\w-]+/(?:[jeg]|onstage/g)\.php\?|(?:wbxmjs|webappng)/.*/meeting/)"
    r"|(?:meet\.jit\.si|8x8\.vc|jitsi(?:\.[\w-]+)+)/[\w%])",
    re.IGNORECASE,
)
_WRAPPED = re.compile(
    r"https://(?:[\w.]+\.safelinks\.protection\.outlook\.com/|www\.google\.com/url)\?(?:url|q)=([^&]+)"
)
_BETWEEN_PLACES = re.compile(
    r"(?:https?://|\.[a-z]{2,3}/)[^\s;,]+|[;,|/()\[\]&\\]|\s[-–—+]\s|\s(?:and|or|via|und|oder|et|ou)\s", re.IGNORECASE
)
_NO_ROOM = re.compile(
    r"\b(?:zoom|teams|meet|hangouts?|webex|jitsi|skype|online|on-line|virtual|remote(?:ly)?|video|call|phone|tel|dial"
    r"|link|join|id|pin|passcode|password|tb[acd]|none|see|en ligne|en línea|visio\w*|videokonferenz|virtuell)\b"
    r"|\w\.(?:com|us|org|si)\b|^[\s+*#\d.-]{7,}$|^\W*$",
    re.IGNORECASE,
)


def names_a_room(location: str) -> bool:
    """True for "Room 4.12; Microsoft Teams Meeting", and false for "Microsoft Teams Meeting" or a link alone."""
    places = _BETWEEN_PLACES.split(re.sub(r"\\[nN]", ";", location[:MOST_CHARACTERS]))
    return any(not _NO_ROOM.search(each.strip()) for each in places)


def call_in(name: str, value: str) -> str | None:
    """The call in a property's value: a web link, "" for a number to dial, or None if there is no call."""
    for found in _LINK.findall(re.sub(r"\\[nN]", " ", value).replace("\\", "").replace("&amp;", "&")):
        link = unquote(wrapped[1]) if (wrapped := _WRAPPED.match(found)) else found
        link = link.rstrip(".,;:!?)]'")
        is_plain = len(link) <= MOST_CHARACTERS and _LINK.fullmatch(link)
        if is_plain and (name in _NAMED_FOR_IT or _SERVICE.match(link)):
            return str(link)
    return "" if name == PROPERTY and value.strip() else None
