"""The page that says what merging two specialties will do, and then does it."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.hospital.merging import VOLUMES, joined_volume, merge_specialties, what_moves
from mss_app.hospital.models import Specialty
from mss_app.pages.forms import refusals_into

KINDS = {
    "history.case": gettext_lazy("Cases in the history"),
    "hospital.block": gettext_lazy("Blocks in the schedule"),
    "bookings.booking": gettext_lazy("Bookings"),
    "bookings.waitingentry": gettext_lazy("Entries on waiting lists"),
    "accounts.user": gettext_lazy("Users"),
    "accounts.token": gettext_lazy("API tokens"),
}


class MergeForm(forms.Form):
    into = forms.ModelChoiceField(
        Specialty.objects.none(), label=gettext_lazy("The specialty that remains")
    )

    def __init__(self, data: Any, old: Specialty) -> None:
        super().__init__(data)
        into: Any = self.fields["into"]
        into.queryset = Specialty.objects.filter(retired=False).exclude(pk=old.pk)


@managers_only
def merge(request: PageRequest, pk: int) -> HttpResponse:
    old = get_object_or_404(Specialty, pk=pk)
    if old.merged_into_id:
        return redirect("hospital:specialty", old.merged_into_id)
    form = MergeForm(request.POST or request.GET or None, old)
    context: dict[str, Any] = {"form": form, "old": old}
    if form.is_valid():
        new = form.cleaned_data["into"]
        if request.method == "POST":
            with refusals_into(form):
                merge_specialties(old, new, by=request.actor)
                done = _("%(old)s is now part of %(new)s.") % {"old": old.name, "new": new.name}
                messages.success(request, done)
                return redirect("hospital:specialties")
        context |= {"new": new, "moves": _moves(old), "cautions": list(_cautions(old, new))}
    return render(request, "hospital/merge.html", context)


def _moves(old: Specialty) -> list[tuple[object, int]]:
    counts = what_moves(old)
    named = [(label, counts.pop(kind, 0)) for kind, label in KINDS.items()]
    return [*named, (_("Exceptions, news and other entries"), counts.total())]


def _cautions(old: Specialty, new: Specialty) -> Iterator[str]:
    if old.icu_id != new.icu_id:
        yield _("Its ICU patients will go to %(new)s instead of %(old)s.") % {
            "old": old.icu.name,
            "new": new.icu.name,
        }
    if any(
        joined_volume(old, new, name) is None and getattr(each, name) is not None
        for name in VOLUMES
        for each in (old, new)
    ):
        yield _(
            "Only one of the two has its number of patients set by hand. Afterwards it comes from "
            "their joint history, until you set it again."
        )
