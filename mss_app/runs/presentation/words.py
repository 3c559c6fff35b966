"""Figures and plans in a clinician's words, in the reader's language."""

from collections.abc import Iterable
from functools import cache

from django.utils.formats import get_format
from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _

from mss_app.refusals import translate
from quotas import Policy
from quotas.result import Note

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
_GISTS = {
    Policy.CURRENT: gettext_lazy("As today, with no limit on ICU patients"),
    Policy.NEW_SCHEDULE: gettext_lazy("Blocks move to other days; no limit on ICU patients"),
    Policy.BLOCK_TYPES: gettext_lazy("ICU patients only in marked blocks; no block moves"),
    Policy.NEW_SCHEDULE_BLOCK_TYPES: gettext_lazy(
        "Blocks move to other days; ICU patients only in marked blocks"
    ),
    Policy.QUOTAS: gettext_lazy("So many ICU patients for each specialty and day; no block moves"),
    Policy.STANDBY: gettext_lazy(
        "Guaranteed places, and more when the ICU has room; no block moves"
    ),
}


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


def whole_percent(share: float, *, signed: bool = False) -> str:
    return _("%(number)s%%") % {"number": number(100 * share, signed=signed)}


def days(wait: float | None) -> str:
    if wait is None:
        return _("grows without end")
    return _("%(number)s days") % {"number": number(wait, 1)}


def policy_name(policy: str) -> str:
    return translate(Policy(policy).label)


def policy_gist(policy: str) -> str:
    """What sets a plan apart from the others, whose names are much alike."""
    return str(_GISTS[Policy(policy)])


def listed(names: Iterable[str]) -> str:
    return ", ".join(names)


def said(note: Note) -> str:
    return translate(note["message"])


@cache
def _symbols(language: str) -> dict[int, str]:
    return str.maketrans(
        {
            ".": get_format("DECIMAL_SEPARATOR", language),
            ",": get_format("THOUSAND_SEPARATOR", language),
            "-": "−",
        }
    )
