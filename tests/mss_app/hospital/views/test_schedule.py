import re
from dataclasses import replace
from datetime import date
from html import unescape

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry
from mss_app.hospital.grid import Layout
from mss_app.hospital.models import Room, Setup
from mss_app.hospital.schedule import load_schedule, replace_schedule
from mss_app.hospital.schedule_edits import stored_layout
from mss_app.hospital.views.schedule import render_grid
from mss_app.reading import read_schedule
from simulation.schedule import Block, Part, Schedule
from tests.support.forms import edit, errors, submit
from tests.support.hospital import SMALL_SCHEDULE

URL = "/hospital/schedule/"


def with_first_block(*variants):
    first, *others = stored_layout().blocks
    return Layout((*(replace(first, **each) for each in variants), *others)).to_json()


def test_an_empty_page_says_what_to_do(as_manager):
    assert "Load it from a file, or add the rooms" in as_manager.get(URL).text


@pytest.mark.parametrize("variants", [[{}], [{"part": Part.MORNING}, {"part": Part.AFTERNOON}]])
def test_saving_the_same_blocks_whole_or_in_halves_changes_nothing(
    as_manager, specialties, variants
):
    assert edit(as_manager, URL, layout=with_first_block(*variants)).status_code == 302
    assert load_schedule() == SMALL_SCHEDULE
    assert AuditEntry.objects.count() == 1


def test_the_later_save_is_refused_with_what_changed_and_keeps_what_was_typed(
    as_manager, specialties
):
    page = as_manager.get(URL)
    typed = with_first_block({"specialty": specialties["Urology"].pk})
    theirs = Schedule((Block("OR 1", 0, "General"), *SMALL_SCHEDULE.blocks[1:-1]))
    replace_schedule(theirs, by=SYSTEM)

    refused = submit(as_manager, page, layout=typed)
    assert load_schedule() == theirs
    assert refused.context["theirs"] == [
        ("OR 1, Monday", "Cardiac", "General", "Urology"),
        ("OR 3, Friday", "Urology", "not used", ""),
    ]

    assert submit(as_manager, refused).status_code == 302
    assert load_schedule().blocks == (Block("OR 1", 0, "Urology"), *theirs.blocks[1:])


def test_a_block_of_a_deleted_specialty_is_refused_and_the_rest_kept(as_manager, specialties):
    refused = edit(as_manager, URL, layout=with_first_block({"specialty": 10**30}))
    assert "has been deleted" in errors(refused)["__all__"]
    submit(as_manager, refused)
    assert load_schedule().blocks == SMALL_SCHEDULE.blocks[1:]


def test_unreadable_blocks_are_refused(as_manager, specialties):
    page = as_manager.get(URL)
    for layout in (
        *("", "[]", "\0", "[" * 10_000, '{"weeks":5,"blocks":[]}', '{"weeks":1,"blocks":[[1]]}'),
        with_first_block({"day": 7}),
        with_first_block({"part": "night"}),
        with_first_block({}, {"part": Part.MORNING}),
    ):
        assert "layout" in errors(submit(as_manager, page, layout=layout)), layout[:50]
    assert load_schedule() == SMALL_SCHEDULE


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_reads_back_as_the_same_schedule(as_manager, kind, tmp_path):
    blocks = (
        Block("007", 0, "=SUM(A1)"),
        Block("007", 5, "Ob/Gyn", Part.MORNING),
        Block("Saal Süd", 15, 'Hals, Nase; "Ohren"', Part.AFTERNOON),
    )
    replace_schedule(Schedule(blocks, weeks=4), by=SYSTEM)
    file = tmp_path / f"schedule.{kind}"
    file.write_bytes(as_manager.get(URL + file.name).content)
    assert read_schedule(file) == Schedule(blocks, weeks=4)


def test_a_proposed_schedule_brings_its_rooms_and_its_week_one_only_when_it_is_saved(
    specialties, manager, as_manager, rf
):
    request = rf.get("/")
    request.user = manager
    proposed = Schedule((Block("or 1", 0, "General"), Block("Hybrid", 8, "Cardiac")), 2)
    page = render_grid(request, proposed, {("Hybrid", 8): "7 of 10 weeks"}, date(2025, 1, 6)).text
    assert "7 of 10 weeks" in page
    assert not Room.objects.filter(name="Hybrid").exists()
    fields = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page)
    as_manager.post("/hospital/schedule/", {name: unescape(value) for name, value in fields})
    assert set(load_schedule().blocks) == {Block("OR 1", 0, "General"), proposed.blocks[1]}
    assert Setup.load().week_one == date(2025, 1, 6)
