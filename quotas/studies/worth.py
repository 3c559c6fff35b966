"""What a plan is worth in beds: how many more the current schedule needs to cancel as few."""

from collections.abc import Mapping
from dataclasses import replace

from quotas.daily import daily_figures
from quotas.options import Options
from quotas.plan import Policy
from quotas.progress import Progress, silent
from quotas.recommendation import FEWEST_A_YEAR
from quotas.result import Daily
from simulation.hospital import Hospital
from simulation.messages import Message


def with_more_beds(hospital: Hospital, extra: int) -> Hospital:
    """In each ICU whose beds are known. One for planned patients always stays."""
    units = (
        replace(unit, beds=max(unit.beds + extra, unit.reserve + 1))
        if unit.is_icu and unit.beds
        else unit
        for unit in hospital.units
    )
    return replace(hospital, units=tuple(units))


def by_icu(daily: Daily) -> dict[str, float]:
    return {name: icu["cancelled_per_year"] for name, icu in daily["icus"].items()}


class BedCurve:
    """The current schedule with other numbers of beds, on the patients that all plans meet."""

    def __init__(
        self,
        hospital: Hospital,
        options: Options,
        today: Daily,
        known: Mapping[int, dict[str, float]] | None = None,
        progress: Progress = silent,
    ) -> None:
        self.hospital, self.options, self.today, self.progress = hospital, options, today, progress
        self.known = {**(known or {}), 0: by_icu(today)}
        """Each ICU's cancellations a year, by the beds added."""

    def at(self, extra: int) -> dict[str, float]:
        if extra not in self.known:
            step = Message("Simulating other numbers of beds")
            daily = daily_figures(
                with_more_beds(self.hospital, extra),
                self.hospital.places(),
                self.options,
                policy=Policy.CURRENT,
                progress=lambda _done: self.progress(1, step),
            )
            self.known[extra] = by_icu(daily)
        return self.known[extra]

    def worth(self, plan: Daily) -> float | None:
        """Summed over the ICUs. `None` unless the plan soundly cancels fewer than today."""
        saved = self.today["cancelled_per_year"] - plan["cancelled_per_year"]
        if plan["endless"] or self.today["endless"] or saved < FEWEST_A_YEAR:
            return None
        return sum(
            self._beds_for(icu.name, plan["icus"][icu.name]["cancelled_per_year"], icu.beds)
            for icu in self.hospital.icus
            if icu.beds
        )

    def _beds_for(self, icu: str, cancelled: float, beds: int) -> float:
        """Between two whole numbers of beds, the curve is taken as straight. It ends where
        next to nobody is cancelled, since no number of beds brings that to 0."""

        def at(extra: int) -> float:
            return max(self.at(extra)[icu], FEWEST_A_YEAR)

        goal, extra = max(cancelled, FEWEST_A_YEAR), 0
        step = 1 if goal < at(0) else -1
        while step * (at(extra) - goal) > 0 and extra > -beds:
            extra += step
        if at(extra) == goal or extra == -beds:
            return extra
        return extra - step * (goal - at(extra)) / (at(extra - step) - at(extra))
