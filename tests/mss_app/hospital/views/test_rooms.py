from mss_app.hospital.models import Room
from tests.support.forms import edit, errors

URL = "/hospital/rooms/"


def test_several_rooms_are_added_in_order_and_all_or_none(as_manager):
    edit(as_manager, URL, name="OR 2\r\n\r\n OR  1 ")
    refused = edit(as_manager, URL, name="OR 3\nor1")
    assert errors(refused) == {"name": "OR 1 exists already. Choose another name."}
    assert [room.name for room in Room.objects.all()] == ["OR 2", "OR 1"]


def test_a_room_that_gets_its_old_name_back_remembers_only_the_other(as_manager):
    room = Room.objects.create(name="OR 1")
    for name in ("Hybrid", "OR 1"):
        edit(as_manager, f"{URL}{room.pk}/", name=name)
    assert Room.objects.values_list("name", "former_names").get() == ("OR 1", ["Hybrid"])


def test_rooms_keep_the_order_that_they_are_given_and_new_ones_come_last(specialties, as_manager):
    last = Room.objects.get(name="OR 3")
    as_manager.post(f"/hospital/rooms/{last.pk}/move/", {"position": 1})
    as_manager.post("/hospital/rooms/", {"name": "OR 0"})
    assert [room.name for room in Room.objects.all()] == ["OR 3", "OR 1", "OR 2", "OR 0"]
    assert as_manager.post(f"/hospital/rooms/{last.pk}/move/", {"position": "x"}).status_code == 400
