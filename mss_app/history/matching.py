"""Decides which stored case each incoming case is a newer state of."""

from dataclasses import dataclass

import pandas as pd

from mss_app.accounts import retention
from mss_app.history.models import Case
from mss_app.hospital.clock import today
from mss_app.hospital.models import Setup
from mss_app.hospital.names import specialties_by_name
from mss_app.reading.stays.movements import without_zeros
from simulation.cases import ICU_REQUESTED, icu_requests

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
    "cancel_reason": "str",
    "icu_patient": "bool",
    ICU_REQUESTED: "boolean",
    "icu_nights": "float64",
    "ward_nights": "float64",
}


@dataclass(frozen=True, eq=False)
class Matches:
    """Each has one entry for each incoming case. They hold while `history_version` does."""

    history_version: int
    pk: "pd.Series[int]"
    """The stored case that it updates, or `NEW`."""
    unchanged: "pd.Series[bool]"
    further_surgery: "pd.Series[bool]"
    """It falls into a stored stay that began before the first of the incoming cases."""

    @property
    def new(self) -> "pd.Series[bool]":
        return self.pk == NEW

    def hold(self, setup: Setup) -> bool:
        return self.history_version == setup.history_version


def match(cases: pd.DataFrame) -> Matches:
    """Only reads, so that a large import can do this before its transaction."""
    version = Setup.load().history_version
    cases = cases.assign(specialty_id=specialty_ids(cases), icu_requested=icu_requests(cases))
    stored = _candidates(cases)
    found = _pair(cases, stored)
    new = cases.assign(case_id=numbers_to_keep(cases)).loc[found != NEW, list(_STORED)[1:]]
    old = stored.set_index("pk").loc[found[new.index]].set_index(new.index)
    unchanged = ((new == old).fillna(False).astype(bool) | (new.isna() & old.isna())).all(
        axis="columns"
    )
    nights_later = (new["surgery_date"] - old["surgery_date"]).dt.days
    further = (old["surgery_date"] < cases["surgery_date"].min()) & (
        nights_later <= old["icu_nights"] + old["ward_nights"]
    )
    return Matches(
        version,
        found,
        unchanged.reindex(cases.index, fill_value=False),
        further.reindex(cases.index, fill_value=False),
    )


def specialty_ids(cases: pd.DataFrame) -> "pd.Series[int]":
    known = specialties_by_name()
    ids = {
        name: specialty.pk if (specialty := known.get(name)) else NEW
        for name in cases["specialty"].unique()
    }
    return cases["specialty"].map(ids)


def numbers_to_keep(cases: pd.DataFrame) -> "pd.Series[str]":
    """An old export must not bring back the case numbers whose time is up."""
    return cases["case_id"].mask(_expired(cases), "")


def _expired(cases: pd.DataFrame) -> "pd.Series[bool]":
    return cases["surgery_date"] < pd.Timestamp(retention.first_kept_day(today()) or "1900")


def stored_with_other_zeros(numbers: "pd.Series[str]") -> dict[str, str]:
    """For each number that is not stored: the stored one that differs only in leading zeros."""
    if not Case.objects.exists():
        return {}
    given = numbers[numbers != ""].drop_duplicates()
    bare = without_zeros(given)
    stored = Case.objects.values_list("case_id", flat=True)
    found = set(stored.filter(case_id__startswith="0"))
    # Of those without zeros, only the ones with a padded twin matter, be it given or stored.
    asked = sorted({*bare[bare != given], *given[bare.isin(without_zeros(pd.Series(list(found))))]})
    for start in range(0, len(asked), _NUMBERS_PER_QUERY):
        found.update(stored.filter(case_id__in=asked[start : start + _NUMBERS_PER_QUERY]))
    free = pd.Series(sorted(found - {"", *given}), dtype="str")
    by_bare = free.set_axis(without_zeros(free)).groupby(level=0).first()
    twins = bare[~given.isin(found) & ~bare.duplicated(keep=False)].map(by_bare).dropna()
    return dict(zip(given[twins.index], twins, strict=True))


def _candidates(cases: pd.DataFrame) -> pd.DataFrame:
    """The stored cases with one of these numbers, and those without a number in this period."""
    stored = Case.objects.values_list(*_STORED)
    period = cases["surgery_date"].min().date(), cases["surgery_date"].max().date()
    rows = list(stored.filter(case_id="", surgery_date__range=period))
    numbers = sorted(set(cases["case_id"].tolist()) - {""})
    for start in range(0, len(numbers), _NUMBERS_PER_QUERY):
        rows += stored.filter(case_id__in=numbers[start : start + _NUMBERS_PER_QUERY])
    return pd.DataFrame(rows, columns=list(_STORED)).astype(_STORED)


def _pair(cases: pd.DataFrame, stored: pd.DataFrame) -> "pd.Series[int]":
    """For each case, the key of the stored one that it updates, or `NEW`.

    A number stands for one performed surgery, and for each day on which it was cancelled.
    Stored cases without a number are known by their day and place, so that a file can be
    imported twice, even after retention has removed the numbers.
    """
    numbered = stored["case_id"] != ""
    found = pd.Series(NEW, cases.index)
    day = ["specialty_id", "surgery_date", "cancelled"]
    for among, keys, incoming in (
        (numbered, ["case_id", "cancelled", "surgery_date"], cases),
        (numbered & ~stored["cancelled"], ["case_id", "cancelled"], cases),
        (numbered, ["case_id", "surgery_date"], cases),
        (~numbered, [*day, "room", "emergency", "icu_nights", "ward_nights"], cases),
        (~numbered, [*day, "room", "emergency"], cases),
        # Another kind of export may have no rooms, or another idea of an emergency.
        (~numbered, day, cases[_expired(cases) & (cases["case_id"] != "")]),
    ):
        free = stored[among & ~stored["pk"].isin(found)]
        if not free.empty:
            unpaired = incoming[found[incoming.index] == NEW]
            pairs = _in_turn(unpaired, keys).merge(_in_turn(free, keys), on=[*keys, "n"])
            found[pairs["label_x"].to_numpy()] = free["pk"][pairs["label_y"]].to_numpy()
    return found


def _in_turn(cases: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Numbers the cases that share their keys, so that a join pairs them one to one."""
    return cases[keys].assign(
        n=cases.groupby(keys, sort=False, dropna=False).cumcount(), label=cases.index
    )
