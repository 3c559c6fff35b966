"""The simplest rival of any plan: one daily cap on all ICU patients, first come, first served."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from quotas.daily import batches, estimates_of
from quotas.options import Options
from quotas.result import Daily, DailyCap, Rival, note
from simulation.daily.chains import run_chains
from simulation.daily.lists import CappedList
from simulation.daily.patients import Span
from simulation.daily.tally import Totals
from simulation.hospital import Hospital
from simulation.messages import Message

WEEKS_WITH_BEDS, WEEKS_WITHOUT_BEDS = 20_000, 3000
"""Without beds nobody is cancelled, and a delay needs fewer weeks."""
CHAINS_PER_ROUND = 400
SAME_DELAY = 0.005
"""In days."""


def daily_caps(
    hospital: Hospital, options: Options, today: Daily, tick: Callable[[float], None]
) -> list[DailyCap]:
    """From the lowest that serves all patients, to where a higher one changes nothing.

    Which of them is the rival depends on the recommendation, which no single piece knows.
    """
    if today["endless"]:
        return []
    places = hospital.places()
    weeks = min(options.weeks, WEEKS_WITH_BEDS if hospital.has_beds else WEEKS_WITHOUT_BEDS)
    patients = next(batches(hospital, places, options, Span.of(hospital, weeks)))
    found: list[DailyCap] = []
    for caps in _rounds(hospital, math.ceil(CHAINS_PER_ROUND / patients.span.chains)):
        runs = run_chains(patients, CappedList(patients, options.notice, caps), tick)
        for cap, totals in zip(caps, runs, strict=True):
            if not totals.growing.any():
                found.append(_figures(cap, totals))
                delays = [each["pooled_delay_days"] for each in found[-2:]]
                if len(delays) == 2 and delays[0] - delays[1] < SAME_DELAY:
                    return found
    return found


def _rounds(hospital: Hospital, size: int) -> Iterator[range]:
    icu_patients = np.array([s.icu_patients_per_cycle for s in hospital.specialties])
    by_day = hospital.places().total[icu_patients > 0].sum(axis=0)
    highest = int(by_day.max())
    enough = (c for c in range(1, highest) if np.minimum(by_day, c).sum() >= icu_patients.sum())
    for first in range(next(enough, highest), highest + 1, size):
        yield range(first, min(first + size, highest + 1))


def _figures(cap: int, totals: Totals) -> DailyCap:
    estimates = estimates_of(totals)
    delays = totals.delay_days.sum(axis=1) / np.maximum(totals.wished.sum(axis=1), 1)
    return {
        "cap": cap,
        "cancelled": estimates["cancelled"].mean,
        "cancelled_per_year": estimates["cancelled_per_year"].mean,
        "unplanned_full": estimates["unplanned_full"].mean,
        "pooled_delay_days": estimates["pooled_delay_days"].mean,
        "longest_delay_days": float(delays.max()),
        "peak_beds": estimates["peak_beds"].mean,
        "intervals": {name: each.interval for name, each in estimates.items()},
    }


def rival_of(daily: Daily, caps: Sequence[DailyCap]) -> Rival | None:
    """The lowest cap whose pooled delay is no longer than the plan's."""
    delay = daily["pooled_delay_days"]
    short = (c for c in caps if delay is not None and c["pooled_delay_days"] <= delay + SAME_DELAY)
    if not (cap := next(short, None)):
        return None
    fewer = cap["cancelled"] < daily["cancelled"]
    values = {"cap": cap["cap"], "delay": cap["pooled_delay_days"]}
    shares = {"share": 100 * cap["cancelled"], "plan": 100 * daily["cancelled"]}
    if fewer:
        sentence = Message(
            "One daily cap of %(cap)d ICU patients, first come, first served, would cancel fewer: "
            "%(share).1f%% against %(plan).1f%%, at a delay of %(delay).1f days. It guarantees no "
            "specialty anything.",
            **values,
            **shares,
        )
    elif cap["cancelled"]:
        sentence = Message(
            "One daily cap of %(cap)d ICU patients, first come, first served, would cancel "
            "%(share).1f%% against %(plan).1f%%, at a delay of %(delay).1f days.",
            **values,
            **shares,
        )
    else:
        sentence = Message(
            "One daily cap of %(cap)d ICU patients, first come, first served, would fill "
            "%(beds).1f beds on the week's busiest day against %(plan).1f, at a delay of "
            "%(delay).1f days.",
            **values,
            beds=cap["peak_beds"],
            plan=daily["peak_beds"],
        )
    return {**cap, "cancels_fewer": fewer, "sentence": note(sentence)}
