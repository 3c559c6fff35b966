"""Measures many plans at once, on the same patients, against the limits that only a simulation
can check."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from quotas.broken import delay_limits
from quotas.daily import ratio
from quotas.limits import Limits
from quotas.options import Options
from quotas.peaks import Floats
from quotas.search.effort import Effort
from simulation.daily.chains import run_chains
from simulation.daily.lists import QuotaLists, Release, Rules
from simulation.daily.patients import Patients, Span
from simulation.daily.tally import Totals
from simulation.demand import Demand, Stream, fresh_seed
from simulation.hospital import Hospital, Table

COST, SHORT_NOTICE, FULL, DELAYS = 0, 1, 2, slice(3, None)
"""The entries of a `figure` axis. There is one delay for each specialty."""
FLOORS = (0.002, 0.02, 0.01, 0.3)
"""Figures are compared as logarithms, after adding these, so that 0 is no special case."""
PENALTIES = (0.0, 1.5, 4.0, 1.0)
"""For each share by which a figure is over its limit. Each is more than could be gained by it."""
PEAK_WEIGHTS = (0.5, 5.0)
"""Of the weekly peak of beds in the cost, beside the cancellations, and where there are none."""
CHAINS_AT_ONCE = 4096
"""Enough to keep NumPy busy, and few enough for the processor's cache."""
USUAL_SIZE = 20
"""Specialties plus half the weekly ICU patients. Larger hospitals get fewer weeks, as each takes
longer, and says more."""
SHORT_WARM_UP, WEEKS_PER_CHAIN = 13, 90


@dataclass(frozen=True, eq=False)
class Candidate:
    table: Table
    levels: tuple[float, ...] = ()
    """By ICU, under the standby rule."""

    @property
    def key(self) -> tuple[bytes, tuple[float, ...]]:
        return self.table.tobytes(), self.levels


class Judge:
    """Its random numbers are never those of a comparison's figures."""

    def __init__(
        self, hospital: Hospital, limits: Limits, options: Options, release: Release, effort: Effort
    ) -> None:
        self.hospital, self._demand, self._effort = hospital, Demand(options.demand), effort
        self._rules = Rules(release, options.notice, options.short_notice_chance)
        self._total = hospital.places().total
        self._seeds = (fresh_seed(options.seed, Stream.STANDBY_SEARCH, n) for n in count())
        weekly = (
            sum(s.icu_patients_per_cycle for s in hospital.specialties) / hospital.schedule.weeks
        )
        self._size = max((len(hospital.specialties) + weekly / 2) / USUAL_SIZE, 0.8)
        self._share = math.sqrt(min(options.effort, 1))
        self._floors, self._penalties = (
            np.array([*each[:3], *[each[3]] * len(self._total)]) for each in (FLOORS, PENALTIES)
        )
        delays = delay_limits(hospital, limits, options).values()
        self._limits = np.log(self._floors + np.array([math.inf, math.inf, math.inf, *delays]))
        self._peak_weight = PEAK_WEIGHTS[0]
        if release == Release.STANDBY:
            self._limits[SHORT_NOTICE] = math.log(options.max_short_notice + FLOORS[SHORT_NOTICE])

    def patients(self, weeks: int, warm_up: int | None = SHORT_WARM_UP) -> Patients:
        """A new sample. With `None`, its chains are those of a comparison."""
        weeks = round(weeks * self._share / self._size)
        per_chain = WEEKS_PER_CHAIN if warm_up else None
        span = Span.of(self.hospital, weeks, per_chain=per_chain, warm_up=warm_up)
        return Patients(self.hospital, self._total, self._demand, span, next(self._seeds))

    def compare_with_today(self, patients: Patients) -> None:
        """Take the limit on unplanned patients who find the ICU full from these patients."""
        (today,) = self._run(patients, [Candidate(self._total)], Rules(notice=self._rules.notice))
        cancelled, _, full = self._shares(today)[0][:3]
        self._peak_weight = PEAK_WEIGHTS[bool(cancelled < FLOORS[COST])]
        self._limits[FULL] = math.log(full + FLOORS[FULL])

    def figures(
        self, patients: Patients, candidates: Sequence[Candidate], caution: float = 0.0
    ) -> Floats:
        """As logarithms. Axes: (candidate, figure).

        `caution` moves the delays and the share at short notice by so many of their margins of
        error. Below 0 it gives a plan the benefit of the doubt, on all its limits.
        """
        rows = []
        for totals in self._run(patients, candidates, self._rules):
            means, margins = self._shares(totals, with_margins=bool(caution))
            margins[COST] = 0
            margins[FULL] *= caution < 0  # its limit comes from the same patients
            row = np.log(np.maximum(means + caution * margins, 0) + self._floors)
            row[COST] += self._peak_weight * math.log(totals.weekly_peaks.mean() / totals.weeks + 1)
            rows.append(row)
        return np.array(rows)

    def excess(self, figures: Floats) -> Floats:
        """How far each figure is over its limit."""
        return np.asarray(np.maximum(figures - self._limits, 0))

    def penalty(self, figures: Floats) -> Floats:
        return np.asarray(self.excess(figures) @ self._penalties)

    def merit(self, figures: Floats) -> Floats:
        """The lower the better."""
        return np.asarray(figures[..., COST] + self.penalty(figures))

    def _run(
        self, patients: Patients, candidates: Sequence[Candidate], rules: Rules
    ) -> Iterator[Totals]:
        rounds = math.ceil(len(candidates) * patients.span.chains / CHAINS_AT_ONCE)
        size = math.ceil(len(candidates) / rounds)
        for start in range(0, len(candidates), size):
            some = candidates[start : start + size]
            lists = QuotaLists(patients, rules, [c.table for c in some], [c.levels for c in some])
            yield from run_chains(patients, lists, lambda _: self._effort.spend(0, 0))
            weeks = len(some) * patients.span.chains * patients.days // 7
            self._effort.spend(round(weeks * self._size), 0)

    @staticmethod
    def _shares(totals: Totals, *, with_margins: bool = False) -> tuple[Floats, Floats]:
        booked = (totals.cancelled + totals.operated).sum(axis=0)
        pooled = (totals.cancelled, totals.extra, totals.found_full)
        above = np.vstack([*(each.sum(axis=0) for each in pooled), totals.delay_days])
        below = np.vstack([booked, booked, totals.unplanned.sum(axis=0), totals.wished])
        means = above.sum(axis=1) / np.maximum(below.sum(axis=1), 1)
        if not with_margins:
            return means, np.zeros_like(means)
        return means, np.array([each.margin for each in map(ratio, above, below)])
