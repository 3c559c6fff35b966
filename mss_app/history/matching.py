"""Decides which stored case each incoming case is a newer state of."""

import pandas as pd

from mss_app.history.models import Case

NEW = -1
_NUMBERS_PER_QUERY = 900
_STORED = {
    "pk": "int64",
    "case_id": "str",
    "specialty_id": "int64",
    "surgery_date": "datetime64[s]",
    "room": "str",
    "emergency": "bool",
    "cancelled": "bool",
    "icu_nights": "float64",
    "ward_nights": "float64",
}


def candidates(cases: pd.DataFrame) -> pd.DataFrame:
    """The stored cases with one of these numbers, and those without a number in this period."""
    stored = Case.objects.values_list(*_STORED)
    period = cases["surgery_date"].min().date(), cases["surgery_date"].max().date()
    rows = list(stored.filter(case_id="", surgery_date__range=period))
    numbers = sorted(set(cases["case_id"].tolist()) - {""})
    for start in range(0, len(numbers), _NUMBERS_PER_QUERY):
        rows += stored.filter(case_id__in=numbers[start : start + _NUMBERS_PER_QUERY])
    return pd.DataFrame(rows, columns=list(_STORED)).astype(_STORED)


def match(cases: pd.DataFrame, stored: pd.DataFrame) -> "pd.Series[int]":
    """For each case, the key of the stored one that it updates, or `NEW`.

    A number stands for one performed surgery, and for each day on which it was cancelled.
    Stored cases without a number are known by their day and place, so that a file can be
    imported twice.
    """
    numbered = stored["case_id"] != ""
    found = pd.Series(NEW, cases.index)
    for among, keys in (
        (numbered, ["case_id", "cancelled", "surgery_date"]),
        (numbered & ~stored["cancelled"], ["case_id", "cancelled"]),
        (numbered, ["case_id", "surgery_date"]),
        (~numbered, ["specialty_id", "surgery_date", "room", "emergency", "cancelled"]),
    ):
        free = stored[among & ~stored["pk"].isin(found)]
        if not free.empty:
            pairs = _in_turn(cases[found == NEW], keys).merge(_in_turn(free, keys), on=[*keys, "n"])
            found[pairs["label_x"].to_numpy()] = free["pk"][pairs["label_y"]].to_numpy()
    return found


def _in_turn(cases: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Numbers the cases that share their keys, so that a join pairs them one to one."""
    return cases[keys].assign(n=cases.groupby(keys, sort=False).cumcount(), label=cases.index)


def further_surgeries(
    cases: pd.DataFrame, stored: pd.DataFrame, found: "pd.Series[int]"
) -> "pd.Series[bool]":
    """Surgeries during a stored stay that began before the file does. A case counts once."""
    earlier = stored.set_index("pk").reindex(found).set_index(cases.index)
    nights_later = (cases["surgery_date"] - earlier["surgery_date"]).dt.days
    return (
        ~cases["cancelled"]
        & (earlier["surgery_date"] < cases["surgery_date"].min())
        & (nights_later <= earlier["icu_nights"] + earlier["ward_nights"])
    )
