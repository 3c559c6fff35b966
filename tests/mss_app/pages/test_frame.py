import pytest
from playwright.sync_api import expect

from tests.support.browser import PHONE, assert_accessible, log_in


@pytest.mark.slow
def test_the_menu_opens_on_a_phone(page, manager, history, published):
    page.goto("/")
    assert_accessible(page)
    log_in(page, manager)
    page.set_viewport_size(PHONE)
    page.get_by_role("button", name="Menu").click()
    expect(page.get_by_role("link", name="Published plans")).to_be_visible()
    assert_accessible(page)


def test_a_double_click_sends_a_form_once(page, manager, history):
    log_in(page, manager)
    page.goto("/runs/")
    sent = page.get_by_role("button", name="Start a run").evaluate("""button => {
        const sent = [];
        window.addEventListener("submit", (event) => sent.push(!event.defaultPrevented));
        button.click();
        button.click();
        return sent;
    }""")
    assert sent == [True]
    page.wait_for_url("/runs/*/")
