from dataclasses import replace
from datetime import date

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.history.cases import store_cases
from mss_app.hospital.models import Specialty, Unit
from mss_app.hospital.schedule import replace_schedule
from mss_app.hospital.specialties import save_specialty
from mss_app.hospital.units import save_unit
from mss_app.plans.content import Directory
from mss_app.plans.fit import Fit
from mss_app.plans.models import Draft, PublishedPlan
from mss_app.plans.proposals import proposal_of_table, proposal_of_version
from mss_app.plans.publishing import publish
from mss_app.plans.scoring import rated
from quotas import Policy
from simulation.schedule import Schedule
from tests.support.hospital import SMALL_SCHEDULE, small_history
from tests.support.plans import (
    ENOUGH,
    monday,
    opened,
    press_publish,
    saved_content,
    saved_quotas,
    scores,
    url,
    words,
    work_off_jobs,
)

AFTER_THE_HISTORY = date(2025, 4, 28)


@pytest.fixture
def plan(history):
    return publish(rated(proposal_of_table(ENOUGH)), monday(), by=SYSTEM)


def findings():
    return [str(each) for each in Fit(PublishedPlan.objects.first(), Directory.load()).findings]


def clear(*days):
    kept = (b for b in SMALL_SCHEDULE.blocks if b.specialty != "Cardiac" or b.day not in days)
    replace_schedule(Schedule(tuple(kept)), by=SYSTEM)


def report_weeks(weeks, *, all_to_icu=None):
    cases = small_history(weeks, AFTER_THE_HISTORY)
    cases["case_id"] += "N"
    cases.loc[cases.specialty == all_to_icu, ["icu_patient", "icu_nights"]] = [True, 2]
    store_cases(cases, by=SYSTEM)


def mended(as_manager):
    as_manager.post(url("mend", 1))
    work_off_jobs()
    return Draft.objects.get()


def publish_draft(as_manager, draft):
    press_publish(as_manager, url("publish", draft.pk), acknowledged="on")


def test_new_names_other_rooms_and_usual_weeks_leave_it_fitting(plan, as_manager):
    moved = (replace(block, room=f"New {block.room}") for block in SMALL_SCHEDULE.blocks)
    replace_schedule(Schedule(tuple(moved)), by=SYSTEM)
    save_unit(Unit.objects.get(is_icu=True), {"name": "ITS"}, by=SYSTEM)
    report_weeks(12)
    assert findings() == []
    assert "speaks against it" in words(as_manager.get("/"))


def test_home_does_not_vouch_for_recent_cases_that_it_has_not_seen(plan, as_manager):
    page = words(as_manager.get("/"))
    assert "once four weeks of newer cases are loaded" in page
    assert "speaks against it" not in page


def test_a_plan_that_never_had_enough_places_does_not_fit(history, as_manager):
    publish(rated(proposal_of_table({"Cardiac": ENOUGH["Cardiac"]})), monday(), by=SYSTEM)
    assert "General has 0 places a week for" in words(as_manager.get("/"))
    publish_draft(as_manager, mended(as_manager))
    assert (PublishedPlan.objects.count(), findings()) == (2, [])


def test_a_cleared_block_is_mended_within_that_specialty(plan, as_manager):
    Specialty.objects.filter(name="Cardiac").update(max_per_block=4)
    clear(1)
    assert "Cardiac no longer has a block on Tuesday." in words(as_manager.get("/"))
    draft = mended(as_manager)
    quotas = saved_quotas(draft)
    assert (quotas["Cardiac"][1], quotas["General"]) == (0, ENOUGH["General"])
    assert sum(a != b for a, b in zip(quotas["Cardiac"], ENOUGH["Cardiac"], strict=True)) <= 2
    publish_draft(as_manager, draft)
    assert (PublishedPlan.objects.count(), findings()) == (2, [])


def test_mending_says_at_once_that_it_cannot_make_up_for_missing_beds(plan, as_manager):
    save_unit(Unit.objects.get(is_icu=True), {"beds": 2}, by=SYSTEM)
    page = words(as_manager.get(url("draft", mended(as_manager).pk)))
    assert "do not mend everything" in page
    assert "even without quotas, for want of ICU beds" in page


def test_without_a_history_lost_places_move_to_the_other_days(specialties, as_manager):
    publish(proposal_of_table(ENOUGH), monday(), by=SYSTEM)
    clear(1)
    assert saved_quotas(mended(as_manager))["Cardiac"] == [3, 0, 3, 2, 2, 0, 0]


def test_block_types_get_another_icu_block_for_the_one_that_is_lost(plan, specialties, as_manager):
    Specialty.objects.filter(name="Cardiac").update(max_per_block=4)
    proposal, cardiac = proposal_of_version(plan), specialties["Cardiac"].pk
    blocks = tuple(
        replace(b, icu=b.specialty != cardiac or b.day < 2) for b in proposal.content.blocks
    )
    content = replace(proposal.content, policy=Policy.BLOCK_TYPES, blocks=blocks)
    publish(replace(proposal, content=content), monday(), by=SYSTEM)
    clear(1)
    as_manager.post(url("mend", 2))
    work_off_jobs()
    after = saved_content(Draft.objects.get()).blocks
    assert 2 <= sum(b.icu for b in after if b.specialty == cardiac) < 4


def test_a_later_plan_that_brings_its_own_blocks_leaves_the_one_in_force_alone(plan):
    proposal = proposal_of_version(plan)
    content = replace(proposal.content, blocks=proposal.content.blocks[1:])
    publish(replace(proposal, content=content), monday(3), by=SYSTEM, adopt_blocks=True)
    assert not Fit(plan, Directory.load()).findings


def test_with_a_second_icu_the_version_and_its_draft_say_the_same(plan, specialties, as_manager):
    before = scores(opened(as_manager, "version", 1))["This plan"]
    second = save_unit(Unit(is_icu=True), {"name": "Heart ICU", "beds": 5}, by=SYSTEM)
    save_specialty(specialties["Cardiac"], {"icu": second}, by=SYSTEM)
    assert "Cardiac now sends its patients to Heart ICU." in findings()
    assert as_manager.get(url("version", 1)).context["pending"]
    version = scores(opened(as_manager, "version", 1))["This plan"]
    as_manager.post(url("from_version", 1))
    assert (
        before
        != version
        == scores(opened(as_manager, "draft", Draft.objects.get().pk))["This draft"]
    )


def test_other_beds_or_another_reserve_are_noticed(history):
    icu = save_unit(Unit.objects.get(is_icu=True), {"beds": 9}, by=SYSTEM)
    publish(proposal_of_table(ENOUGH), monday(), by=SYSTEM)
    save_unit(icu, {"reserve": 3}, by=SYSTEM)
    assert findings() == ["The reserve of ICU is now 3, and the plan was made for 1."]
    save_unit(icu, {"beds": 7}, by=SYSTEM)
    assert findings() == ["The number of beds in ICU is now 7, and the plan was made for 9."]


def test_a_specialty_that_has_grown_gets_places_for_its_recent_patients(plan, as_manager):
    report_weeks(3, all_to_icu="General")
    assert findings() == []
    report_weeks(6, all_to_icu="General")
    [finding] = findings()
    assert finding.startswith("General had 12")
    draft = mended(as_manager)
    quotas = saved_quotas(draft)
    assert (sum(quotas["General"]) >= 13, quotas["Cardiac"]) == (True, ENOUGH["Cardiac"])
    publish_draft(as_manager, draft)
    assert findings() == []
