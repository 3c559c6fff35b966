from playwright.sync_api import expect

from tests.support.browser import PHONE, assert_accessible, log_in


def test_the_menu_opens_on_a_phone(page, manager, history, published):
    page.goto("/")
    assert_accessible(page)
    log_in(page, manager)
    page.set_viewport_size(PHONE)
    page.get_by_role("button", name="Menu").click()
    expect(page.get_by_role("link", name="Published plans")).to_be_visible()
    assert_accessible(page)
