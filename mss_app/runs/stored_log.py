"""The stored ICU log as plans use it."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import pandas as pd

from mss_app.census.log import has_icu_log, load_icu_log, log_version
from mss_app.history.models import Case
from mss_app.hospital.models import Setup
from mss_app.runs.packed_tables import pack_log, unpack_log
from simulation.logged import log_fault, typed_log
from simulation.messages import Message

FEWEST_DAYS = 28
"""A few days of the live census say less about emergencies than the history does."""
_MATCHED_BY = ("case_id", "surgery_date", "emergency", "cancelled", "icu_patient", "icu_nights")


@dataclass(frozen=True)
class PlanningLog:
    packed: bytes | None = None
    left_out: tuple[Message, ...] = ()
    """Why stays that are stored cannot be used."""

    @property
    def stays(self) -> pd.DataFrame | None:
        """Each with its admission type, and none with a case number."""
        return None if self.packed is None else unpack_log(self.packed)


def planning_log() -> PlanningLog:
    """The stays of the period that plans are based on."""
    if not has_icu_log():
        return PlanningLog()
    setup = Setup.load()
    period = setup.history_from or date.min, setup.history_to or date.max
    return _planning_log(*period, (log_version(), setup.planning_version))


@lru_cache(maxsize=1)
def _planning_log(first: date, last: date, _versions: object) -> PlanningLog:
    log = load_icu_log()
    log = log[log["in_time"].dt.date.between(first, last)]
    if log.empty or (log["in_time"].max() - log["in_time"].min()).days < FEWEST_DAYS:
        return _without(
            Message(
                "It covers fewer than %(days)d days of the period that plans are based on.",
                days=FEWEST_DAYS,
            )
        )
    rows = Case.objects.filter(surgery_date__range=(first, last), specialty__retired=False)
    cases = pd.DataFrame(list(rows.values_list(*_MATCHED_BY)), columns=list(_MATCHED_BY))
    if cases.empty:
        return PlanningLog()
    cases = cases.astype({"surgery_date": "datetime64[s]", "icu_nights": "float64"})
    if fault := log_fault(log, cases):
        return _without(fault)
    return PlanningLog(pack_log(typed_log(log, cases)))


def _without(reason: Message) -> PlanningLog:
    return PlanningLog(None, (Message("The ICU log was not used. %(reason)s", reason=reason),))
