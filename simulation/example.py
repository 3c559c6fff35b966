"""An invented hospital of twelve rooms, for the demo and for trying the library."""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from simulation.cases import CASE_COLUMNS
from simulation.example_log import as_known_at, invent_icu_log
from simulation.schedule import Block, Schedule
from simulation.settings import DEFAULT_ICU, ICU_STAFFING, HospitalSettings, Unit

ICU_BEDS = 29
NO_ICU_BED = "No ICU bed"
OTHER_REASONS = ("Patient not fit", "Patient's wish", "No theatre time")
# Of the elective ICU patients: those who came without a request, and requests that came to nothing.
UNREQUESTED, NOT_NEEDED = 0.04, 0.12


@dataclass(frozen=True)
class _Service:
    name: str
    most_per_block: int
    use: float
    """The share of a block's places that is filled."""
    icu_share: float
    icu_nights: float
    ward_nights: float
    emergencies_per_day: float


_SERVICES = {
    "CAR": _Service("Cardiac surgery", 2, 0.86, 0.72, 2.9, 8.0, 0.22),
    "NEU": _Service("Neurosurgery", 3, 0.68, 0.36, 2.6, 6.5, 0.35),
    "GEN": _Service("General surgery", 4, 0.70, 0.12, 3.2, 5.0, 1.10),
    "THO": _Service("Thoracic surgery", 3, 0.72, 0.34, 1.8, 6.0, 0.08),
    "VAS": _Service("Vascular surgery", 3, 0.75, 0.22, 2.3, 6.0, 0.25),
    "ORT": _Service("Orthopaedics", 4, 0.78, 0.025, 1.6, 5.5, 0.90),
    "URO": _Service("Urology", 4, 0.80, 0.05, 1.5, 3.5, 0.20),
    "GYN": _Service("Gynaecology", 4, 0.75, 0.0, 1.0, 2.5, 0.15),
}
_ROOMS = (
    "CAR CAR CAR CAR CAR",
    "CAR CAR CAR CAR CAR",
    "NEU NEU NEU NEU NEU",
    "NEU THO NEU THO THO",
    "GEN GEN GEN GEN GEN",
    "GEN GEN GEN GEN VAS",
    "VAS VAS THO VAS GEN",
    "ORT ORT ORT ORT ORT",
    "ORT ORT VAS ORT ORT",
    "URO URO URO URO URO",
    "GYN URO GYN URO GYN",
    "THO GYN GEN GYN ORT",
)
_SCHEDULE = Schedule(
    tuple(
        Block(f"OR {number}", day, _SERVICES[code].name)
        for number, week in enumerate(_ROOMS, start=1)
        for day, code in enumerate(week.split())
    )
)


@dataclass(frozen=True, eq=False)
class Example:
    cases: pd.DataFrame
    """`CASE_COLUMNS`, with `case_id`, `cancel_reason` and `icu_requested`."""
    schedule: Schedule
    settings: HospitalSettings
    icu_log: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`ICU_LOG_COLUMNS`, as exported at the history's end."""


def example_hospital(until: date | None = None, *, weeks: int = 104, seed: int = 2022) -> Example:
    """Its history ends with the last whole week before `until`, which only shifts the dates."""
    until = until or date(2025, 12, 29)
    monday = until - timedelta(days=until.weekday(), weeks=weeks)
    random = np.random.default_rng(seed)
    parts = [
        draw(service, weeks, random)
        for service in _SERVICES.values()
        for draw in (_electives, _emergencies)
    ]
    cases = pd.concat(parts).sort_values("day", kind="stable", ignore_index=True)
    cases["surgery_date"] = pd.Timestamp(monday) + pd.to_timedelta(cases["day"], unit="D")
    cases["case_id"] = [f"{410_000 + 3 * row:07}" for row in range(len(cases))]
    for_requests, for_log = random.spawn(2)
    cases["icu_requested"] = _requests(cases, for_requests)
    _cancel_some(cases, random)
    cases.loc[cases["cancel_reason"] == NO_ICU_BED, "icu_requested"] = True
    columns = {"case_id": "str", **CASE_COLUMNS, "cancel_reason": "str", "icu_requested": "boolean"}
    log = invent_icu_log(cases, monday, 7 * weeks, ICU_BEDS, for_log)
    return Example(
        cases[list(columns)].astype(columns),
        _SCHEDULE,
        HospitalSettings(units=(Unit(DEFAULT_ICU, True, ICU_STAFFING, ICU_BEDS),)),
        as_known_at(log, datetime.combine(monday + timedelta(weeks=weeks), time())),
    )


def _electives(service: _Service, weeks: int, random: np.random.Generator) -> pd.DataFrame:
    blocks = [block for block in _SCHEDULE.blocks if block.specialty == service.name]
    days = np.array([7 * week + block.day for week in range(weeks) for block in blocks])
    rooms = np.tile([block.room for block in blocks], weeks)
    counts = random.binomial(service.most_per_block, service.use, len(days))
    cases = _patients(service, days.repeat(counts), service.icu_share, service.icu_nights, random)
    return cases.assign(room=rooms.repeat(counts), emergency=False)


def _emergencies(service: _Service, weeks: int, random: np.random.Generator) -> pd.DataFrame:
    days = np.arange(7 * weeks).repeat(random.poisson(service.emergencies_per_day, 7 * weeks))
    # Emergencies need the ICU more often, and for longer.
    share, nights = min(0.95, 2 * service.icu_share + 0.1), 1.6 * service.icu_nights
    return _patients(service, days, share, nights, random).assign(room="", emergency=True)


def _patients(
    service: _Service,
    days: NDArray[np.int64],
    icu_share: float,
    icu_nights: float,
    random: np.random.Generator,
) -> pd.DataFrame:
    def nights(mean: float, evenness: float) -> NDArray[np.int64]:
        return random.negative_binomial(evenness, evenness / (evenness + mean), len(days))

    icu = random.random(len(days)) < icu_share
    return pd.DataFrame(
        {
            "specialty": service.name,
            "day": days,
            "icu_patient": icu,
            "icu_nights": np.where(icu, 1.0 + nights(icu_nights - 1, 0.5), 0.0),
            "ward_nights": nights(service.ward_nights, 3) + np.where(icu, 2.0, 0.0),
        }
    )


def _requests(cases: pd.DataFrame, random: np.random.Generator) -> pd.Series:
    """Nobody requests a bed for an emergency, so theirs is unknown."""
    share = cases["specialty"].map({each.name: each.icu_share for each in _SERVICES.values()})
    chance = np.where(cases["icu_patient"], 1 - UNREQUESTED, NOT_NEEDED * share / (1 - share))
    return pd.Series(random.random(len(cases)) < chance, dtype="boolean").mask(cases["emergency"])


def _cancel_some(cases: pd.DataFrame, random: np.random.Generator) -> None:
    """Without quotas, a day's last ICU patients risk finding no bed."""
    elective = ~cases["emergency"]
    needs_bed = elective & cases["icu_patient"]
    turn = needs_bed.sample(frac=1, random_state=random).groupby(cases["day"]).cumsum().sort_index()
    no_bed = needs_bed & (turn > 6) & (random.random(len(cases)) < 0.6)
    other = elective & (random.random(len(cases)) < 0.02)
    reasons = np.where(other, random.choice(OTHER_REASONS, len(cases)), "")
    cases["cancel_reason"] = np.where(no_bed, NO_ICU_BED, reasons)
    cases["cancelled"] = no_bed | other
    cases.loc[cases["cancelled"], ["icu_nights", "ward_nights"]] = np.nan
    cases.loc[cases["cancelled"], "icu_patient"] = False
