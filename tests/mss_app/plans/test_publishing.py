from dataclasses import replace
from datetime import date, timedelta

import pytest
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry
from mss_app.hospital.clock import today
from mss_app.hospital.models import Setup, Specialty
from mss_app.hospital.names import ensure_specialties
from mss_app.hospital.schedule import load_schedule
from mss_app.plans.content import PlanContent
from mss_app.plans.in_force import plan_in_force, terms
from mss_app.plans.models import PlanQuota, PublishedPlan
from mss_app.plans.models.frozen import Frozen
from mss_app.plans.proposals import proposal_of_table, proposal_of_version
from mss_app.plans.publishing import publish
from mss_app.plans.signals import plan_published
from mss_app.refusals import Refusal, Stale
from tests.support.bookings import MON, THU, Clock, quotas
from tests.support.hospital import SMALL_SCHEDULE, make_plan
from tests.support.plans import WEEK, monday, quotas_of

AGREED = {"Cardiac": [2, 2, 2, 1, 1, 0, 0], "General": [1, 0, 1, 0, 1, 0, 0]}


def publish_table(table=AGREED, weeks_ahead=0, **choices):
    return publish(proposal_of_table(table), monday(weeks_ahead), by=SYSTEM, **choices)


def test_agreed_quotas_need_no_history_and_no_schedule(db):
    ensure_specialties(AGREED)
    plan = publish_table(note=" As agreed ")
    assert (plan.version, plan.note, plan.blocks, plan.assumptions) == (1, "As agreed", [], {})
    assert quotas_of(plan) == AGREED
    assert plan_in_force(today()) == plan
    assert plan_in_force(today() - timedelta(days=1)) is None


def test_a_plan_for_this_weeks_monday_leaves_the_days_that_are_over_alone(published, monkeypatch):
    clock = Clock()
    monkeypatch.setattr(timezone, "now", clock.now)
    clock.go_to(THU)
    plan = publish(proposal_of_table({"Cardiac": [5] * 5 + [0, 0]}), MON, by=SYSTEM)
    assert (plan.starts_on, plan.first_day, quotas(MON)) == (MON, THU, [2, 2, 2, 5, 5])


def test_with_a_history_the_plan_keeps_its_blocks_and_what_it_assumed(history, specialties):
    plan = publish_table()
    cardiac = history[(history.specialty == "Cardiac") & history.icu_patient]
    assert plan.assumptions[str(specialties["Cardiac"].pk)] == {
        "icu_patients_per_week": pytest.approx(len(cardiac) / 16),
        "mean_icu_nights": pytest.approx(cardiac.icu_nights.mean()),
    }
    assert [block["places"] for block in plan.blocks] == [3] * 15


def test_without_a_history_a_block_holds_its_days_quota(specialties):
    blocks = publish_table().blocks
    cardiac = [b["places"] for b in blocks if b["specialty"] == specialties["Cardiac"].pk]
    assert cardiac == [2, 2, 2, 1, 1]


def test_publishing_is_announced_and_logged_with_before_and_after(published):
    heard = []

    def listen(plan, by, **signal):
        heard.append((plan.version, plan.quotas.count(), by))

    plan_published.connect(listen)
    publish_table({**AGREED, "General": WEEK})
    plan_published.disconnect(listen)
    entry = AuditEntry.objects.filter(area="plans").get()
    assert heard == [(2, 21, SYSTEM)]
    assert (entry.before["General"], entry.after["General"]) == (AGREED["General"], WEEK)
    assert "Cardiac" not in entry.after


@pytest.mark.parametrize(
    "change",
    [
        lambda plan: plan.save(),
        lambda plan: plan.delete(),
        lambda plan: plan.quotas.update(places=9),
        lambda plan: plan.quotas.first().save(),
        lambda plan: PlanQuota.objects.all().delete(),
        lambda plan: PublishedPlan.objects.update(note="new"),
    ],
)
def test_a_published_version_is_frozen(published, change):
    with pytest.raises(Frozen):
        change(published)


def test_a_return_is_a_new_version_with_the_old_quotas(published):
    publish_table({"Cardiac": WEEK})
    again = publish(proposal_of_version(published), monday(1), by=SYSTEM)
    assert (again.version, quotas_of(again)) == (3, quotas_of(published))
    assert [plan_in_force(day).version for day in (monday(-1), today(), monday(1))] == [1, 2, 3]


def test_a_return_gives_no_places_to_a_specialty_retired_since(published):
    Specialty.objects.filter(name="General").update(retired=True)
    assert "General" not in quotas_of(publish(proposal_of_version(published), monday(), by=SYSTEM))


def test_a_version_is_overtaken_by_a_higher_one_that_starts_no_later(published):
    for weeks_ahead in (4, 0, 2):
        publish_table(weeks_ahead=weeks_ahead)
    found = terms(PublishedPlan.objects.all())
    assert [term.status(today()) for term in found] == [
        "upcoming",
        "in_force",
        "overtaken",
        "ended",
    ]
    assert found[1].last_day == monday(2) - timedelta(days=1)


@pytest.mark.parametrize(
    ("day", "says"),
    [
        (lambda: monday() + timedelta(days=1), "on a Monday"),
        (lambda: monday(-1), "present week"),
        (lambda: date.min, "present week"),
        (lambda: monday(105), "104 weeks"),
    ],
)
def test_a_plan_starts_on_a_monday_from_this_week_on(specialties, day, says):
    with pytest.raises(Refusal, match=says) as refusal:
        publish(proposal_of_table(AGREED), day(), by=SYSTEM)
    assert refusal.value.field == "starts_on"


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ({}, "whole weeks"),
        ({"Cardiac": [1] * 5}, "whole weeks"),
        ({"Cardiac": WEEK, "General": WEEK * 2}, "whole weeks"),
        ({"Cardiak": WEEK}, "Did you mean “Cardiac”"),
        ({"Cardiac": WEEK, "cardiac ": WEEK}, "given twice"),
        ({"Cardiac": [1, -1, 0, 0, 0, 0, 0]}, "Cardiac on Tuesday"),
        ({"Cardiac": [1.5] * 7}, "whole number"),
        ({"Cardiac": [0] * 7}, "no ICU place"),
    ],
)
def test_a_table_that_cannot_be_meant_is_refused(specialties, table, says):
    with pytest.raises(Refusal, match=says):
        publish_table(table)
    assert not PublishedPlan.objects.exists()


def test_a_second_click_on_publish_makes_no_second_version(specialties):
    publish_table(based_on=0)
    with pytest.raises(Stale, match="Version 1 was published"):
        publish_table(based_on=0)


def test_a_new_version_keeps_the_rhythm_of_the_one_it_takes_over_from(db):
    make_plan({"Cardiac": WEEK * 2}, starts_on=monday(-52))
    plan = publish_table({"Cardiac": WEEK * 2}, weeks_ahead=3)
    assert (plan.week_one, plan.cycle_day(plan.starts_on)) == (monday(2), 7)
    assert publish_table({"Cardiac": WEEK * 2}, 3, week_one=monday(5)).week_one == monday(3)


@pytest.mark.parametrize("adopt", [False, True])
def test_moved_blocks_change_the_stored_schedule_only_when_asked(specialties, adopt):
    proposal = proposal_of_table(AGREED)
    first, *others = proposal.content.blocks
    moved = replace(proposal.content, blocks=(replace(first, day=5), *others))
    plan = publish(replace(proposal, content=moved), monday(), by=SYSTEM, adopt_blocks=adopt)
    assert (set(load_schedule().blocks) == set(SMALL_SCHEDULE.blocks)) != adopt
    assert set(PlanContent.of_version(plan).blocks) == set(moved.blocks)


def test_unmoved_blocks_leave_the_schedules_version_alone(specialties):
    publish_table({"Cardiac": WEEK * 2}, adopt_blocks=True)
    assert (Setup.load().schedule_version, Setup.load().cycle_weeks) == (1, 1)
