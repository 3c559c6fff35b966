"""The few simulated figures by which people judge a plan."""

from collections.abc import Mapping
from typing import TypedDict

from quotas.result import Outcome


class IcuRisk(TypedDict):
    beds: int | None
    busy_day: float
    """The occupancy, emergencies included, that the busiest weekday exceeds one time in twenty."""
    share_of_days_above_beds: float | None


class Figures(TypedDict):
    """Specialties are keyed by their id as text, and ICUs by their name."""

    icu_peak: float
    peak_beds: float
    wait_days: float | None
    waits: dict[str, float | None]
    too_few_places: list[str]
    risks: dict[str, IcuRisk]


def figures_of(outcome: Outcome, specialty_ids: Mapping[str, int]) -> Figures:
    return {
        "icu_peak": outcome["peak"]["icu"]["mean"],
        "peak_beds": outcome["peak_beds"],
        "wait_days": outcome["pooled_wait_days"],
        "waits": {str(specialty_ids[name]): days for name, days in outcome["wait_days"].items()},
        "too_few_places": [str(specialty_ids[name]) for name in outcome["too_few_places"]],
        "risks": {
            icu: {
                "beds": risk["beds"],
                "busy_day": max(risk["quantiles"]["95"]),
                "share_of_days_above_beds": risk["share_of_days_above_beds"],
            }
            for icu, risk in outcome["bed_risk"].items()
        },
    }
