from django.urls import path

from mss_app.hospital.models import Room, Specialty, Unit
from mss_app.hospital.views import general, merging, named, rooms, schedule, specialties, units

app_name = "hospital"
urlpatterns = [
    path("", general.overview, name="overview"),
    path("holidays/", general.holidays, name="holidays"),
    path("schedule/", schedule.edit, name="schedule"),
    path("schedule/schedule.csv", schedule.export, {"kind": "csv"}, name="schedule_csv"),
    path("schedule/schedule.xlsx", schedule.export, {"kind": "xlsx"}, name="schedule_xlsx"),
    path("specialties/", specialties.listing, name="specialties"),
    path("specialties/new/", specialties.edit, name="new_specialty"),
    path("specialties/<int:pk>/", specialties.edit, name="specialty"),
    path(
        "specialties/<int:pk>/state/",
        named.change_state,
        {"model": Specialty},
        name="specialty_state",
    ),
    path("specialties/<int:pk>/merge/", merging.merge, name="merge"),
    path("units/", units.listing, name="units"),
    path("units/new-icu/", units.edit, {"is_icu": True}, name="new_icu"),
    path("units/new-ward/", units.edit, name="new_ward"),
    path("units/<int:pk>/", units.edit, name="unit"),
    path("units/<int:pk>/state/", named.change_state, {"model": Unit}, name="unit_state"),
    path("rooms/", rooms.listing, name="rooms"),
    path("rooms/<int:pk>/", rooms.edit, name="room"),
    path("rooms/<int:pk>/move/", rooms.move, name="move_room"),
    path("rooms/<int:pk>/state/", named.change_state, {"model": Room}, name="room_state"),
]
