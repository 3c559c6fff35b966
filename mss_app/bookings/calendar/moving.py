"""Find other days for the places that a closed room takes away."""

from collections import Counter
from collections.abc import Mapping
from datetime import date


def spread(
    lost: Counter[int], quotas: Mapping[date, dict[int, int]], limits: Mapping[date, Counter[int]]
) -> None:
    """Add the places to `quotas`, each on the day with the fewest that has room for it.

    All three are by specialty id. What no day has room for is lost.
    """
    for specialty in sorted(lost.elements()):
        days = [
            day for day, row in quotas.items() if row.get(specialty, 0) < limits[day][specialty]
        ]
        if days:
            row = quotas[min(days, key=lambda day: sum(quotas[day].values()))]
            row[specialty] = row.get(specialty, 0) + 1
