"""Edit and export the schedule."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from mss_app import spreadsheets
from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.audit_log import readable
from mss_app.accounts.edit_forms import posted
from mss_app.hospital.general import change_setup
from mss_app.hospital.grid import Layout, LayoutField, grid
from mss_app.hospital.models import Room
from mss_app.hospital.schedule import load_schedule
from mss_app.hospital.schedule_edits import (
    ScheduleChanged,
    layout_of,
    save_layout,
    stored_layout,
    with_rooms_added,
)
from mss_app.pages.downloads import download
from mss_app.pages.forms import DateInput, refusals_into, validate_year
from simulation.schedule import Schedule


class ScheduleForm(forms.Form):
    layout = LayoutField()
    opened = LayoutField()
    since = forms.DateField(
        label=gettext_lazy("Cleared blocks can no longer be booked from"),
        help_text=gettext_lazy("Leave this empty for today. No booking is cancelled."),
        required=False,
        widget=DateInput,
        validators=[validate_year],
    )
    # These two come with a proposed schedule. The rooms are one to a line.
    new_rooms = forms.CharField(required=False, widget=forms.HiddenInput)
    week_one = forms.DateField(required=False, widget=forms.HiddenInput)


@managers_only
def edit(request: PageRequest) -> HttpResponse:
    form = ScheduleForm(posted(request))
    form.is_valid()
    chosen, stored = getattr(form, "cleaned_data", {}), stored_layout()
    shown, opened = chosen.get("layout", stored), chosen.get("opened", stored)
    new_rooms, theirs = chosen.get("new_rooms", "").splitlines(), None
    if form.is_valid():
        with refusals_into(form):
            shown = with_rooms_added(shown, new_rooms, by=request.actor)
            try:
                return _save(request, shown, opened, chosen)
            except ScheduleChanged as stale:
                shown, opened, theirs = stale.merged, stale.stored, _theirs(stale)
                raise
    new_rooms = new_rooms if any(block.room < 0 for block in shown.blocks) else []
    return _page(request, form, grid(shown, cycle=True, new_rooms=new_rooms), shown, opened, theirs)


def render_grid(
    request: PageRequest,
    schedule: Schedule,
    notes: Mapping[tuple[str, int], str] = {},
    week_one: date | None = None,
) -> HttpResponse:
    """The editor, filled with a schedule that is not saved yet. Its rooms may be new.

    `notes`, by room and day, are shown in those cells. `week_one` is saved with the schedule.
    """
    shown, rooms = layout_of(schedule)
    new_rooms = [name for name, pk in rooms.items() if pk < 0]
    form = ScheduleForm(
        initial={"new_rooms": "\n".join(new_rooms), "week_one": str(week_one or "")}
    )
    by_id = {(rooms[room], day): text for (room, day), text in notes.items() if room in rooms}
    table = grid(shown, cycle=True, new_rooms=new_rooms, notes=by_id)
    return _page(request, form, table, shown, stored_layout())


@transaction.atomic
def _save(
    request: PageRequest, typed: Layout, opened: Layout, chosen: dict[str, Any]
) -> HttpResponse:
    if chosen["week_one"]:
        change_setup({"week_one": chosen["week_one"]}, by=request.actor)
    saved = save_layout(typed, opened=opened, by=request.actor, since=chosen["since"])
    messages.success(request, _("The schedule is saved.") if saved else _("Nothing has changed."))
    return redirect("hospital:schedule")


def _page(
    request: PageRequest,
    form: ScheduleForm,
    table: dict[str, Any],
    shown: Layout,
    opened: Layout,
    theirs: list[tuple[str, str, str, str]] | None = None,
) -> HttpResponse:
    context = {
        "form": form,
        "grid": table,
        "opened": opened,
        "theirs": theirs,
        "unsaved": shown != opened,
        "has_rooms": shown.blocks or Room.objects.filter(retired=False).exists(),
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
