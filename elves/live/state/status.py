"""The service's record of health, kept in the state folder so that `--status` can read it whatever the service does."""

import asyncio
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Literal

from pydantic import AwareDatetime

from broker.access import write_private
from elves.live.state.lock import is_locked
from elves.runtime.health import Health, Part
from elves.runtime.state import StateDirectory
from team.agent import Record

STATUS = "status.json"
POLL = 0.5
HEARTBEAT = 5
"""Seconds between writes while no part's condition changes."""
STUCK_AFTER = timedelta(seconds=30)

Service = Literal["running", "starting", "stuck", "stopped"]


class StatusFile(Record):
    format: Literal[1] = 1
    written: AwareDatetime
    is_up: bool
    parts: list[Part]


def read_status(state: StateDirectory) -> StatusFile | None:
    """None if the file is missing or unreadable. Nothing depends on it, and the service writes it again."""
    try:
        return StatusFile.model_validate_json((state.path / STATUS).read_bytes())
    except (FileNotFoundError, ValueError):
        return None


def write_status(state: StateDirectory, health: Health) -> None:
    status = StatusFile(written=datetime.now(UTC), is_up=health.is_up, parts=health.parts)
    with suppress(OSError):  # `--status` then reports that the service has stopped writing.
        write_private(state.path / STATUS, status.model_dump_json())


async def keep_writing(state: StateDirectory, health: Health) -> None:
    """Runs until cancelled. It shares the service's event loop, so the writes stop if that is stuck."""
    written = None
    due = 0.0
    try:
        while True:
            conditions = health.is_up, [(each.key, each.condition, each.cause) for each in health.parts]
            if conditions != written or time.monotonic() >= due:
                write_status(state, health)
                written = conditions
                due = time.monotonic() + HEARTBEAT
            await asyncio.sleep(POLL)
    finally:
        health.is_up = False
        write_status(state, health)


def service_of(state: StateDirectory, status: StatusFile | None) -> Service:
    if not is_locked(state):
        return "stopped"
    if status and datetime.now(UTC) - status.written > STUCK_AFTER:
        return "stuck"
    return "running" if status and status.is_up else "starting"
