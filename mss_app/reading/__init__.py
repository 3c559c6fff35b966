"""Reads histories, schedules and quotas as hospitals export them. Needs no database."""

from mss_app.reading.cases.history import read_history
from mss_app.reading.cases.plausibility import cases_without_block, schedule_doubts
from mss_app.reading.cases.records import read_records
from mss_app.reading.containers.files import File
from mss_app.reading.cycles.quotas import read_quotas
from mss_app.reading.cycles.schedule import read_schedule
from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings, HistoryReading, UnusableHistory

__all__ = [
    "File",
    "Findings",
    "HistoryReading",
    "ReadingMapping",
    "UnusableHistory",
    "cases_without_block",
    "read_history",
    "read_quotas",
    "read_records",
    "read_schedule",
    "schedule_doubts",
]
