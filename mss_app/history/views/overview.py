"""The stored history: its figures, the planning period and the imports."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.history import charts, figures, thin_data
from mss_app.history.forms import PeriodForm
from mss_app.history.imports import storing
from mss_app.history.left_out import nights_warnings
from mss_app.history.models import Case, Import, Upload
from mss_app.history.period import choose_period
from mss_app.hospital.models import Block, Setup, Specialty
from mss_app.pages.forms import refusals_into
from mss_app.refusals import Refusal, translate

_LATEST_IMPORTS = 60


@managers_only
@require_http_methods(["GET", "HEAD", "POST"])
def overview(request: PageRequest) -> HttpResponse:
    setup = Setup.load()
    form = PeriodForm(initial={"first": setup.history_from, "last": setup.history_to})
    if request.method == "POST" and (form := PeriodForm(request.POST)).is_valid():
        with refusals_into(form):
            choose_period(**form.cleaned_data, by=request.actor)
            messages.success(request, _("New plans are now based on this period."))
            return redirect("history:overview")
    days = figures.by_day(figures.cases_in_use())
    context: dict[str, Any] = {
        "form": form,
        "has_cases": not days.empty,
        "waiting": Upload.objects.filter(imported_at=None).only("created_at", "file_names"),
        "imports": Import.objects.all()[:_LATEST_IMPORTS],
    }
    if not days.empty:
        context |= {"months": charts.by_month(days), "span": days.index[[0, -1]].tolist()}
    if period := figures.Period.of(days, setup):
        rows = _rows(list(Specialty.objects.filter(retired=False)), period)
        context |= {
            "period": period,
            "rows": rows,
            "electives_per_week": sum(row["volume"].per_week for row in rows),
            "icu_per_week": sum(row["volume"].icu_per_week for row in rows),
            "warnings": thin_data.of_period(period, setup.cycle_weeks) + nights_warnings(),
            "weekdays": charts.admissions_by_weekday(days, period),
        }
    return render(request, "history/overview.html", context)


@managers_only
@require_safe
def specialty(request: PageRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Specialty, pk=pk)
    cases = Case.objects.filter(specialty=shown)
    context: dict[str, Any] = {"specialty": shown, "all": Specialty.objects.filter(retired=False)}
    if period := figures.Period.of(figures.by_day(figures.cases_in_use()), Setup.load()):
        context |= {"period": period, **_rows([shown], period)[0]}
        if not (days := figures.by_day(cases)).empty:
            stays = figures.stays(cases, period)
            context["charts"] = [
                charts.icu_stays(stays),
                charts.ward_stays(stays),
                charts.admissions_by_weekday(days, period),
                charts.by_month(days),
            ]
    return render(request, "history/specialty.html", context)


def _rows(specialties: list[Specialty], period: figures.Period) -> list[dict[str, Any]]:
    volumes = figures.volumes(specialties, period)
    scheduled = set(Block.objects.values_list("specialty", flat=True))
    return [
        {
            "specialty": each,
            "volume": volumes[each.pk],
            "warnings": list(thin_data.of_specialty(each, volumes[each.pk], scheduled)),
        }
        for each in specialties
    ]


@managers_only
@require_http_methods(["GET", "HEAD", "POST"])
def remove_import(request: PageRequest, pk: int) -> HttpResponse:
    source = get_object_or_404(Import, pk=pk)
    if request.method != "POST":
        return render(request, "history/remove.html", {"source": source})
    try:
        storing.remove_import(source, by=request.actor)
        messages.success(request, _("The import has been taken back."))
    except Refusal as refusal:
        messages.error(request, translate(refusal.message))
    return redirect("history:overview")
