"""Follows each patient from unit to unit, to find the ICU stay that the surgery caused."""

import numpy as np
import pandas as pd

from mss_app.reading.tables.table import Mask
from mss_app.reading.values.dates import Times, midnight, nights_between

_DIRECT_ADMISSION = np.timedelta64(24 + 6, "h")
"""From the midnight before surgery until 06:00 on the next day."""
_LONGEST_TRANSFER = np.timedelta64(6, "h")
"""A longer gap between two ICU stays was spent somewhere that the file does not list."""
_STILL_THERE = np.datetime64("9999-01-01", "s")


def follow_paths(moves: pd.DataFrame, surgery: pd.Series) -> pd.DataFrame:
    """From `case`, `kind`, `start` and `end`, one row for each case that moved after surgery.

    `icu_nights` is 0 without an ICU stay and infinite while it lasts. `total_nights` runs to the
    last departure, and is NaN until then. `later_icu` marks an ICU stay that counts as ward time.
    """
    moves = _closed(moves)
    moves["surgery"] = surgery.loc[moves["case"]].to_numpy()
    moves = moves[
        ~_over_before_surgery(*(moves[c].to_numpy() for c in ("start", "end", "surgery")))
    ]
    case, start, end, operated = (moves[c].to_numpy() for c in ("case", "start", "end", "surgery"))
    icu, ward = (moves["kind"].to_numpy() == kind for kind in ("icu", "ward"))

    # A spell runs on through ICUs and theatres, and ends on a ward.
    breaks = ward.copy()
    breaks[1:] |= ward[:-1] | (case[1:] != case[:-1])
    reached = pd.Series(end).groupby(np.cumsum(breaks)).cummax().to_numpy()
    breaks[1:] |= start[1:] - reached[:-1] > _LONGEST_TRANSFER
    spell = np.cumsum(breaks)
    direct = icu & np.isin(spell, spell[icu & (start < midnight(operated) + _DIRECT_ADMISSION)])

    paths = moves.assign(later_icu=icu & ~direct).groupby("case")
    result = paths.agg(
        surgery=("surgery", "first"), end=("end", "max"), later_icu=("later_icu", "any")
    )
    stay = moves[direct].groupby("case").agg(start=("start", "min"), end=("end", "max"))
    admitted = np.maximum(stay["start"].to_numpy(), surgery.loc[stay.index].to_numpy())
    nights = np.maximum(nights_between(admitted, stay["end"].to_numpy()), 1)
    icu_nights = pd.Series(np.where(stay["end"] == _STILL_THERE, np.inf, nights), stay.index)
    total = nights_between(result["surgery"].to_numpy(), result["end"].to_numpy())
    return pd.DataFrame(
        {
            "icu_nights": icu_nights.reindex(result.index, fill_value=0.0),
            "total_nights": np.where(result["end"] == _STILL_THERE, np.nan, total),
            "later_icu": result["later_icu"],
        }
    )


def _closed(moves: pd.DataFrame) -> pd.DataFrame:
    """In order, each with an end: its own, the start of the next, or none yet."""
    moves = moves[["case", "kind", "start", "end"]].drop_duplicates()
    moves = moves.sort_values(["case", "start", "end"], ignore_index=True)
    following = moves.groupby("case")["start"].shift(-1)
    # An older export may still show as open what a newer one has closed.
    outdated = moves["end"].isna() & moves.duplicated(["case", "kind", "start"])
    end = moves["end"].fillna(following).mask(moves["kind"] == "discharged", moves["start"])
    ends = end.to_numpy("M8[s]")
    return moves.assign(end=np.where(np.isnat(ends), _STILL_THERE, ends))[~outdated].copy()


def _over_before_surgery(start: Times, end: Times, surgery: Times) -> Mask:
    """Without times of day, a stay that ends on the day of surgery must have begun on it."""
    day = midnight(surgery)
    timed = (surgery != day) & (end != midnight(end))
    return np.where(timed, end <= surgery, (midnight(end) <= day) & (start < day))
