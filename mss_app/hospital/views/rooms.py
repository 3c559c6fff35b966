from django.contrib import messages
from django.http import HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.edit_forms import posted
from mss_app.hospital.forms.rooms import NewRoomsForm, PositionForm, RoomForm
from mss_app.hospital.models import Room
from mss_app.hospital.rooms import add_rooms, move_room, save_room
from mss_app.hospital.schedule import blocks_per_week
from mss_app.hospital.views.named import edit_page
from mss_app.pages.forms import refusals_into


@managers_only
def listing(request: PageRequest) -> HttpResponse:
    form = NewRoomsForm(posted(request))
    if form.is_valid():
        with refusals_into(form):
            names = form.cleaned_data["name"]
            add_rooms(names, by=request.actor)
            done = ngettext("%(count)d room was added.", "%(count)d rooms were added.", len(names))
            messages.success(request, done % {"count": len(names)})
            return redirect("hospital:rooms")
    blocks = blocks_per_week("room")
    rooms = sorted(Room.objects.all(), key=lambda room: room.retired)
    context = {
        "form": form,
        "rows": [(room, blocks[room.pk]) for room in rooms],
        "in_use": sum(not room.retired for room in rooms),
    }
    return render(request, "hospital/rooms.html", context)


@require_POST
@managers_only
def move(request: PageRequest, pk: int) -> HttpResponse:
    room, form = get_object_or_404(Room, pk=pk), PositionForm(request.POST)
    if not form.is_valid():
        return HttpResponseBadRequest()
    move_room(room, form.cleaned_data["position"], by=request.actor)
    return redirect("hospital:rooms")


@managers_only
def edit(request: PageRequest, pk: int) -> HttpResponse:
    room = get_object_or_404(Room, pk=pk)
    return edit_page(request, room, RoomForm(posted(request), {"name": room.name}), save_room)
