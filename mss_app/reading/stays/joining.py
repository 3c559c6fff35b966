"""Makes ICU stays of rows, which may repeat each other or follow a patient from bed to bed."""

import numpy as np
import pandas as pd

from mss_app.reading.values.dates import NO_TIME, nights_between
from simulation.icu_log import ICU_LOG_COLUMNS

BRIEF_ABSENCE = np.timedelta64(1, "h")
"""Less than this elsewhere does not end an ICU stay."""
STILL_THERE = np.datetime64("9999-01-01", "s")
_LONGEST_SURGERY = np.timedelta64(24, "h")


def without_repeats(moves: pd.DataFrame) -> pd.DataFrame:
    """One row for each case, unit and time of arrival: a finished one, and of those the last.

    Rows without a case number are never taken for each other, and without times of day only
    those with the same end.
    """
    undated = moves["start"] == moves["start"].dt.normalize()
    ranked = moves.assign(day_case=undated & (moves["end"].dt.normalize() == moves["start"]))
    ranked = pd.concat([ranked[moves["end"].isna()], ranked[moves["end"].notna()]])
    repeated = ranked.duplicated(["case_id", "unit", "kind", "start", "day_case"], keep="last")
    return moves.drop(ranked.index[repeated & (ranked["case_id"] != "")])


def icu_stays(moves: pd.DataFrame) -> pd.DataFrame:
    """From `case_id`, `unit`, `kind`, `start`, `end` and `admission_type`: one row for each stay.

    A move to another ICU begins a new stay. A time in theatre does not.
    """
    moves = moves[moves["case_id"].isin(moves["case_id"][moves["kind"] == "icu"])]
    moves = without_repeats(moves)
    numbers = pd.factorize(moves["case_id"])[0]
    patient = np.where(moves["case_id"] == "", -1 - np.arange(len(moves)), numbers)
    moves = moves.assign(patient=patient).sort_values(["patient", "start", "end"])
    following = moves.groupby("patient")["start"].shift(-1)
    ends = moves["end"].fillna(following).to_numpy("M8[s]")
    theatre = moves["kind"] == "theatre"
    moves = moves.assign(
        end=np.where(np.isnat(ends), STILL_THERE, ends),
        after_theatre=theatre.shift(fill_value=False),
    )[~theatre]
    icu = moves["kind"] == "icu"
    returned = (moves["after_theatre"] & icu.shift(fill_value=False))[icu].to_numpy()
    moves = moves[icu]
    start, end, unit = (moves[name].to_numpy() for name in ("start", "end", "unit"))
    reached = moves.groupby("patient")["end"].cummax().groupby(moves["patient"]).shift().to_numpy()
    goes_on = start - reached < np.where(returned, _LONGEST_SURGERY, BRIEF_ABSENCE)
    same = goes_on & ((unit == np.roll(unit, 1)) | (end <= reached))
    stays = (
        moves.assign(start=np.where(goes_on, reached, start))
        .groupby(np.cumsum(~same))
        .agg(
            dict.fromkeys(("case_id", "unit", "start", "admission_type"), "first") | {"end": "max"}
        )
    )
    return stays.assign(end=np.where(stays["end"] == STILL_THERE, NO_TIME, stays["end"]))


def nights_in(moves: pd.DataFrame, until: "pd.Timestamp | None" = None) -> int:
    """A stay that goes on counts up to `until`, or else not at all."""
    ends = moves["end"] if until is None else moves["end"].fillna(until)
    return int(np.nansum(nights_between(moves["start"].to_numpy(), ends.to_numpy()).clip(min=0)))


def as_log(stays: pd.DataFrame) -> pd.DataFrame:
    log = stays.rename(columns={"start": "in_time", "end": "out_time"})[list(ICU_LOG_COLUMNS)]
    return log.astype(ICU_LOG_COLUMNS).sort_values("in_time", kind="stable", ignore_index=True)
