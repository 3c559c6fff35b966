"""Makes a history and its movements of a delivery, for the rules that all files come under."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from mss_app.reading.balance import Balance
from mss_app.reading.cases.assembly import Assembly
from mss_app.reading.cases.rows import read_rows
from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.p21 import departments
from mss_app.reading.p21.edges import complete_period
from mss_app.reading.p21.files import CASES, DEPARTMENTS, PROCEDURES, Delivery
from mss_app.reading.p21.operations import departments_at, first_operations, read_operations
from mss_app.reading.report import Findings, examples
from mss_app.reading.spelling import name_key
from mss_app.reading.stays.joining import nights_in
from mss_app.reading.stays.movements import read_movements
from mss_app.reading.tables.headers import HISTORY, Form
from mss_app.reading.tables.sources import Dated, dated_tables
from mss_app.reading.tables.table import Column, Mask, Table
from mss_app.reading.values import words
from mss_app.reading.values.amounts import Amounts, read_amounts, whole_nights
from mss_app.reading.values.dates import DateColumn, midnight
from simulation.messages import InputError, Message

_OCCASIONS = ("", "E", "Z", "N", "R", "V", "A", "K", "G", "B")


def assemble(
    delivery: Delivery, mapping: ReadingMapping, today: date, findings: Findings
) -> Assembly:
    return _Reader(delivery, mapping, today, findings).assemble()


class _Reader:
    def __init__(
        self, delivery: Delivery, mapping: ReadingMapping, today: date, findings: Findings
    ) -> None:
        self._delivery, self._today, self._findings = delivery, today, findings
        # The data set has its own forms, whatever the hospital's other exports need.
        self._mapping = replace(mapping, date_order="dmy", urgency={}, cut_icu_days=False)

    def assemble(self) -> Assembly:
        dated = self._tables(CASES)
        cases = pd.concat([self._cases(each, n) for n, each in enumerate(dated)], ignore_index=True)
        kept = cases[cases["wanted"]]
        stays = self._tables(DEPARTMENTS)
        moves = pd.concat(map(self._moves, stays), ignore_index=True)
        operations = self._operations(cases, kept)
        operations["specialty"] = departments_at(operations["time"], moves[moves["wanted"]])
        surgical = kept.join(operations, on="case_id", how="inner").rename(
            columns={"time": "surgery"}
        )
        self._remark(len(kept) - len(surgical), len(cases) - len(kept))
        if surgical.empty:
            self._findings.skipped = [r for table, _ in dated + stays for r in table.skipped_rows()]
            raise InputError(
                Message(
                    "%(file)s gives no operation for any DRG case: no OPS code of chapter 5, "
                    "other than 5-93 to 5-99. Check that the delivery is complete.",
                    file=examples(file.name for file in self._delivery.files[PROCEDURES]),
                )
            )
        unwanted = cases["case_id"][~cases["case_id"].isin(kept["case_id"])]
        wanted = moves["wanted"] & ~moves["case_id"].isin(unwanted)
        thin_cases, thin_moves = self._in_thin_weeks(surgical, moves)
        surgical, wanted = surgical[~thin_cases], wanted & ~thin_moves
        parts = [
            self._rows(dated[number][0], surgical[surgical["table"] == number])
            for number in surgical["table"].unique()
        ]
        assembly = Assembly(
            [table for table, _ in parts], [rows for _, rows in parts], self._findings
        )
        assembly.further_surgeries += int(surgical.drop_duplicates("case_id")["further"].sum())
        assembly.follow_movements(moves[wanted], of_everybody=True)
        assembly.elsewhere += Balance(
            out_of_scope=nights_in(moves[~wanted & (moves["kind"] == "icu")])
        )
        self._account_for_unplaced(kept, surgical, moves, assembly)
        return assembly

    def _account_for_unplaced(
        self, cases: pd.DataFrame, surgical: pd.DataFrame, moves: pd.DataFrame, assembly: Assembly
    ) -> None:
        """FALL.csv may state ICU days of which FAB.csv knows nothing, and so gives no times."""
        unplaced = cases[~cases["case_id"].isin(moves["case_id"][moves["kind"] == "icu"])]
        if count := int((unplaced["icu_nights"] > 0).sum()):
            others = unplaced["icu_nights"][~unplaced["case_id"].isin(surgical["case_id"])]
            assembly.elsewhere += Balance(overruled=int(others.sum()))
            self._findings.warn(
                Message(
                    "%(count)d of the cases have ICU days in FALL.csv, but no ICU stay in FAB.csv. "
                    "The ICU log lacks them.",
                    count=count,
                )
            )

    def _tables(self, form: Form) -> list[Dated]:
        files = [replace(file, packed=False) for file in self._delivery.files[form]]
        return dated_tables(files, form, self._mapping, self._findings)

    def _cases(self, dated: Dated, number: int) -> pd.DataFrame:
        table, dates = dated
        occasion, reason = table.column("occasion"), table.column("reason")
        occasions = occasion.spread(map(str.upper, occasion.values), object)
        if (odd := ~np.isin(occasions, _OCCASIONS)).any():
            self._findings.warn(
                Message(
                    "%(count)d of the rows have a value in the column “%(column)s” that is not "
                    "known: %(values)s. They were read as if it were empty.",
                    count=int(odd.sum()),
                    column=occasion.header,
                    values=examples(sorted(set(occasions[odd]))),
                )
            )
        no_row = np.zeros(len(table), bool)
        return pd.DataFrame(
            {
                "case_id": pd.Series(table.column("case_id").text(), dtype=object),
                "table": number,
                "position": np.arange(len(table)),
                "admitted": dates["admission_date"].read(no_row),
                "discharged": dates["discharge_date"].read(~no_row),
                "emergency": (occasions == "N")
                | reason.spread((value.endswith("7") for value in reason.values), bool),
                "wanted": _is_drg(table) & (occasions != "B"),
                "icu_nights": _stated_icu_nights(table),
            }
        )

    def _moves(self, dated: Dated) -> pd.DataFrame:
        """A department is no ward: the delivery does not say which ICU a patient was in."""
        table, dates = dated
        column = table.columns["unit"]
        codes = list(map(departments.code_in, column.values))
        table.fault(
            column.spread((not code for code in codes), bool) & column.filled(),
            "unit",
            lambda row: Message("“%(value)s” is no department's code.", value=column.shown(row)),
        )
        names = [departments.name_of(code) if code else "" for code in codes]
        table.columns["unit"] = replace(
            column, values=[n or v for n, v in zip(names, column.values, strict=True)]
        )
        intensive = column.spread(map(departments.is_intensive, codes), bool)
        self._drop_flag_that_is_never_set(table, intensive)
        given = self._mapping.lookup("specialties")
        specialties = (
            ""
            if code in departments.ABSENCES
            else given.get(name_key(text)) or given.get(code) or name
            for text, code, name in zip(column.values, codes, names, strict=True)
        )
        details = pd.DataFrame(
            {
                "specialty": pd.Series(column.spread(specialties, object), dtype=object),
                "intensive": intensive,
                "wanted": _is_drg(table),
            }
        )
        moves = read_movements(table, dates, self._mapping, self._today, self._findings)
        return moves.assign(unit="").join(details)

    def _drop_flag_that_is_never_set(self, table: Table, intensive: Mask) -> None:
        flag = table.columns.get("icu")
        answers = set(map(words.answer_of, flag.values if flag else []))
        if flag and "yes" not in answers and intensive.any():
            del table.columns["icu"]
            self._findings.warn(
                Message(
                    "The column “%(column)s” marks no stay, so the intensive care departments "
                    "were used instead.",
                    column=flag.header,
                )
            )

    def _operations(self, cases: pd.DataFrame, kept: pd.DataFrame) -> pd.DataFrame:
        operations = pd.concat(
            read_operations(each, _is_drg(each[0]), self._mapping.excluded_ops, self._findings)
            for each in self._tables(PROCEDURES)
        )
        first = first_operations(operations.reset_index(drop=True), kept)
        if len(strays := first.index.difference(pd.Index(cases["case_id"]))):
            self._findings.warn(
                Message(
                    "%(count)d of the cases with an operation are missing from FALL.csv, such as "
                    "%(cases)s. They are left out of the history.",
                    count=len(strays),
                    cases=examples(strays, most=3),
                )
            )
        return first

    def _remark(self, without_surgery: int, unwanted: int) -> None:
        remarks = self._findings.remarks
        remarks.append(
            Message(
                "This is a §21 delivery. It has no rooms and no cancellations, and only "
                "discharged cases, so its last weeks may be incomplete."
            )
        )
        remarks.append(Message("Cases without an operation: %(count)d.", count=without_surgery))
        if unwanted:
            remarks.append(
                Message("Companions, and cases outside the DRG system: %(count)d.", count=unwanted)
            )
        if others := [file.name for file in self._delivery.others if not file.packed]:
            self._findings.warn(
                Message(
                    "Of a §21 delivery, only FALL, FAB and OPS are read. Left out: %(names)s.",
                    names=examples(others),
                )
            )

    def _in_thin_weeks(self, surgical: pd.DataFrame, moves: pd.DataFrame) -> tuple[Mask, Mask]:
        """The cases and the movements that the user wants left out for that."""
        period = complete_period(surgical)
        if period and not self._mapping.complete_weeks:
            offer = Message(
                "The delivery holds discharged cases only, so patients are missing before "
                "%(first)s and after %(last)s, and plans would expect too few. You can keep just "
                "the time in between (--complete-weeks).",
                first=pd.Timestamp(period[0]).date(),
                last=pd.Timestamp(period[1]).date(),
            )
            self._findings.offer("complete_weeks", offer)
        if not period or not self._mapping.complete_weeks:
            return np.zeros(len(surgical), bool), np.zeros(len(moves), bool)

        def is_outside(times: pd.Series) -> Mask:
            days = midnight(times.to_numpy())
            return (days < period[0]) | (days > period[1])

        thin = is_outside(surgical["surgery"])
        of_kept = moves["case_id"].isin(surgical["case_id"][~thin])
        of_thin = moves["case_id"].isin(surgical["case_id"][thin])
        return thin, (of_thin | (~of_kept & is_outside(moves["start"]))).to_numpy()

    def _rows(self, source: Table, cases: pd.DataFrame) -> tuple[Table, pd.DataFrame]:
        """The cases with an operation as a table of the usual form, and its rows."""
        positions = cases["position"].to_numpy()
        own = source.columns.keys() & {"case_id", "discharge_date", "icu_stay"}
        columns = {name: source.columns[name].take(positions) for name in own} | {
            "specialty": Column.of("Fachabteilung", cases["specialty"].fillna("")),
            "surgery_date": Column.of("OPS-Datum", cases["text"]),
            "urgency": Column.of("urgency", np.where(cases["emergency"], "emergency", "elective")),
        }
        table = Table(source.layout, source.numbers[positions], columns)
        for index in np.flatnonzero(~source.sound()[positions]).tolist():
            table.faults[index] = source.faults[positions[index]]
        outside = Message("The surgery lies outside the hospital stay.")
        table.fault(cases["outside"].to_numpy(), "surgery_date", outside)
        unplaced = Message("FAB.csv names no department for this case.")
        table.fault(cases["specialty"].isna().to_numpy(), "specialty", unplaced)
        dates = {field: DateColumn(table, field) for field in HISTORY.dated}
        rows = read_rows(table, dates, self._mapping, self._today, Findings())
        return table, _with_stated_icu_stay(rows, cases["icu_nights"].to_numpy())


def _is_drg(table: Table) -> Mask:
    billing = table.column("billing")
    return billing.spread((value.upper() in ("DRG", "") for value in billing.values), bool)


def _stated_icu_nights(table: Table) -> Amounts:
    days = read_amounts(table, "icu_stay", np.zeros(len(table), bool), unit="days")
    return np.maximum(whole_nights(days), days > 0)


def _with_stated_icu_stay(rows: pd.DataFrame, stated: Amounts) -> pd.DataFrame:
    """They are those of the whole case, and count where FAB.csv knows of no ICU stay."""
    icu = np.minimum(stated, np.maximum(rows["total_nights"].fillna(np.inf).to_numpy(), 1))
    return rows.assign(
        icu_nights=icu, claimed=np.nan_to_num(stated), cut=np.nan_to_num(stated - icu)
    )
