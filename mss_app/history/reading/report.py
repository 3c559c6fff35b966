"""What a reading gives, and its account of how the files were read."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from simulation.cases import performed_electives
from simulation.messages import InputError, Message

_EXAMPLES = 5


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
    """`None` where no date could be read in two ways."""
    other_rows: list[int] = field(default_factory=list)
    """Sums, notes and repeated headers."""


@dataclass(frozen=True)
class SkippedRow:
    file: str
    row: int
    reason: Message


@dataclass
class Findings:
    """Filled in as the reading goes on, so that a refusal can show how far it came."""

    layouts: list[Layout] = field(default_factory=list)
    meanings: dict[str, dict[str, str | None]] = field(default_factory=dict)
    """By table of the mapping: each value that was met, and what it was taken for."""
    skipped: list[SkippedRow] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    def note(self, table: str, meanings: Mapping[str, str | None]) -> None:
        self.meanings.setdefault(table, {}).update(meanings)

    def warn(self, message: Message) -> None:
        if message not in self.warnings:
            self.warnings.append(message)


class Refusal(InputError):
    """A history that cannot be used as it was read. Another mapping may help."""

    def __init__(self, message: Message, findings: Findings) -> None:
        super().__init__(message)
        self.findings = findings


@dataclass(frozen=True, eq=False)
class HistoryReading:
    cases: pd.DataFrame
    """`CASE_COLUMNS`, `case_id` and `cancel_reason`, in the order of the files."""
    findings: Findings
    rows: int
    repeated_rows: int
    further_surgeries: int
    later_icu_stays: int | None
    """Cases with an ICU stay that counts as ward time; `None` where the files cannot tell."""

    @property
    def skipped(self) -> list[SkippedRow]:
        return self.findings.skipped

    @property
    def warnings(self) -> list[Message]:
        return self.findings.warnings

    @property
    def specialties(self) -> list[str]:
        return sorted(self.cases["specialty"].unique())

    def to_json(self, translate: Callable[[str], str] = str) -> dict[str, Any]:
        cases, later = self.cases, self.later_icu_stays
        performed = ~cases["cancelled"]
        return {
            "rows": self.rows,
            "used": len(cases),
            "skipped": [
                {"row": row.row, "reason": row.reason.render(translate), "file": row.file}
                for row in self.skipped
            ],
            "first": cases["surgery_date"].min().date().isoformat(),
            "last": cases["surgery_date"].max().date().isoformat(),
            "specialties": _totals(cases),
            "repeated_rows": self.repeated_rows,
            "further_surgeries": self.further_surgeries,
            "not_discharged": int((performed & cases["ward_nights"].isna()).sum()),
            "later_icu_stays": later,
            "later_icu_share": later and round(later / int(performed.sum()), 4),
            "read_as": [asdict(layout) for layout in self.findings.layouts],
            "values": self.findings.meanings,
            "warnings": [warning.render(translate) for warning in self.warnings],
        }


def _totals(cases: pd.DataFrame) -> dict[str, dict[str, int]]:
    electives = performed_electives(cases).groupby("specialty")
    totals = pd.DataFrame(
        {
            "elective": electives.size(),
            "emergency": (cases["emergency"] & ~cases["cancelled"])
            .groupby(cases["specialty"])
            .sum(),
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


def examples(items: Iterable[object], most: int = _EXAMPLES) -> str:
    """The first few of a list, for a message."""
    shown = [brief(str(item)) for item, _ in zip(items, range(most + 1), strict=False)]
    return ", ".join(shown[:most] + ["…"] * (len(shown) > most))


def brief(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def commonest_reason(skipped: Sequence[SkippedRow]) -> tuple[SkippedRow, int]:
    """The first row with the commonest kind of reason, and how many share that kind."""
    template, count = Counter(row.reason.template for row in skipped).most_common(1)[0]
    return next(row for row in skipped if row.reason.template == template), count
