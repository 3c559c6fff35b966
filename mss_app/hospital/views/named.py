"""The page of one specialty, unit or room: change it, retire it, bring it back or delete it."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.edit_forms import EditForm
from mss_app.hospital import retiring
from mss_app.hospital.models import Named, Room, Specialty, Unit
from mss_app.refusals import Refusal, translate

LISTS = {Specialty: "hospital:specialties", Unit: "hospital:units", Room: "hospital:rooms"}


def edit_page(
    request: PageRequest, row: Named, form: EditForm, save: Callable[..., Named]
) -> HttpResponse:
    kind, listing = row._meta.model_name, LISTS[type(row)]
    context: dict[str, Any] = {"form": form, "row": row, "listing": listing}
    if row.pk:
        context |= {
            "state_route": f"hospital:{kind}_state",
            "needed": retiring.why_it_is_needed(row),
            "deletable": not retiring.is_referred_to(row),
        }
    if form.is_valid():
        with form.saving() as seen:
            saved = save(row, form.typed(), by=request.actor, seen=seen)
            messages.success(request, _("%(name)s is saved.") % {"name": saved.name})
            return redirect(listing)
    return render(request, f"hospital/{kind}.html", context)


@require_POST
@managers_only
def change_state(request: PageRequest, model: type[Named], pk: int) -> HttpResponse:
    row = get_object_or_404(model, pk=pk)
    actions = {
        "retire": (retiring.retire, _("%(name)s is retired. You can bring it back at any time.")),
        "bring_back": (retiring.bring_back, _("%(name)s is in use again.")),
        "delete": (retiring.delete, _("%(name)s is deleted.")),
    }
    if (chosen := request.POST.get("action")) not in actions:
        return HttpResponseBadRequest()
    act, done = actions[chosen]
    try:
        act(row, by=request.actor)
    except Refusal as refusal:
        messages.error(request, translate(refusal.message))
    else:
        messages.success(request, done % {"name": row.name})
    return redirect(LISTS[model])
