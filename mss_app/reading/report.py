"""What a reading gives, and its account of how the files were read."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from mss_app.reading.balance import Balance
from simulation.cases import performed_electives
from simulation.icu_log import AdmissionType
from simulation.messages import InputError, Message

_EXAMPLES = 5
ORDER_NAMES = {
    "dmy": Message("day first (31/12/2025)"),
    "mdy": Message("month first (12/31/2025)"),
    "ymd": Message("year first (25/12/31)"),
}
ADMISSION_NAMES = {
    AdmissionType.ELECTIVE.value: Message("Elective surgery"),
    AdmissionType.EMERGENCY.value: Message("Emergency surgery"),
    AdmissionType.MEDICAL.value: Message("Without surgery"),
    "": Message("Not stated"),
}


@dataclass
class Layout:
    """How one table was read. It holds headers, and nothing from the rows below them."""

    file: str
    setting: str
    """The part of the mapping that names its columns."""
    header_row: int
    headers: list[str]
    columns: dict[str, str]
    """From header to field."""
    encoding: str = ""
    separator: str = ""
    date_order: str | None = None
    plain_dates: bool = False
    """Whether the dates were read, and none of them needed an order."""
    other_rows: list[int] = field(default_factory=list)
    """Sums, notes and repeated headers."""
    missing: list[str] = field(default_factory=list)
    """The fields that it cannot be read without."""

    def facts(self) -> Iterator[Message]:
        if self.encoding:
            yield Message(
                "Text in %(encoding)s, separated by %(separator)s.",
                encoding=self.encoding.upper(),
                separator=Message("tabs")
                if self.separator == "\t"
                else Message("“%(name)s”", name=self.separator),
            )
        if self.header_row:
            yield Message("The column names are in row %(row)d.", row=self.header_row)
        elif self.headers:
            yield Message("The column names are those of the sheet before.")
        if self.date_order:
            yield Message("Date order: %(order)s.", order=ORDER_NAMES[self.date_order])
        elif self.plain_dates:
            yield Message("Date order: no date can be read in two ways.")
        if self.other_rows:
            yield Message(
                "Rows left out as sums, notes or repeated column names: %(rows)s.",
                rows=examples(self.other_rows, most=20),
            )


@dataclass(frozen=True)
class SkippedRow:
    file: str
    row: int
    reason: Message
    cells: Mapping[str, str] = field(default_factory=dict)
    """By header, for the mapped columns only."""

    def to_json(self, translate: Callable[[str], str] = str) -> dict[str, Any]:
        return {"row": self.row, "reason": self.reason.render(translate), "file": self.file}


@dataclass
class Findings:
    """Filled in as the reading goes on, so that a refusal can show how far it came."""

    layouts: list[Layout] = field(default_factory=list)
    meanings: dict[str, dict[str, str | None]] = field(default_factory=dict)
    """By table of the mapping: each value that was met, and what it was taken for."""
    skipped: list[SkippedRow] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    asks_date_order: bool = False
    offers: dict[str, Message] = field(default_factory=dict)
    """By switch of the mapping: why the user may want to turn it on. Each is a warning too."""
    remarks: list[Message] = field(default_factory=list)
    """What is worth knowing about the files, and no cause for doubt."""
    schedule: str = ""
    """The name of a file that was given as a history, and is a schedule."""

    def offer(self, switch: str, reason: Message) -> None:
        self.offers.setdefault(switch, reason)
        self.warn(reason)

    def files(self) -> str:
        """The names of those that hold cases or stays, for a message."""
        layouts = (each for each in self.layouts if each.setting != "schedule_columns")
        names = (re.split(r"[/\\]", each.file.partition(" [")[0])[-1] for each in layouts)
        return examples(dict.fromkeys(names), most=3)

    def note(self, table: str, meanings: Mapping[str, str | None]) -> None:
        self.meanings.setdefault(table, {}).update(meanings)

    def warn(self, message: Message) -> None:
        if message not in self.warnings:
            self.warnings.append(message)


class UnusableHistory(InputError):
    """A history that cannot be used as it was read. Another mapping may help."""

    def __init__(self, message: Message, findings: Findings) -> None:
        super().__init__(message)
        self.findings = findings


class UnsettledOrder(InputError):
    """The file does not show which number is the day."""


@contextmanager
def refusing(findings: Findings) -> Iterator[Findings]:
    """Whatever stops the reading comes with what had been found until then."""
    try:
        yield findings
    except UnusableHistory:
        raise
    except InputError as error:
        findings.asks_date_order = isinstance(error, UnsettledOrder)
        raise UnusableHistory(error.message, findings) from None


@dataclass(frozen=True, eq=False)
class HistoryReading:
    cases: pd.DataFrame
    """`CASE_COLUMNS`, `case_id`, `cancel_reason` and any `icu_requested`, in the files' order."""
    findings: Findings
    rows: int
    repeated_rows: int
    further_surgeries: int
    later_icu_stays: int | None
    """Cases with an ICU stay that counts as ward time; `None` where the files cannot tell."""
    balance: Balance = field(default_factory=Balance)
    icu_log: pd.DataFrame | None = None
    """`ICU_LOG_COLUMNS`, where the files say who else was in the ICU: movements, or §21."""

    @property
    def skipped(self) -> list[SkippedRow]:
        return self.findings.skipped

    @property
    def warnings(self) -> list[Message]:
        return self.findings.warnings

    @property
    def specialties(self) -> list[str]:
        return sorted(self.cases["specialty"].unique())

    @property
    def period(self) -> tuple[date, date]:
        return self.cases["surgery_date"].min().date(), self.cases["surgery_date"].max().date()

    @property
    def not_discharged(self) -> int:
        return int((~self.cases["cancelled"] & self.cases["ward_nights"].isna()).sum())

    @property
    def nights_warning(self) -> Message | None:
        """For every result that is built on these cases. It is among the warnings too."""
        return self.balance.warning(self.findings.files())

    @property
    def later_icu_share(self) -> float | None:
        later = self.later_icu_stays
        return later and round(later / int((~self.cases["cancelled"]).sum()), 4)

    def remarks(self) -> Iterator[Message]:
        """What the rules did with rows that were not at fault."""
        yield from self.findings.remarks
        if count := self.repeated_rows:
            yield Message("Repeated rows, which count once: %(count)d.", count=count)
        if count := self.further_surgeries:
            yield Message(
                "Further surgeries of a case, which counts at its first: %(count)d.", count=count
            )
        if count := self.not_discharged:
            yield Message(
                "Patients not yet discharged, who count toward volumes but not toward stays: "
                "%(count)d.",
                count=count,
            )
        if icus := [
            u for u, kind in self.findings.meanings.get("units", {}).items() if kind == "icu"
        ]:
            yield Message(
                "Units that were taken for ICUs: %(names)s.", names=examples(icus, most=30)
            )
        if self.later_icu_stays is not None:
            yield Message(
                "Cases with a later ICU stay, which counts as ward time: %(count)d "
                "(%(percent).1f%%).",
                count=self.later_icu_stays,
                percent=100 * (self.later_icu_share or 0),
            )

    def totals(self) -> dict[str, dict[str, int]]:
        """By specialty. ICU patients and nights are those of the performed elective cases."""
        cases = self.cases
        electives = performed_electives(cases).groupby("specialty")
        emergencies = cases["emergency"] & ~cases["cancelled"]
        totals = pd.DataFrame(
            {
                "elective": electives.size(),
                "emergency": emergencies.groupby(cases["specialty"]).sum(),
                "cancelled": cases["cancelled"].groupby(cases["specialty"]).sum(),
                "icu_patients": electives["icu_patient"].sum(),
                "icu_nights": electives["icu_nights"].sum(),
                "ward_nights": electives["ward_nights"].sum(),
            }
        )
        return {
            str(name): {str(key): int(value) for key, value in row.items()}
            for name, row in totals.sort_index().fillna(0).iterrows()
        }

    def to_json(self, translate: Callable[[str], str] = str) -> dict[str, Any]:
        first, last = self.period
        return {
            "rows": self.rows,
            "used": len(self.cases),
            "skipped": [row.to_json(translate) for row in self.skipped],
            "first": first.isoformat(),
            "last": last.isoformat(),
            "specialties": self.totals(),
            "repeated_rows": self.repeated_rows,
            "further_surgeries": self.further_surgeries,
            "not_discharged": self.not_discharged,
            "later_icu_stays": self.later_icu_stays,
            "later_icu_share": self.later_icu_share,
            "icu_nights": self.balance.to_json(),
            "icu_log": None if self.icu_log is None else summary_of_log(self.icu_log),
            "read_as": [asdict(layout) for layout in self.findings.layouts],
            "values": self.findings.meanings,
            "warnings": [warning.render(translate) for warning in self.warnings],
        }


def examples(items: Iterable[object], most: int = _EXAMPLES) -> str:
    """The first few of a list, for a message."""
    shown = [brief(str(item)) for item, _ in zip(items, range(most + 1), strict=False)]
    return ", ".join(shown[:most] + ["…"] * (len(shown) > most))


def brief(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def summary_of_log(log: pd.DataFrame) -> dict[str, Any]:
    """Its period, and its stays by admission type and by unit. An empty name is "not stated"."""
    return {
        "stays": len(log),
        "first": log["in_time"].min().date().isoformat(),
        "last": log["in_time"].max().date().isoformat(),
        "admission_types": {
            str(kind): count
            for kind in (*AdmissionType, "")
            if (count := int((log["admission_type"] == kind).sum())) or kind
        },
        "units": {str(unit): int(count) for unit, count in log.groupby("unit").size().items()},
    }


def refuse_if_too_many(findings: Findings, rows: int) -> None:
    skipped = findings.skipped
    if len(skipped) * 10 <= rows:
        return
    template, count = Counter(row.reason.template for row in skipped).most_common(1)[0]
    first = next(row for row in skipped if row.reason.template == template)
    refusal = Message(
        "%(skipped)d of %(rows)d rows cannot be used, which is more than a tenth. Correct "
        "the file or the mapping. The commonest fault is in %(count)d of them, such as row "
        "%(row)d of %(file)s: %(reason)s",
        skipped=len(skipped),
        rows=rows,
        count=count,
        row=first.row,
        file=first.file,
        reason=first.reason,
    )
    for offer in list(findings.offers.values())[:1]:
        refusal = Message("%(refusal)s %(offer)s", refusal=refusal, offer=offer)
    raise InputError(refusal)
