"""Sets up structlog, which writes every diagnostic to stderr. A run's own log and its story on stdout are separate.

There are three formats:

    short  friday: ben's Friday has gone offline
    text   2026-03-05T19:50:02.114Z warning ben's Friday has gone offline (agent: ben)
    json   {"time": "2026-03-05T19:50:02.114Z", "level": "warning", "event": "ben's Friday has…", "agent": "ben"}

Each `Host` binds `agent` once in its own task, so the code that it calls need not know whose Friday it serves.
"""

import json
import logging
import sys
from datetime import UTC, datetime

import structlog
from structlog.typing import EventDict, Processor

from elves.errors import printable

log = structlog.get_logger()


def configure(log_format: str, quiet: bool = False) -> None:
    """With `quiet`, only warnings and errors are written."""
    formats: dict[str, list[Processor]] = {
        "short": [_render_short],
        "text": [structlog.contextvars.merge_contextvars, _add_time_and_level, _render_text],
        "json": [structlog.contextvars.merge_contextvars, _add_time_and_level, _render_json],
    }
    structlog.configure(
        processors=[structlog.processors.format_exc_info, *formats[log_format]],
        wrapper_class=structlog.make_filtering_bound_logger(logging.WARNING if quiet else logging.INFO),
        logger_factory=lambda: structlog.WriteLogger(sys.stderr),
    )
    logging.lastResort = _LibraryHandler(logging.WARNING)
    logging.getLogger("mqtt").disabled = True  # `Connection` reports a lost broker itself, once.


class _LibraryHandler(logging.Handler):
    """Gives the warnings and errors of libraries such as uvicorn and asyncio the same format as ours."""

    def emit(self, record: logging.LogRecord) -> None:
        write = log.error if record.levelno >= logging.ERROR else log.warning
        write(record.getMessage().strip(), source=record.name, exc_info=record.exc_info)


def _add_time_and_level(_logger: object, level: str, event: EventDict) -> EventDict:
    time = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    return {"time": time, "level": level, "event": event["event"], **event}


def _render_short(_logger: object, _level: str, event: EventDict) -> str:
    event.pop("agent", None)
    event.pop("subject", None)
    return _as_text("friday:", event)


def _render_text(_logger: object, _level: str, event: EventDict) -> str:
    prefix = f"{event.pop('time')} {event.pop('level'):<7}"
    return _as_text(prefix, event)


def _render_json(_logger: object, _level: str, event: EventDict) -> str:
    return json.dumps(event, default=str)  # All but printable ASCII is escaped, so this too is inert on a terminal.


def _as_text(prefix: str, event: EventDict) -> str:
    """One line, followed by the traceback if there is one. Control characters are spelt out."""
    line = f"{prefix} {event.pop('event')}"
    traceback = event.pop("exception", "")
    if event:
        details = ", ".join(f"{key}: {value}" for key, value in event.items())
        line += f" ({details})"
    return "\n".join(map(printable, [line, *traceback.splitlines()]))
