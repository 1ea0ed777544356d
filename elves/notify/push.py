"""Sends one message to one Apprise URL, and reports whether it arrived."""

import asyncio
import logging
import re
from math import inf

import apprise
from apprise.plugins import url_to_dict

from elves.notify.mailto import Mailto
from elves.notify.markup import without_markdown, without_mentions
from elves.notify.ntfy import Buttons, Ntfy
from elves.notify.result import (
    BROKE_OFF,
    DISTRUSTED,
    SENT,
    TIMED_OUT,
    UNKNOWN_NAME,
    UNREACHABLE,
    Result,
    best_of,
    of_http_error,
)
from elves.workers import in_a_thread

__all__ = ["Buttons", "Result", "send"]

READ_TIMEOUT = 30
"""Seconds to wait for a service's reply, unless the URL sets `rto`. Apprise's default of four is too short."""
LONGEST_TRY = 60
URGENT_SECONDS = 3_600
"""A question whose answer is needed this soon is urgent. An idle phone holds back a message of ordinary priority."""
NOT_VERBATIM = "\n(This message does not show the action exactly. Read the original before you answer.)"

_ON_THE_CALLING_THREAD = apprise.AppriseAsset(async_mode=False, service_timeout=0)
"""Apprise would otherwise send from one small pool, which a few services that hang could fill."""

_RENDER_MARKDOWN = "Discord", "Guilded", "Mattermost", "Zulip"
"""These services render Markdown, although Apprise lists them as plain text."""
_NEVER_ARRIVED = {
    "refused|Failed to establish|Network is unreachable|No route to host": UNREACHABLE,
    "NameResolutionError|Name or service not known|name resolution": UNKNOWN_NAME,
    "connect timeout|ConnectTimeout": UNREACHABLE,
    "CERTIFICATE_VERIFY_FAILED": DISTRUSTED,
}

# For services other than ntfy and mail, only Apprise's debug log says why a message failed. It also quotes secret URLs,
# so it is kept out of our own output.
_apprise_log = logging.getLogger("apprise")
_apprise_log.setLevel(logging.DEBUG)
_apprise_log.addHandler(logging.NullHandler())
_apprise_log.propagate = False


async def send(
    url: str,
    title: str,
    body: str,
    link: str = "",
    buttons: Buttons | None = None,
    *,
    answer_within: float = inf,
    verbatim: str = "",
) -> Result:
    """Send the message. `link` is appended to the body without escaping, so that it still works.

    `answer_within` is how many seconds there are to answer a question. `verbatim` is the action that the reader is
    asked to approve. If the service would not show exactly that, the message says so and has no buttons.
    """

    def deliver() -> Result:
        service = _service(url, buttons, answer_within <= URGENT_SECONDS, verbatim)
        return _notify(service, title, body, link, verbatim)

    try:
        async with asyncio.timeout(LONGEST_TRY):
            return await in_a_thread(deliver, BROKE_OFF)
    except TimeoutError:
        return TIMED_OUT


def _service(url: str, buttons: Buttons | None, is_urgent: bool, verbatim: str) -> apprise.NotifyBase:
    settings = {"rto": READ_TIMEOUT, **url_to_dict(url), "asset": _ON_THE_CALLING_THREAD}  # type: ignore[no-untyped-call]
    if settings["schema"] in ("ntfy", "ntfys"):
        return Ntfy(settings, buttons, is_urgent, verbatim)
    if settings["schema"] in ("mailto", "mailtos"):
        return Mailto(settings)
    service = apprise.Apprise.instantiate(settings, _ON_THE_CALLING_THREAD)
    assert service
    return service


def _notify(service: apprise.NotifyBase, title: str, body: str, link: str, verbatim: str) -> Result:
    # For Markdown services Apprise would escape either everything, including the link, or nothing. So we do it here.
    is_markdown = service.notify_format == apprise.NotifyFormat.MARKDOWN or service.service_name in _RENDER_MARKDOWN
    as_text = without_markdown if is_markdown else without_mentions
    text = as_text(body)
    if verbatim not in text:
        text += NOT_VERBATIM
    client = apprise.Apprise(service, asset=_ON_THE_CALLING_THREAD)
    body_format = None if is_markdown else apprise.NotifyFormat.TEXT
    with client.notify(text + link, as_text(title), body_format=body_format, log_level=logging.DEBUG) as outcome:
        if isinstance(service, Ntfy | Mailto):
            return best_of(service.results or [Result("failed", "its URL names no usable recipient", True)])
        return SENT if outcome else _failure([each.message for each in outcome.logs()])


def _failure(logged: list[str]) -> Result:
    """Work out from Apprise's log why a send failed.

    Only its error lines are read. Other lines quote the message, whose text must not affect the result.
    """
    failures = "\n".join(each for each in logged if each.startswith("Failed"))
    if answer := re.search(r"error=([45]\d\d)\b", failures):
        return of_http_error(int(answer[1]))
    exceptions = "\n".join(each for each in logged if re.match(r"\w+ Exception:", each))
    for sign, result in _NEVER_ARRIVED.items():
        if re.search(sign, exceptions):
            return result
    return TIMED_OUT if "timed out" in exceptions else Result("unknown", "it did not confirm it")
