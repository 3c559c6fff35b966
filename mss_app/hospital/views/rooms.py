from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import ngettext

from mss_app.accounts.access import PageRequest, managers_only
from mss_app.accounts.edit_forms import posted
from mss_app.hospital.forms.rooms import NewRoomsForm, RoomForm
from mss_app.hospital.models import Room
from mss_app.hospital.rooms import add_rooms, save_room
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
    rows = [(room, blocks[room.pk]) for room in Room.objects.order_by("retired", "pk")]
    return render(request, "hospital/rooms.html", {"form": form, "rows": rows})


@managers_only
def edit(request: PageRequest, pk: int) -> HttpResponse:
    room = get_object_or_404(Room, pk=pk)
    return edit_page(request, room, RoomForm(posted(request), {"name": room.name}), save_room)
