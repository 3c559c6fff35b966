"""Scale quotas down in proportion, so that rounding favours nobody for long."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from fractions import Fraction

Cell = tuple[date, int]
"""A day and a specialty's id."""


class Rationing:
    """Takes one week after another, and carries what rounding leaves over into the next.

    Each quota gets its share rounded down. The fractions add up to whole places, which go to
    the specialties that are owed most, on the weekdays that are owed most. The specialty is
    chosen before the day: otherwise one that operates only on Mondays could lose every week.
    """

    def __init__(self) -> None:
        self._spare = Fraction(0)
        self._owed_to_specialty: dict[int, float] = defaultdict(float)
        self._owed_to_weekday: dict[int, float] = defaultdict(float)

    def scale(self, week: Mapping[Cell, int], share: Fraction) -> dict[Cell, int]:
        numerator, denominator = share.as_integer_ratio()
        scaled = {}
        rounded_down: dict[int, list[date]] = defaultdict(list)
        for (day, specialty), quota in sorted(week.items()):
            scaled[day, specialty], rest = divmod(quota * numerator, denominator)
            if rest:
                rounded_down[specialty].append(day)
                self._owed_to_specialty[specialty] += rest / denominator
                self._owed_to_weekday[day.weekday()] += rest / denominator
        whole, self._spare = divmod(
            self._spare + share * sum(week.values()) - sum(scaled.values()), 1
        )
        for _ in range(whole):
            scaled[self._next_in_turn(rounded_down)] += 1
        return scaled

    def _next_in_turn(self, rounded_down: dict[int, list[date]]) -> Cell:
        specialty = max(rounded_down, key=self._owed_to_specialty.__getitem__)
        days = rounded_down[specialty]
        day = max(days, key=lambda day: self._owed_to_weekday[day.weekday()])
        days.remove(day)
        if not days:
            del rounded_down[specialty]
        self._owed_to_specialty[specialty] -= 1
        self._owed_to_weekday[day.weekday()] -= 1
        return day, specialty
