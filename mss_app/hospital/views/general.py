"""The settings that hold for the whole hospital."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.edit_forms import posted
from mss_app.hospital.forms.general import GeneralForm
from mss_app.hospital.general import change_setup
from mss_app.hospital.holidays import public_holidays
from mss_app.hospital.models import Setup
from simulation.settings import Weights


@managers_only
def overview(request: PageRequest) -> HttpResponse:
    setup = Setup.load()
    form = GeneralForm(posted(request), setup)
    if form.is_valid():
        with form.saving() as seen:
            change_setup(form.typed(), by=request.actor, seen=seen)
            messages.success(request, _("The changes are saved."))
            return redirect("hospital:overview")
    context = {"usual": Weights(), **_holidays(form)}
    return render(request, "hospital/general.html", context)


@managers_only
def holidays(request: PageRequest) -> HttpResponse:
    """The regions and the holidays of a country that is chosen, but not saved yet."""
    form = GeneralForm(request.GET, Setup.load())
    return render(request, "hospital/holidays.html", _holidays(form))


def _holidays(form: GeneralForm) -> dict[str, Any]:
    chosen = Setup(holiday_region=form.region(), holiday_categories=form.categories())
    return {"form": form, "holidays": public_holidays(chosen, *form.year_ahead).items()}
