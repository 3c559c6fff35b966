"""Joins the rows of all tables into cases: one for each case number, each with its stay."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from mss_app.reading.balance import Balance
from mss_app.reading.cases.lengths import ICU_LENGTHS, disagreement, header_of
from mss_app.reading.cases.others import log_of
from mss_app.reading.cases.paths import ICU_PARTS, follow_paths
from mss_app.reading.cases.repeats import count_cases_once
from mss_app.reading.cases.rows import LONGEST_REASON
from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings
from mss_app.reading.spelling import spellings
from mss_app.reading.stays.joining import icu_stays, nights_in
from mss_app.reading.stays.movements import match_cases
from mss_app.reading.tables.table import Table
from mss_app.reading.values.dates import midnight
from simulation.cases import CASE_COLUMNS, ICU_REQUESTED
from simulation.messages import InputError, Message

MOST_SPECIALTIES = 500
_OTHER_NIGHTS = ["repeated", "further", "cut", "outdated", "overruled"]


class Assembly:
    """`rows` shrinks step by step. A row that is dropped for a fault leaves it in its table.

    Beside its own ICU nights, each row accounts for `_OTHER_NIGHTS` of its case.
    """

    def __init__(
        self, tables: Sequence[Table], frames: Sequence[pd.DataFrame], findings: Findings
    ) -> None:
        self.tables, self._findings = tables, findings
        rows = pd.concat(
            [
                frame.assign(table=number, position=frame.index, sound=table.sound())
                for number, (table, frame) in enumerate(zip(tables, frames, strict=True))
            ],
            ignore_index=True,
        )
        if len(tables) > 1:
            rows["case_id"] = _with_zeros_restored(rows)
        self._faulty = rows.loc[~rows["sound"], ["case_id", "claimed"]]
        uncounted = rows.loc[~rows["sound"] & (rows["claimed"] == 0), ["table", "position"]]
        self.unreadable_stays = sum(
            not tables[table].faults[index].keys().isdisjoint((*ICU_LENGTHS, "icu_in", "icu_out"))
            for table, index in uncounted.to_numpy().tolist()
        )
        if len(self._faulty):
            rows = rows[rows["sound"]]
        self._timed = rows.loc[rows["icu_in"].notna(), ["case_id", "icu_in", "icu_out"]]
        rows, self.repeated_rows, self.further_surgeries = count_cases_once(rows, findings)
        own = rows["icu_nights"].fillna(0).mask(rows["cancelled"], rows["claimed"] - rows["cut"])
        self.rows = rows.assign(own=own, overruled=rows["claimed"] - rows["cut"] - own)
        self.later_icu_stays: int | None = None
        self.icu_log: pd.DataFrame | None = None
        self.elsewhere = Balance(skipped=int(self._faulty["claimed"].sum()))
        """The ICU nights that belong to none of the rows."""

    def follow_icu_times(self) -> None:
        """Stays from ICU in and out times. A case may have a row for each of its ICU stays."""
        if self._timed.empty:
            return
        rows = self.rows.loc[~self.rows["cancelled"], ["case_id", "surgery", "death"]]
        moves = self._timed.rename(columns={"icu_in": "start", "icu_out": "end"})
        labels = np.where(moves["case_id"] == "", moves.index, match_cases(moves, rows["case_id"]))
        paths = follow_paths(moves.assign(kind="icu", case=labels), rows)
        times = (self._header(name) for name in ("icu_in", "icu_out"))
        self._take_icu_nights(paths, Message("“%(name)s”", name=" / ".join(times)))

    def follow_movements(self, moves: pd.DataFrame, *, of_everybody: bool = False) -> None:
        """They give an ICU log if they are known to be `of_everybody`, or plainly are."""
        rows = self.rows.loc[~self.rows["cancelled"], ["case_id", "surgery", "death", "emergency"]]
        moves = moves.assign(case=match_cases(moves, rows["case_id"]))
        faults = moves[moves["fault"].notna() & (moves["case"] >= 0)].drop_duplicates("case")
        # The movements tell these cases' nights, so what their rows state would count twice.
        self.rows.loc[faults["case"], ["own", *_OTHER_NIGHTS]] = 0.0
        self._drop(faults["case"], "movements", faults["fault"])
        followed = (moves["case"] >= 0) & ~moves["case"].isin(faults["case"])
        paths = follow_paths(moves[followed], rows)
        stated = self.rows["total_nights"].notna() | self.rows["ward_nights"].notna()
        moved = paths.index[paths["icu_nights"].notna()]
        lost = ~stated & ~self.rows["cancelled"] & ~self.rows.index.isin(moved)
        if not of_everybody:
            unaccounted, has_discharges = int(lost.sum()), bool(stated.any())
            matched = moves[moves["case"] >= 0]
            _check_coverage(matched, unaccounted, len(rows), has_discharges, self._findings)
        self._compare_discharges(paths["total_nights"])
        self.rows = self.rows.assign(
            total_nights=self.rows["total_nights"].fillna(paths["total_nights"])
        )
        self._take_icu_nights(paths, Message("the movements"))
        self._account_for_others(moves[~followed])
        if of_everybody or self.elsewhere.without_surgery:
            self._make_log(moves[moves["fault"].isna()], rows.join(paths[["icu_in", "icu_out"]]))

    def _compare_discharges(self, by_movements: pd.Series) -> None:
        """Movements that end early may only list some of the units."""
        if count := int((by_movements - self.rows["total_nights"] > 1).sum()):
            used = self._header("postop_days", "postop_hours", "discharge_date", "death")
            self._findings.warn(disagreement(used, Message("the movements"), count))

    def _account_for_others(self, moves: pd.DataFrame) -> None:
        """The ICU nights of skipped cases, and of patients without surgery."""
        unusable = moves["fault"].notna()
        if count := int((unusable & (moves["case"] < 0)).sum()):
            self._findings.warn(
                Message(
                    "%(count)d of the movements of patients without surgery cannot be used, and "
                    "are missing from the ICU log. %(reason)s",
                    count=count,
                    reason=moves["fault"][unusable & (moves["case"] < 0)].iloc[0],
                )
            )
        faulty = self._faulty.groupby("case_id", as_index=False)["claimed"].sum()
        moves = moves.assign(faulty=match_cases(moves, faulty["case_id"]))
        skipped = unusable | (moves["case"] >= 0) | (moves["faulty"] >= 0)
        icu = moves["kind"] == "icu"
        told_twice = faulty["claimed"][faulty.index.isin(moves["faulty"][icu])].sum()
        stays = icu_stays(moves[~skipped])
        self.elsewhere += Balance(
            skipped=nights_in(moves[skipped & icu]) - int(told_twice),
            without_surgery=nights_in(stays, until=moves["start"].max()),
            repeated=max(nights_in(moves[~skipped & icu]) - nights_in(stays), 0),
        )

    def _make_log(self, moves: pd.DataFrame, cases: pd.DataFrame) -> None:
        cases = cases[cases.index.isin(self.rows.index)]
        moves = moves[moves["case_id"].isin(moves["case_id"][moves["kind"] == "icu"])]
        case = cases.reindex(moves["case"]).set_index(moves.index)
        stays = icu_stays(moves.assign(case_id=case["case_id"].fillna(moves["case_id"])))
        stays = stays.assign(case=match_cases(stays, cases["case_id"]))
        death = cases["death"].reindex(stays["case"]).to_numpy()
        ends = stays["end"].fillna(pd.Series(np.maximum(death, stays["start"]), stays.index))
        self.icu_log = log_of(stays.assign(end=ends), cases)

    def _take_icu_nights(self, paths: pd.DataFrame, source: Message) -> None:
        """A length that the row states only counts where the paths know of no ICU stay."""
        self.later_icu_stays = int(paths["later_icu"].sum())
        stated = self.rows["icu_nights"].reindex(paths.index)
        header = self._header(*ICU_LENGTHS, "icu_stay")
        if count := int(((stated > 0) & paths["direct"].isna()).sum()):
            self._findings.warn(disagreement(header, source, count))
        paths = paths[paths["direct"].notna()]
        stated, nights = stated[paths.index], paths["icu_nights"].fillna(0)
        own = nights.where(np.isfinite(nights), paths["direct"])
        whole = paths["before"] + own + paths["later"]
        slack = int(header != self._header("icu_days"))  # hours may span a night more or less
        differs = (abs(stated - own) > slack) & (abs(stated - whole) > slack) & np.isfinite(nights)
        if differs.any():
            self._findings.warn(disagreement(source, header, int(differs.sum())))
        taken = paths[list(ICU_PARTS)].rename(columns={"before": "cut", "later": "further"})
        taken = taken.assign(
            icu_nights=nights,
            own=own,
            outdated=0.0,
            overruled=(stated - whole).clip(lower=0).where(differs, 0),
        ).drop(columns="direct")
        self.rows.loc[taken.index, list(taken)] = taken
        late = taken.index[nights > np.maximum(self.rows["total_nights"][taken.index], 1)]
        endless = Message("The patient is discharged, but the ICU stay has no end.")
        too_long = Message("The ICU stay ends after the discharge.")
        self._drop(late, "icu_out", (endless if np.isinf(n) else too_long for n in nights[late]))

    def _header(self, *fields: str) -> str:
        tables = (table for table in self.tables if table.columns.keys() & fields)
        return header_of(next(tables, self.tables[0]), fields)

    def _drop(self, labels: Iterable[int], field: str, reasons: Iterable[Message]) -> None:
        dropped = self.rows.loc[list(labels)]
        for table, index, reason in zip(
            dropped["table"], dropped["position"], reasons, strict=True
        ):
            self.tables[table].faults[index] = {field: reason}
        if len(dropped):
            self.elsewhere += Balance(skipped=int(dropped[["own", *_OTHER_NIGHTS]].sum().sum()))
            self.rows = self.rows.drop(dropped.index)

    def balance(self) -> Balance:
        rows, finished = self.rows, _finished(self.rows)
        other = {name: int(rows[name].sum()) for name in _OTHER_NIGHTS}
        return self.elsewhere + Balance(
            used=int(rows["own"][finished].sum()),
            not_discharged=int(rows["own"][~finished & ~rows["cancelled"]].sum()),
            cancelled=int(rows["own"][rows["cancelled"]].sum()),
            repeated=other["repeated"],
            later=other["further"],
            before_surgery=other["cut"],
            overruled=other["outdated"] + other["overruled"],
        )

    def cases(self, mapping: ReadingMapping, known: Iterable[str]) -> pd.DataFrame:
        rows, findings = self.rows.reset_index(drop=True), self._findings
        icu = rows["icu_nights"].fillna(0)
        ward = rows["ward_nights"].fillna((rows["total_nights"] - icu).clip(lower=0))
        finished = _finished(rows)
        if denied := int((rows["not_icu_patient"] & (icu > 0) & ~rows["cancelled"]).sum()):
            findings.warn(
                disagreement(Message("the ICU stays"), self._header("icu_patient"), denied)
            )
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
                    file=self.tables[0].layout.file,
                    column=self.tables[0].column("specialty").header,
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
        if rows[ICU_REQUESTED].notna().any():
            types[ICU_REQUESTED] = "boolean"
        return cases[list(types)].astype(types)


def _finished(rows: pd.DataFrame) -> pd.Series:
    known = rows["ward_nights"].notna() | rows["total_nights"].notna()
    finished: pd.Series = known & ~np.isinf(rows["icu_nights"]) & ~rows["cancelled"]
    return finished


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
