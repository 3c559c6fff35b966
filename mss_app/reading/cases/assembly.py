"""Joins the rows of all tables into cases: one for each case number, each with its stay."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from mss_app.reading.cases.movements import match_cases
from mss_app.reading.cases.paths import follow_paths
from mss_app.reading.cases.rows import LONGEST_REASON
from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings
from mss_app.reading.spelling import spellings
from mss_app.reading.tables.table import Table
from mss_app.reading.values.dates import midnight
from simulation.cases import CASE_COLUMNS
from simulation.messages import InputError, Message

MOST_SPECIALTIES = 500


class Assembly:
    """`rows` shrinks step by step. A row that is dropped for a fault leaves it in its table."""

    def __init__(self, tables: Sequence[Table], frames: Sequence[pd.DataFrame]) -> None:
        self._tables = tables
        self._sound = pd.concat(
            [
                frame.assign(table=number, position=frame.index)[table.sound()]
                for number, (table, frame) in enumerate(zip(tables, frames, strict=True))
            ],
            ignore_index=True,
        )
        if len(tables) > 1:
            self._sound["case_id"] = _with_zeros_restored(self._sound)
        self.rows = self._sound
        self.repeated_rows = self.further_surgeries = 0
        self.later_icu_stays: int | None = None

    def count_cases_once(self) -> None:
        """Keeps a case's first surgery, and each day on which it was cancelled.

        Of rows that differ in nothing but the stay, a finished stay goes first, then a later file.
        """
        rows = self.rows
        shared = rows[rows["case_id"].duplicated(keep=False) & (rows["case_id"] != "")]
        shared = shared.assign(
            day=midnight(shared["surgery"].to_numpy()),
            unfinished=shared["ward_nights"].isna() & shared["total_nights"].isna(),
            age=-shared["table"],
        ).sort_values(["surgery", "unfinished", "age", "position"])
        repeated = shared.duplicated(["case_id", "cancelled", "surgery"]) | (
            shared["cancelled"] & shared.duplicated(["case_id", "cancelled", "day"])
        )
        further = ~repeated & ~shared["cancelled"] & shared.duplicated(["case_id", "cancelled"])
        self.repeated_rows, self.further_surgeries = int(repeated.sum()), int(further.sum())
        self.rows = rows.drop(shared.index[repeated | further])

    def follow_icu_times(self) -> None:
        """Stays from ICU in and out times. A case may have a row for each of its ICU stays."""
        timed = self._sound[self._sound["icu_in"].notna()]
        if timed.empty:
            return
        rows = self.rows[~self.rows["cancelled"] & self.rows["icu_nights"].isna()]
        moves = timed[["case_id"]].assign(kind="icu", start=timed["icu_in"], end=timed["icu_out"])
        unnamed = moves[moves["case_id"] == ""]
        moves = pd.concat([match_cases(moves, rows["case_id"]), unnamed.assign(case=unnamed.index)])
        paths = follow_paths(moves, rows["surgery"])
        self._take_icu_nights(paths)

    def follow_movements(self, moves: pd.DataFrame, findings: Findings) -> None:
        rows = self.rows[~self.rows["cancelled"]]
        moves = match_cases(moves, rows["case_id"])
        faults = moves[moves["fault"].notna()].drop_duplicates("case")
        self._drop(faults["case"], "movements", faults["fault"])
        moves = moves[~moves["case"].isin(faults["case"])]
        paths = follow_paths(moves, rows["surgery"])
        stated = self.rows["total_nights"].notna() | self.rows["ward_nights"].notna()
        lost = ~stated & ~self.rows["cancelled"] & ~self.rows.index.isin(paths.index)
        _check_coverage(moves, int(lost.sum()), len(rows), bool(stated.any()), findings)
        self.rows = self.rows.assign(
            total_nights=self.rows["total_nights"].fillna(paths["total_nights"])
        )
        self._take_icu_nights(paths)

    def _take_icu_nights(self, paths: pd.DataFrame) -> None:
        self.later_icu_stays = int(paths["later_icu"].sum())
        nights = paths["icu_nights"].reindex(self.rows.index)
        self.rows = self.rows.assign(icu_nights=nights.fillna(self.rows["icu_nights"]))
        late = self.rows.index[nights > np.maximum(self.rows["total_nights"], 1)]
        endless = Message("The patient is discharged, but the ICU stay has no end.")
        too_long = Message("The ICU stay ends after the discharge.")
        self._drop(late, "icu_out", (endless if np.isinf(n) else too_long for n in nights[late]))

    def _drop(self, labels: Iterable[int], field: str, reasons: Iterable[Message]) -> None:
        dropped = self.rows.loc[list(labels)]
        for table, index, reason in zip(
            dropped["table"], dropped["position"], reasons, strict=True
        ):
            self._tables[table].faults[index] = {field: reason}
        self.rows = self.rows.drop(dropped.index)

    def cases(
        self, mapping: ReadingMapping, known: Iterable[str], findings: Findings
    ) -> pd.DataFrame:
        rows = self.rows.reset_index(drop=True)
        icu = rows["icu_nights"].fillna(0)
        ward = rows["ward_nights"].fillna((rows["total_nights"] - icu).clip(lower=0))
        finished = ward.notna() & np.isfinite(icu) & ~rows["cancelled"]
        if flagged := int((rows["icu_patient"] & finished & (icu == 0)).sum()):
            findings.warn(
                Message(
                    "%(count)d of the cases are marked as ICU patients but have no ICU stay. "
                    "They count as ward patients.",
                    count=flagged,
                )
            )
        counts = Counter(rows["specialty"].tolist())
        if len(counts) > MOST_SPECIALTIES:
            raise InputError(
                Message(
                    "%(file)s: the column “%(column)s” has too many different values to be the "
                    "specialty. Map the right column.",
                    file=self._tables[0].layout.file,
                    column=self._tables[0].column("specialty").header,
                )
            )
        names = spellings(counts, known, mapping.specialties)
        findings.note(
            "specialties", {name: names[name] for name in sorted(set(spellings(counts).values()))}
        )
        cases = rows.assign(
            specialty=rows["specialty"].map(names),
            room=rows["room"].map(spellings(Counter(rows["room"].tolist()))),
            surgery_date=midnight(rows["surgery"].to_numpy()),
            icu_patient=~rows["cancelled"] & ((icu > 0) | (rows["icu_patient"] & ~finished)),
            icu_nights=icu.where(finished),
            ward_nights=ward.where(finished),
            cancel_reason=[reason[:LONGEST_REASON] for reason in rows["cancel_reason"].tolist()],
        )
        types = {"case_id": "str", **CASE_COLUMNS, "cancel_reason": "str"}
        return cases[list(types)].astype(types)


def _with_zeros_restored(rows: pd.DataFrame) -> pd.Series:
    """A spreadsheet makes 41000 of 0041000, and the case would count once in each file."""
    ids = rows["case_id"]
    padded = rows[ids.str.startswith("0")]
    full = dict(zip(padded["case_id"].str.lstrip("0"), padded["case_id"], strict=True))
    full.pop("", None)
    # In a table that keeps its zeros, 7 and 007 are two cases.
    bare = ids[~rows["table"].isin(padded["table"]) & ids.isin(list(full))]
    restored: pd.Series = pd.concat([ids.drop(bare.index), bare.map(full).astype(ids.dtype)])
    return restored


def _check_coverage(
    moves: pd.DataFrame, lost: int, cases: int, discharges_stated: bool, findings: Findings
) -> None:
    if lost * 2 > cases or (cases and moves.empty):
        raise InputError(
            Message(
                "The movements do not fit the history: %(lost)d of %(cases)d cases have none after "
                "their surgery. Check that both files have the same case numbers and period.",
                lost=lost or cases,
                cases=cases,
            )
        )
    if lost:
        findings.warn(
            Message(
                "%(count)d of the cases have no movement after their surgery. They count toward "
                "volumes as ward patients, but not toward stays.",
                count=lost,
            )
        )
    if not discharges_stated and not moves["kind"].isin(["ward", "discharged"]).any():
        findings.warn(
            Message(
                "The movements name no ward, so every ward stay is 0 nights. Add the wards' "
                "movements, or a discharge date to the history."
            )
        )
