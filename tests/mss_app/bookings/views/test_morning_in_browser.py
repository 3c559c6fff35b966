"""The morning, with the ICU lead and a coordinator at their screens at the same time."""

import pytest
from playwright.sync_api import expect

from mss_app.bookings.models import Kind
from mss_app.census.state import state_of
from tests.support.booking_pages import follow, press, see, store_past_stays
from tests.support.bookings import MON, TODAY, add, book, booked, specialty
from tests.support.browser import DESKTOP, PATIENCE_MS, PHONE, assert_accessible, log_in
from tests.support.census import admit

pytestmark = pytest.mark.usefixtures("transactional_db", "icu")


@pytest.fixture
def phone(browser, live_server):
    context = browser.new_context(base_url=live_server.url, viewport=PHONE, locale="en-GB")
    context.set_default_timeout(PATIENCE_MS)
    yield context.new_page()
    context.close()


def row(page, case_id):
    return page.locator(".patient").filter(has_text=case_id)


def test_the_icu_lead_decides_and_the_coordinator_sees_it_at_once(
    page, phone, icu, icu_lead, coordinator
):
    store_past_stays(icu)
    for case_id in ("A1", "B2", "C3"):
        book(case_id, TODAY)
    # With its half-minute refresh taken away, only the pulse can bring the news.
    phone.add_init_script("""addEventListener("readystatechange", () => {
        document.querySelector("[hx-trigger^='every 30s']")
            ?.setAttribute("hx-trigger", "refresh from:body");
    }, true)""")
    log_in(phone, coordinator)
    phone.get_by_label("Case number", exact=True).fill("half typed")

    page.set_viewport_size(PHONE)
    log_in(page, icu_lead)
    expect(page.get_by_role("button", name="Save the count")).to_be_in_viewport()
    page.get_by_label("Patients now").fill("9")
    page.get_by_label("Leaving today").fill("2")
    press(page, "Save the count")
    rows = page.locator(".patients-today li")
    expect(rows).to_contain_text(["A1", "B2", "No bed is free", "C3"])
    assert_accessible(page)

    page.set_viewport_size(DESKTOP)
    follow(page, "Large screen")
    see(page, "chance that somebody must be put off")
    row(page, "C3").get_by_label("Move up").click()
    expect(rows).to_contain_text(["A1", "C3", "No bed is free", "B2"])
    press(page, "Go for the 2 who have a bed")
    expect(row(page, "C3")).to_contain_text("icu, 10:00")
    wait = row(page, "B2").get_by_role("button", name="Wait")
    wait.click()
    expect(wait).to_have_attribute("aria-pressed", "true")
    expect(wait).to_be_focused()
    today = phone.locator("#today .case")
    expect(today).to_have_text(["A1Go", "B2Wait", "C3Go"])

    row(page, "C3").get_by_role("button", name="No bed").click()
    see(page, "may be in theatre already")
    assert_accessible(page)
    follow(page, "Leave it as it is")
    row(page, "B2").get_by_role("button", name="No bed").click()
    expect(today.nth(1)).to_contain_text("No bed")
    expect(phone.get_by_label("Case number", exact=True)).to_have_value("half typed")
    assert_accessible(phone)

    phone.get_by_role("button", name="Tue 5 Mar").click()
    expect(row(page, "B2")).to_contain_text("New date: Tue 5 Mar")
    assert booked()["B2"] == TODAY.replace(day=5)
    assert_accessible(page)

    page.emulate_media(media="print")
    expect(page.get_by_role("button")).to_have_count(0)
    expect(row(page, "A1").locator(".verdict")).to_be_visible()


@pytest.mark.slow
def test_an_open_booking_keeps_what_is_typed_until_its_bed_is_refused(
    page, phone, icu_lead, coordinator
):
    booking = book("A1", TODAY)
    log_in(phone, coordinator)
    phone.goto(f"/quotas/mine/bookings/{booking.pk}/")
    phone.get_by_label("Date of the operation").fill(MON.isoformat())
    log_in(page, icu_lead)
    press(page, "Wait")
    see(phone, "The ICU asks you to wait")
    expect(phone.get_by_label("Date of the operation")).to_have_value(MON.isoformat())
    press(page, "No bed")
    see(phone, "Find a new date")
    assert_accessible(phone)


def test_the_icu_lead_marks_who_leaves_on_a_phone(page, icu, icu_lead):
    admit(icu, 2)
    page.set_viewport_size(PHONE)
    log_in(page, icu_lead)
    page.goto("/icu/")
    page.get_by_role("button", name="Today").first.click()
    expect(page.get_by_role("button", name="Today", pressed=True)).to_be_focused()
    assert state_of(icu).leaving == 1
    page.get_by_text("Enter a patient who is missing").click()
    assert_accessible(page)


def test_much_news_leaves_the_booking_form_on_a_phones_first_screen(page, coordinator):
    for day in range(11, 22):
        add(Kind.CHANGED_QUOTA, MON.replace(day=day), specialty=specialty("Cardiac"), places=5)
    book("A1", TODAY)
    page.set_viewport_size(PHONE)
    log_in(page, coordinator)
    see(page, "8 more")
    expect(page.get_by_role("button", name="Book the place")).to_be_in_viewport(ratio=1)


def test_a_hanging_server_is_announced_and_its_late_answer_is_still_shown(page, coordinator):
    page.clock.install()
    log_in(page, coordinator)
    held, aborted = [], []
    page.route("**/quotas/mine/", lambda route: held.append(route))
    page.route("**/pulse/", lambda route: route.fulfill(status=204))
    page.on("requestfailed", lambda request: aborted.append(request.url))
    book("meanwhile", MON)
    with page.expect_request("**/quotas/mine/"):
        page.clock.run_for(62_000)
    expect(page.locator("#connection-lost")).to_be_in_viewport()
    assert (len(held), [address for address in aborted if address.endswith("/mine/")]) == (1, [])

    with page.expect_request("**/quotas/mine/"):  # the poll that was held back
        held[0].continue_()
    expect(page.locator("#weeks")).to_contain_text("meanwhile")
    expect(page.locator("#connection-lost")).to_be_hidden()
    page.close()
