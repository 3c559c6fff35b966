"""Figures and plans in a clinician's words, in the reader's language."""

from collections.abc import Iterable
from functools import cache

from django.utils.formats import get_format
from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _

from mss_app.refusals import translate
from quotas import Policy
from quotas.result import Outcome, Recommendation

NO_FIGURE = "–"
PEAKS = {
    "icu": gettext_lazy("ICU"),
    "icu_nurses": gettext_lazy("ICU nurses"),
    "icu_physicians": gettext_lazy("ICU physicians"),
    "ward_nurses": gettext_lazy("Ward nurses"),
    "ward_physicians": gettext_lazy("Ward physicians"),
    "total": gettext_lazy("ICU and wards"),
}
STAFF_PEAKS = ("icu_nurses", "icu_physicians", "ward_nurses", "ward_physicians")


def number(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    if value is None:
        return NO_FIGURE
    rounded = round(value, decimals) or 0.0  # never "−0.0"
    sign = "+" if signed and rounded else ""
    return f"{rounded:{sign},.{decimals}f}".translate(_symbols(get_language()))


def difference(before: float, after: float, decimals: int = 1) -> str:
    """Of the two figures as they are shown, so that 8.3 to 7.3 is always −1.0."""
    return number(round(after, decimals) - round(before, decimals), decimals, signed=True)


def short_number(value: float) -> str:
    """With no more decimals than it needs: 2, 2.5, 0.18."""
    return f"{value:.6g}".translate(_symbols(get_language()))


def percent(share: float | None, *, signed: bool = False) -> str:
    if share is None:
        return NO_FIGURE
    return _("%(number)s%%") % {"number": number(100 * share, 1, signed=signed)}


def days(wait: float | None) -> str:
    if wait is None:
        return _("grows without end")
    return _("%(number)s days") % {"number": number(wait, 1)}


def policy_name(policy: str) -> str:
    return translate(Policy(policy).label)


def listed(names: Iterable[str]) -> str:
    return ", ".join(names)


def headline(recommendation: Recommendation | None) -> dict[str, str]:
    """A run's outcome in the list of runs."""
    if not recommendation or not recommendation["policy"]:
        return dict.fromkeys(("plan", "change", "wait"), NO_FIGURE)
    return {
        "plan": policy_name(recommendation["policy"]),
        "change": percent(recommendation["change"], signed=True),
        "wait": days(recommendation["pooled_wait_days"]),
    }


def gain_and_cost(plan: Outcome) -> list[str]:
    """What a plan does to the ICU and to waiting. One with too few places is never a gain."""
    if plan["too_few_places"]:
        return [
            _(
                "This plan has too few places for %(specialties)s: the waiting list would grow "
                "without end, so its peak is no gain."
            )
            % {"specialties": listed(plan["too_few_places"])}
        ]
    cost = _("ICU patients wait %(wait)s for a place, on average.")
    return [_gain(plan), cost % {"wait": days(plan["pooled_wait_days"])}]


def _gain(plan: Outcome) -> str:
    change, beds = plan["peak"]["icu"]["change"], plan["peak_beds_change"]
    if change is None or beds is None:
        return _("The current schedule has too few places, so there is no peak to compare with.")
    if abs(change) < 0.0005:
        return _("The ICU's weekly peak workload stays as it is today.")
    if change < 0:
        sentence = _("The ICU's weekly peak workload is %(change)s lower than today: %(beds)s.")
    else:
        sentence = _("The ICU's weekly peak workload is %(change)s higher than today: %(beds)s.")
    return sentence % {"change": percent(abs(change)), "beds": _beds(beds)}


def _beds(change: float) -> str:
    if not round(change, 1):
        return _("about as many beds on the week's busiest day")
    if round(abs(change), 1) == 1:
        fewer = _("about %(beds)s bed fewer on the week's busiest day")
        more = _("about %(beds)s bed more on the week's busiest day")
    else:
        fewer = _("about %(beds)s beds fewer on the week's busiest day")
        more = _("about %(beds)s beds more on the week's busiest day")
    return (fewer if change < 0 else more) % {"beds": number(abs(change), 1)}


@cache
def _symbols(language: str) -> dict[int, str]:
    return str.maketrans(
        {
            ".": get_format("DECIMAL_SEPARATOR", language),
            ",": get_format("THOUSAND_SEPARATOR", language),
            "-": "−",
        }
    )
