import pytest

from mss_app.accounts.models import AuditEntry
from mss_app.hospital.models import Setup, Unit
from mss_app.plans.models import PublishedPlan
from simulation.messages import Message
from tests.support.api import Api
from tests.support.hospital import make_plan
from tests.support.plans import ENOUGH, WEEK, make_draft, monday, press_publish, url, words

SHORT = {**ENOUGH, "Cardiac": WEEK}
OPEN = {name: [3] * 5 + [0, 0] for name in ENOUGH}


@pytest.fixture(autouse=True)
def tight_icu(history):
    Unit.objects.filter(is_icu=True).update(beds=6)
    Setup.objects.update(pool_days=None)


def test_a_sound_plan_is_published_without_a_question(as_manager):
    press_publish(as_manager, url("publish", make_draft().pk))
    assert PublishedPlan.objects.count() == 1


@pytest.mark.parametrize(
    ("table", "says"),
    [
        (SHORT, "Too few places for Cardiac"),
        ({**ENOUGH, "General": [0, 0, 0, 3, 3, 0, 0]}, "A limit of"),
        (OPEN, "This plan cancels more operations"),
    ],
)
def test_the_page_publishes_a_doubtful_plan_only_once_that_is_acknowledged(as_manager, table, says):
    make_plan(ENOUGH)
    address = url("publish", make_draft(table).pk)
    refused = words(press_publish(as_manager, address))
    assert (says in refused, "tick the box" in refused) == (True, True)
    assert PublishedPlan.objects.count() == 1
    press_publish(as_manager, address, acknowledged="on")
    assert PublishedPlan.objects.count() == 2
    assert any(says in str(Message.from_json(entry.message)) for entry in AuditEntry.objects.all())


@pytest.mark.parametrize(("table", "codes"), [(ENOUGH, []), (SHORT, ["too_few_places"])])
def test_the_api_publishes_all_the_same_and_warns(table, codes):
    answer = Api("plan").call("POST", "plans/", {"quotas": table, "starts_on": str(monday())})
    assert (answer.status_code, [each["code"] for each in answer.json()["warnings"]]) == (
        201,
        codes,
    )


def test_the_api_publishes_a_standby_plan_and_reads_it_back():
    api = Api("plan")
    body = {"quotas": ENOUGH, "starts_on": str(monday()), "standby": {"levels": {"Icu": 4}}}
    assert (
        api.call("POST", "plans/", body | {"standby": {"levels": {"PICU": 4}}}).status_code == 400
    )
    api.call("POST", "plans/", body)
    plan = api.get("plans/in-force/").json()
    assert plan["standby"] == {"levels": {"ICU": 4}, "notice": 2, "short_notice_chance": 0.5}
    assert (plan["policy"], plan["daily"]["release"]) == ("standby", "standby")
