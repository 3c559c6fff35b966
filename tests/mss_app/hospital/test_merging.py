import pytest
from django.urls import reverse

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import Role
from mss_app.bookings.models import Booking
from mss_app.history.models import Case
from mss_app.hospital.merging import merge_specialties, what_moves
from mss_app.hospital.models import Specialty
from mss_app.hospital.names import find_specialty
from mss_app.hospital.retiring import bring_back
from mss_app.hospital.schedule import load_schedule
from mss_app.hospital.specialties import save_specialty
from mss_app.plans.models import PublishedPlan
from mss_app.plans.proposals import proposal_of_table
from mss_app.plans.publishing import publish
from mss_app.refusals import Refusal
from tests.support.bookings import book
from tests.support.hospital import make_user
from tests.support.plans import ENOUGH, WEEK, make_draft, monday, quotas_of, saved_quotas, words


@pytest.fixture
def pair(specialties):
    return specialties["General"], specialties["Cardiac"]


def test_all_that_the_old_specialty_had_goes_to_the_new(history, published, pair):
    old, new = pair
    book("A1", monday(1), "General")
    one, both = make_user("one", Role.COORDINATOR, old), make_user("both", Role.COORDINATOR, *pair)
    merge_specialties(old, new, by=SYSTEM)
    assert Case.objects.filter(specialty=new).count() == (history.specialty != "Urology").sum()
    assert Booking.objects.get().specialty == new
    assert [list(user.specialties.all()) for user in (one, both)] == [[new], [new]]
    assert load_schedule().specialties == ("Cardiac", "Urology")
    assert what_moves(old).keys() <= {"bookings.notice"}  # the news of the joined version


def test_quotas_join_in_new_versions_and_in_drafts(published, pair):
    draft = make_draft()
    publish(proposal_of_table({"General": WEEK}), monday(3), by=SYSTEM)
    merge_specialties(*pair, by=SYSTEM)
    later, now = PublishedPlan.objects.all()[:2]
    assert quotas_of(now) == {"Cardiac": [3, 2, 3, 1, 2, 0, 0], "Urology": [0] * 7}
    assert (later.first_day, quotas_of(later)["Cardiac"]) == (monday(3), WEEK)
    assert quotas_of(published)["General"] == [1, 0, 1, 0, 1, 0, 0]
    assert saved_quotas(draft) == {"Cardiac": [3] * 5 + [0, 0], "Urology": ENOUGH["Urology"]}


def test_old_names_and_codes_resolve_through_a_second_merge(pair, specialties):
    old, new = pair
    save_specialty(old, {"name": "Visceral", "code": "VIS"}, by=SYSTEM)
    merge_specialties(old, new, by=SYSTEM)
    merge_specialties(new, specialties["Urology"], by=SYSTEM)
    found = {find_specialty(name).name for name in ("General", "visceral", "VIS", "Cardiac")}
    assert found == {"Urology"}
    with pytest.raises(Refusal, match="was merged into Urology"):
        bring_back(old, by=SYSTEM)


def test_volumes_that_were_set_by_hand_add_up_only_if_both_have_them(pair):
    old, new = pair
    save_specialty(old, {"patients_per_week": 4, "icu_patients_per_week": 1}, by=SYSTEM)
    save_specialty(new, {"patients_per_week": 6, "stays_like": old}, by=SYSTEM)
    merge_specialties(old, new, by=SYSTEM)
    new.refresh_from_db()
    assert (new.patients_per_week, new.icu_patients_per_week, new.stays_like) == (10, None, None)


def test_the_page_merges_only_after_its_preview(history, pair, as_manager):
    old, new = pair
    address = reverse("hospital:merge", args=[old.pk])
    page = words(as_manager.get(address, {"into": new.pk}))
    assert f"Cases in the history {(history.specialty == 'General').sum()}" in page
    assert "Blocks in the schedule 5" in page
    assert "This changes the simulated cancellations" in page
    assert "Select a valid choice" in words(as_manager.post(address, {"into": old.pk}))
    assert not Specialty.objects.exclude(merged_into=None)
    page = words(as_manager.post(address, {"into": new.pk}, follow=True))
    assert "General is now part of Cardiac" in page
