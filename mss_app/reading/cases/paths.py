"""Follows each patient from unit to unit, to find the ICU stay that the surgery caused."""

import numpy as np
import pandas as pd

from mss_app.reading.stays.joining import BRIEF_ABSENCE, STILL_THERE
from mss_app.reading.tables.table import Mask
from mss_app.reading.values.dates import Times, midnight, nights_between

_DIRECT_ADMISSION = np.timedelta64(24 + 6, "h")
"""From the midnight before surgery until 06:00 on the next day."""
_SOON_AFTER = np.timedelta64(12, "h")
_LONGEST_TRANSFER = np.timedelta64(6, "h")
"""A longer gap between two ICU stays was spent somewhere that the file does not list."""
ICU_PARTS = ("before", "direct", "later", "repeated")
"""A case's ICU nights: before the surgery, in the stay that it caused, in later stays, and in rows
that repeat or overlap others. A stay that goes on counts up to the last time in the file."""


def follow_paths(moves: pd.DataFrame, cases: pd.DataFrame) -> pd.DataFrame:
    """From `case`, `kind`, `start` and `end`, one row for each case that moved.

    `cases` has each one's `surgery` and, if known, the `death` that ends an open stay.

    `icu_nights` is 0 without an ICU stay and infinite while it lasts; the stay runs from `icu_in`
    to `icu_out`. `total_nights` runs to the last departure, and is NaN until then. `later_icu`
    marks an ICU stay that counts as ward time. All are NaN for a case that only moved before its
    surgery. `ICU_PARTS` are NaN for one that was never in an ICU.
    """
    surgery = cases["surgery"]
    in_icu = moves[moves["kind"] == "icu"]
    copies = in_icu[in_icu.duplicated(["case", "start", "end"])]
    until = np.fmax(moves["start"].max().to_datetime64(), moves["end"].max().to_datetime64())
    moves = _closed(moves, cases["death"])
    moves["surgery"] = surgery.loc[moves["case"]].to_numpy()
    in_icu = moves[moves["kind"] == "icu"]
    moves = moves[
        ~_over_before_surgery(*(moves[c].to_numpy() for c in ("start", "end", "surgery")))
    ]
    case, start, end, operated = (moves[c].to_numpy() for c in ("case", "start", "end", "surgery"))
    kind = moves["kind"].to_numpy()
    icu, theatre = kind == "icu", kind == "theatre"
    first = np.append(True, case[1:] != case[:-1])[: len(case)]
    ward = _lasting(kind == "ward", first, start, end)

    # A spell runs on through ICUs and theatres, and ends on a ward.
    breaks = ward | first
    breaks[1:] |= ward[:-1]
    reached = pd.Series(end).groupby(np.cumsum(breaks)).cummax().to_numpy()
    breaks[1:] |= start[1:] - reached[:-1] > _LONGEST_TRANSFER
    spell = np.cumsum(breaks)
    early = (start < midnight(operated) + _DIRECT_ADMISSION) | (start <= operated + _SOON_AFTER)
    direct = icu & np.isin(spell, spell[(icu | theatre) & early])

    paths = moves.assign(later_icu=icu & ~direct).groupby("case")
    result = paths.agg(
        surgery=("surgery", "first"), end=("end", "max"), later_icu=("later_icu", "any")
    )
    stay = moves[direct].groupby("case").agg(start=("start", "min"), end=("end", "max"))
    admitted = np.maximum(stay["start"].to_numpy(), surgery.loc[stay.index].to_numpy())
    nights = np.maximum(nights_between(admitted, stay["end"].to_numpy()), 1)
    icu_nights = pd.Series(np.where(stay["end"] == STILL_THERE, np.inf, nights), stay.index)
    total = nights_between(result["surgery"].to_numpy(), result["end"].to_numpy())
    after_surgery = pd.DataFrame(
        {
            "icu_nights": icu_nights.reindex(result.index, fill_value=0.0),
            "icu_in": stay["start"].reindex(result.index),
            "icu_out": stay["end"].reindex(result.index),
            "total_nights": np.where(result["end"] == STILL_THERE, np.nan, total),
            "later_icu": result["later_icu"],
        }
    )
    parts = _icu_parts(in_icu, in_icu.index.isin(moves.index[direct]), copies, until)
    return after_surgery.join(parts, how="outer")


def _icu_parts(
    moves: pd.DataFrame, direct: Mask, copies: pd.DataFrame, until: np.datetime64
) -> pd.DataFrame:
    start, surgery = moves["start"].to_numpy(), moves["surgery"].to_numpy()
    end = np.where(moves["end"] == STILL_THERE, until, moves["end"].to_numpy())
    reached = pd.Series(end).groupby(moves["case"].to_numpy()).cummax()
    new_from = np.fmax(start, reached.groupby(moves["case"].to_numpy()).shift().to_numpy())
    new = nights_between(new_from, end).clip(min=0)
    after = nights_between(np.maximum(new_from, surgery), end).clip(min=0)
    nights = (new - after, after * direct, after * ~direct, nights_between(start, end) - new)
    parts = pd.DataFrame(dict(zip(ICU_PARTS, nights, strict=True)), moves["case"])
    copied = nights_between(copies["start"].to_numpy(), copies["end"].to_numpy())
    return (
        pd.concat([parts, pd.DataFrame({"repeated": copied}, copies["case"])]).groupby("case").sum()
    )


def _closed(moves: pd.DataFrame, deaths: pd.Series) -> pd.DataFrame:
    """In order, each with an end: its own, the start of the next, a death, or none yet."""
    moves = moves[["case", "kind", "start", "end"]].drop_duplicates()
    moves = moves.sort_values(["case", "start", "end"], ignore_index=True)
    following = moves.groupby("case")["start"].shift(-1)
    # An older export may still show as open what a newer one has closed.
    outdated = moves["end"].isna() & moves.duplicated(["case", "kind", "start"])
    end = moves["end"].fillna(following).mask(moves["kind"] == "discharged", moves["start"])
    ends = end.to_numpy("M8[s]")
    died = np.maximum(deaths.reindex(moves["case"]).to_numpy("M8[s]"), moves["start"].to_numpy())
    ends = np.where(np.isnat(ends), died, ends)
    return moves.assign(end=np.where(np.isnat(ends), STILL_THERE, ends))[~outdated].copy()


def _lasting(ward: Mask, first: Mask, start: Times, end: Times) -> Mask:
    """The stays on wards, without those that together take less than an hour."""
    runs = np.flatnonzero(first | (ward != np.roll(ward, 1)))
    if not len(runs):
        return ward
    lasting = np.maximum.reduceat(end, runs) - start[runs] >= BRIEF_ABSENCE
    return ward & np.repeat(lasting, np.diff(runs, append=len(ward)))


def _over_before_surgery(start: Times, end: Times, surgery: Times) -> Mask:
    """Without times of day, a stay that ends on the day of surgery must have begun on it."""
    day = midnight(surgery)
    timed = (surgery != day) & (end != midnight(end))
    return np.where(timed, end <= surgery, (midnight(end) <= day) & (start < day))
