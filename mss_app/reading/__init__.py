"""Reads histories, ICU logs, schedules and quotas as hospitals export them. Needs no database."""

from mss_app.reading.balance import Balance
from mss_app.reading.cases.history import read_history
from mss_app.reading.cases.plausibility import cases_without_block, schedule_doubts
from mss_app.reading.cases.records import read_records
from mss_app.reading.containers.files import File
from mss_app.reading.cycles.quotas import read_quotas
from mss_app.reading.cycles.schedule import read_schedule
from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.proposal import Proposal, propose_schedule
from mss_app.reading.report import Findings, HistoryReading, UnusableHistory
from mss_app.reading.stays.log import IcuLogReading, read_icu_log, read_icu_stays

__all__ = [
    "Balance",
    "File",
    "Findings",
    "HistoryReading",
    "IcuLogReading",
    "Proposal",
    "ReadingMapping",
    "UnusableHistory",
    "cases_without_block",
    "propose_schedule",
    "read_history",
    "read_icu_log",
    "read_icu_stays",
    "read_quotas",
    "read_records",
    "read_schedule",
    "schedule_doubts",
]
