import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.audit_log import Change, changes_of
from mss_app.accounts.models import AuditEntry
from mss_app.hospital.models import Room, Setup, Specialty
from mss_app.hospital.retiring import retire
from mss_app.hospital.rooms import save_room
from mss_app.hospital.schedule import blocks_per_week, load_schedule, replace_schedule
from mss_app.refusals import Stale
from simulation.messages import InputError
from simulation.schedule import Block, Part, Schedule
from tests.support.hospital import SMALL_SCHEDULE

ONE_BLOCK = Schedule((Block("OR 1", 0, "Cardiac"),))


def test_the_log_names_only_the_days_that_changed(specialties):
    half = Block("OR 1", 0, "Urology", Part.AFTERNOON)
    replace_schedule(Schedule((half, *SMALL_SCHEDULE.blocks[1:])), by=SYSTEM)
    assert changes_of(AuditEntry.objects.first()) == [
        Change("OR 1, Monday", "Cardiac", "morning: not used; afternoon: Urology")
    ]


def test_an_older_version_is_refused(specialties):
    version = Setup.load().schedule_version
    replace_schedule(ONE_BLOCK, by=SYSTEM, based_on=version)
    with pytest.raises(Stale):
        replace_schedule(SMALL_SCHEDULE, by=SYSTEM, based_on=version)
    assert load_schedule() == ONE_BLOCK


def test_a_schedule_brings_its_retired_rooms_and_specialties_back(specialties):
    replace_schedule(ONE_BLOCK, by=SYSTEM)
    for row in (Room.objects.get(name="OR 3"), specialties["Urology"], specialties["Urology"].ward):
        retire(row, by=SYSTEM)
    replace_schedule(SMALL_SCHEDULE, by=SYSTEM)
    urology = Specialty.objects.get(name="Urology")
    assert not any(row.retired for row in (urology, urology.ward, Room.objects.get(name="OR 3")))


def test_a_renamed_room_is_found_by_its_former_name_but_not_given_twice(specialties):
    version = Setup.load().schedule_version
    save_room(Room.objects.get(name="OR 1"), {"name": "Hybrid"}, by=SYSTEM)
    assert Setup.load().schedule_version == version + 1
    replace_schedule(ONE_BLOCK, by=SYSTEM)
    assert load_schedule().rooms == ("Hybrid",)
    twice = Schedule((Block("OR 1", 0, "Cardiac"), Block("Hybrid", 0, "General", Part.MORNING)))
    with pytest.raises(InputError, match="Hybrid is given twice"):
        replace_schedule(twice, by=SYSTEM)


def test_one_and_a_half_blocks_in_two_weeks_are_three_quarters_a_week(specialties):
    blocks = (Block("OR 1", 0, "Cardiac"), Block("OR 1", 8, "Cardiac", Part.MORNING))
    replace_schedule(Schedule(blocks, weeks=2), by=SYSTEM)
    assert blocks_per_week("specialty") == {specialties["Cardiac"].pk: 0.75}
