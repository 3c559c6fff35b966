import re

import pandas as pd
import pytest
from django.conf import settings
from playwright.sync_api import expect

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions.scheduling import book
from mss_app.history.cases import store_cases
from mss_app.hospital.models import Unit
from mss_app.hospital.names import ensure_specialties
from mss_app.hospital.schedule import replace_schedule
from mss_app.plans.drafts import open_draft
from mss_app.plans.models import PublishedPlan
from mss_app.plans.proposals import proposal_of_table, proposal_of_version
from mss_app.plans.publishing import publish
from simulation.schedule import Block, Schedule
from tests.support.browser import TABLET, assert_accessible, log_in
from tests.support.hospital import small_history
from tests.support.plans import (
    ENOUGH,
    WEEK,
    make_draft,
    monday,
    publish_standby,
    saved_quotas,
    typed,
    url,
)

pytestmark = pytest.mark.slow


@pytest.fixture
def page(page, manager):
    log_in(page, manager)
    return page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_the_score_follows_each_change_and_a_clash_loses_nothing(page, history, as_manager):
    draft = make_draft()
    page.set_viewport_size(TABLET)
    page.goto(url("draft", draft.pk))
    own, monday_field = (
        page.locator("#score .own"),
        page.get_by_label("Cardiac, Monday", exact=True),
    )
    before = own.text_content()
    monday_field.fill("0")
    page.once("dialog", lambda question: question.accept())
    page.get_by_role("link", name="All drafts").click()
    page.go_back()
    expect(monday_field).to_have_value("2")
    monday_field.fill("0")
    expect(own).not_to_have_text(before)
    expect(monday_field).to_be_focused()
    page.get_by_label("Cardiac, Tuesday", exact=True).fill("0")
    expect(own).to_contain_text("too few places")
    expect(page.locator("#cautions")).to_contain_text("Too few places for Cardiac")

    theirs = {**ENOUGH, "General": [2, 1, 1, 1, 1, 0, 0]}
    as_manager.post(url("draft", draft.pk), typed(draft, theirs, action="save"))
    monday_field.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("General, Monday: 1 → 2")
    expect(monday_field).to_have_value("0")
    assert_accessible(page)
    press(page, "Overwrite theirs")
    expect(page.get_by_text("The draft is saved.")).to_be_visible()
    assert saved_quotas(draft) == {**ENOUGH, "Cardiac": [0, 0, 2, 2, 2, 0, 0]}


@pytest.mark.parametrize("language", ["en", "de"])
def test_nine_specialties_fit_a_small_screen_with_totals_and_figures(page, language):
    names = [f"Surgery number {number}" for number in range(9)]
    blocks = (Block(name, day, name) for name in names for day in range(5))
    replace_schedule(Schedule(tuple(blocks)), by=SYSTEM)
    cardiac = small_history().query("specialty == 'Cardiac'")
    cases = (cardiac.assign(specialty=n, room=n, case_id=cardiac.case_id + n) for n in names)
    store_cases(pd.concat(cases, ignore_index=True), by=SYSTEM)
    Unit.objects.filter(is_icu=True).update(beds=32)
    plan = publish_standby(dict.fromkeys(names, ENOUGH["Cardiac"]), level=26)
    page.set_viewport_size({"width": 1366, "height": 800})
    page.context.add_cookies(
        [{"name": settings.LANGUAGE_COOKIE_NAME, "value": language, "url": page.url}]
    )
    page.goto(url("draft", open_draft(proposal_of_version(plan), by=SYSTEM).pk))
    expect(page.locator("#score .own")).to_be_visible()
    last_row = page.locator(".quota-grid tbody tr").last.bounding_box()
    assert last_row["y"] + last_row["height"] <= page.locator("#totals-1").bounding_box()["y"] + 2
    for part in ("#score", ".quota-grid"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.999)
    assert_accessible(page)


def test_changing_a_blocks_type_changes_its_days_quota_at_once(page, history, specialties):
    draft = make_draft()
    page.goto(url("draft", draft.pk))
    page.get_by_label("the type of each block").click()
    page.get_by_role("button", name="OR 1, Monday: Cardiac").click()
    press(page, "ICU or ward block")
    expect(page.locator(f"#quota-{specialties['Cardiac'].pk}-0")).to_have_text("0")
    press(page, "Save")
    expect(page.get_by_text("The draft is saved.")).to_be_visible()
    assert saved_quotas(draft)["Cardiac"] == [0, 3, 3, 3, 3, 0, 0]


def test_cells_from_a_spreadsheet_are_pasted_into_the_week_in_sight(page):
    page.goto(url("agreed"))
    assert_accessible(page)
    page.get_by_label("The quotas repeat").select_option("2")
    page.get_by_label("Specialties to add").fill("Brain\nHeart")
    press(page, "Go on to the table")
    press(page, "Week 2")
    page.get_by_label("Brain, Tuesday of week 2").evaluate(
        """field => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text/plain", "1\\t2\\r\\n\\t4\\r\\n");
          field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }"""
    )
    expect(page.locator("#totals-2 td")).to_have_text(["0", "1", "6", "0", "0", "0", "0", "7"])


def test_the_publish_page_follows_the_chosen_monday(page, published, specialties):
    book("A1", specialties["Cardiac"], monday(2), by=SYSTEM)
    page.goto(url("publish", make_draft({"Cardiac": [0, *WEEK[1:]] * 2}).pk))
    expect(page.locator("#consequences")).to_contain_text("1 booking does not fit")
    assert_accessible(page)
    page.get_by_label("Note").fill("After the holidays")
    page.get_by_label("In force from").select_option(monday(3).isoformat())
    expect(page.locator("#consequences")).to_contain_text("All bookings fit.")
    press(page, "Publish")
    expect(page.get_by_role("heading", name="Version 2 Upcoming")).to_be_visible()
    plan = PublishedPlan.objects.get(version=2)
    assert (plan.starts_on, plan.note) == (monday(3), "After the holidays")


def test_twenty_specialties_forty_rooms_and_four_weeks_print_on_one_page(page):
    names = [f"Surgery with a long name {number}" for number in range(20)]
    ensure_specialties(names)
    blocks = (
        Block(f"OR {room}", day, names[room % 20]) for room in range(40) for day in range(0, 28, 2)
    )
    replace_schedule(Schedule(tuple(blocks), weeks=4), by=SYSTEM)
    plan = proposal_of_table({name: [12] * 28 for name in names})
    publish(plan, monday(), by=SYSTEM, note="Agreed by all. " * 130)
    page.goto(url("print", 1) + "?blocks=yes")
    expect(page.locator(".paper.fitted")).to_contain_text("OR 39")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
