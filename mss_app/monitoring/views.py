from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from mss_app.accounts.access import PageRequest, any_role, managers_only
from mss_app.bookings.refusals import NoPlan
from mss_app.hospital.clock import today
from mss_app.monitoring import before_after, charts, sheets
from mss_app.monitoring.drift import cancellation_findings, drifts
from mss_app.monitoring.figures import figures, usual_period
from mss_app.monitoring.forecast import NoHistory, forecasts
from mss_app.monitoring.forms import PeriodForm
from mss_app.monitoring.period import history_period
from mss_app.monitoring.recent_run import RECENT_WEEKS, run_on_recent_data
from mss_app.pages.downloads import download
from mss_app.refusals import translate
from mss_app.spreadsheets import Value, write_csv, write_xlsx
from simulation.forecast.habits import WARM_UP
from simulation.messages import InputError


@require_safe
@any_role
def overview(request: PageRequest) -> HttpResponse:
    form = PeriodForm(request.GET, usual_period(today()))
    if (period := form.period) is None:
        return render(request, "monitoring/overview.html", {"form": form}, status=400)
    try:
        found = figures(period)
    except NoPlan:
        return render(request, "monitoring/overview.html", {"no_plan": True})
    use, stays = sheets.use_sheet(found), sheets.stays_sheet(found)
    cancellations, plan = sheets.cancellation_sheets(found), sheets.plan_sheet(found.against_plan)
    if file := _download(request, [use, sheets.weeks_sheet(found), stays, *cancellations, plan]):
        return file
    context = {
        "form": form,
        "figures": found,
        "use": sheets.use_tables(found),
        "against_plan": plan.table,
        "weekly": charts.weekly_use(found),
        "stays": stays.table if any(each.stay.patients for each in found.specialties) else None,
        "cancellations": [sheet.table for sheet in cancellations if sheet.rows],
        "drifts": [*cancellation_findings(), *(drift.sentence for drift in drifts())],
        "recent_weeks": RECENT_WEEKS,
        "history": history_period(),
    }
    return render(request, "monitoring/overview.html", context)


@require_safe
@any_role
def compare_periods(request: PageRequest) -> HttpResponse:
    usual = zip(("before", "after"), before_after.usual_periods(today()), strict=True)
    forms = [PeriodForm(request.GET, period, prefix) for prefix, period in usual]
    context: dict[str, Any] = {"forms": forms, "history": history_period()}
    periods = [form.period for form in forms if form.period]
    if len(periods) < len(forms):
        return render(request, "monitoring/before_after.html", context, status=400)
    before, after = map(before_after.period_figures, periods)
    sheet = sheets.before_after_sheet(before, after)
    context |= {
        "before": before,
        "after": after,
        "table": sheet.table,
        "headlines": before and after and sheets.headlines(before, after),
        "least_weeks": before_after.LEAST_WEEKS,
        "least_operations": before_after.LEAST_OPERATIONS,
    }
    return _download(request, [sheet]) or render(request, "monitoring/before_after.html", context)


@require_safe
@any_role
def forecast(request: PageRequest) -> HttpResponse:
    try:
        found = forecasts()
    except (NoPlan, NoHistory) as missing:
        return render(request, "monitoring/forecast.html", {"missing": missing})
    return render(request, "monitoring/forecast.html", {"forecasts": found, "warm_up": WARM_UP})


@require_POST
@managers_only
def new_run(request: PageRequest) -> HttpResponse:
    try:
        return redirect("runs:detail", run_on_recent_data(by=request.actor).pk)
    except InputError as error:
        messages.error(request, translate(error.message))
        return redirect("monitoring:overview")


def _download(request: PageRequest, tables: Sequence[sheets.Sheet]) -> HttpResponse | None:
    """The page's tables as a file, if the query asks for one."""
    match request.GET.get("download"):
        case "xlsx":
            return download(write_xlsx({t.title: t.values for t in tables}), "icu-monitoring.xlsx")
        case "csv":
            rows: list[Sequence[Value]] = [
                row for t in tables for row in ([], [t.title], *t.values)
            ]
            return download(write_csv(rows[2:]), "icu-monitoring.csv")
    return None
