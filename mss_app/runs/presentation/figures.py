"""Figures that a plan has in more than one form: runs of version 1.0.0 have no `daily`."""

from django.utils.translation import gettext as _

from quotas.result import Outcome, Setting


def counts_beds(setting: Setting, plan: Outcome) -> bool:
    """Whether anybody can be cancelled, so that a 0 means something."""
    return "daily" in plan and any(unit["is_icu"] and unit["beds"] for unit in setting["units"])


def endless(plan: Outcome) -> list[str]:
    """The specialties whose list grows without end. Such a plan is never shown as a gain."""
    growing = plan["daily"]["endless"] if "daily" in plan else []
    return list(dict.fromkeys([*plan["too_few_places"], *growing]))


def delay_heading(plan: Outcome) -> str:
    return _("Delay, days") if "daily" in plan else _("Wait for the next cycle, days")


def delay(plan: Outcome, specialty: str | None = None) -> float | None:
    """The figure that `delay_heading` names: of one specialty, or of all."""
    if daily := plan.get("daily"):
        return daily["delay_days"].get(specialty) if specialty else daily["pooled_delay_days"]
    return plan["wait_days"].get(specialty) if specialty else plan["pooled_wait_days"]


def breaks(plan: Outcome, limit: str, specialty: str | None) -> bool:
    broken = plan.get("broken_limits", ())
    return any((each["limit"], each["specialty"]) == (limit, specialty) for each in broken)
