"""Short ways to write a calendar. Everyone is at example.org."""

from datetime import UTC, datetime


def event(start, *more, uid="one", title="Group meeting", people=(), minutes=60):
    """`start` is a time, or all that follows DTSTART. The first of the people is the organizer."""
    start = f":{start.astimezone(UTC):%Y%m%dT%H%M%SZ}" if isinstance(start, datetime) else start
    lines = [f"UID:{uid}", f"SUMMARY:{title}", f"DTSTART{start}", f"DURATION:PT{minutes}M", *more]
    lines += [f"ORGANIZER:mailto:{who}@example.org" for who in people[:1]]
    for each in people:
        who, semicolon, parameters = each.partition(";")
        lines.append(f"ATTENDEE{semicolon}{parameters}:mailto:{who}@example.org")
    return "\r\n".join(["BEGIN:VEVENT", *lines, "END:VEVENT"])


def calendar(*parts):
    return "\r\n".join(["BEGIN:VCALENDAR", "VERSION:2.0", *parts, "END:VCALENDAR", ""])
