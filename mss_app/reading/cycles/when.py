"""The English and German words for days, weeks and half days."""

import difflib
import re
from dataclasses import dataclass

from mss_app.reading.spelling import is_nothing, word_key
from mss_app.reading.values import date_text
from simulation.schedule import Part

_WEEKDAYS = {
    name: number
    for number, names in enumerate(
        (
            "monday mon mo montag",
            "tuesday tue tues tu dienstag di die",
            "wednesday wed weds we mittwoch mi mit",
            "thursday thu thur thurs th donnerstag do don",
            "friday fri fr freitag fre",
            "saturday sat sa samstag sonnabend sam",
            "sunday sun su sonntag so son",
        )
    )
    for name in names.split()
}
_HALVES = {
    Part.MORNING: r"a\.?m\.?|mornings?|vormittags?|vorm\.?|vm|früh|morgens",
    Part.AFTERNOON: r"p\.?m\.?|afternoons?|nachmittags?|nachm\.?|nm|spät",
    Part.FULL: r"full(?:[ -]?day)?|(?:all|whole)[ -]?day|ganz(?:tags|tägig|er tag|tag)?",
}
_PART = re.compile(
    "|".join(rf"(?<![\w-])(?P<{part}>{words})(?!\w)" for part, words in _HALVES.items()), re.I
)
_HOURS = re.compile(
    r"(\d\d?)(?:[:.](\d\d))?(?::00)? ?(?:-|–|to|bis) ?"
    r"(\d\d?)(?:[:.](\d\d))?(?::00)?(?: ?(?:uhr|h))?",
    re.I,
)
_HALF = re.compile(
    r"[(\[]?(?:\b(?:half(?:[ -]day)?|halb(?:tags|er tag)?|0[.,]50?)\b|½|\b50 ?%)[)\]]?$", re.I
)
_WEEK_WORD = r"(?:cycle ?)?(?:weeks?|wk|wochen?|kw|cw|w)"
_ALTERNATE = r"odd|even|ungerade|gerade"
_WEEK = re.compile(
    rf"(?<![^\W_]){_WEEK_WORD}[ ._-]*(\d\d?(?: ?[,+&] ?\d)*(?!\d)|(?<=[ ._-])[a-d]\b)"
    rf"|\b(\d|[a-d]|{_ALTERNATE})(?:st|nd|rd|th|n)?[ .-]+{_WEEK_WORD}\b"
    r"(?![ -](?:cycle|rota|schedule|timetable|plan|zyklus|rhythmus|turnus))",
    re.I,
)
_WEEK_NAMES = {"a": 1, "b": 2, "c": 3, "d": 4, "odd": 1, "even": 2, "ungerade": 1, "gerade": 2}
_EVERY_WEEK = {
    "all",
    "every",
    "everyweek",
    "weekly",
    "both",
    "alle",
    "jede",
    "jedewoche",
    "woechentlich",
}
_PUNCTUATION = " ,;:()[]-–_/"


@dataclass(frozen=True)
class When:
    weekdays: tuple[int, ...]
    weeks: tuple[int, ...] = ()
    """As the file numbers them. None at all means every week."""
    part: Part | None = None


def read_when(text: str) -> When | None:
    """ "Mon", "Mo-Fr", "Dienstag, Donnerstag", "Week 2 Tue", "Tue 2" or "Wed am"."""
    if len(text) > 80:
        return None
    text, weeks = take_weeks(text)
    text, part = take_part(text.replace("_", " "))
    text = re.sub(r",? \d\d?[./]\d\d?[./]?(\d\d|\d{4})?$", "", text)  # "Mo 03.02."
    if counted := re.fullmatch(r"(?:day|tag) ?([1-9]\d?)", text, re.I):
        week, weekday = divmod(int(counted[1]) - 1, 7)
        return When((weekday,), weeks or (week + 1,), part)
    if numbered := re.fullmatch(r"(\D+?)[ .(_-]*([1-9]|(?<=[ (_-])[A-D])\)?", text):
        text, weeks = numbered[1], read_weeks(numbered[2]) or ()
    weekdays: list[int] = []
    for item in re.split(r"[,;/+&]| and | und ", text.lower()):
        ends = [_weekday(word) for word in re.split(r"-|–| to | bis ", item)]
        if len(ends) > 2 or min(ends) < 0 or ends[0] > ends[-1]:
            return None
        weekdays += range(ends[0], ends[-1] + 1)
    return When(tuple(dict.fromkeys(weekdays)), weeks, part)


def day_number(text: str) -> int | None:
    """Days since a Monday long ago. 03/02/2025 is left to `with_plain_dates`."""
    day = date_text.bare(date_text.split(text)[0])
    if date_text.open_order(day) and "." not in day:
        return None
    seconds = date_text.seconds_of_date(day, "dmy")
    return None if seconds is None else seconds // date_text.SECONDS_PER_DAY + 3


def _weekday(word: str) -> int:
    key = word_key(word)
    return _WEEKDAYS.get(key, _WEEKDAYS.get(key.removesuffix("s"), -1) if len(key) > 5 else -1)


def resembles_a_day(text: str) -> bool:
    names = [name for name in _WEEKDAYS if len(name) > 5]
    return bool(difflib.get_close_matches(word_key(text[:30]), names, cutoff=0.74))


def take_weeks(text: str) -> tuple[str, tuple[int, ...]]:
    """The text without its mention of a week, and the weeks that it named."""
    if not (match := _WEEK.search(text)):
        return text, ()
    return _without(match), read_weeks(match[1] or match[2]) or ()


def read_weeks(text: str) -> tuple[int, ...] | None:
    """A cell of a column of weeks; `None` if it cannot be read."""
    if is_nothing(text) or word_key(text) in _EVERY_WEEK:
        return ()
    weeks: list[int] = []
    for item in re.split(r"[,;/+&]| and | und ", text.lower()):
        item = re.sub(rf"^{_WEEK_WORD}[ ._-]*|[ .-]*{_WEEK_WORD}$|\.0*$", "", item.strip())
        if span := re.fullmatch(r"(\d\d?)(?: ?[-–] ?(\d\d?))?", item):
            weeks += range(int(span[1]), int(span[2] or span[1]) + 1)
        elif item in _WEEK_NAMES:
            weeks.append(_WEEK_NAMES[item])
        else:
            return None
    return tuple(weeks) or None


def names_alternate_weeks(text: str) -> bool:
    return bool(re.search(rf"\b({_ALTERNATE})n?\b", text, re.I))


def take_part(text: str) -> tuple[str, Part | None]:
    """The text without its mention of a half day, and the half that it named."""
    for match in _PART.finditer(text):
        # In the middle of a name, "am" is German for "at".
        if not text[: match.start()].strip(_PUNCTUATION) or not text[match.end() :].strip(
            _PUNCTUATION
        ):
            return _without(match), Part(match.lastgroup or "")
    hours = _HOURS.search(text)
    if hours and (hours[2] or hours[0] == text or hours[0].lower().endswith(("h", "uhr"))):
        start, end = (int(hours[n]) + int(hours[n + 1] or 0) / 60 for n in (1, 3))
        return _without(hours), _part_between(start, end)
    return text, None


def take_half(text: str) -> tuple[str, bool]:
    """The text without a "half day" at its end, and whether it had one."""
    match = _HALF.search(text)
    return (text[: match.start()].rstrip(" ,:-–"), True) if match else (text, False)


def read_part(text: str) -> Part | None:
    """A cell that names nothing but a part of the day."""
    rest, part = take_part(re.sub(r"(?<=\d) ?[ap]m\b", "", text, flags=re.I))
    return part if not rest or not take_part(rest)[0] else None


def _part_between(start: float, end: float) -> Part:
    """No list starts before six or ends before it starts, so such hours are in the afternoon."""
    start += 12 * (start < 6)
    end += 12 * (end <= start)
    return Part.AFTERNOON if start >= 11 else Part.MORNING if end <= 13.5 else Part.FULL


def _without(match: re.Match[str]) -> str:
    before, after = match.string[: match.start()], match.string[match.end() :]
    if before.rstrip().endswith(("(", "[")):
        before, after = before.rstrip()[:-1], after.lstrip()[1:]
    return f"{before.rstrip(' ,;:-–_')} {after.lstrip(' ,;:-–_')}".strip()
