"""Publishes to ntfy, with buttons and a priority.

Apprise reads the URL and prepares the text. The request is made here, because Apprise keeps the response to itself.
"""

import json
import socket
import ssl
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import requests
from apprise import NotifyFormat, NotifyType
from apprise.plugins.ntfy import NotifyNtfy, NtfyAuth, NtfyMode, NtfyPriority
from requests.utils import requote_uri
from urllib3.exceptions import ConnectTimeoutError, NewConnectionError

from elves.notify.result import BROKE_OFF, DISTRUSTED, SENT, TIMED_OUT, UNKNOWN_NAME, UNREACHABLE, Result, of_http_error

MOST_BYTES = 4_000
"""ntfy refuses a message of 4,096 bytes or more, or turns it into a file."""

_EXPLANATIONS = {
    40101: "it does not accept the login",
    40301: "this login may not publish to the topic",
    42901: "too many requests",
    42902: "too many messages that are also sent by e-mail",
    42908: "the limit of messages a day is reached",
    42909: "too many logins have failed",
}
_REDIRECTS_TO_GET = 301, 302, 303


class Buttons(NamedTuple):
    """What a tap on a notification does."""

    page: str
    """The address that the notification itself opens."""
    posts: Mapping[str, str]
    """Maps each button's label to the address that it posts to. ntfy shows at most three."""


class Ntfy(NotifyNtfy):
    def __init__(self, settings: Mapping[str, Any], buttons: Buttons | None, is_urgent: bool, verbatim: str) -> None:
        """`settings` are what Apprise has read from the URL. A message that lacks `verbatim` gets no buttons."""
        super().__init__(**settings)  # type: ignore[no-untyped-call]
        self.settings = settings
        self.buttons = buttons
        self.verbatim = verbatim
        self.results: list[Result] = []
        if is_urgent:
            self.priority = NtfyPriority.MAX if self.priority == NtfyPriority.MAX else NtfyPriority.HIGH
            self.delay = None

    def send(
        self, body: str, title: str = "", notify_type: NotifyType = NotifyType.INFO, attach: object = None, **_: Any
    ) -> bool:
        body = _fitted(body)
        headers = self._headers(body, notify_type)
        content = {"title": title, "message": body, "attach": self.attach, "filename": self.filename}
        self.results = [self._publish({"topic": topic, **content}, headers) for topic in self.topics]
        return SENT in self.results

    def _headers(self, body: str, notify_type: NotifyType) -> dict[str, str]:
        click = self.buttons.page if self.buttons else self.click
        headers = {
            "User-Agent": self.app_id,
            "Content-Type": "application/json",
            "Authorization": self.auth == NtfyAuth.TOKEN and f"Bearer {self.token}",
            "X-Icon": self.include_image and (self.avatar_url or self.image_url(notify_type)),
            "X-Markdown": self.notify_format == NotifyFormat.MARKDOWN and "yes",
            "X-Priority": self.priority != NtfyPriority.NORMAL and self.priority,
            "X-Delay": self.delay,
            "X-Email": self.email,
            "X-Tags": ",".join(self.settings.get("xtags", ())),
            "X-Click": click and requote_uri(click),
            "X-Actions": self._actions(body),
        }
        return {name: value for name, value in headers.items() if value}

    def _actions(self, body: str) -> str | None:
        if not self.buttons or not self.buttons.posts or self.verbatim not in body:
            return self.settings.get("actions")
        posts = self.buttons.posts.items()
        actions = json.dumps([{"action": "http", "label": label, "url": url, "clear": True} for label, url in posts])
        return actions.replace("=?", "=\\u003f")  # ntfy would decode a label such as `=?UTF-8?Q?no?=`.

    def _publish(self, content: Mapping[str, str | None], headers: Mapping[str, str]) -> Result:
        port = f":{self.port}" if self.port else ""
        own_server = f"{'https' if self.secure else 'http'}://{self.host}{port}"
        self.throttle()  # type: ignore[no-untyped-call]
        try:
            response = requests.post(
                self.cloud_notify_url if self.mode == NtfyMode.CLOUD else own_server,
                data=json.dumps({key: each for key, each in content.items() if each}, ensure_ascii=False).encode(),
                headers={name: value.encode() for name, value in headers.items()},
                auth=self.request_auth if self.auth == NtfyAuth.BASIC else None,
                verify=self.verify_certificate,
                timeout=self.request_timeout,
                allow_redirects=self.redirects,
            )
        except requests.RequestException as error:
            return _of_error(error)
        return _of_response(response)


def _fitted(body: str) -> str:
    """Cut the middle out of a message that is too long. Its link is at the end."""
    encoded = body.encode()
    if len(encoded) <= MOST_BYTES:
        return body
    half = MOST_BYTES // 2
    return f"{encoded[:half].decode(errors='ignore')}\n[…]\n{encoded[-half:].decode(errors='ignore')}"


def _of_response(response: requests.Response) -> Result:
    if any(each.status_code in _REDIRECTS_TO_GET for each in response.history):
        return Result("failed", "it redirects to another address, as from ntfy:// to ntfys://", is_permanent=True)
    if response.status_code == requests.codes.ok:
        return SENT
    with suppress(ValueError, TypeError, KeyError):  # A proxy in front of ntfy answers without ntfy's code.
        code = int(response.json()["code"])
        meaning = f": {_EXPLANATIONS[code]}" if code in _EXPLANATIONS else ""
        return of_http_error(response.status_code, f" (ntfy's code {code}{meaning})")
    return of_http_error(response.status_code)


def _of_error(error: requests.RequestException) -> Result:
    known = {
        socket.gaierror: UNKNOWN_NAME,
        ssl.SSLCertVerificationError: DISTRUSTED,
        NewConnectionError: UNREACHABLE,
        ConnectTimeoutError: UNREACHABLE,
        requests.ReadTimeout: TIMED_OUT,
    }
    causes = list(_causes(error))
    return next((known[kind] for kind in known if any(isinstance(each, kind) for each in causes)), BROKE_OFF)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__
