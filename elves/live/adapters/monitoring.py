"""Lists a group's parts, probes those that are seldom used, and shows their health over HTTP.

`/healthz` and `/metrics` give only counts and times by kind. Whose part fails, and why, is for `--status` alone.
"""

import asyncio
from collections.abc import Iterable, Iterator
from functools import partial
from ipaddress import ip_address
from typing import get_args

from prometheus_client import CollectorRegistry
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.exposition import choose_encoder
from prometheus_client.registry import Collector
from pydantic import SecretStr
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import BaseRoute, Route

from elves.calendars.address import CalendarAddress
from elves.calendars.write_back import UNREACHABLE, probe
from elves.group.load import Group
from elves.group.schema import MemberSection
from elves.http.guard import token_in
from elves.http.tokens import Tokens
from elves.live.adapters.dispatcher import named
from elves.runtime.health import Condition, Health, Kind, Part
from elves.workers import in_a_thread

PROBE_EVERY = 6 * 3600
PROBE_SOON = 60
"""Seconds until an unreachable server is probed again. A refused login waits longer, or it could lock the account."""
_PROXY_HEADERS = "forwarded", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip", "via"


def parts_of(group: Group) -> Iterator[Part]:
    yield Part.at("group_file", "group file")
    yield Part.at("broker", "broker")
    yield Part.at("approvals", "store of approvals")
    if mail := group.file.mail:
        yield Part.at("mail", "mail server", address=mail.server.get_secret_value())
    webhooks = {f"webhook of {name}": caller.webhook for name, caller in group.file.callers.items()}
    for name, webhook in (webhooks | {"webhook": group.file.webhook}).items():
        if webhook:
            yield Part.at("webhook", name, address=webhook.url.get_secret_value())
    if any(each.owntracks or each.home_assistant or each.in_call for each in group.people.values()):
        yield Part.at("phones_broker", "phones' broker")
    if group.file.locations.listen:
        yield Part.at("phone_logins", "phones' logins")
    for who, member in group.people.items():
        yield from _parts_of_member(who, member)


def _parts_of_member(who: str, member: MemberSection) -> Iterator[Part]:
    for number, calendar in enumerate(member.calendar, start=1):
        yield Part.at("calendar", f"calendar {number}" if len(member.calendar) > 1 else "calendar", who, calendar.text)
    if member.write_back:
        yield Part.at("write_back", "write_back", who, member.write_back.address.text)
    yield from _destinations("notify", who, member.notify)
    if member.lunch:
        yield from _destinations("order_to", who, member.lunch.order_to)
    for key in "owntracks", "home_assistant", "in_call":
        if getattr(member, key):
            yield Part.at("sensor", key, who, key)


def _destinations(kind: Kind, who: str, urls: Iterable[SecretStr]) -> Iterator[Part]:
    for name, url in named(kind, urls).items():
        yield Part.at(kind, name, who, url)


async def keep_probing(who: str, target: CalendarAddress, health: Health) -> None:
    """Runs until cancelled. Delays are rare, so without this a broken `write_back` could go unseen for weeks."""
    while True:
        found = await in_a_thread(partial(probe, target), UNREACHABLE)
        health.note("write_back", found.failure, who, target.text)
        await asyncio.sleep(PROBE_SOON if found.is_worth_retrying else PROBE_EVERY)


def monitoring_routes(health: Health, tokens: Tokens, collectors: Iterable[Collector]) -> list[BaseRoute]:
    registry = CollectorRegistry()
    for collector in HealthCollector(health), *collectors:
        registry.register(collector)

    async def healthz(request: Request) -> Response:
        """A restart mends no calendar, so a failing part gives 503 only to a caller who asks for that."""
        failures = [
            f"{kind}: {failing} of {len(parts)} failing"
            for kind, parts in _by_kind(health).items()
            if (failing := _count(parts, "failing"))
        ]
        if not failures:
            return PlainTextResponse("ok\n")
        return PlainTextResponse(
            "\n".join(["degraded", *failures, ""]), 503 if "strict" in request.query_params else 200
        )

    async def metrics(request: Request) -> Response:
        if not _is_from_this_machine(request) and tokens.read("metrics", token_in(request.headers)) is None:
            raise HTTPException(401, "This needs the token that `friday serve --metrics-token` prints.")
        encode, content_type = choose_encoder(request.headers.get("accept", ""))
        return Response(await asyncio.to_thread(encode, registry), headers={"Content-Type": content_type})

    return [Route("/healthz", healthz), Route("/metrics", metrics)]


class HealthCollector(Collector):
    def __init__(self, health: Health) -> None:
        self.health = health

    def collect(self) -> Iterator[Metric]:
        counts = GaugeMetricFamily(
            "friday_parts", "How many parts are in each condition.", labels=["kind", "condition"]
        )
        successes = GaugeMetricFamily(
            "friday_oldest_success_timestamp_seconds",
            "The last success of the part that has gone longest without one, among those that have had any.",
            labels=["kind"],
        )
        failures = GaugeMetricFamily(
            "friday_failing_since_timestamp_seconds", "When the longest current failure began.", labels=["kind"]
        )
        for kind, parts in _by_kind(self.health).items():
            for condition in get_args(Condition):
                counts.add_metric([kind, condition], _count(parts, condition))
            if times := [each.last_success for each in parts if each.last_success]:
                successes.add_metric([kind], min(times).timestamp())
            if times := [each.failing_since for each in parts if each.failing_since]:
                failures.add_metric([kind], min(times).timestamp())
        yield from (counts, successes, failures)


def _by_kind(health: Health) -> dict[Kind, list[Part]]:
    kinds: dict[Kind, list[Part]] = {}
    for part in health.parts:
        kinds.setdefault(part.kind, []).append(part)
    return kinds


def _count(parts: list[Part], condition: Condition) -> int:
    return sum(each.condition == condition for each in parts)


def _is_from_this_machine(request: Request) -> bool:
    """A reverse proxy connects from this machine too, so a request that shows any sign of one does not count.

    With nothing but `proxy_pass`, nginx adds no header and gives a loopback `Host`. Its only sign is HTTP/1.0.
    """
    is_proxied = request.scope["http_version"] == "1.0" or any(each in request.headers for each in _PROXY_HEADERS)
    if not request.client or is_proxied:
        return False
    return _is_loopback(request.client.host) and _is_loopback(request.url.hostname or "")


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
