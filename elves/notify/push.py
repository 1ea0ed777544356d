"""Sends one message to one Apprise URL, and reports whether it arrived. Markup in users' text is made harmless."""

import asyncio
import json
import logging
import re
from collections.abc import Mapping
from typing import Literal, NamedTuple
from urllib.parse import quote, urlencode

import apprise

from elves.workers import in_a_thread

READ_TIMEOUT = 30
"""Seconds to wait for a service's reply, unless the URL sets `rto`. Apprise's default of four is too short."""
LONGEST_TRY = 60

_ON_THE_CALLING_THREAD = apprise.AppriseAsset(async_mode=False, service_timeout=0)
"""Apprise would otherwise send from one small pool, which a few services that hang could fill."""

_RENDER_MARKDOWN = "Discord", "Guilded", "Mattermost", "Zulip"
"""These services render Markdown, although Apprise lists them as plain text."""
_UNSEEN = "\u200b"
_LOOK_ALIKES = str.maketrans(
    {"*": "\u2217", "_": "\uff3f", "~": "\u223c", "`": "\u02cb", "|": "\u2223", "\\": "\u2216"}
)
_NEVER_ARRIVED = {
    "refused|Failed to establish|Network is unreachable|No route to host": "it cannot be reached",
    "NameResolutionError|Name or service not known|name resolution": "its name is unknown",
    "connect timeout|ConnectTimeout": "it cannot be reached",
    "CERTIFICATE_VERIFY_FAILED": "its certificate is not trusted",
}
_MAY_HAVE_ARRIVED = 500, 502, 504

# Only Apprise's debug log says why a message failed. It also quotes secret URLs, so it is kept out of our own output.
_apprise_log = logging.getLogger("apprise")
_apprise_log.setLevel(logging.DEBUG)
_apprise_log.addHandler(logging.NullHandler())
_apprise_log.propagate = False


class Result(NamedTuple):
    status: Literal["sent", "failed", "unknown"]
    """`failed` only if the service is known not to have taken the message."""
    cause: str = ""
    """Why it was not sent. This is never a library's error text, which could quote the secret URL."""


class Buttons(NamedTuple):
    """What a tap on a notification does, for a service that has buttons."""

    page: str
    """The address that the notification itself opens."""
    posts: Mapping[str, str]
    """Maps each button's label to the address that it posts to. ntfy shows at most three."""


BROKE_OFF = Result("unknown", "sending it broke off")


async def send(url: str, title: str, body: str, link: str = "", buttons: Buttons | None = None) -> Result:
    """Send the message. `link` is appended to the body without escaping, so that it still works."""
    try:
        async with asyncio.timeout(LONGEST_TRY):
            return await in_a_thread(lambda: _send(_with_buttons(url, buttons), title, body, link), BROKE_OFF)
    except TimeoutError:
        return Result("unknown", "it did not answer in time")


def _with_buttons(url: str, buttons: Buttons | None) -> str:
    if not buttons or not re.match(r"(?i)ntfys?://|https://ntfy\.sh/", url):
        return url
    actions = [{"action": "http", "label": label, "url": to, "clear": True} for label, to in buttons.posts.items()]
    more = {"click": buttons.page, **({"actions": json.dumps(actions)} if actions else {})}
    return url + ("&" if "?" in url else "?") + urlencode(more, quote_via=quote)


def _send(url: str, title: str, body: str, link: str) -> Result:
    client = apprise.Apprise(url, asset=_ON_THE_CALLING_THREAD)
    [service] = client
    if "rto=" not in url:
        service.socket_read_timeout = READ_TIMEOUT
    # For Markdown services Apprise would escape either everything, including the link, or nothing. So we do it here.
    is_markdown = service.notify_format == apprise.NotifyFormat.MARKDOWN or service.service_name in _RENDER_MARKDOWN
    as_text = _without_markdown if is_markdown else _without_mentions
    body_format = None if is_markdown else apprise.NotifyFormat.TEXT
    with client.notify(
        as_text(body) + link, as_text(title), body_format=body_format, log_level=logging.DEBUG
    ) as result:
        return Result("sent") if result else _failure([each.message for each in result.logs()])


def _failure(logged: list[str]) -> Result:
    """Work out from Apprise's log why a send failed.

    Only its error lines are read. Other lines quote the message, whose text must not affect the result.
    """
    failures = "\n".join(each for each in logged if each.startswith("Failed"))
    if answer := re.search(r"error=([45]\d\d)\b", failures):
        return Result("unknown" if int(answer[1]) in _MAY_HAVE_ARRIVED else "failed", f"it answered {answer[1]}")
    exceptions = "\n".join(each for each in logged if re.match(r"\w+ Exception:", each))
    for sign, cause in _NEVER_ARRIVED.items():
        if re.search(sign, exceptions):
            return Result("failed", cause)
    return Result("unknown", "it did not answer in time" if "timed out" in exceptions else "it did not confirm it")


def _without_mentions(text: str) -> str:
    """Break up `@all` and `<!channel>` with a zero-width space.

    Chat services act on them even in plain text, and anyone can put them in the title of an invitation.
    """
    return re.sub(r"<(?=[!@#])|(?<!\w)@(?=\S)", rf"\g<0>{_UNSEEN}", text)


def _without_markdown(text: str) -> str:
    """Disable Markdown: `*` becomes a look-alike character, and `](` is split by a zero-width space.

    Backslashes would not do, since each service has its own dialect, and some have no way to escape.
    """
    parted = re.sub(r"<|\](?=[(\[:])", rf"\g<0>{_UNSEEN}", _without_mentions(text).translate(_LOOK_ALIKES))
    return re.sub(r"(?m)^(?=\s*[#>+-])", _UNSEEN, parted)
