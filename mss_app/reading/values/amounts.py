"""Reads columns of days and hours, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mss_app.reading.spelling import is_nothing
from mss_app.reading.tables.table import Mask, Table
from simulation.messages import Message

Amounts = NDArray[np.float64]
HOURS_IN = {"days": 24.0, "hours": 1.0, "minutes": 1 / 60}
MAX_DAYS = 3_650

_UNIT_WORDS = {
    "days": r"d|days?|nights?|t|tg|tage?|nacht|nächte",
    "hours": r"h|hrs?|hours?|std|stunden?",
    "minutes": r"mins?|minutes?|minuten",
}
_MEASURE = re.compile(
    r"(\d{1,4}(?:[.,]\d\d?)?) ?(?:"
    + "|".join(f"(?P<{unit}>{words})" for unit, words in _UNIT_WORDS.items())
    + r")(?![^\W\d])[., ]*"
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_DURATION = re.compile(r"(\d{1,5}):([0-5]\d)(:[0-5]\d)?")
_NO_STAY = frozenset({"na", "no", "nein", "kein", "keine", "nil"})


def read_amounts(table: Table, field: str, needed: Mask, unit: str = "") -> Amounts:
    """A stay in the unit that ends the field's name; NaN where the cell is empty or at fault."""
    column, unit = table.column(field), unit or field.rpartition("_")[2]
    suffix = re.compile(rf"^([^a-z]*\d) ?({_UNIT_WORDS[unit]})\.?$")
    texts = [suffix.sub(r"\1", value.lower()).replace("−", "-") for value in column.values]
    # No stay lasts a thousand days, so there 1.500 is one and a half.
    marks = ".," if unit == "days" else _decimal_marks(texts)
    amounts = column.spread((_amount(text, marks, unit) for text in texts), float)
    filled = column.spread((not is_nothing(text) and text not in _NO_STAY for text in texts), bool)
    doubtful = column.spread((not marks and bool(_THOUSANDS.fullmatch(t)) for t in texts), bool)

    def reason(row: int) -> Message:
        values = {"value": column.shown(row), "column": column.header}
        if doubtful[row]:
            return Message(
                "“%(value)s” in the column “%(column)s” could hold decimals or thousands.", **values
            )
        if math.isnan(amounts[row]):
            return Message("“%(value)s” in the column “%(column)s” is not a number.", **values)
        if amounts[row] < 0:
            return Message("“%(value)s” in the column “%(column)s” is negative.", **values)
        return Message("“%(value)s” in the column “%(column)s” is over ten years.", **values)

    usable = (amounts >= 0) & (amounts * HOURS_IN[unit] <= MAX_DAYS * 24) & ~doubtful
    table.fault(needed & filled & ~usable, field, reason)
    return np.where(usable, amounts, np.nan)


def _decimal_marks(texts: Sequence[str]) -> str:
    """The marks that some value of the column shows to be decimal."""
    return "".join(
        {
            match[1]
            for text in texts
            if (match := re.search(r"([.,])\d+$", text)) and not _THOUSANDS.fullmatch(text)
        }
    )


def _amount(text: str, decimal_marks: str, unit: str) -> float:
    if (duration := _DURATION.fullmatch(text)) and unit == "hours":
        return int(duration[1]) + int(duration[2]) / 60
    if text and not _MEASURE.sub("", text):  # "1d 12h"
        hours = (
            float(part[1].replace(",", ".")) * HOURS_IN[part.lastgroup or unit]
            for part in _MEASURE.finditer(text)
        )
        return sum(hours) / HOURS_IN[unit]
    if (grouped := _GROUPED.fullmatch(text)) and (grouped[3] or grouped[1] not in decimal_marks):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) else math.nan


def whole_nights(days: Amounts) -> Amounts:
    """To the nearest whole number, with halves going up."""
    return np.floor(days + 0.5 + 1e-9)
