"""The file reader under the path that release 1.0.0 offered. It lives in `mss_app.reading`."""

from mss_app.reading import (
    File,
    Findings,
    HistoryReading,
    ReadingMapping,
    cases_without_block,
    read_history,
    read_quotas,
    read_records,
    read_schedule,
    schedule_doubts,
)
from mss_app.reading import UnusableHistory as Refusal

__all__ = [
    "File",
    "Findings",
    "HistoryReading",
    "ReadingMapping",
    "Refusal",
    "cases_without_block",
    "read_history",
    "read_quotas",
    "read_records",
    "read_schedule",
    "schedule_doubts",
]
