from dataclasses import replace

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry
from mss_app.history.cases import store_cases
from mss_app.hospital.grid import GridBlock, Layout
from mss_app.hospital.models import Setup, Specialty, Unit
from mss_app.hospital.names import ensure_specialties
from mss_app.hospital.schedule import replace_schedule
from mss_app.plans.models import Draft, PublishedPlan
from mss_app.plans.standby import Standby
from simulation.schedule import Part
from tests.support.hospital import SMALL_SCHEDULE, make_plan, small_history
from tests.support.plans import (
    ENOUGH,
    WEEK,
    count_queries,
    make_draft,
    opened,
    press_publish,
    quotas_of,
    saved_content,
    saved_quotas,
    scores,
    typed,
    url,
    words,
)

MORE = {**ENOUGH, "Cardiac": [3, 2, 2, 2, 2, 0, 0]}
OTHER = {**ENOUGH, "General": [1, 1, 1, 1, 2, 0, 0]}


@pytest.fixture
def draft(history):
    return make_draft()


def layout(draft, change=lambda block: block):
    blocks = saved_content(draft).blocks
    shown = (GridBlock(b.room, b.day, b.specialty, Part(b.part), b.icu) for b in blocks)
    return Layout(tuple(filter(None, map(change, shown)))).to_json()


def test_a_preview_shows_cancellations_and_delay_of_what_is_typed_and_stores_nothing(
    draft, as_manager
):
    Unit.objects.filter(is_icu=True).update(beds=7)
    tight = {**ENOUGH, "Cardiac": [2, 1, 1, 1, 2, 0, 0]}
    loose = {**ENOUGH, "Cardiac": [3] * 5 + [0, 0]}
    Setup.objects.update(pool_days=None)
    tight, loose = (
        scores(as_manager.post(url("preview", draft.pk), typed(draft, table)))["This draft"]
        for table in (tight, loose)
    )
    cancelled, delay = "Operations cancelled a year", "Mean delay"
    assert int(tight[cancelled]) < int(loose[cancelled])
    assert float(tight[delay].split()[0]) > float(loose[delay].split()[0])
    assert (saved_quotas(draft), draft.revision) == (ENOUGH, 1)


def test_the_plan_in_force_gets_the_same_score_as_an_equal_draft(draft, as_manager):
    make_plan(ENOUGH)
    board = scores(opened(as_manager, "draft", draft.pk))
    assert board["This draft"] == board["Today: version 1"] != board["Without quotas"]


@pytest.mark.parametrize("cardiac", [WEEK, [0] * 7, [0, 0, 0, 0, 0, 9, 9], [99, 0, 0, 0, 0, 0, 0]])
def test_too_few_places_give_a_warning_and_no_score(draft, as_manager, cardiac):
    Setup.objects.update(pool_days=None)
    answer = as_manager.post(url("preview", draft.pk), typed(draft, {**ENOUGH, "Cardiac": cardiac}))
    assert set(scores(answer)["This draft"].values()) == {"too few places", ""}
    assert "Too few places for Cardiac" in words(answer)


def test_taking_away_blocks_cannot_improve_the_score_either(draft, specialties, as_manager):
    urology = specialties["Urology"].pk
    blocks = layout(draft, lambda block: None if block.specialty == urology else block)
    answer = as_manager.post(url("preview", draft.pk), typed(draft, layout=blocks))
    assert "Too few places for Urology" in words(answer)


def test_block_types_without_any_block_get_no_score(draft, as_manager):
    form = {"revision": 1, "basis": "blocks", "layout": Layout(()).to_json()}
    answer = as_manager.post(url("preview", draft.pk), form)
    assert "too few places" in scores(answer)["This draft"].values()


def test_quotas_typed_in_before_the_data_came_are_scored_on_its_blocks(db, as_manager):
    ensure_specialties(ENOUGH)
    draft = make_draft({**ENOUGH, "Cardiac": [4, 2, 2, 2, 2, 0, 0]})
    replace_schedule(SMALL_SCHEDULE, by=SYSTEM)
    store_cases(small_history(), by=SYSTEM)
    assert "higher quota than its blocks" in words(opened(as_manager, "draft", draft.pk))


@pytest.mark.parametrize(
    ("limit", "strict", "says"),
    [
        ("max_delay_days", 0.05, "The mean delay of Cardiac is"),
        ("max_wait_days", 0.5, "Cardiac has a mean wait of"),
        ("max_list_change", 1, "A theatre list of Cardiac is"),
    ],
)
def test_a_broken_limit_is_named_as_it_is_typed_and_the_limit_is_saved(
    draft, as_manager, limit, strict, says
):
    table = {**ENOUGH, "Cardiac": [3, 0, 1, 1, 2, 0, 0]}
    for value, is_broken in ((strict, True), (300, False)):
        page = words(
            as_manager.post(url("preview", draft.pk), typed(draft, table, **{limit: value}))
        )
        assert (says in page) == is_broken
    as_manager.post(url("draft", draft.pk), typed(draft, table, action="save", **{limit: strict}))
    assert says in words(opened(as_manager, "draft", draft.pk))


def test_cells_that_differ_from_what_was_opened_stay_marked_after_saving(draft, as_manager):
    as_manager.post(url("draft", draft.pk), typed(draft, MORE, action="save"))
    page = opened(as_manager, "draft", draft.pk).text
    assert (page.count(' changed" data-live'), page.count("was 2")) == (1, 1)


def test_a_page_does_not_wait_for_a_simulation_but_asks_for_it(draft, as_manager):
    first = as_manager.get(url("draft", draft.pk))
    assert (first.context["rating"], 'hx-trigger="load' in first.text) == (None, True)
    figures = scores(as_manager.post(url("preview", draft.pk), typed(draft)))
    assert scores(as_manager.get(url("draft", draft.pk))) == figures


def test_a_table_becomes_a_standby_plan_whose_level_is_scored_and_published(draft, as_manager):
    Unit.objects.filter(is_icu=True).update(beds=8)
    icu, few = Unit.objects.get(is_icu=True).pk, {**ENOUGH, "Cardiac": [2, 1, 1, 1, 2, 0, 0]}

    def form(level, **fields):
        return typed(draft, few, basis="standby", **{f"level-{icu}": level}, **fields)

    low, high = (
        scores(as_manager.post(url("preview", draft.pk), form(level)))["This draft"]
        for level in (4, 7)
    )
    assert int(low["At short notice"][:-1]) < int(high["At short notice"][:-1])
    sent = form(4.5, action="publish", notice=3, short_notice_chance=40)
    press_publish(as_manager, as_manager.post(url("draft", draft.pk), sent).url, acknowledged="on")
    plan = PublishedPlan.objects.get()
    assert (plan.policy, plan.standby_rule) == ("standby", Standby({icu: 4.5}, 3, 0.4))
    assert plan.daily["levels"] == {"ICU": 4.5}
    assert "at most 4.5 patients" in words(as_manager.get(url("version", 1)))


def test_a_quota_above_the_days_places_is_pointed_out(draft, as_manager):
    table = {**ENOUGH, "Cardiac": [2, 4, 2, 2, 2, 0, 0]}
    page = words(as_manager.post(url("preview", draft.pk), typed(draft, table)))
    assert "Cardiac has a higher quota than its blocks have places on Tuesday." in page


def test_new_cases_change_the_score(draft, as_manager):
    before = scores(opened(as_manager, "draft", draft.pk))
    longer = small_history()
    store_cases(longer.assign(icu_nights=2 * longer["icu_nights"]), by=SYSTEM)
    after = scores(opened(as_manager, "draft", draft.pk))
    fullest = "Patients in the ICU on the week's fullest day"
    assert float(after["This draft"][fullest]) > float(before["This draft"][fullest])


def test_a_save_is_logged_with_who_before_and_after(draft, as_manager):
    as_manager.post(url("draft", draft.pk), typed(draft, MORE, action="save"))
    entry = AuditEntry.objects.first()
    assert saved_quotas(draft) == MORE
    assert (entry.actor, entry.before, entry.after) == (
        "manager",
        {"Cardiac, Monday": 2},
        {"Cardiac, Monday": 3},
    )


def test_saving_what_is_already_saved_disturbs_no_other_editor(draft, as_manager):
    as_manager.post(url("draft", draft.pk), typed(draft, action="save", layout=layout(draft)))
    draft.refresh_from_db()
    assert draft.revision == 1


@pytest.mark.parametrize("action", ["save", "publish", "optimise"])
def test_the_later_save_is_refused_with_what_changed_and_keeps_what_was_typed(
    draft, specialties, as_manager, action
):
    address = url("draft", draft.pk)
    later = typed(draft, OTHER, action=action)
    as_manager.post(address, typed(draft, MORE, action="save"))
    refused = as_manager.post(address, later)
    assert "manager Cardiac, Monday: 2 → 3" in words(refused)
    assert refused.context["form"].content.row(specialties["General"].pk) == OTHER["General"]
    assert refused.context["form"]["revision"].value() == "1"
    assert (saved_quotas(draft), draft.job) == (MORE, None)


def test_overwriting_replaces_only_the_save_that_was_shown(draft, as_manager):
    address, mine = url("draft", draft.pk), typed(draft, OTHER, action="overwrite")
    as_manager.post(address, typed(draft, MORE, action="save"))
    as_manager.post(address, typed(draft, ENOUGH, action="save", revision=2))
    assert as_manager.post(address, mine | {"overwrites": 2}).context["overwrites"] == 3
    assert saved_quotas(draft) == ENOUGH
    as_manager.post(address, mine | {"overwrites": 3})
    assert saved_quotas(draft) == OTHER


def test_a_refused_edit_can_be_kept_as_a_draft_of_its_own(draft, as_manager):
    address, mine = url("draft", draft.pk), typed(draft, OTHER, action="copy")
    as_manager.post(address, typed(draft, MORE, action="save"))
    as_manager.post(address, mine)
    assert {each.name: saved_quotas(each) for each in Draft.objects.all()} == {
        "Agreed": MORE,
        "Agreed (2)": OTHER,
    }


@pytest.mark.parametrize("wrong", ["-1", "1.5", "two", "9" * 40, '"><b>', "\0"])
def test_an_invalid_quota_is_named_and_all_input_is_kept(draft, as_manager, wrong):
    table = {**MORE, "General": [1, wrong, 1, 1, 1, 0, 0]}
    answer = as_manager.post(url("draft", draft.pk), typed(draft, table, action="save"))
    assert "General, Tuesday: enter a whole number" in words(answer)
    assert 'value="3" aria-label="Cardiac, Monday"' in answer.text
    assert 'aria-invalid="true" aria-label="General, Tuesday"' in answer.text
    assert '"><b>' not in answer.text
    assert saved_quotas(draft) == ENOUGH


@pytest.mark.parametrize(
    "fields",
    [
        {"layout": "{"},
        {"layout": Layout((GridBlock(999, 0, 999),)).to_json()},
        {"layout": Layout((), weeks=2).to_json()},
        {"revision": "9" * 30},
        {"basis": "luck"},
        {"max_wait_days": "nan"},
        {"notice": "0"},
    ],
)
def test_a_form_that_no_page_sends_is_refused(draft, as_manager, fields):
    form = typed(draft, MORE, action="save", **fields)
    assert "There is a problem" in words(as_manager.post(url("draft", draft.pk), form))
    assert as_manager.post(url("preview", draft.pk), form).status_code == 200
    assert saved_quotas(draft) == ENOUGH


def test_block_types_set_the_quotas_and_can_be_published(draft, specialties, as_manager):
    def ward_on_tuesdays(block):
        return replace(block, icu=block.day != 1 and block.specialty != specialties["Urology"].pk)

    form = {"revision": 1, "basis": "blocks", "layout": layout(draft, ward_on_tuesdays)}
    saved = as_manager.post(url("draft", draft.pk), form | {"action": "publish"})
    press_publish(as_manager, saved.url, acknowledged="on")
    plan = PublishedPlan.objects.get()
    places = [3, 0, 3, 3, 3, 0, 0]
    assert plan.policy == "block-types"
    assert quotas_of(plan) == {"Cardiac": places, "General": places, "Urology": [0] * 7}
    assert "Cardiac*" in words(as_manager.get(url("print", 1)))


def test_a_draft_outlives_renamed_retired_and_new_specialties(draft, as_manager):
    Specialty.objects.filter(name="Cardiac").update(name="<i>Heart</i>")
    Specialty.objects.filter(name="Urology").update(retired=True)
    ensure_specialties(["Eyes"])
    page = as_manager.get(url("draft", draft.pk))
    assert 'value="2" aria-label="&lt;i&gt;Heart&lt;/i&gt;, Monday"' in page.text
    assert 'value="0" aria-label="Eyes, Monday"' in page.text
    assert "<i>Heart" not in page.text


def test_more_specialties_and_saves_take_no_more_queries(draft, as_manager):
    def queries():
        return [
            count_queries(opened, as_manager, "draft", draft.pk),
            count_queries(as_manager.post, url("preview", draft.pk), typed(draft)),
            count_queries(as_manager.get, url("publish", draft.pk)),
            count_queries(as_manager.get, url("drafts")),
        ]

    few = queries()
    ensure_specialties(f"Specialty {number}" for number in range(5))
    for revision, table in enumerate((MORE, OTHER, ENOUGH), start=1):
        as_manager.post(
            url("draft", draft.pk), typed(draft, table, action="save", revision=revision)
        )
        make_draft(name=f"Draft {revision}")
    assert queries() == few


def test_a_save_that_is_sent_twice_is_no_conflict(draft, as_manager):
    sent = typed(draft, MORE, action="save")
    answers = [as_manager.post(url("draft", draft.pk), sent).status_code for _ in range(2)]
    assert (answers, saved_quotas(draft), draft.revision) == ([302, 302], MORE, 2)
