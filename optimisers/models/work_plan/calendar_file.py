"""The plan as an iCalendar file, with an all-day event for each task."""

import hashlib
import re
from collections.abc import Iterator
from datetime import timedelta

from optimisers import __version__
from optimisers.core.cell import Shown
from optimisers.models.work_plan.findings import Findings
from optimisers.models.work_plan.inputs import Options, Parameters

_LONGEST_LINE = 75
"""In bytes."""


def calendar_bytes(shown: Shown[Parameters, Options]) -> bytes:
    return b"".join(map(_folded, _lines(Findings.of(shown))))


def _lines(findings: Findings) -> Iterator[str]:
    yield from ("BEGIN:VCALENDAR", "VERSION:2.0", f"PRODID:-//wearplan//{__version__}//EN")
    for task in findings.tasks:
        day = findings.given.day_of(task.week)
        # The same task on the same day keeps its id, so that importing a plan twice does not double it.
        identity = hashlib.sha256(repr((task.site, task.asset, str(day))).encode()).hexdigest()[:32]
        yield from ("BEGIN:VEVENT", f"UID:{identity}@wearplan", f"DTSTAMP:{findings.given.start:%Y%m%d}T000000Z")
        yield from (f"DTSTART;VALUE=DATE:{day:%Y%m%d}", f"DTEND;VALUE=DATE:{day + timedelta(1):%Y%m%d}")
        yield f"SUMMARY:{_escaped(f'{task.task.capitalize()} {task.asset}')}"
        if task.site:
            yield f"LOCATION:{_escaped(task.site)}"
        yield f"DESCRIPTION:{_escaped(f'Kind: {task.kind}. Hours of work: {task.hours:g}. Due: {task.due}.')}"
        yield from ("TRANSP:TRANSPARENT", "END:VEVENT")
    yield "END:VCALENDAR"


def _escaped(text: str) -> str:
    text = re.sub(r"\r\n?|\n", r"\\n", re.sub(r"([\\;,])", r"\\\1", text))
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def _folded(line: str) -> bytes:
    rest, pieces = line.encode(), []
    while len(rest) > _LONGEST_LINE:
        cut = _LONGEST_LINE
        while rest[cut] & 0xC0 == 0x80:  # Inside a character.
            cut -= 1
        pieces.append(rest[:cut])
        rest = b" " + rest[cut:]
    return b"\r\n".join([*pieces, rest, b""])
