"""Monitoring's tables as plain values, from which pages and exports are both made."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter

from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext

from mss_app.bookings.models import CancelReason
from mss_app.monitoring.against_plan import AgainstPlan, Figure
from mss_app.monitoring.before_after import PeriodFigures
from mss_app.monitoring.figures import Figures
from mss_app.monitoring.use import Use
from mss_app.runs.presentation import words
from mss_app.runs.presentation.parts import Table, row
from mss_app.spreadsheets import Value

MOST_REASONS = 15
USE_COLUMNS = {
    "quota": gettext_lazy("Quota"),
    "booked": gettext_lazy("Booked"),
    "performed": gettext_lazy("Performed"),
    "unused": gettext_lazy("Unused"),
    "released": gettext_lazy("Released"),
    "handed_over": gettext_lazy("Handed over"),
    "received": gettext_lazy("Received"),
    "from_pool": gettext_lazy("From the pool"),
    "over_quota": gettext_lazy("Over quota"),
    "never_booked": gettext_lazy("Never booked"),
    "share": gettext_lazy("Quota used in per cent"),
    "on_standby": gettext_lazy("On standby"),
    "on_opened": gettext_lazy("Opened by the ICU"),
    "still_open": gettext_lazy("Still open"),
    "places": gettext_lazy("Places in all"),
}
"""A download has them all. They would not fit a page, which has two tables that share a sum."""
SOURCES = {
    "quota": "",
    "received": "+",
    "handed_over": "−",
    "released": "−",
    "from_pool": "+",
    "on_standby": "+",
    "on_opened": "+",
    "over_quota": "+",
    "places": "=",
}
OUTCOMES = {"booked": "", "unused": "+", "still_open": "+", "places": "="}
OUTCOMES |= dict.fromkeys(("performed", "never_booked", "share"), "")
WEEKLY = dict.fromkeys(("quota", "booked", "over_quota", "unused", "never_booked", "share"), "")
ALL = dict.fromkeys(USE_COLUMNS, "")


class OneDecimal(float):
    """Such as 35.0 for 35%."""


@dataclass(frozen=True)
class Sheet:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Value]]
    totals: Sequence[Value] | None = None
    style: str = ""

    @property
    def values(self) -> list[Sequence[Value]]:
        return [self.columns, *self.rows, *([self.totals] if self.totals else [])]

    @property
    def table(self) -> Table:
        rows = [row(_text(head), map(_text, cells)) for head, *cells in self.values[1:]]
        totals = rows.pop() if self.totals else None
        return Table(self.title, self.columns, rows, totals, self.style)


def use_sheet(figures: Figures, columns: Mapping[str, str] = ALL, title: str = "") -> Sheet:
    """`columns` gives the sign that stands before each heading."""
    uses: dict[Value, Use] = {each.specialty.name: each.use for each in figures.specialties}
    return _uses(title or _("Use of the quotas"), _("Specialty"), uses, columns)


def weeks_sheet(figures: Figures, columns: Mapping[str, str] = ALL) -> Sheet:
    return _uses(_("Use by week"), _("Week from"), dict(figures.weeks.items()), columns)


def use_tables(figures: Figures) -> list[Table]:
    """Ways of coming by a place that nobody took are left out."""
    total, always = figures.total, ("quota", "over_quota", "places")
    sources = {
        name: sign for name, sign in SOURCES.items() if name in always or getattr(total, name)
    }
    return [
        use_sheet(figures, sources, _("Where the places came from")).table,
        use_sheet(figures, OUTCOMES, _("What became of them")).table,
    ]


def plan_sheet(found: AgainstPlan | None) -> Sheet:
    labels = {
        "requests_per_week": _("Requests for an ICU bed a week"),
        "cancelled": _("Cancelled for want of an ICU bed, in per cent"),
        "short_notice": _("Operated on a standby place, in per cent"),
        "offers_accepted": _("Standby offers accepted, in per cent"),
    }
    verdicts = {
        "higher": _("Higher than planned"),
        "lower": _("Lower than planned"),
        "as_planned": _("Within chance"),
        "too_few": _("Too few to tell"),
    }

    def line(each: Figure) -> list[Value]:
        scale = 1 if each.name == "requests_per_week" else 100
        both = (n and OneDecimal(round(scale * n, 1)) for n in (each.planned, each.real))
        return [labels[each.name], *both, verdicts[each.verdict]]

    columns = [_("Figure"), _("Simulated or assumed"), _("Really"), _("Difference")]
    return Sheet(
        _("The plan against reality"), columns, [*map(line, found.figures)] if found else []
    )


def stays_sheet(figures: Figures) -> Sheet:
    columns = [
        _("Specialty"),
        _("Patients"),
        _("Mean nights"),
        _("Assumed"),
        _("Difference in per cent"),
    ]
    rows: list[list[Value]] = [
        [
            each.specialty.name,
            stay.patients,
            _rounded(stay.mean_nights),
            _rounded(stay.assumed_nights),
            _percent(stay.change),
        ]
        for each in figures.specialties
        if (stay := each.stay).patients or stay.assumed_nights
    ]
    return Sheet(_("ICU stays"), columns, rows)


def cancellation_sheets(figures: Figures) -> list[Sheet]:
    names = {each.specialty.pk: each.specialty.name for each in figures.specialties}
    counts = figures.cancellations
    return [
        _by_reason(
            _("Cancelled bookings"), counts.bookings, names, lambda key: CancelReason(key).label
        ),
        _by_reason(
            _("Cancelled operations"),
            counts.operations,
            names,
            lambda text: text or _("No reason given"),
        ),
    ]


def before_after_sheet(before: PeriodFigures | None, after: PeriodFigures | None) -> Sheet:
    def line(label: str, name: str, kind: Callable[..., Value] = _rounded) -> list[Value]:
        return [
            label,
            *(kind(attrgetter(name)(each)) if each else None for each in (before, after)),
        ]

    return Sheet(
        _("Before and after"),
        [_("Figure"), _("Before"), _("After")],
        [
            line(_("First day"), "period.first", lambda day: day),
            line(_("Last day"), "period.last", lambda day: day),
            line(_("Planned operations performed"), "operations"),
            line(_("Cancelled, for any reason"), "cancellations"),
            line(_("Cancellation rate in per cent"), "cancellation_rate", _percent),
            line(_("Planned ICU operations performed"), "icu_operations"),
            line(_("Cancelled for want of an ICU bed"), "no_icu_bed"),
            line(_("Share of planned ICU operations in per cent"), "no_icu_bed_rate", _percent),
            line(_("ICU beds: daily mean"), "beds.mean"),
            line(_("ICU beds: standard deviation"), "beds.standard_deviation"),
            line(_("ICU beds: coefficient of variation"), "beds.coefficient_of_variation"),
            line(_("Nurses' workload: daily mean"), "nurses.mean"),
            line(_("Nurses' workload: standard deviation"), "nurses.standard_deviation"),
            line(
                _("Nurses' workload: coefficient of variation"), "nurses.coefficient_of_variation"
            ),
            line(_("Physicians' workload: daily mean"), "physicians.mean"),
            line(_("Physicians' workload: standard deviation"), "physicians.standard_deviation"),
            line(
                _("Physicians' workload: coefficient of variation"),
                "physicians.coefficient_of_variation",
            ),
        ],
    )


def headlines(before: PeriodFigures, after: PeriodFigures) -> list[tuple[str, ...]]:
    """Each is a label, then the figure before and the figure after."""
    both = (before, after)
    return [
        (_("Cancelled for want of an ICU bed"), *(words.percent(p.no_icu_bed_rate) for p in both)),
        (
            _("Planned ICU operations a week"),
            *(words.number(7 * p.icu_operations / p.period.days, 1) for p in both),
        ),
        (
            _("ICU beds: standard deviation"),
            *(words.number(p.beds.standard_deviation, 1) for p in both),
        ),
    ]


def _uses(title: str, heading: str, uses: Mapping[Value, Use], columns: Mapping[str, str]) -> Sheet:
    def line(head: Value, use: Use) -> list[Value]:
        return [head, *(_percent(use.share) if n == "share" else getattr(use, n) for n in columns)]

    return Sheet(
        title,
        [heading, *(f"{sign}\u00a0{USE_COLUMNS[name]}".strip() for name, sign in columns.items())],
        [line(head, use) for head, use in uses.items()],
        line(_("Total"), Use.total(uses.values())),
    )


def _by_reason(
    title: str,
    counts: Counter[tuple[int, str]],
    names: Mapping[int, str],
    label: Callable[[str], object],
) -> Sheet:
    """Free text can give any number of reasons, so the rare ones share a row."""
    reasons: Counter[str] = Counter(reason for _pk, reason in counts.elements())
    columns = [pk for pk in names if any(counts[pk, reason] for reason in reasons)]
    ranked = [reason for reason, _count in reasons.most_common()]

    def line(head: object, some: Sequence[str]) -> list[Value]:
        cells = [sum(counts[pk, reason] for reason in some) for pk in columns]
        return [str(head), sum(reasons[reason] for reason in some), *cells]

    rows = [line(label(reason), [reason]) for reason in ranked[:MOST_REASONS]]
    if rare := ranked[MOST_REASONS:]:
        rows.append(line(_("Other reasons"), rare))
    heads = [_("Reason"), _("Total"), *(names[pk] for pk in columns)]
    return Sheet(title, heads, rows, line(_("Total"), ranked))


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2)


def _percent(share: float | None) -> OneDecimal | None:
    return None if share is None else OneDecimal(round(100 * share, 1))


def _text(value: Value) -> str:
    match value:
        case str():
            return value
        case date():
            return date_format(value, pgettext("date format", "j M Y"))
        case OneDecimal():
            return words.number(value, 1)
    return words.number(value, 2 if isinstance(value, float) else 0)
