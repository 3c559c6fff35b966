"""Reads one date or one time of day, in any of the ways that they are written."""

import re
from datetime import date

SECONDS_PER_DAY = 86_400
_EPOCH = date(1970, 1, 1).toordinal()
_SERIAL_OF_EPOCH = 25_569
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar jän jänner",
            "feb february februar febr feber",
            "mar march mär märz mrz maerz",
            "apr april",
            "may mai",
            "jun june juni",
            "jul july juli",
            "aug august",
            "sep sept september",
            "oct october okt oktober",
            "nov november",
            "dec december dez dezember",
        ),
        start=1,
    )
    for name in names.split()
}
_WEEKDAY = re.compile(r"^(mo|di|mi|do|fr|sa|so|tu|we|th|su)[a-z]*\.?,? ", re.IGNORECASE)
_GAP = r" ?[./\- ] ?"
_YEAR_FIRST = re.compile(rf"(\d{{4}}){_GAP}(\d\d?){_GAP}(\d\d?)\.?")
_YEAR_LAST = re.compile(rf"(\d\d?){_GAP}(\d\d?){_GAP}(\d{{4}}|\d\d)\.?")
_COMPACT = re.compile(
    r"((?:19|2\d|[3-9]\d)\d\d)(\d\d)(\d\d)"
    r"(?:[T _]?(\d\d)(\d\d)(\d\d)?(?:\.\d+)?(?:Z|[+-]\d{4})?|\.0+)?"
)
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,](\d+))?")
_CLOCK = re.compile(
    r"(\d\d?):(\d\d?)(?::(\d\d?)(?:[.,:]\d+)?)? ?(?:([ap])\.? ?m\.?|uhr|h)? ?"
    r"(?:z|utc|gmt|me[s]?z|[a-z]{1,3}t)? ?(?:[+-]\d\d?(?::?\d\d)?)?(?:\[[\w/]+\])?",
    re.IGNORECASE,
)
_BARE_CLOCK = re.compile(
    r"(?:(\d\d|\d(?=\.))\.?(\d\d)(?:\.\d\d(?:\.\d+)?)?|(\d\d?)(?= ?[apu]))( ?[ap]m| ?uhr)?",
    re.IGNORECASE,
)
_PART_OF_DAY = re.compile(r"0[.,]\d{3,}")
_WITHOUT_COLON = re.compile(r"(\d{1,4}[./-]\w{1,3}[./-]\d{2,4})[ T-](\d.*)")
_YEAR_AFTER_TIME = re.compile(r"(.{,20}) (\d\d:\d\d:\d\d)(?: [A-Z]{3,4})? (\d{4})")


def split(text: str) -> tuple[str, str]:
    """The date and the time of day. A column has few of each, though many pairs."""
    colon = text.find(":")
    if colon < 2:
        if is_minute_stamp(text):  # as in §21, where any time may have hour 24
            return text[:8], "24:00" if text[8:10] == "24" else f"{text[8:10]}:{text[10:]}"
        match = _WITHOUT_COLON.fullmatch(text) if len(text) > 10 else None
        return (match[1], with_colons(match[2])) if match else (text, "")
    if text[colon - 3] == " " and text[0] <= "9":  # by far the commonest form
        return text[: colon - 2], text[colon - 2 :]
    if year_last := text[:1].isalpha() and _YEAR_AFTER_TIME.fullmatch(text):
        return f"{year_last[1]} {year_last[3]}", year_last[2]
    if text[colon - 4 : colon].isdigit():  # 03FEB2025:08:45:00
        return text[:colon], text[colon + 1 :]
    if text[colon - 3 : colon - 2] in "+-" and text[4:5] == "-" and colon == 13:  # 2025-02-03+01:00
        return text[:10], ""
    cut = colon - 2 if text[colon - 2].isdigit() else colon - 1
    return text[:cut], text[cut:]


def is_minute_stamp(text: str) -> bool:
    return len(text) == 12 and text.isdecimal()


def with_colons(clock: str) -> str:
    """A time of day such as 0830, 8.30, 8 AM or a spreadsheet's 0.35417, in the usual form."""
    if _PART_OF_DAY.fullmatch(clock):
        minutes = round(float(clock.replace(",", ".")) * 24 * 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    if match := _BARE_CLOCK.fullmatch(clock):
        return f"{match[1] or match[3]}:{match[2] or '00'}{match[4] or ''}"
    return clock.removeprefix("1899-12-30 ").removeprefix("30.12.1899 ")


def bare(day: str) -> str:
    """A date without its weekday, and without the word that leads on to the time."""
    return re.sub(
        r"(?<=\d)[TZ]$|,? (at|um|-)$|[,_/]$| \(\w+\.?\)$", "", _WEEKDAY.sub("", day.strip())
    )


def open_order(day: str) -> tuple[str, str, str] | None:
    """The three numbers of a date that does not show which of them is which."""
    match = _YEAR_LAST.fullmatch(day)
    return (match[1], match[2], match[3]) if match else None


def seconds_of_date(day: str, order: str) -> int | None:
    """Seconds since 1970, or `None` if this is no date."""
    if match := _YEAR_FIRST.fullmatch(day):
        return _seconds(match[1], match[2], match[3])
    if numbers := open_order(day):
        return _seconds(*(numbers[order.index(part)] for part in "ymd"))
    if match := _COMPACT.fullmatch(day):
        midnight = _seconds(match[1], match[2], match[3])
        clock = seconds_of_clock(":".join(part or "0" for part in match.groups()[3:]))
        return None if midnight is None or clock is None else midnight + clock
    if match := _SERIAL.fullmatch(day):
        clock = round(float(f"0.{match[2] or 0}") * SECONDS_PER_DAY)
        return (int(match[1]) - _SERIAL_OF_EPOCH) * SECONDS_PER_DAY + clock
    return _with_month_name(day)


def is_date(text: str) -> bool:
    """In any order, and not one of the early dates that systems write for "none"."""
    day = bare(split(text)[0])
    return any((seconds_of_date(day, order) or 0) > SECONDS_PER_DAY for order in ("dmy", "mdy"))


def seconds_of_clock(text: str) -> int | None:
    """An offset is dropped, so a timestamp keeps its local date."""
    if not text:
        return 0
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
    if match[4] and hour <= 12:
        hour = hour % 12 + 12 * (match[4] in "pP")
    seconds = hour * 3600 + minute * 60 + second
    # 24:00 still belongs to its day.
    return min(seconds, SECONDS_PER_DAY - 1) if minute < 60 and seconds <= SECONDS_PER_DAY else None


def names_a_month(text: str) -> bool:
    words = re.findall(r"[^\W\d_]+", text.lower())
    return bool(words) and all(word in _MONTHS for word in words)


def _with_month_name(day: str) -> int | None:
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b| of\b", "", day.lower()))
    months = [_MONTHS[part] for part in parts if part in _MONTHS]
    numbers = [part for part in parts if part.isdecimal() and len(part) <= 4]
    if len(parts) != 3 or len(months) != 1 or len(numbers) != 2:
        return None
    year, number = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return _seconds(year, str(months[0]), number)


def _seconds(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        days = date(century + int(year), int(month), int(day)).toordinal() - _EPOCH
    except ValueError:
        return None
    return days * SECONDS_PER_DAY
