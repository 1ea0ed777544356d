"""Tells the owner's webhook that a request has ended. The signature is that of the Standard Webhooks specification."""

import asyncio
import base64
import hmac
import time
from functools import cache

import httpx

from elves.approvals.rules.actions import write_json
from elves.approvals.rules.request import Request
from elves.approvals.views.approval import Approval
from elves.formats.names import digest_of
from elves.group.gates import WebhookSection
from elves.notify.result import BROKE_OFF, SENT, TIMED_OUT, UNREACHABLE, Result
from elves.workers import on_its_own_thread

LONGEST_TRY = 20
NOT_NAMED = Result("failed", "the people file no longer names one", is_permanent=True)


async def call(webhook: WebhookSection | None, request: Request) -> Result:
    """One try. Only a 2xx status counts, and a redirect is not followed. No cause repeats the URL."""
    if not webhook:
        return NOT_NAMED
    content = _content(request)
    headers = _headers(webhook.key, request, content)
    try:
        async with (
            asyncio.timeout(LONGEST_TRY),
            httpx.AsyncClient(timeout=None, verify=await on_its_own_thread(_trust)) as client,
            client.stream("POST", webhook.url.get_secret_value(), content=content, headers=headers) as response,
        ):
            return SENT if response.is_success else Result("failed", f"it answered {response.status_code}")
    except TimeoutError:
        return TIMED_OUT
    except (httpx.ConnectError, httpx.InvalidURL):
        return UNREACHABLE
    except (httpx.HTTPError, OSError, ValueError):
        return BROKE_OFF


_trust = cache(httpx.create_ssl_context)


def _content(request: Request) -> bytes:
    """What can change after the ending is left out, so that every try has the same content."""
    approval = Approval.of(request, request.terms.caller).as_dict()
    data = {name: value for name, value in approval.items() if name not in ("steps", "claimed")}
    return write_json({"type": "approval.ended", "data": data}).encode()


def _headers(key: bytes, request: Request, content: bytes) -> dict[str, str]:
    id = f"msg_{digest_of(request.terms.key)}{int(request.opened * 1000)}"
    timestamp = str(int(time.time()))
    signature = hmac.digest(key, f"{id}.{timestamp}.".encode() + content, "sha256")
    return {
        "Content-Type": "application/json",
        "webhook-id": id,
        "webhook-timestamp": timestamp,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
