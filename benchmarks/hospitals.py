"""Invented hospitals for the benchmarks, as case tables and as CSV files."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from simulation import Hospital, HospitalSettings, Unit, build_hospital
from simulation.cases import CASE_COLUMNS
from simulation.icu_log import ICU_LOG_COLUMNS, AdmissionType
from simulation.schedule import Block, Schedule
from simulation.settings import ICU_STAFFING

FIRST_MONDAY = np.datetime64("2016-01-04")
DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri")
EMERGENCIES_PER_ELECTIVE = 0.1
MEDICAL_PER_DAY, BEDS = 1.6, 20
"""Of `bed_hospital`."""


@dataclass(frozen=True)
class Service:
    """What the generator knows of a specialty."""

    blocks_per_week: int
    patients_per_block: float
    icu_share: float
    icu_nights: float
    ward_nights: float


SERVICES = (
    Service(17, 2.3, 0.14, 3.8, 6.0),
    Service(8, 2.1, 0.12, 2.6, 7.5),
    Service(8, 3.0, 0.0, 1.0, 3.0),
    Service(14, 1.6, 0.58, 3.4, 8.0),
    Service(4, 3.2, 0.0, 1.0, 2.5),
    Service(9, 1.7, 0.18, 4.5, 6.5),
    Service(15, 2.8, 0.05, 2.4, 5.5),
    Service(5, 2.4, 0.03, 1.8, 4.0),
)
"""They fill 16 rooms on five days."""


@dataclass(frozen=True, eq=False)
class Generated:
    cases: pd.DataFrame
    schedule: Schedule

    def write(self, folder: Path) -> tuple[Path, Path]:
        """Write the history and the schedule, and return their paths."""
        history, schedule = folder / "history.csv", folder / "schedule.csv"
        cases = self.cases
        pd.DataFrame(
            {
                "case_id": cases["case_id"],
                "specialty": cases["specialty"],
                "surgery_date": cases["surgery_date"].dt.strftime("%Y-%m-%d"),
                "room": cases["room"],
                "urgency": np.where(cases["emergency"], "emergency", "elective"),
                "icu_days": cases["icu_nights"].astype(int),
                "ward_days": cases["ward_nights"].astype(int),
            }
        ).to_csv(history, index=False)
        blocks = pd.DataFrame(
            [
                (block.room, block.day // 7 + 1, DAY_NAMES[block.day % 7], block.specialty)
                for block in self.schedule.blocks
            ],
            columns=["room", "week", "day", "specialty"],
        )
        if self.schedule.weeks == 1:
            blocks = blocks.drop(columns="week")
        blocks.to_csv(schedule, index=False)
        return history, schedule


def usual_hospital(years: int = 7, seed: int = 0) -> Generated:
    """16 rooms, 8 specialties and a one-week cycle, with about 10,500 cases a year."""
    return generate(SERVICES, weeks=1, years=years, seed=seed)


def large_hospital(years: int = 3, seed: int = 0) -> Generated:
    """40 rooms, 20 specialties and a four-week cycle."""
    services = SERVICES * 2 + tuple(SERVICES[index] for index in (0, 1, 5, 6))
    return generate(services, weeks=4, years=years, seed=seed, rooms=40)


def bed_hospital() -> Generated:
    """10 rooms, 9 specialties and one year, with about 20 planned ICU patients a week."""
    services = [replace(each, icu_share=1.2 * each.icu_share, icu_nights=2.2) for each in SERVICES]
    return generate((*services, Service(5, 2.0, 0.3, 3.0, 8.0)), weeks=1, years=1, seed=0, rooms=10)


def icu_log(generated: Generated) -> pd.DataFrame:
    """The history's ICU stays, and patients without surgery."""
    rng, cases = np.random.default_rng(0), generated.cases[generated.cases["icu_patient"]]
    days = (cases["surgery_date"].max() - cases["surgery_date"].min()).days
    medical = round(MEDICAL_PER_DAY * days)
    came = np.r_[cases["surgery_date"], FIRST_MONDAY + rng.integers(0, days, medical)]
    nights = np.r_[cases["icu_nights"], _nights(5.0, 1.0, medical, rng)].astype("timedelta64[D]")
    surgery = np.where(cases["emergency"], AdmissionType.EMERGENCY, AdmissionType.ELECTIVE)
    log = {
        "case_id": [*cases["case_id"], *(f"M{number:06}" for number in range(medical))],
        "unit": "",
        "in_time": came + np.timedelta64(14, "h"),
        "out_time": came + nights + np.timedelta64(10, "h"),
        "admission_type": [*surgery, *[AdmissionType.MEDICAL.value] * medical],
    }
    return pd.DataFrame(log).astype(ICU_LOG_COLUMNS)


def hospital_with_beds() -> Hospital:
    generated = bed_hospital()
    settings = HospitalSettings(units=(Unit("ICU", True, ICU_STAFFING, BEDS),))
    return build_hospital(generated.cases, generated.schedule, settings, icu_log=icu_log(generated))


def generate(
    services: tuple[Service, ...], *, weeks: int, years: int, seed: int, rooms: int = 16
) -> Generated:
    rng = np.random.default_rng(seed)
    by_name = {f"Specialty {number:02}": service for number, service in enumerate(services, 1)}
    schedule = _schedule(by_name, rooms, weeks, rng)
    tables = [
        _cases(name, service, schedule, 52 * years // weeks, rng)
        for name, service in by_name.items()
    ]
    cases = pd.concat(tables).sort_values("surgery_date", kind="stable", ignore_index=True)
    cases.insert(0, "case_id", [f"G{number:07}" for number in range(len(cases))])
    return Generated(cases.astype(CASE_COLUMNS), schedule)


def _schedule(
    services: dict[str, Service], rooms: int, weeks: int, rng: np.random.Generator
) -> Schedule:
    """Specialties fill room after room, with each week's days in a random order."""
    wanted = np.array([service.blocks_per_week for service in services.values()])
    ends = np.rint(wanted.cumsum() * 5 * rooms / wanted.sum()).astype(int)
    owners = np.repeat(list(services), np.diff(ends, prepend=0)).reshape(rooms, 5)
    blocks = [
        Block(f"OR {room + 1}", 7 * week + day, str(name))
        for week in range(weeks)
        for room in range(rooms)
        for day, name in enumerate(rng.permutation(owners[room]))
    ]
    return Schedule(tuple(blocks), weeks)


def _cases(
    name: str, service: Service, schedule: Schedule, cycles: int, rng: np.random.Generator
) -> pd.DataFrame:
    blocks = [block for block in schedule.blocks if block.specialty == name]
    days = np.add.outer(np.arange(cycles) * schedule.days, [block.day for block in blocks]).ravel()
    rooms = np.tile([block.room for block in blocks], cycles)
    most = int(service.patients_per_block) + 1
    patients = rng.binomial(most, service.patients_per_block / most, len(days))
    electives = int(patients.sum())
    emergencies = round(electives * EMERGENCIES_PER_ELECTIVE)
    size = electives + emergencies
    day = np.r_[days.repeat(patients), rng.integers(0, days.max() + 1, emergencies)]
    icu_patient = rng.random(size) < service.icu_share
    return pd.DataFrame(
        {
            "specialty": name,
            "surgery_date": FIRST_MONDAY + day,
            "room": np.r_[rooms.repeat(patients), [""] * emergencies],
            "emergency": np.arange(size) >= electives,
            "cancelled": False,
            "icu_patient": icu_patient,
            "icu_nights": icu_patient * _nights(service.icu_nights, 1.0, size, rng),
            "ward_nights": _nights(service.ward_nights, 0.7, size, rng),
        }
    )


def _nights(mean: float, spread: float, size: int, rng: np.random.Generator) -> np.ndarray:
    """Log-normal stays, which have the long tail of real ones."""
    return np.rint(rng.lognormal(np.log(mean) - spread**2 / 2, spread, size)).clip(1, 120)
