"""Dates and times as they are usually spelt."""

import re
from datetime import datetime, timedelta

from dateutil import parser

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
DATE = re.compile(
    r"([a-z]{2,9}[.,]* )?"  # a weekday
    r"(?P<date>\d{4}([-/.])\d{1,2}\3\d{1,2}"
    r"|(?P<either>\d{1,2}(?P<mark>[-/.])\d{1,2}(?P=mark)(\d{4}|\d{2})(?!\d))"
    rf"|{_MONTH} \d{{1,2}}(st|nd|rd|th)?,? \d{{4}}"
    rf"|\d{{1,2}}(st|nd|rd|th|\.)?[- ]?{_MONTH}[-, ]*\d{{2,4}}"
    r"|(19|20)\d{6}(?=T\d{4}| \d\d:))",
    re.IGNORECASE,
)
CLOCK = re.compile(r"\d{1,2}(:\d\d| ?[ap]m\b)", re.IGNORECASE)
_LONGEST = 200
_ZONES = {"UTC": 0, "GMT": 0, "Z": 0, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3}


def start_of(text: str) -> str:
    """The first half of an interval such as "01.05.2024 00:00 - 01.05.2024 01:00"."""
    return re.sub(r"^(\d\d?:\d\d)[-–].*", r"\1", re.split(" [-–] | to ", text)[0])


def parse(text: str, dayfirst: bool) -> datetime | None:
    """None unless the text is a date in just that order."""
    if len(text) > _LONGEST or not (match := DATE.match(text)):
        return None
    text = text[match.start("date") :]
    text = re.sub(r"(?<= \d\d)\.(?=\d\d$)", ":", text)
    # "UTC+1" is an hour ahead of UTC; dateutil would read it the POSIX way, as behind.
    text = re.sub(r"(UTC|GMT)(?=[-+]\d)", "", text.replace("(", " ").replace(")", ""))
    text, ends_day = re.subn(r"(?<=[ T])24:00", "00:00", text)
    try:
        found = datetime.fromisoformat(text)
    except ValueError:
        try:
            found = parser.parse(text, dayfirst=dayfirst and bool(match["either"]), tzinfos=_offset)
        except (ValueError, OverflowError):
            return None
    # dateutil swaps day and month when only the other order is a date.
    if match["either"] and int(text.split(match["mark"])[0]) != (
        found.day if dayfirst else found.month
    ):
        return None
    try:
        found.utcoffset()  # dateutil accepts an offset of days, which fails only when it is used.
        return found + timedelta(days=ends_day)
    except (ValueError, OverflowError):
        return None


def _offset(name: str | None, seconds: int | None) -> int | None:
    if seconds is None and name:
        if name not in _ZONES:
            raise ValueError(name)
        return 3600 * _ZONES[name]
    return seconds
