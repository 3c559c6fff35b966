"""Reads histories, schedules and quotas as hospitals export them. Needs no database."""

from mss_app.history.reading.cases.history import read_history
from mss_app.history.reading.cases.plausibility import cases_without_block, schedule_doubts
from mss_app.history.reading.cases.records import read_records
from mss_app.history.reading.containers.files import File
from mss_app.history.reading.cycles.quotas import read_quotas
from mss_app.history.reading.cycles.schedule import read_schedule
from mss_app.history.reading.mapping import ReadingMapping
from mss_app.history.reading.report import Findings, HistoryReading, Refusal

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
