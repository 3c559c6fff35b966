"""The check against reality, and the one daily cap: what keeps a simulated gain honest."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from mss_app.pages.charts import BRAND, NEUTRAL, chart_text, figure
from mss_app.runs.presentation.chart_parts import axis
from mss_app.runs.presentation.parts import Cell, Exhibit, Row, Table, row, weekday
from mss_app.runs.presentation.words import number, percent
from quotas.result import Daily, IcuReality, Reality, Rival


def caveat(reality: Reality, *, beds: bool) -> list[str]:
    """To stand beside every simulated rate."""
    sentences = [_("All figures are simulated, today's too.")]
    if not beds:
        return sentences
    if (recorded := reality["cancelled_on_record_per_year"]) is None:
        sentences.append(_("Your history records no cancellations to check them against."))
    else:
        sentence = _(
            "Your history records %(count)s cancelled ICU operations a year, for any reason."
        )
        sentences.append(sentence % {"count": number(recorded)})
    sentences.append(_("Trust the ratio between plans more than the numbers themselves."))
    return sentences


def reality_table(reality: Reality, *, beds: bool) -> Table:
    def rows() -> Iterator[Row]:
        for name, icu in reality["icus"].items():
            sides = icu["actual"], icu["simulated"]
            mean = _("Mean patients in %(icu)s") % {"icu": name}
            yield row(mean, [number(side["mean"], 1) for side in sides])
            spread = Cell(_("Their swing from day to day"), note=_("standard deviation"))
            yield row(spread, [number(side["spread"], 1) for side in sides])
        if beds:
            recorded = _cancelled(
                reality["cancelled_on_record_per_year"], reality["cancelled_on_record"]
            )
            simulated = _cancelled(
                reality["cancelled_simulated_per_year"], reality["cancelled_simulated"]
            )
            yield row(_("Operations cancelled a year"), [recorded, simulated])

    columns = [_("Today"), _("Your records"), _("Simulated")]
    return Table(_("The check against reality"), columns, list(rows()))


def _cancelled(per_year: float | None, share: float | None) -> Cell:
    if per_year is None:
        return Cell(_("not recorded"), "muted")
    return Cell(number(per_year), note=f"({percent(share)})")


def weekday_profiles(reality: Reality) -> list[Exhibit]:
    return [_profile(name, icu) for name, icu in reality["icus"].items()]


def _profile(name: str, icu: IcuReality) -> Exhibit:
    weekdays = [weekday(day) for day in range(7)]
    lines = (
        (_("Your records"), icu["actual"]["by_weekday"], {"color": BRAND}),
        (_("Simulated"), icu["simulated"]["by_weekday"], {"color": NEUTRAL, "dash": "dash"}),
    )
    traces = [
        {"type": "scatter", "mode": "lines+markers", "name": chart_text(label), "line": style}
        | {"x": weekdays, "y": [round(value, 1) for value in values]}
        for label, values, style in lines
    ]
    table = Table(
        _("Patients in %(icu)s by weekday") % {"icu": name},
        [_("Today"), *weekdays],
        [row(label, [number(value, 1) for value in values]) for label, values, _style in lines],
    )
    chart = figure(traces, showlegend=True, yaxis=axis(_("Patients"), rangemode="tozero"))
    return Exhibit(name, [table], chart)


def rival_table(rival: Rival, label: str, plan: Daily, *, beds: bool) -> Table:
    def line(name: str, side: Daily | Rival, longest: float | None) -> Row:
        gain = number(side["cancelled_per_year"]) if beds else number(side["peak_beds"], 1)
        return row(name, [gain, number(side["pooled_delay_days"], 1), number(longest, 1)])

    longest = max((days for days in plan["delay_days"].values() if days is not None), default=None)
    gain = _("Cancelled a year") if beds else _("Patients on the fullest day")
    cap = _("One daily cap of %(cap)d") % {"cap": rival["cap"]}
    return Table(
        _("Against the simplest rule"),
        [_("Simulated"), gain, _("Delay, days"), _("Longest of a specialty")],
        [line(label, plan, longest), line(cap, rival, rival["longest_delay_days"])],
    )
