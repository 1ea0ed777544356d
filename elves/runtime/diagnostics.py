"""Sets up structlog, which writes every diagnostic to stderr. A run's own log and its story on stdout are separate.

A call gives an event name and fields, and `diagnostic_events` has the sentence for each name. There are three formats:

    short  friday: ben's Friday is back
    text   2026-03-05T19:50:02.114Z info    ben's Friday is back (agent: ben)
    json   {"time": "…", "level": "info", "event": "friday_back", "message": "ben's Friday is back", "agent": "ben"}

Each `Host` binds `agent` once in its own task, so the code that it calls need not know whose Friday it serves.
"""

import json
import logging
import sys
from datetime import UTC, datetime
from string import Formatter

import structlog
from structlog.typing import EventDict, Processor

from elves.errors import printable
from elves.runtime.diagnostic_events import SENTENCES

log = structlog.get_logger()


def configure(log_format: str, quiet: bool = False) -> None:
    """With `quiet`, only warnings and errors are written."""
    formats: dict[str, list[Processor]] = {
        "short": [_render_short],
        "text": [structlog.contextvars.merge_contextvars, _add_time_and_level, _render_text],
        "json": [structlog.contextvars.merge_contextvars, _add_time_and_level, _render_json],
    }
    structlog.configure(
        processors=[structlog.processors.format_exc_info, _join_traceback, _add_message, *formats[log_format]],
        wrapper_class=structlog.make_filtering_bound_logger(logging.WARNING if quiet else logging.INFO),
        logger_factory=lambda: structlog.WriteLogger(sys.stderr),
    )
    logging.lastResort = _LibraryHandler(logging.WARNING)
    logging.getLogger("mqtt").disabled = True  # `Connection` reports a lost broker itself, once.


def fields_in(sentence: str) -> set[str]:
    return {field for _, field, _, _ in Formatter().parse(sentence) if field}


class _LibraryHandler(logging.Handler):
    """Gives the warnings and errors of libraries such as uvicorn and asyncio the same format as ours."""

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage().strip()
        if record.levelno >= logging.ERROR:
            log.error("library_error", text=text, source=record.name, exc_info=record.exc_info)
        else:
            log.warning("library_warning", text=text, source=record.name, exc_info=record.exc_info)


def _join_traceback(_logger: object, _level: str, event: EventDict) -> EventDict:
    """A traceback from another process is given as its lines, in place of `exc_info`."""
    if lines := event.pop("traceback", None):
        event["exception"] = "\n".join(lines)
    return event


def _add_message(_logger: object, _level: str, event: EventDict) -> EventDict:
    """Add the event's sentence. If it cannot be formatted, use the event's name, so a bad call cannot stop a daemon."""
    try:
        message = SENTENCES[event["event"]].format_map(event)
    except (KeyError, TypeError, ValueError):
        message = event["event"]
    return {**event, "message": message}


def _add_time_and_level(_logger: object, level: str, event: EventDict) -> EventDict:
    time = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    return {"time": time, "level": level, "event": event["event"], "message": event["message"], **event}


def _render_short(_logger: object, _level: str, event: EventDict) -> str:
    event.pop("agent", None)
    event.pop("subject", None)
    return _as_text("friday:", event)


def _render_text(_logger: object, _level: str, event: EventDict) -> str:
    prefix = f"{event.pop('time')} {event.pop('level'):<7}"
    return _as_text(prefix, event)


def _render_json(_logger: object, _level: str, event: EventDict) -> str:
    return json.dumps(event, default=str)  # All but printable ASCII is escaped, so this is safe to print on a terminal.


def _as_text(prefix: str, event: EventDict) -> str:
    """One line, followed by the traceback if there is one. Control characters are spelt out.

    Fields that the sentence does not show come after it, in brackets. So does `agent`, for people who search by it.
    """
    name, message = event.pop("event"), event.pop("message")
    line = f"{prefix} {message}"
    traceback = event.pop("exception", "")
    if message != name:
        for field in fields_in(SENTENCES[name]) - {"agent"}:
            del event[field]
    if event:
        details = ", ".join(f"{key}: {value}" for key, value in event.items())
        line += f" ({details})"
    return "\n".join(map(printable, [line, *traceback.splitlines()]))
