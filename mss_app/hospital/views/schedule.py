"""Edit and export the schedule."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from mss_app import spreadsheets
from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.audit_log import readable
from mss_app.accounts.edit_forms import posted
from mss_app.hospital.grid import LayoutField, grid
from mss_app.hospital.models import Room
from mss_app.hospital.schedule import load_schedule
from mss_app.hospital.schedule_edits import ScheduleChanged, save_layout, stored_layout
from mss_app.pages.downloads import download
from mss_app.pages.forms import DateInput, refusals_into
from mss_app.refusals import translate
from simulation.cycles import year_fault


class ScheduleForm(forms.Form):
    layout = LayoutField()
    opened = LayoutField()
    since = forms.DateField(
        label=gettext_lazy("Cleared blocks can no longer be booked from"),
        help_text=gettext_lazy("Leave this empty for today. No booking is cancelled."),
        required=False,
        widget=DateInput,
    )

    def clean_since(self) -> date | None:
        since: date | None = self.cleaned_data["since"]
        if since and (problem := year_fault(since)):
            raise forms.ValidationError(translate(problem))
        return since


@managers_only
def edit(request: PageRequest) -> HttpResponse:
    form = ScheduleForm(posted(request))
    shown = opened = stored_layout()
    context: dict[str, Any] = {}
    if form.is_valid():
        shown, opened = form.cleaned_data["layout"], form.cleaned_data["opened"]
        with refusals_into(form):
            try:
                since = form.cleaned_data["since"]
                saved = save_layout(shown, opened=opened, by=request.actor, since=since)
            except ScheduleChanged as stale:
                shown, opened, context["theirs"] = stale.merged, stale.stored, _theirs(stale)
                raise
            messages.success(
                request, _("The schedule is saved.") if saved else _("Nothing has changed.")
            )
            return redirect("hospital:schedule")
    context |= {
        "form": form,
        "grid": grid(shown, cycle=True),
        "opened": opened,
        "unsaved": shown != opened,
        "has_rooms": Room.objects.filter(retired=False).exists(),
    }
    return render(request, "hospital/schedule.html", context)


@managers_only
def export(request: PageRequest, kind: str) -> HttpResponse:
    rows = spreadsheets.schedule_rows(load_schedule())
    if kind == "csv":
        return download(spreadsheets.write_csv(rows), "schedule.csv")
    return download(spreadsheets.write_xlsx({"Schedule": rows}), "schedule.xlsx")


def _theirs(stale: ScheduleChanged) -> list[tuple[str, str, str, str]]:
    """Where, before, after, and what the editor's own change puts in its place, if any."""
    return [
        (
            readable(label),
            readable(stale.before[label]),
            readable(stale.after[label]),
            readable(stale.overridden[label]) if label in stale.overridden else "",
        )
        for label in sorted(stale.after, key=lambda label: label not in stale.overridden)
    ]
