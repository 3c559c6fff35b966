from mss_app.accounts.models import Role
from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.board import enter_free_beds
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.models import Kind
from mss_app.bookings.presentation.attention import needs_attention
from mss_app.bookings.presentation.week_table import week_table
from mss_app.census.actions.beds import enter_count
from mss_app.hospital.models import Specialty
from tests.support.bookings import MANAGER, MON, SAT, THU, TODAY, add, book, specialty
from tests.support.hospital import make_user


def test_before_any_plan_there_is_no_week_and_nothing_needs_attention(clock):
    assert (week_table(MANAGER), needs_attention()) == (None, [])


def test_what_needs_attention_comes_most_urgent_first(plan):
    add(Kind.SHORTAGE, TODAY, TODAY, percent=99)
    book("1", TODAY)
    enter_free_beds(specialty("Cardiac").icu, TODAY, 0, by=MANAGER)
    book("2", THU)
    for case_id in "45":
        join_waiting_list(case_id, specialty("Urology"), MON, by=MANAGER)
    add(Kind.CLOSED_DAY, THU)
    book("3", THU, over_quota=True, reason="Urgent")
    assert [each.text for each in needs_attention()] == [
        "1 of today's patients has no free ICU bed.",
        "1 booking no longer fits its quota and needs a decision.",
        "1 coming operation is booked over quota.",
        "2 cases are waiting for a place.",
        "Shortage mode is on until Monday 4 March 2024.",
    ]


def test_the_week_adds_up_and_turns_over_after_its_last_working_day(plan, clock):
    book("1", MON)
    clock.go_to(THU)
    table = week_table(MANAGER)
    assert (table.monday, len(table.days), table.booked, table.quota) == (MON, 5, 1, 11)
    clock.go_to(SAT)
    assert week_table(MANAGER).monday > SAT


def test_a_coordinator_without_a_specialty_in_use_is_pointed_out(plan, coordinator):
    assert needs_attention() == []
    make_user("new", Role.COORDINATOR)
    Specialty.objects.filter(name="Cardiac").update(retired=True)
    assert len([each for each in needs_attention() if "has no specialty" in each.text]) == 2


def test_open_decisions_a_stale_census_and_a_doubled_case_need_attention(plan, clock):
    enter_count(specialty("Cardiac").icu, 3, 0, by=MANAGER)
    book("7", MON)
    book("7", MON, "General")
    clock.go_to(MON)
    assert [each.text for each in needs_attention()] == [
        "2 of today's patients are waiting for the ICU's decision.",
        "The census of ICU is stale.",
        "1 case seems to be booked twice, in two specialties or two spellings.",
    ]


def test_a_morning_on_which_everybody_was_put_off_is_not_a_quiet_one(plan):
    scheduling.cancel(book("1", TODAY), "no_icu_bed", by=MANAGER)
    assert "1 patient has been put off today" in needs_attention()[0].text
