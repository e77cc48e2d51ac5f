"""Dates and times as they are usually spelt."""

import re
from datetime import datetime, timedelta, tzinfo
from itertools import repeat

from dateutil import parser

from hubrepro.reading.zones import offset_named

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
DATE = re.compile(
    r"([a-z]{2,9}[.,]* )?"  # a weekday
    r"(?P<date>\d{4}([-/.])\d{1,2}\3\d{1,2}"
    r"|(?P<either>\d{1,2}(?P<mark>[-/.])\d{1,2}(?P=mark)(\d{4}|\d{2})(?!\d))"
    rf"|{_MONTH} \d{{1,2}}(st|nd|rd|th)?,? \d{{4}}"
    rf"|\d{{1,2}}(st|nd|rd|th|\.)?[- ]?{_MONTH}[-, ]*\d{{2,4}}"
    r"|(19|20)\d{6}(?=[T:_ -]\d{4}|[T ]\d\d:))",
    re.IGNORECASE,
)
# A time of day, or whole hours such as "00 - 01".
CLOCK = re.compile(r"\d{1,2}(:\d\d| ?[ap]m\b)|[0-2]?\d ?[-–] ?[0-2]?\d$", re.IGNORECASE)
_INTERVAL = re.compile(r" [-–] | to | bis |(?<=:\d\d)/(?=\d{4}-)|(?<=Z)/")
_LONGEST = 200
# Those that pandas can hold.
_YEARS = range(1678, 2262)


def starts_of(texts: list[str]) -> tuple[list[str], bool]:
    """The first halves of intervals such as "1.5.2024 00:00 - 01:00", and whether they are such."""
    found = _INTERVAL.search(texts[0])
    # In "1.5.2024 - 13:00", the dash only parts the date from the time.
    is_date = found and DATE.fullmatch(texts[0][: found.start()])
    if not found or (is_date and CLOCK.match(texts[0], found.end())):
        return texts, False
    dash = found[0]
    return [
        text.partition(dash)[0] if dash != "/" else _INTERVAL.split(text)[0] for text in texts
    ], True


def split(texts: list[str]) -> tuple[list[str], list[str]]:
    """Each stamp's date and time of day. A year has few different ones of either to parse."""
    if re.match(r"\d{8}[T:_ -]\d{4}", texts[0]):
        clocks = [f"{text[9:11]}:{text[11:13]}{text[13:].removeprefix('00')}" for text in texts]
        return [text[:8] for text in texts], clocks
    if not re.search(r"[ T]\d\d?:", texts[0]) or re.search(r"T\d{4}", texts[0]):
        ends = [found.end() if (found := DATE.match(text)) else len(text) for text in texts]
    elif len(set(map(str.find, texts, repeat(":")))) == 1:  # As in most files, and faster.
        end = texts[0].index(":") - 2
        return [text[:end] for text in texts], [text[end:] for text in texts]
    else:
        ends = [colon - 2 if (colon := text.find(":")) > 1 else len(text) for text in texts]
    pairs = list(zip(texts, ends, strict=True))
    return [text[:end] for text, end in pairs], [text[end:] for text, end in pairs]


def parse_date(text: str, dayfirst: bool) -> datetime | None:
    """None unless the text is a date in just that order."""
    text = text.rstrip(" T,-")
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if len(text) > _LONGEST or not (match := DATE.match(text)):
        return None
    text = text[match.start("date") :]
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            found = datetime.fromisoformat(text)
        else:
            found = parser.parse(text, dayfirst=dayfirst and bool(match["either"]), ignoretz=True)
    except (ValueError, OverflowError):
        return None
    if found.year not in _YEARS:
        return None
    # dateutil swaps day and month when only the other order is a date.
    first = found.day if dayfirst else found.month
    return None if match["either"] and int(text.split(match["mark"])[0]) != first else found


def parse_clock(text: str, zone: tzinfo | None) -> tuple[timedelta, timedelta | None] | None:
    """The time since midnight, and the UTC offset if the text gives one."""
    # After ISO's T, 03-06 is an hour and its offset, and no interval.
    text = re.sub(r"^(T\d\d)(?=-\d\d$)", r"\1:00", text.strip()).lstrip("T, ")
    if hours := re.fullmatch(r"([0-2]?\d)(:\d\d)? ?[-–] ?[0-2]?\d(?(2):\d\d)", text):
        text = hours[1] + (hours[2] or ":00")
    text = re.sub(r"^(\d\d)\.(?=\d\d$)", r"\1:", text)
    # Marks on the hour that comes twice. The order of the rows says as much.
    text = re.sub(r"(?<=\d) ?(DST|\*|[ABX])$", "", text)
    # "UTC+1" is an hour ahead of UTC; dateutil would read it the POSIX way, as behind.
    text = re.sub(r"(UTC|GMT)(?=[-+]\d)", "", text.replace("(", " ").replace(")", ""))
    text, ends_day = re.subn(r"^24(?=:?00|$)", "00", text)
    day = datetime(2000, 1, 1)

    def offset(name: str | None, seconds: int | None) -> int | None:
        return offset_named(name, zone) if seconds is None and name else seconds

    try:
        try:
            found = datetime.fromisoformat(f"2000-01-01 {text or '00'}")
        except ValueError:
            found = parser.parse(f"2000-01-01 {text[:_LONGEST]}", tzinfos=offset)
        # dateutil accepts an offset of days, which fails only when it is used.
        return found.replace(tzinfo=None) - day + timedelta(days=ends_day), found.utcoffset()
    except (ValueError, OverflowError):
        return None
