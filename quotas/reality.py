"""Sets the simulated present beside what really happened, and says what the figures rest on."""

from collections.abc import Iterator

import numpy as np

from quotas.options import Options
from quotas.result import Daily, IcuReality, Reality, note
from simulation.hospital import Hospital
from simulation.logged import ENOUGH_DAYS
from simulation.messages import Message
from simulation.schedule import WEEKDAYS

MEAN_TOLERANCE, SPREAD_TOLERANCE = 0.1, 0.15
FEWEST_BEDS = 0.5
"""A smaller difference is not worth a warning, whatever its share."""
CANCELLED_FACTOR, CANCELLED_POINTS = 2, 0.02


def check_reality(hospital: Hospital, today: Daily, options: Options) -> Reality:
    record = hospital.on_record
    icus: dict[str, IcuReality] = {
        name: {
            "actual": {"mean": real.mean, "spread": real.spread, "by_weekday": real.by_weekday},
            "simulated": {
                "mean": (days := today["icus"][name])["mean_beds"],
                "spread": days["spread"],
                "by_weekday": np.reshape(days["mean"], (-1, 7)).mean(axis=0).tolist(),
            },
            "days": real.days,
        }
        for name, real in record.occupancy.items()
    }
    disagreements = [each for name, icu in icus.items() for each in _occupancy(name, icu)]
    if hospital.has_beds and record.cancelled is not None:
        disagreements += _cancellations(record.cancelled, today["cancelled"])
    if today["endless"]:
        # The simulation leaves patients waiting then. That has a warning of its own.
        disagreements = []
    return {
        "source": "icu-log" if record.has_log else "history",
        "requests_known": record.requests_known,
        "icus": icus,
        "cancelled_on_record": record.cancelled,
        "cancelled_on_record_per_year": record.cancelled_per_year,
        "cancelled_simulated": today["cancelled"],
        "cancelled_simulated_per_year": today["cancelled_per_year"],
        "disagreements": [note(each) for each in disagreements],
        "assumptions": [note(each) for each in _assumptions(hospital, options)],
    }


def _occupancy(name: str, icu: IcuReality) -> Iterator[Message]:
    if icu["days"] < ENOUGH_DAYS:
        return
    real, simulated = icu["actual"], icu["simulated"]
    tolerance = max(MEAN_TOLERANCE * real["mean"], FEWEST_BEDS)
    if abs(simulated["mean"] - real["mean"]) > tolerance:
        yield Message(
            "%(icu)s holds %(simulated).1f patients on average in the simulation, but really held "
            "%(actual).1f. Check that history and ICU log cover the same patients and period.",
            icu=name,
            simulated=simulated["mean"],
            actual=real["mean"],
        )
    values: dict[str, str | float] = {
        "icu": name,
        "simulated": simulated["spread"],
        "actual": real["spread"],
    }
    wider = simulated["spread"] - real["spread"]
    if wider > max(SPREAD_TOLERANCE * simulated["spread"], FEWEST_BEDS):
        yield Message(
            "The occupancy of %(icu)s varies more in the simulation (by %(simulated).1f beds) than "
            "it really did (by %(actual).1f). A real ICU also discharges early and diverts "
            "patients, so it probably cancels less than simulated.",
            **values,
        )
    elif -wider > max(SPREAD_TOLERANCE * real["spread"], FEWEST_BEDS):
        yield Message(
            "The occupancy of %(icu)s varies less in the simulation (by %(simulated).1f beds) than "
            "it really did (by %(actual).1f). Busy seasons are not simulated, so it may cancel "
            "more than simulated.",
            **values,
        )
    apart = np.subtract(simulated["by_weekday"], real["by_weekday"])
    apart = np.abs(apart - apart.mean())
    by_chance = 2.5 * real["spread"] / np.sqrt(icu["days"] / 7)
    if apart.max() > max(tolerance, by_chance):
        day = int(apart.argmax())
        yield Message(
            "The week of %(icu)s has another shape in the simulation: %(simulated).1f patients on "
            "%(day)s, against really %(actual).1f. Check that the schedule is the one that the "
            "history had.",
            icu=name,
            day=WEEKDAYS[day],
            simulated=simulated["by_weekday"][day],
            actual=real["by_weekday"][day],
        )


def _cancellations(recorded: float, simulated: float) -> Iterator[Message]:
    low, high = sorted((recorded, simulated))
    if high > CANCELLED_FACTOR * low and high - low > CANCELLED_POINTS:
        yield Message(
            "The simulation cancels %(simulated).1f%% of today's planned ICU patients, but the "
            "history records %(recorded).1f%%, for any reason. Trust the ratio between the plans "
            "more than the rate.",
            simulated=100 * simulated,
            recorded=100 * recorded,
        )


def _assumptions(hospital: Hospital, options: Options) -> Iterator[Message]:
    record = hospital.on_record
    if hospital.has_beds:
        yield Message(
            "The cancellations are simulated, not the hospital's own. They count each time that "
            "somebody has to give way, so the ratio between plans is surer than the rate."
        )
    for icu in (icu for icu in hospital.icus if icu.beds is None):
        yield Message(
            "No beds are entered for %(icu)s, so nobody is cancelled there.", icu=icu.name
        )
    if not record.has_log:
        yield Message("Patients without surgery are missing, because there is no ICU log.")
    if not record.requests_known:
        yield Message(
            "The history does not say for whom an ICU bed was requested, so requests and "
            "admissions were taken to be the same."
        )
    if record.cancelled is None and record.other_cancellations:
        yield Message(
            "The history has cancelled operations (%(count)d), but none that is known to have "
            "needed an ICU bed.",
            count=record.other_cancellations,
        )
    yield Message(
        "It is assumed that %(share).0f%% of waiting patients can come at short notice.",
        share=100 * options.short_notice_chance,
    )
