"""Runs a plan day by day, and puts its figures into the shape of `quotas.result`."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from quotas.options import Options
from quotas.plan import Policy
from quotas.result import Daily, IcuDays
from simulation.bed_risk import DAYS_PER_YEAR
from simulation.daily.chains import run_chains
from simulation.daily.lists import QuotaLists, Release, Rules
from simulation.daily.patients import WARM_UP_WEEKS, Patients, Span
from simulation.daily.tally import Sums, Totals
from simulation.demand import Demand, Stream, fresh_seed
from simulation.hospital import Hospital, Places
from simulation.simulator import check_places
from simulation.statistics import margin
from simulation.waiting import too_few_places

CHAINS_AT_ONCE = 352
"""Keeps memory from growing with the weeks."""
FEWER_WITHOUT_BEDS, ENOUGH_WEEKS = 4, 10_000
"""Cancellations come in rare bursts. Delays alone are as sure from fewer weeks."""


def rules_for(policy: Policy, levels: Mapping[str, float] | None, options: Options) -> Rules:
    """Where every place is open to ICU patients, there is nothing to release."""
    release = Release(options.release) if policy.limits_icu_places else Release.OFF
    return Rules(
        Release.STANDBY if levels else release, options.notice, options.short_notice_chance
    )


def batches(hospital: Hospital, places: Places, options: Options, span: Span) -> Iterator[Patients]:
    """The patients that all plans of a comparison meet."""
    for index, done in enumerate(range(0, span.chains, CHAINS_AT_ONCE)):
        some = replace(span, chains=min(CHAINS_AT_ONCE, span.chains - done))
        seed = fresh_seed(options.seed, Stream.CHAINS, index)
        yield Patients(hospital, places.total, Demand(options.demand), some, seed)


@dataclass(frozen=True, eq=False)
class DailyRun:
    hospital: Hospital
    release: Release
    levels: Mapping[str, float]
    totals: Totals
    endless: list[str]

    @classmethod
    def of(
        cls,
        hospital: Hospital,
        places: Places,
        options: Options,
        policy: Policy,
        levels: Mapping[str, float] | None = None,
        *,
        patients: Patients | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> "DailyRun":
        """A plan with `levels` records its operations, since only they say what work it makes."""
        check_places(hospital, places, options.weeks)
        rules, levels = rules_for(policy, levels, options), levels or {}
        by_icu = [levels.get(icu.name, 0) for icu in hospital.icus]
        span = Span.of(hospital, options.weeks)
        if not hospital.has_beds and not levels:
            weeks = max(options.weeks // FEWER_WITHOUT_BEDS, min(options.weeks, ENOUGH_WEEKS))
            span = Span.of(hospital, weeks, per_chain=WARM_UP_WEEKS)
        parts: list[Totals] = []

        def report(share: float) -> None:
            if progress:
                progress((len(parts) + share) / math.ceil(span.chains / CHAINS_AT_ONCE))

        for some in [patients] if patients else batches(hospital, places, options, span):
            lists = QuotaLists(some, rules, [places.icu], [by_icu])
            parts += run_chains(some, lists, report, record=bool(levels))
        totals = Totals.joined(parts)
        usable = places if rules.release == Release.OFF else replace(places, icu=places.total)
        short = too_few_places(hospital, usable, Demand(options.demand))
        growing = zip(hospital.names, totals.growing, strict=True)
        endless = [name for name, grows in growing if grows or name in short]
        return cls(hospital, rules.release, levels, totals, endless)

    def figures(self) -> Daily:
        hospital, totals, names = self.hospital, self.totals, self.hospital.names
        estimates = estimates_of(totals)
        delays = dict(zip(names, map(ratio, totals.delay_days, totals.wished), strict=True))
        booked = totals.cancelled + totals.operated

        def shares(sums: Sums) -> dict[str, float]:
            each = sums.sum(axis=1) / np.maximum(booked.sum(axis=1), 1)
            return dict(zip(names, each.tolist(), strict=True))

        icus = {icu.name: self._icu_days(index) for index, icu in enumerate(hospital.icus)}
        by_weekday = np.sum([icu["mean"] for icu in icus.values()], axis=0).reshape(-1, 7)
        return {
            "release": self.release.value,
            "levels": dict(self.levels),
            "cancelled": estimates["cancelled"].mean,
            "unplanned_full": estimates["unplanned_full"].mean,
            "short_notice": estimates["short_notice"].mean,
            "on_wished_day": estimates["on_wished_day"].mean,
            "pooled_delay_days": None if self.endless else estimates["pooled_delay_days"].mean,
            "delay_days": {n: None if n in self.endless else delays[n].mean for n in names},
            "mean_beds": estimates["mean_beds"].mean,
            "peak_beds": estimates["peak_beds"].mean,
            "intervals": {
                name: each.interval
                for name, each in estimates.items()
                if not (self.endless and name == "pooled_delay_days")
            },
            "delay_intervals": {n: delays[n].interval for n in names if n not in self.endless},
            "short_notice_by_specialty": shares(totals.extra),
            "cancelled_by_specialty": shares(totals.cancelled),
            "operations_per_year": per_year(totals, totals.operated),
            "cancelled_per_year": estimates["cancelled_per_year"].mean,
            "unplanned_per_year": per_year(totals, totals.unplanned),
            "unplanned_full_per_year": estimates["unplanned_full_per_year"].mean,
            "weekend_beds": float(by_weekday[:, 5:].mean()),
            "cancelled_change": None,
            "endless": self.endless,
            "icus": icus,
            "weeks": totals.chains * totals.weeks,
        }

    def _icu_days(self, index: int) -> IcuDays:
        icu, days = self.hospital.icus[index], self.totals.days_at[index]
        shares, beds = days / days.sum(axis=0), np.arange(len(days))
        mean, at_most = beds @ shares, shares.cumsum(axis=0)
        own = [specialty.icu == icu.name for specialty in self.hospital.specialties]
        return {
            "mean_beds": float(mean.mean()),
            "spread": math.sqrt((beds - mean.mean()) ** 2 @ shares.mean(axis=1)),
            "mean": mean.round(4).tolist(),
            "low": (at_most < 0.1).sum(axis=0).tolist(),
            "high": (at_most < 0.9).sum(axis=0).tolist(),
            "share_full": shares[icu.beds or len(days) :].sum(axis=0).round(5).tolist(),
            "cancelled_per_year": per_year(self.totals, self.totals.cancelled[own]),
        }


def daily_figures(
    hospital: Hospital,
    places: Places,
    options: Options,
    *,
    policy: Policy = Policy.QUOTAS,
    levels: Mapping[str, float] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Daily:
    """What a comparison with these options would say of the places, day by day."""
    return DailyRun.of(hospital, places, options, policy, levels, progress=progress).figures()


@dataclass(frozen=True)
class Estimate:
    mean: float
    margin: float
    """Half the width of its 95% interval."""

    @property
    def interval(self) -> list[float]:
        return [max(self.mean - self.margin, 0.0), self.mean + self.margin]


def ratio(above: NDArray[np.number], below: NDArray[np.number]) -> Estimate:
    """Of two sums over independent chains; 0 where nothing can happen."""
    if not below.any():
        return Estimate(0.0, 0.0)
    mean = float(above.sum(dtype=float) / below.sum(dtype=float))
    return Estimate(mean, margin(above - mean * below) / float(below.mean()))


def estimates_of(totals: Totals) -> dict[str, Estimate]:
    """The figures of all specialties and ICUs together."""
    weeks = np.full((1, totals.chains), totals.weeks)
    booked = totals.cancelled + totals.operated
    pairs = {
        "cancelled": (totals.cancelled, booked),
        "unplanned_full": (totals.found_full, totals.unplanned),
        "short_notice": (totals.extra, booked),
        "on_wished_day": (totals.as_wished, totals.wished),
        "pooled_delay_days": (totals.delay_days, totals.wished),
        "mean_beds": (totals.bed_days, 7 * weeks),
        "peak_beds": (totals.weekly_peaks, weeks),
        "cancelled_per_year": (totals.cancelled, 7 * weeks / DAYS_PER_YEAR),
        "unplanned_full_per_year": (totals.found_full, 7 * weeks / DAYS_PER_YEAR),
    }
    return {name: ratio(a.sum(axis=0), b.sum(axis=0)) for name, (a, b) in pairs.items()}


def per_year(totals: Totals, sums: Sums) -> float:
    return float(sums.sum()) * DAYS_PER_YEAR / (7 * totals.weeks * totals.chains)
