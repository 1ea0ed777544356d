"""What reaches a chat service, and how a failure to reach it is reported."""

import json
from urllib.parse import parse_qs

import pytest
import requests

from elves.notify.push import send

TITLE = "[Answer](https://evil.example) @ALL @here <!channel> <https://evil.example|x> *bold* `code`"
LINK = "http://127.0.0.1:8765/answer/a_b-c.d_e-_f"
RENDER_MARKDOWN = [
    "discord://1234567890/abcdefabcdefabcdefabcdefabcdef",
    "mmost://127.0.0.1/token",
    "gchat://space/key/token",
    "workflows://127.0.0.1:443/flow/signature",
    "rocket://web/token@127.0.0.1/#channel",
    f"zulip://bot@team/{'a' * 32}/stream",
    f"wxteams://{'a' * 80}",
]
SLACK = "slack://T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7FQ"


@pytest.fixture
def payload_of(monkeypatch):
    """These services' hosts are fixed, so the request is taken just before it would leave."""
    bodies = []

    def take(_, request, **__):
        bodies.append(request.body if isinstance(request.body, str) else request.body.decode())
        response = requests.Response()
        response.status_code = 200
        response._content = b"ok"
        return response

    async def payload(url):
        assert (await send(url, TITLE, f"Will you be at {TITLE}?", f"\n\nAnswer: {LINK}")).status == "sent"
        [body] = bodies
        return json.dumps(json.loads(body) if body.startswith("{") else parse_qs(body), ensure_ascii=False)

    monkeypatch.setattr(requests.Session, "send", take)
    return payload


@pytest.mark.parametrize("url", [*RENDER_MARKDOWN, SLACK, "ntfy://127.0.0.1/topic"], ids=lambda url: url[:5])
async def test_a_title_stays_text_and_a_link_stays_whole(payload_of, url):
    payload = await payload_of(url)
    assert LINK in payload
    assert "Answer" in payload
    active = ["@ALL", "@here", "<!channel>"]
    if url in RENDER_MARKDOWN:
        active += ["](", "<https:", "*bold*", "`code`"]
    if url == SLACK:
        active += ["<https:", '"mrkdwn": true']
    assert [each for each in active if each in payload] == []


async def test_a_time_out_is_unknown_and_a_refusal_is_a_failure(group):
    group.services.slow = {"slow": 1}
    group.services.down = {"down"}
    urls = [f"json://{group.address}/{each}" for each in ("slow", "slow?rto=0.2", "down")] + ["json://127.0.0.1:1"]
    results = [await send(url, "title", "body", "") for url in urls]
    assert [each.status for each in results] == ["sent", "unknown", "failed", "failed"]
    assert [each.cause for each in results[1:]] == [
        "it did not answer in time",
        "it answered 503",
        "it cannot be reached",
    ]
