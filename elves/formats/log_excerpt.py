"""The part of a real group's log that still matters: its last days, and the older lines that still hold.

A log is read backwards, in blocks of whole lines. Few of the old blocks are parsed, so years of them cost little.
"""

import os
import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import chain
from typing import BinaryIO

from elves.formats.log import as_file, encode, read_lines
from team.events import Line

RECENT = timedelta(days=15)
"""Nothing stays open for longer. An auction may take 14 days."""
LASTING = "run", "resumed", "mode", "preferences", "location", "learned"
"""A person's last line of each of these kinds still holds, however old it is."""
BLOCK = 64 * 1024

# Finds the `_mark` of each lasting line, without parsing any.
_MARKS = re.compile(
    rf'vent": ?"(?:{"|".join(LASTING)})"(?:, "agent": "[^"]*")?+(?!, "location": "\w+", "presumed": true)'.encode()
)


def time_of(line: Line) -> datetime:
    return datetime.fromisoformat(line["time"])


def lasting(lines: Iterable[Line]) -> list[Line]:
    """Those of the lines that still hold after the last of them, in their order."""
    latest: dict[bytes, Line] = {}
    for line in lines:
        if line["event"] in LASTING and not line.get("presumed"):
            latest.pop(_mark(line), None)
            latest[_mark(line)] = line
    return list(latest.values())


def excerpt(blocks: Iterator[bytes], now: datetime) -> bytes:
    """The lasting lines of a log, and then its end, byte for byte. `blocks` is the log, from `backwards`.

    The days are counted back from the last line, so that whatever was open when the service stopped is there.
    """
    recent: list[bytes] = []
    since = None
    for block in blocks:
        if last := next(_times_backwards(block), None):
            since = since or min(last, now) - RECENT
            if all(time <= since for time in _times_backwards(block)):  # One line's time might be damaged.
                recent.append(_lasting_in(chain([block], blocks)))
                break
        recent.append(block)
    return b"".join(reversed(recent))


def backwards(file: BinaryIO) -> Iterator[bytes]:
    """A file in blocks of whole lines, the last block first."""
    end = file.seek(0, os.SEEK_END)
    for near in range(end - BLOCK, 0, -BLOCK):
        file.seek(near)
        if file.readline(BLOCK).endswith(b"\n") and (start := file.tell()) < end:
            yield file.read(end - start)
            end = start
    file.seek(0)
    yield file.read(end)


def times_in(texts: Iterable[bytes]) -> Iterator[datetime]:
    """The time of each line that is sound. Only as many are parsed as are asked for."""
    return (time_of(line) for text in texts for line in read_lines(text)[0])


def _times_backwards(block: bytes) -> Iterator[datetime]:
    return times_in(reversed(block.splitlines()))


def _lasting_in(blocks: Iterable[bytes]) -> bytes:
    found: list[Line] = []
    known: set[bytes] = set()
    for block in blocks:
        if not known.issuperset(_MARKS.findall(block)):
            earlier, _ = read_lines(block)
            found = lasting(earlier + found)
            known = set(map(_mark, found))
    return as_file(map(encode, found))


def _mark(line: Line) -> bytes:
    """A line's event and person, as the file spells them: `vent": "mode", "agent": "ben"`.

    It begins at the v of `event`, because a search for a rare letter is quicker.
    """
    text = encode({"event": line["event"], "agent": line["agent"]} if "agent" in line else {"event": line["event"]})
    return text.removeprefix('{"e').removesuffix("}").encode()
