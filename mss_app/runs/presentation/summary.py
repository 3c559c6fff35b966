"""A run's outcome in the list of runs."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from mss_app.runs.presentation.figures import counts_beds
from mss_app.runs.presentation.words import NO_FIGURE, days, number, percent, policy_name
from quotas import Policy
from quotas.result import Recommendation, Result


def summary_of(result: Result) -> dict[str, Any]:
    """What the list needs beyond the recommendation, so that it loads no whole result."""
    today = result["baseline"]
    plan = result["policies"].get(result["recommendation"]["policy"] or "", today)["daily"]
    cancelled = [today["daily"]["cancelled_per_year"], plan["cancelled_per_year"]]
    return {
        "delay_days": plan["pooled_delay_days"],
        "cancelled_per_year": cancelled if counts_beds(result, today) else None,
    }


def headline(
    recommendation: Recommendation | None, summary: Mapping[str, Any] | None
) -> dict[str, str]:
    """A run of version 1.0.0 has no summary."""
    shown = dict.fromkeys(("plan", "gain", "cost"), NO_FIGURE)
    if not recommendation or not (policy := recommendation["policy"]):
        return shown
    if policy == Policy.CURRENT:
        return shown | {"plan": policy_name(policy)}
    change = percent(recommendation["change"], signed=True)
    gain = _("%(change)s ICU staff at the peak") % {"change": change}
    if summary and summary["cancelled_per_year"]:
        before, after = map(number, summary["cancelled_per_year"])
        gain = _("%(after)s cancellations a year, not %(before)s") % {
            "before": before,
            "after": after,
        }
    if summary:
        cost = _("%(days)s of delay") % {"days": days(summary["delay_days"])}
    else:
        cost = _("%(days)s of waiting for the next cycle") % {
            "days": days(recommendation["pooled_wait_days"])
        }
    return {"plan": policy_name(policy), "gain": gain, "cost": cost}
