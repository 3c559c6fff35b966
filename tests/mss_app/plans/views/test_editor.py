from dataclasses import replace

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry
from mss_app.history.cases import store_cases
from mss_app.hospital.grid import GridBlock, Layout
from mss_app.hospital.models import Specialty, Unit
from mss_app.hospital.names import ensure_specialties
from mss_app.hospital.schedule import replace_schedule
from mss_app.plans.models import Draft, PublishedPlan
from simulation.schedule import Part
from tests.support.hospital import SMALL_SCHEDULE, make_plan, small_history
from tests.support.plans import (
    ENOUGH,
    WEEK,
    count_queries,
    make_draft,
    press_publish,
    quotas_of,
    saved_content,
    saved_quotas,
    typed,
    url,
    words,
)

MORE = {**ENOUGH, "Cardiac": [3, 2, 2, 2, 2, 0, 0]}
OTHER = {**ENOUGH, "General": [1, 1, 1, 1, 2, 0, 0]}


@pytest.fixture
def draft(history):
    return make_draft()


def scores(response):
    """The scoreboard's texts, by the name of the plan."""
    rows = response.context["scoreboard"].rows
    return {row.head.text: [cell.text for cell in row.cells] for row in rows}


def layout(draft, change=lambda block: block):
    blocks = saved_content(draft).blocks
    shown = (GridBlock(b.room, b.day, b.specialty, Part(b.part), b.icu) for b in blocks)
    return Layout(tuple(filter(None, map(change, shown)))).to_json()


def test_a_preview_shows_peak_risk_and_wait_of_what_is_typed_and_stores_nothing(draft, as_manager):
    Unit.objects.filter(is_icu=True).update(beds=5)
    tight = {**ENOUGH, "Cardiac": [2, 1, 1, 1, 2, 0, 0]}
    loose = {**ENOUGH, "Cardiac": [3] * 5 + [0, 0]}
    (peak, _, risk, wait), (loose_peak, _, loose_risk, loose_wait) = (
        [float(text.rstrip("% days")) for text in scores(answer)["This draft"]]
        for answer in (
            as_manager.post(url("preview", draft.pk), typed(draft, table))
            for table in (tight, loose)
        )
    )
    assert peak < loose_peak
    assert risk < loose_risk
    assert wait > loose_wait
    assert (saved_quotas(draft), draft.revision) == (ENOUGH, 1)


def test_the_plan_in_force_gets_the_same_score_as_an_equal_draft(draft, as_manager):
    make_plan(ENOUGH)
    board = scores(as_manager.get(url("draft", draft.pk)))
    assert board["This draft"] == board["Today: version 1"] != board["Without quotas"]


@pytest.mark.parametrize("cardiac", [WEEK, [0] * 7, [0, 0, 0, 0, 0, 9, 9], [99, 0, 0, 0, 0, 0, 0]])
def test_too_few_places_give_a_warning_and_no_score(draft, as_manager, cardiac):
    answer = as_manager.post(url("preview", draft.pk), typed(draft, {**ENOUGH, "Cardiac": cardiac}))
    assert scores(answer)["This draft"] == ["too few places", "", "", "endless"]
    assert "Too few places for Cardiac" in words(answer)


def test_taking_away_blocks_cannot_improve_the_score_either(draft, specialties, as_manager):
    urology = specialties["Urology"].pk
    blocks = layout(draft, lambda block: None if block.specialty == urology else block)
    answer = as_manager.post(url("preview", draft.pk), typed(draft, layout=blocks))
    assert "Too few places for Urology" in words(answer)


def test_block_types_without_any_block_get_no_score(draft, as_manager):
    form = {"revision": 1, "basis": "blocks", "layout": Layout(()).to_json()}
    answer = as_manager.post(url("preview", draft.pk), form)
    assert scores(answer)["This draft"][0] == "too few places"


def test_quotas_typed_in_before_the_data_came_are_scored_on_its_blocks(db, as_manager):
    ensure_specialties(ENOUGH)
    draft = make_draft({**ENOUGH, "Cardiac": [4, 2, 2, 2, 2, 0, 0]})
    replace_schedule(SMALL_SCHEDULE, by=SYSTEM)
    store_cases(small_history(), by=SYSTEM)
    assert "higher quota than its blocks" in words(as_manager.get(url("draft", draft.pk)))


def test_a_wait_above_the_drafts_limit_is_pointed_out(draft, as_manager):
    form = typed(draft, {**ENOUGH, "Cardiac": [2, 1, 1, 1, 2, 0, 0]})
    for limit, is_above in ((0.5, True), (30, False)):
        Draft.objects.update(max_wait_days=limit)
        page = words(as_manager.post(url("preview", draft.pk), form))
        assert ("The ICU patients of Cardiac wait" in page) == is_above


def test_a_quota_above_the_days_places_is_pointed_out(draft, as_manager):
    table = {**ENOUGH, "Cardiac": [2, 4, 2, 2, 2, 0, 0]}
    page = words(as_manager.post(url("preview", draft.pk), typed(draft, table)))
    assert "Cardiac has a higher quota than its blocks have places on Tuesday." in page


def test_new_cases_change_the_score(draft, as_manager):
    before = scores(as_manager.get(url("draft", draft.pk)))
    longer = small_history()
    store_cases(longer.assign(icu_nights=2 * longer["icu_nights"]), by=SYSTEM)
    after = scores(as_manager.get(url("draft", draft.pk)))
    assert float(after["This draft"][0]) > float(before["This draft"][0])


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
    press_publish(as_manager, saved.url)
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
            count_queries(as_manager.get, url("draft", draft.pk)),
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
