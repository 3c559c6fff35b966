import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from mss_app.accounts.actors import SYSTEM
from mss_app.history.cases import load_cases
from mss_app.hospital.models import Room, Specialty
from mss_app.hospital.schedule import replace_schedule
from mss_app.hospital.specialties import save_specialty
from simulation.schedule import Block, Schedule


@pytest.fixture
def act(as_manager):
    def post(row, action):
        url = reverse(f"hospital:{row._meta.model_name}_state", args=[row.pk])
        (message,) = as_manager.post(url, {"action": action}, follow=True).context["messages"]
        return str(message)

    return post


def test_what_the_schedule_needs_cannot_be_retired(act, specialties):
    cardiac, room = specialties["Cardiac"], Room.objects.first()
    assert "has blocks in the schedule" in act(cardiac, "retire")
    assert "has blocks in the schedule" in act(room, "retire")
    assert "takes the patients of Cardiac, General, Urology" in act(cardiac.icu, "retire")
    assert not Specialty.objects.filter(retired=True).exists()


def test_a_specialty_with_cases_is_retired_not_deleted_and_comes_back_whole(
    act, specialties, history
):
    replace_schedule(Schedule(()), by=SYSTEM)
    urology = specialties["Urology"]
    assert "Retire it instead" in act(urology, "delete")
    act(urology, "retire")
    assert "Urology" not in set(load_cases()["specialty"])
    act(urology, "bring_back")
    assert len(load_cases()) == len(history)


def test_a_specialty_that_lends_its_stays_cannot_be_retired(act):
    lender = save_specialty(Specialty(), {"name": "General"}, by=SYSTEM)
    save_specialty(Specialty(), {"name": "Robotic", "stays_like": lender}, by=SYSTEM)
    assert "lends its stays to Robotic" in act(lender, "retire")


def test_only_what_nothing_refers_to_is_deleted(act, specialties, coordinator):
    replace_schedule(Schedule(()), by=SYSTEM)
    for specialty in specialties.values():
        act(specialty, "delete")
    assert list(Specialty.objects.all()) == list(coordinator.specialties.all()) != []


def test_no_page_needs_more_queries_for_a_larger_hospital(as_manager, specialties):
    cardiac = specialties["Cardiac"]
    pages = ["schedule/", "specialties/", f"specialties/{cardiac.pk}/", "units/", "rooms/"]

    def queries(page):
        with CaptureQueriesContext(connection) as captured:
            assert as_manager.get(f"/hospital/{page}").status_code == 200
        return len(captured)

    queries("")  # the first request renews the session
    small = list(map(queries, pages))
    blocks = [Block(f"R{n}", day, f"S{n % 20}") for n in range(40) for day in range(28)]
    replace_schedule(Schedule((*blocks, Block("OR 1", 0, "Cardiac")), 4), by=SYSTEM)
    assert list(map(queries, pages)) == small
